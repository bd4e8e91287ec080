"""A project file and its series, read into a system that is ready to run."""

from collections.abc import Callable, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from engine.errors import Fault, InputError, collecting, in_file, refuse
from engine.files.documents import parse_document, read_file
from engine.readers import read_series
from engine.schema import SeriesSource, validated
from engine.schema.validate import check_format
from engine.series import Series
from engine.system import System, build_system, document_faults

EXAMPLE = Path(__file__).parent.parent / "examples" / "four-basins" / "project.yaml"


def load_system(path: str | Path) -> System:
    """A project on this machine's disk."""
    path = Path(path)
    return _read(str(path), read_file(path), lambda name: read_file(path.parent / name.replace("\\", "/")))


def read_system(name: str, files: Mapping[str, bytes]) -> System:
    """An uploaded project. Its series is looked for among `files` alone, never on the server's disk."""

    def fetch(wanted: str) -> bytes:
        for uploaded, data in files.items():
            if PureWindowsPath(uploaded).name.casefold() == PureWindowsPath(wanted).name.casefold():
                return data
        raise InputError(Fault(f"'{wanted}' is not among the files; upload it with the project", "series, file", name))

    return _read(name, files[name], fetch)


def _read(name: str, data: bytes, fetch: Callable[[str], bytes]) -> System:
    with in_file(name):
        document = parse_document(data)
        check_format(document, "project")
        faults: list[Fault] = []
        series = None
        with collecting(faults):
            series = _series(document, fetch)
        if series is None:
            refuse([*document_faults(document), *faults])
        assert series is not None
        return build_system(document, series)


def _series(document: dict[str, Any], fetch: Callable[[str], bytes]) -> Series | None:
    try:
        source = validated(SeriesSource, document.get("series"))
    except InputError:
        return None  # reported with the project's other faults
    with in_file(source.file):
        return read_series(fetch(source.file), source)
