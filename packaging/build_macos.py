"""Builds a disk image into `dist/`, on a Mac: `python3 packaging/build_macos.py`.

The application gets an ad hoc signature only. Signing and notarising it need an Apple developer's identity.
"""

import platform
import sys

from building import BUILD, DIST, VERSION, freeze, fresh, report, run
from launch import ROOT


def main() -> None:
    if sys.platform != "darwin":
        sys.exit("The macOS build runs only on macOS.")
    frozen, assets = freeze()
    volume = fresh(BUILD / "dmg")
    run("cp", "-R", frozen / "FadeLab.app", ROOT / "LICENSE", assets / "THIRD-PARTY-NOTICES.txt", volume)
    (volume / "Applications").symlink_to("/Applications")
    image = DIST / f"FadeLab-{VERSION}-macos-{platform.machine()}.dmg"
    run("hdiutil", "create", "-volname", "FadeLab", "-srcfolder", volume, "-format", "ULFO", "-ov", image)
    report(image)


if __name__ == "__main__":
    main()
