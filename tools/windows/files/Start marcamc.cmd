@echo off
rem Open the workbench in the browser. pythonw has no console, so this window closes at once.
if exist "%~dp0python\pythonw.exe" goto unpacked
echo Unpack the zip first: right-click it, choose Extract All, and start marcamc from the new folder.
pause
exit /b 2

:unpacked
start "" "%~dp0python\pythonw.exe" -c "from {module} import {function}; {function}()" %*
