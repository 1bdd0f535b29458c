@echo off
rem Opens flextoe in your browser. Leave this window open while you work.
rem The desk is the folder that you drop on this file, or else this folder if it has a flextoe.toml,
rem or else the folder flextoe in your user folder.
setlocal
title flextoe

set "DESK=%USERPROFILE%\flextoe"
if exist "%~dp0flextoe.toml" set "DESK=%~dp0."
if not "%~1"=="" set "DESK=%~1"

if not exist "%~dp0flextoe.exe" goto not_unpacked
if not exist "%DESK%" mkdir "%DESK%"
pushd "%DESK%"
if errorlevel 1 goto failed

"%~dp0flextoe.exe" serve
if errorlevel 1 goto failed
exit /b 0

:not_unpacked
echo Unpack the whole zip file first, and start this file from the unpacked folder.
:failed
pause
exit /b 2
