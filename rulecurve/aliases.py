"""The names that modules had in earlier releases, which stay importable.

Every module's own name starts with `rulecurve.`, so none of ours can hide a user's. The short names (`engine`, `store`
and so on) lead to the very same modules, unless the user has a module of that name: then theirs is imported.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

SHORT_NAMES = ("app", "components", "engine", "pages", "store", "worker")

# Old name: present name, each without `rulecurve.` in front. Add a line whenever a released module moves.
MOVED = {
    "engine.analysis.held_out": "engine.records.held_out",
    "engine.analysis.likeness": "engine.records.likeness",
    "engine.analysis.outlook.sentences": "engine.sentences.outlook",
    "engine.analysis.rules_in_words": "engine.sentences.rules",
    "engine.analysis.synthetic": "engine.records.synthetic",
    "engine.arrays": "engine.basics.arrays",
    "engine.calendar": "engine.basics.calendar",
    "engine.compiling": "engine.native.compiling",
    "engine.editing": "engine.authoring.editing",
    "engine.errors": "engine.basics.errors",
    "engine.intake": "engine.authoring.intake",
    "engine.limits": "engine.basics.limits",
    "engine.readers.archives": "engine.readers.opening.archives",
    "engine.readers.blocks": "engine.readers.locating.blocks",
    "engine.readers.cells": "engine.readers.opening.cells",
    "engine.readers.combining": "engine.readers.joining.combining",
    "engine.readers.dates": "engine.readers.parsing.dates",
    "engine.readers.decimals": "engine.readers.parsing.decimals",
    "engine.readers.delimited": "engine.readers.opening.delimited",
    "engine.readers.encoding": "engine.readers.opening.encoding",
    "engine.readers.gaps": "engine.readers.joining.gaps",
    "engine.readers.grid": "engine.readers.opening.grid",
    "engine.readers.headings": "engine.readers.locating.headings",
    "engine.readers.lists": "engine.readers.extracting.lists",
    "engine.readers.matrices": "engine.readers.locating.matrices",
    "engine.readers.numbers": "engine.readers.parsing.numbers",
    "engine.readers.orders": "engine.readers.parsing.orders",
    "engine.readers.parts": "engine.readers.locating.parts",
    "engine.readers.periods": "engine.readers.locating.periods",
    "engine.readers.series": "engine.readers.joining.series",
    "engine.readers.stacks": "engine.readers.extracting.stacks",
    "engine.readers.stated": "engine.readers.parsing.stated",
    "engine.readers.steps": "engine.readers.parsing.steps",
    "engine.readers.timelines": "engine.readers.locating.timelines",
    "engine.readers.unfolding": "engine.readers.extracting.unfolding",
    "engine.readers.values": "engine.readers.parsing.values",
    "engine.readers.words": "engine.readers.parsing.words",
    "engine.readers.workbooks": "engine.readers.opening.workbooks",
    "engine.readers.years": "engine.readers.parsing.years",
    "engine.series": "engine.basics.series",
    "engine.simulate.rules.tally": "engine.simulate.rules.sums",
    "engine.simulate.step": "engine.simulate.rules.step",
    "engine.subject": "engine.analysis.subject",
    "engine.templates": "engine.authoring.templates",
    "engine.threads": "engine.native.threads",
    "engine.units": "engine.basics.units",
    "engine.warm_up": "worker.warm_up",
    "engine.wording": "engine.basics.wording",
}


def install(root: Path) -> None:
    """Let `import` know the old names. `root` is the folder that holds `engine` and the other layers."""
    sys.meta_path.insert(0, _AliasImporter(root))


class _AliasImporter:
    """A finder and loader, in the sense of `importlib`, that answers an old name with the module it now stands for."""

    def __init__(self, root: Path) -> None:
        self._root = root

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        top, _, inner = name.partition(".")
        if top == "rulecurve" and inner in MOVED:
            present = f"rulecurve.{MOVED[inner]}"
        elif top in SHORT_NAMES and not self._belongs_to_user(top):
            present = f"rulecurve.{MOVED.get(name, name)}"
        else:
            return None
        if find_spec(present) is None:
            return None
        return ModuleSpec(name, self, loader_state=present)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python's blank module will do, since `exec_module` replaces it."""

    def exec_module(self, blank: ModuleType) -> None:
        assert blank.__spec__ is not None
        sys.modules[blank.__name__] = import_module(blank.__spec__.loader_state)

    def _belongs_to_user(self, short_name: str) -> bool:
        """Whether `import short_name` means, or would without us mean, something other than our own files."""
        if short_name in sys.modules:
            file = getattr(sys.modules[short_name], "__file__", None)
        else:
            others = (finder for finder in sys.meta_path if not isinstance(finder, _AliasImporter))
            found = next(filter(None, (finder.find_spec(short_name, None) for finder in others)), None)
            if found is None or _is_plain_folder(found):
                return False
            file = found.origin
        ours = (self._root / short_name / "__init__.py", self._root / f"{short_name}.py")
        return file is None or Path(file).resolve() not in ours


def _is_plain_folder(spec: ModuleSpec) -> bool:
    """Python offers any folder as a package, even one called `store` that holds only data."""
    folders = spec.submodule_search_locations or ()
    return spec.origin is None and not any(any(Path(folder).rglob("*.py")) for folder in folders)
