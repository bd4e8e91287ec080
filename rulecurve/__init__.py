"""RuleCurve: find, try and compare rule curves for reservoirs and transfers.

Start with `load`, `optimize` and `simulate`. docs/python.md lists the rest.
"""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from rulecurve import aliases

if TYPE_CHECKING:
    from rulecurve.api.analysing import Ceiling, Diagnosis, Front, Stress, ceiling, diagnose, front, stress
    from rulecurve.api.benchmarking import benchmark
    from rulecurve.api.inputs import Plan, System, load
    from rulecurve.api.operating import Outlook, outlook
    from rulecurve.api.optimising import Found, optimize
    from rulecurve.api.records import generate, inspect
    from rulecurve.api.simulating import Result, report, simulate
    from rulecurve.engine import __version__
    from rulecurve.engine.basics.errors import InputError
    from rulecurve.engine.files.projects import EXAMPLE

# Each name is imported when it is first used, since every module and command imports this package.
_NAMES_BY_MODULE = {
    "api.analysing": ("Ceiling", "Diagnosis", "Front", "Stress", "ceiling", "diagnose", "front", "stress"),
    "api.benchmarking": ("benchmark",),
    "api.operating": ("Outlook", "outlook"),
    "api.inputs": ("Plan", "System", "load"),
    "api.optimising": ("Found", "optimize"),
    "api.records": ("generate", "inspect"),
    "api.simulating": ("Result", "report", "simulate"),
    "engine": ("__version__",),
    "engine.basics.errors": ("InputError",),
    "engine.files.projects": ("EXAMPLE",),
}
__all__ = [
    "EXAMPLE",
    "Ceiling",
    "Diagnosis",
    "Found",
    "Front",
    "InputError",
    "Outlook",
    "Plan",
    "Result",
    "Stress",
    "System",
    "__version__",
    "benchmark",
    "ceiling",
    "diagnose",
    "front",
    "generate",
    "inspect",
    "load",
    "optimize",
    "outlook",
    "report",
    "simulate",
    "stress",
]

# A wheel carries `engine`, `pages` and the other layers inside this package. In a checkout they are its neighbours,
# and the links to them in this folder only show that to type checkers and editors.
_HERE = Path(__file__).resolve().parent
_IN_CHECKOUT = (_HERE.parent / "pyproject.toml").is_file() and (_HERE.parent / "engine" / "simulate").is_dir()
APP_ROOT = _HERE.parent if _IN_CHECKOUT else _HERE
if _IN_CHECKOUT:
    __path__.insert(0, str(APP_ROOT))

aliases.install(APP_ROOT)

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
