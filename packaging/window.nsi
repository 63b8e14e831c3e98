; heatbench-window.exe: opens the window with no console, and with any file that is dropped on it.
Target amd64-unicode
RequestExecutionLevel user
SilentInstall silent
Name "heatbench"
Icon "${FOLDER}/heatbench.ico"
OutFile "${FOLDER}/heatbench-window.exe"
!include FileFunc.nsh

Section
  ${GetParameters} $0
  ClearErrors
  Exec '"$EXEDIR\python\pythonw.exe" -m heatbench gui $0'
  IfErrors 0 +2
    MessageBox MB_ICONSTOP "The folder python is not beside this program. Extract the whole zip, and start it there."
SectionEnd
