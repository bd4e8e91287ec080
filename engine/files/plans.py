"""Plan files."""

import json
from pathlib import Path

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import in_file
from rulecurve.engine.files.documents import parse_document, read_file
from rulecurve.engine.files.plan_sheet import read_plan_workbook
from rulecurve.engine.readers.opening.workbooks import is_workbook
from rulecurve.engine.schema import Plan, parse_plan
from rulecurve.engine.system import System


def read_plan(name: str, data: bytes, system: System | None = None) -> Plan:
    """A plan file or workbook. Given its system, it is checked against that, and a workbook put in its unit."""
    with in_file(name):
        if is_workbook(data):
            return read_plan_workbook(data, system)
        plan = parse_plan(parse_document(data))
        if system:
            system.layout.from_plan(plan)
        return plan


def load_curves(system: System, path: str | Path | None) -> Floats:
    """The curves of a plan file, checked against the system; standard operation if there is no file."""
    if path is None:
        return system.layout.standard()
    return system.layout.from_plan(read_plan(str(path), read_file(Path(path)), system))


def plan_json(plan: Plan) -> str:
    """One curve or chart a line, with every digit: a best plan often sits exactly on a threshold."""
    parts = []
    for key, value in plan.to_dict().items():
        text = json.dumps(value, ensure_ascii=False)
        if value and isinstance(value, list):
            text = "[\n  " + ",\n  ".join(json.dumps(item, ensure_ascii=False) for item in value) + "]"
        parts.append(f'"{key}": {text}')
    return "{" + ",\n ".join(parts) + "}\n"
