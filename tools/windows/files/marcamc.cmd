@echo off
rem The marcamc command, run by the Python in this folder.
"%~dp0python\python.exe" -m marcamc %*
