; Installs for one user, with no administrator. build.py defines the names in capitals that are not defined here.
Target amd64-unicode
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor ${COMPRESSOR}
Name "heatbench ${VERSION}"
OutFile "${OUT}"

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\heatbench"
!define MENU "$SMPROGRAMS\heatbench"
InstallDir "$LOCALAPPDATA\Programs\heatbench"
InstallDirRegKey HKCU "${KEY}" "InstallLocation"

!include LogicLib.nsh
!include MUI2.nsh
!define MUI_ICON "${FOLDER}/heatbench.ico"
!define MUI_UNICON "${FOLDER}/heatbench.ico"
!define MUI_FINISHPAGE_RUN "$INSTDIR\heatbench-window.exe"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE Indonesian

LangString IS_RUNNING ${LANG_ENGLISH} "heatbench is open, and may be recording. Close it, and try again."
LangString IS_RUNNING ${LANG_INDONESIAN} "heatbench masih terbuka dan mungkin sedang merekam. Tutup, lalu coba lagi."

; Windows lets nobody write to a program that is running.
!macro RefuseWhileRunning PROGRAM
  ${If} ${FileExists} "$INSTDIR\python\${PROGRAM}"
    ClearErrors
    FileOpen $0 "$INSTDIR\python\${PROGRAM}" a
    ${If} ${Errors}
      MessageBox MB_ICONSTOP "$(IS_RUNNING)" /SD IDOK
      SetErrorLevel 2
      Quit
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

Section
  !insertmacro RefuseWhileRunning python.exe
  !insertmacro RefuseWhileRunning pythonw.exe
  ; An earlier release goes first, or its modules would mix with this one's.
  ${If} ${FileExists} "$INSTDIR\uninstall-heatbench.exe"
    ExecWait '"$INSTDIR\uninstall-heatbench.exe" /S _?=$INSTDIR'
  ${EndIf}

  SetOutPath "$INSTDIR"
  File /r "${FOLDER}/*"
  WriteUninstaller "$INSTDIR\uninstall-heatbench.exe"

  SetOutPath "$DOCUMENTS" ; the folder in which the shortcuts start
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\heatbench.lnk" "$INSTDIR\python\pythonw.exe" "-m heatbench" "$INSTDIR\heatbench.ico"
  CreateShortcut "${MENU}\heatbench prompt.lnk" "$INSTDIR\heatbench-prompt.cmd"
  CreateShortcut "${MENU}\heatbench manual.lnk" "$INSTDIR\manual\README.html"

  WriteRegStr HKCU "${KEY}" "DisplayName" "heatbench"
  WriteRegStr HKCU "${KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${KEY}" "DisplayIcon" "$INSTDIR\heatbench.ico"
  WriteRegStr HKCU "${KEY}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${KEY}" "UninstallString" '"$INSTDIR\uninstall-heatbench.exe"'
  WriteRegDWORD HKCU "${KEY}" "EstimatedSize" ${KILOBYTES}
  WriteRegDWORD HKCU "${KEY}" "NoModify" 1
  WriteRegDWORD HKCU "${KEY}" "NoRepair" 1
SectionEnd

; Each file is named, and a folder goes only if it is then empty: a run saved even in here stays.
Section Uninstall
  !insertmacro RefuseWhileRunning python.exe
  !insertmacro RefuseWhileRunning pythonw.exe
  !include "${REMOVALS}"
  Delete "$INSTDIR\uninstall-heatbench.exe"
  RMDir "$INSTDIR"
  Delete "${MENU}\heatbench.lnk"
  Delete "${MENU}\heatbench prompt.lnk"
  Delete "${MENU}\heatbench manual.lnk"
  RMDir "${MENU}"
  DeleteRegKey HKCU "${KEY}"
SectionEnd
