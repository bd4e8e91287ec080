"""RuleCurve: find, try and compare rule curves for reservoirs and transfers."""

from pathlib import Path

from rulecurve import aliases

# A wheel carries `engine`, `pages` and the other layers inside this package. In a checkout they are its neighbours,
# and the links to them in this folder only show that to type checkers and editors.
_HERE = Path(__file__).resolve().parent
_IN_CHECKOUT = (_HERE.parent / "pyproject.toml").is_file() and (_HERE.parent / "engine" / "simulate").is_dir()
APP_ROOT = _HERE.parent if _IN_CHECKOUT else _HERE
if _IN_CHECKOUT:
    __path__.insert(0, str(APP_ROOT))

aliases.install(APP_ROOT)
