"""The console command. Importing this package also makes `engine`, `store` and the others importable."""

import sys
from pathlib import Path

_HERE = Path(__file__).resolve().parent
# In a checkout the other packages are neighbours; a wheel carries them inside.
_CHECKOUT = (_HERE.parent / "pyproject.toml").is_file() and (_HERE.parent / "engine").is_dir()
APP_ROOT = _HERE.parent if _CHECKOUT else _HERE / "_app"

if str(APP_ROOT) not in sys.path:
    sys.path.insert(0, str(APP_ROOT))
