"""A project file and its series, read into a system that is ready to run."""

import posixpath
import unicodedata
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Literal

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import Fault, InputError, in_file
from rulecurve.engine.files.binding import bind_series
from rulecurve.engine.files.documents import parse_document, read_file
from rulecurve.engine.files.plan_sheet import CURVES
from rulecurve.engine.files.system_reader import read_system_workbook
from rulecurve.engine.files.system_sheets import PROJECT
from rulecurve.engine.readers import Combined, Needs, read_source
from rulecurve.engine.readers.opening.archives import is_xlsx, is_zip, unpack, unpacked_size
from rulecurve.engine.readers.opening.workbooks import Workbook, is_workbook
from rulecurve.engine.schema import SeriesSource
from rulecurve.engine.system import System

EXAMPLE = Path(__file__).parent.parent / "examples" / "four-basins" / "project.yaml"

Kind = Literal["project", "plan"]


def load_system(path: str | Path) -> System:
    """A project file, a project's zip or a system workbook on this machine's disk."""
    path = Path(path)
    name = str(path)
    data = read_file(path)
    with in_file(name):
        if is_zip(data) and not is_xlsx(data):
            files = unzipped({name: data})
            return read_system(only_project(file_kinds(files)), files)
        return _read(name, data, lambda wanted: read_file(_on_disk(path.parent / wanted.replace("\\", "/"))))


def read_system(name: str, files: Mapping[str, bytes]) -> System:
    """An uploaded project. Its series is looked for among `files` alone, never on the server's disk."""

    def fetch(wanted: str) -> bytes:
        beside = posixpath.normpath(posixpath.join(posixpath.dirname(name), wanted.replace("\\", "/")))
        base = _base_name(wanted)
        alike = [beside] if beside in files else [path for path in files if _base_name(path) == base]
        if len(alike) == 1:
            return files[alike[0]]
        cause = f"could be {' or '.join(alike)}" if alike else "is not among the files; upload it with the project"
        raise InputError(Fault(f"'{wanted}' {cause}", "series, file", name))

    return _read(name, files[name], fetch, whole=True)


def unzipped(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """The files, with each zip replaced by its members. A workbook counts towards the limit at its full size."""
    flat = {}
    size = 0
    for name, data in files.items():
        with in_file(name):
            members = unpack(data) if is_zip(data) and not is_xlsx(data) else {name: data}
            for path, content in members.items():
                size += unpacked_size(content) if is_zip(content) else len(content)
                limits.UNPACKED_BYTES.check(size)
                if not PureWindowsPath(path).name.startswith((".", "~$")):  # left by macOS and Excel
                    flat[path if path == name else f"{name}/{path}"] = content
    return flat


def file_kinds(files: Mapping[str, bytes]) -> dict[str, set[Kind]]:
    """What each file holds. A workbook may hold both a project and a plan; a series is neither."""
    return {name: _kinds(name, data) for name, data in files.items()}


def only_project(kinds: Mapping[str, set[Kind]]) -> str:
    projects = [name for name, held in kinds.items() if "project" in held]
    projects = projects or [
        name for name, held in kinds.items() if not held and name.lower().endswith((".yaml", ".yml"))
    ]
    if len(projects) > 1:
        raise InputError(f"there are several projects ({', '.join(projects[:10])}); give one at a time")
    if not projects:
        names = ", ".join(list(kinds)[:10]) or "no files"
        raise InputError(f"there is no project file (.yaml or .json) or system workbook (.xlsx) among: {names}")
    return projects[0]


def _base_name(path: str) -> str:
    return unicodedata.normalize("NFKC", PureWindowsPath(path).name).casefold()


def _on_disk(path: Path) -> Path:
    """A project from Windows or macOS may spell its file's name with other capitals or accents."""
    with suppress(OSError, ValueError):
        if not path.exists():
            alike = [other for other in path.parent.iterdir() if _base_name(other.name) == _base_name(path.name)]
            return alike[0] if len(alike) == 1 else path
    return path


def _kinds(name: str, data: bytes) -> set[Kind]:
    with in_file(name):
        if is_workbook(data):
            book = Workbook(data)
            sheets: dict[Kind, tuple[str, ...]] = {"project": (PROJECT, "Reservoirs"), "plan": (CURVES,)}
            return {kind for kind, names in sheets.items() if all(map(book.find, names))}
        document = parse_document(data) if name.lower().endswith((".yaml", ".yml", ".json")) else None
    keys = set(document) if isinstance(document, dict) else set()
    return (
        {"project"} if keys & {"calendar", "units", "series"} else {"plan"} if keys & {"supply", "transfer"} else set()
    )


def _read(name: str, data: bytes, fetch: Callable[[str], bytes], whole: bool = False) -> System:
    def read(source: SeriesSource, unit: str | None, wanted: list[str], needs: Needs) -> Combined:
        with in_file(source.file):
            return read_source(fetch(source.file), source, unit, wanted, needs)

    with in_file(name):
        return read_system_workbook(data) if is_workbook(data) else bind_series(parse_document(data), read, whole)
