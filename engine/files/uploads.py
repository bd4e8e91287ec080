"""Whatever a user drops on the page, sorted into one project and its plans. Nothing here touches the disk."""

from collections.abc import Mapping
from pathlib import PureWindowsPath

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import Fault, collecting, refuse
from rulecurve.engine.files.plans import read_plan
from rulecurve.engine.files.projects import file_kinds, only_project, read_system, unzipped
from rulecurve.engine.schema import Plan
from rulecurve.engine.system import System


def read_upload(files: Mapping[str, bytes]) -> tuple[System, dict[str, Plan]]:
    """A project file with its series, a zip of them, or a system workbook; and any plans, which must fit it."""
    limits.UPLOAD_BYTES.check(sum(map(len, files.values())))
    loose = set(files)
    files = unzipped(files)
    kinds = file_kinds(files)
    system = read_system(only_project(kinds), files)
    plans: dict[str, Plan] = {}
    faults: list[Fault] = []
    for path in (path for path, held in kinds.items() if "plan" in held):
        with collecting(faults):
            # A project's own zip also keeps the plans that it has grown out of, to be adapted.
            is_kept_as_it_is = path not in loose and path.endswith(".json")
            plan = read_plan(path, files[path], None if is_kept_as_it_is else system)
            name = plan.name or PureWindowsPath(path).stem
            plans[f"{name} ({path})" if name in plans else name] = plan
    refuse(faults)
    return system, plans
