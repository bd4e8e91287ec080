@echo off
setlocal
set "launcher="
python -c "" >nul 2>nul && set "launcher=python"
py -3 -c "" >nul 2>nul && set "launcher=py -3"
if not defined launcher (
  echo RuleCurve needs Python 3.11 to 3.14. Install it from python.org, with the 64-bit Windows installer. 1>&2
  exit /b 1
)
%launcher% "%~dp0bootstrap.py" run %*
