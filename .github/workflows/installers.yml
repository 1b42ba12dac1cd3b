name: Installers

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  linux:
    # The build needs a C library no newer than Debian 12's.
    runs-on: ubuntu-22.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.11" }
      - run: python packaging/build_linux.py
      - name: Use the package in a clean Debian root
        run: |
          sudo apt-get update
          sudo apt-get install -y debootstrap debian-archive-keyring xvfb xdotool
          sudo packaging/linux/check_deb.sh dist/fadelab_*.deb
      - name: Test the portable archive
        run: |
          tar -C "$RUNNER_TEMP" -xf dist/fadelab-*.tar.xz
          xvfb-run -a "$RUNNER_TEMP/fadelab/fadelab" self-test --screenshot dist/linux.png
      - uses: actions/upload-artifact@v4
        with: { name: linux, path: dist/* }

  windows:
    runs-on: windows-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.11" }
      - run: choco install nsis --yes --no-progress
      - run: curl.exe -fsSLO https://www.python.org/ftp/python/3.11.9/python-3.11.9-embed-amd64.zip
      - run: python packaging/build_windows.py python-3.11.9-embed-amd64.zip
      - name: Install, test and uninstall
        run: |
          $folder = "$env:LOCALAPPDATA\Programs\FadeLab"
          Start-Process (Get-Item dist\FadeLab-*-setup.exe).FullName /S -Wait
          if (-not (Test-Path HKCU:\Software\Classes\.fadelab)) { throw "no file association" }
          & "$folder\fadelab.cmd" self-test --screenshot dist\windows.png
          if ($LASTEXITCODE) { throw "the self-test failed" }
          Start-Process "$folder\uninstall.exe" /S -Wait
          if (Test-Path "$folder\python.exe") { throw "the uninstaller left the program" }
      - uses: actions/upload-artifact@v4
        with: { name: windows, path: dist/* }

  macos:
    runs-on: macos-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.11" }
      - run: python packaging/build_macos.py
      - name: Test the application from the disk image
        run: |
          hdiutil attach dist/FadeLab-*.dmg -mountpoint "$RUNNER_TEMP/volume"
          "$RUNNER_TEMP/volume/FadeLab.app/Contents/MacOS/fadelab" self-test --screenshot dist/macos.png
      - uses: actions/upload-artifact@v4
        with: { name: macos, path: dist/* }
