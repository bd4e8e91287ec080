"""Whatever a user drops on the page, sorted into one project and its plans. Nothing here touches the disk."""

from collections.abc import Mapping
from pathlib import PureWindowsPath
from typing import Literal

from engine import limits
from engine.errors import Fault, InputError, collecting, in_file, refuse
from engine.files.documents import parse_document
from engine.files.plans import read_plan
from engine.files.projects import read_system
from engine.readers.archives import is_xlsx, is_zip, unpack, unpacked_size
from engine.schema import Plan
from engine.system import System


def read_upload(files: Mapping[str, bytes]) -> tuple[System, dict[str, Plan]]:
    """A project file with its series, a zip of them, or a system workbook; and any plans, which must fit it."""
    limits.UPLOAD_BYTES.check(sum(map(len, files.values())))
    files = _unzipped(files)
    kinds = {name: _kind(name, data) for name, data in files.items()}
    projects = [name for name, kind in kinds.items() if kind == "project"]
    if len(projects) != 1:
        raise InputError("upload one project file with its series")
    system = read_system(projects[0], files)
    plans: dict[str, Plan] = {}
    faults: list[Fault] = []
    for name in (name for name, kind in kinds.items() if kind == "plan"):
        with collecting(faults), in_file(name):
            plan = read_plan(name, files[name])
            system.layout.from_plan(plan)
            plans[plan.name or PureWindowsPath(name).stem] = plan
    refuse(faults)
    return system, plans


def _unzipped(files: Mapping[str, bytes]) -> dict[str, bytes]:
    flat, size = {}, 0
    for name, data in files.items():
        with in_file(name):
            if is_zip(data) and not is_xlsx(data):
                size += unpacked_size(data)
                limits.UNPACKED_BYTES.check(size)
                flat |= unpack(data)
            else:
                flat[name] = data
    return flat


def _kind(name: str, data: bytes) -> Literal["project", "plan"] | None:
    if not name.lower().endswith((".yaml", ".yml", ".json")):
        return None
    with in_file(name):
        document = parse_document(data)
    keys = set(document) if isinstance(document, dict) else set()
    return "project" if keys & {"calendar", "units", "series"} else "plan" if keys & {"supply", "transfer"} else None
