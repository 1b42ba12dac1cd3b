; The per-user installer. build_windows.py defines VERSION, SOURCE, OUTPUT and TARGET.
; It installs into a fixed folder of its own, so that the uninstaller can safely remove that folder whole.
Target ${TARGET}
!include MUI2.nsh

!define HOME "$LOCALAPPDATA\Programs\FadeLab"
!define START '"${HOME}\pythonw.exe" -m fadelab'
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\FadeLab"
!define PROJECT_KEY "Software\Classes\FadeLab.Project"

Name "FadeLab ${VERSION}"
OutFile "${OUTPUT}"
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor lzma

!define MUI_ICON "${SOURCE}\fadelab.ico"
!define MUI_UNICON "${SOURCE}\fadelab.ico"
!define MUI_FINISHPAGE_RUN "${HOME}\pythonw.exe"
!define MUI_FINISHPAGE_RUN_PARAMETERS "-m fadelab"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_LICENSE "${SOURCE}\LICENSE-FadeLab.txt"
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A running program cannot be deleted, which shows that FadeLab is still open.
!macro RemoveProgram
  retry:
  Delete "${HOME}\pythonw.exe"
  IfFileExists "${HOME}\pythonw.exe" 0 closed
    MessageBox MB_RETRYCANCEL "FadeLab is open. Save your work and close it first." /SD IDCANCEL IDRETRY retry
    Abort
  closed:
  RMDir /r "${HOME}"
!macroend

!macro RefreshFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  !insertmacro RemoveProgram
  StrCpy $INSTDIR "${HOME}"
  SetOutPath "${HOME}"
  File /r "${SOURCE}\*"
  WriteUninstaller "${HOME}\uninstall.exe"
  SetOutPath "$DOCUMENTS"
  CreateShortcut "$SMPROGRAMS\FadeLab.lnk" "${HOME}\pythonw.exe" "-m fadelab" "${HOME}\fadelab.ico"

  WriteRegStr HKCU "Software\Classes\.fadelab" "" "FadeLab.Project"
  WriteRegStr HKCU "${PROJECT_KEY}" "" "FadeLab project"
  WriteRegStr HKCU "${PROJECT_KEY}\DefaultIcon" "" "${HOME}\fadelab.ico"
  WriteRegStr HKCU "${PROJECT_KEY}\shell\open\command" "" '${START} "%1"'
  !insertmacro RefreshFileTypes

  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "FadeLab"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "${HOME}\fadelab.ico"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"${HOME}\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"${HOME}\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

; The user's projects, settings and autosaves are elsewhere, and stay.
Section Uninstall
  !insertmacro RemoveProgram
  Delete "$SMPROGRAMS\FadeLab.lnk"
  DeleteRegKey HKCU "Software\Classes\.fadelab"
  DeleteRegKey HKCU "${PROJECT_KEY}"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro RefreshFileTypes
SectionEnd
