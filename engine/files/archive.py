"""A project, its series and its plans as one zip that runs on the command line."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from types import MappingProxyType

from rulecurve.engine.basics.arrays import Dates, Floats
from rulecurve.engine.basics.series import csv_parts
from rulecurve.engine.files.documents import to_yaml
from rulecurve.engine.files.plans import plan_json
from rulecurve.engine.files.portable import portable_document
from rulecurve.engine.readers.opening.archives import pack
from rulecurve.engine.schema import Plan
from rulecurve.engine.system import System


def csv_for_excel(dates: Dates, columns: Iterable[tuple[str, Floats]]) -> Iterator[str]:
    """In parts, after a byte-order mark, without which Excel reads names in the machine's own code page."""
    yield "\ufeff"
    yield from csv_parts(dates, list(columns))


def project_archive(system: System, plans: Mapping[str, Plan] = MappingProxyType({})) -> bytes:
    """project.yaml, series.csv and plans/*.json, with every digit of every number."""
    files = {
        "project.yaml": to_yaml(portable_document(system, "series.csv")),
        "series.csv": "".join(csv_for_excel(system.series.dates, system.series.columns.items())),
    }
    stems: set[str] = set()
    for name, plan in plans.items():
        stem = _file_stem(name, stems)
        stems.add(stem.casefold())
        named = plan if (plan.name or stem) == name else plan.model_copy(update={"name": name})
        files[f"plans/{stem}.json"] = plan_json(named)
    return pack({path: text.encode() for path, text in files.items()})


def _file_stem(name: str, taken: Collection[str]) -> str:
    """A name that any file system accepts."""
    stem = base = re.sub(r"[^\w ()+,-]+", "_", name)[:60].strip() or "plan"
    copy = 1
    while stem.casefold() in taken or re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", stem, re.IGNORECASE):
        copy += 1
        stem = f"{base} ({copy})"
    return stem
