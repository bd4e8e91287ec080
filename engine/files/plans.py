"""Plan files."""

import json
from pathlib import Path

from engine.arrays import Floats
from engine.errors import in_file
from engine.files.documents import parse_document, read_file
from engine.schema import Plan, parse_plan
from engine.system import System


def read_plan(name: str, data: bytes) -> Plan:
    with in_file(name):
        return parse_plan(parse_document(data))


def load_curves(system: System, path: str | Path | None) -> Floats:
    """The curves of a plan file, checked against the system; standard operation if there is no file."""
    if path is None:
        return system.layout.standard()
    with in_file(str(path)):
        return system.layout.from_plan(read_plan(str(path), read_file(Path(path))))


def plan_json(plan: Plan) -> str:
    """One curve or chart a line, with every digit: a best plan often sits exactly on a threshold."""
    parts = []
    for key, value in plan.to_dict().items():
        text = json.dumps(value, ensure_ascii=False)
        if value and isinstance(value, list):
            text = "[\n  " + ",\n  ".join(json.dumps(item, ensure_ascii=False) for item in value) + "]"
        parts.append(f'"{key}": {text}')
    return "{" + ",\n ".join(parts) + "}\n"
