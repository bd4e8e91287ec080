"""Writes the tables of fields in docs/project-file.md from the schema: `python -m scripts.field_reference`."""

import re
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from rulecurve.engine.schema import Project
from rulecurve.engine.schema.about import Declared, declared

PAGE = Path(__file__).resolve().parent.parent / "docs" / "project-file.md"
_GENERATED = re.compile(
    r"(?<=<!-- fields: written by scripts/field_reference.py -->\n).*?(?=<!-- end of fields -->)", re.S
)
_HEADING = ["", "| key | meaning | unit | default |", "|---|---|---|---|"]
_SHAPES = {"seasonal": "Seasonal.", "dated": "Seasonal, or a column.", "objects": "A list."}


def _rows(fields: list[Declared], prefix: str = "") -> Iterator[str]:
    for field in fields:
        about = field.about
        values = ", ".join(f"`{value}`" for value in about.choices) if len(about.choices) < 12 else ""
        meaning = [f"{about.label}.", about.help, _SHAPES.get(field.shape), values and f"One of {values}."]
        if about.is_option and field.key not in ("area", "level", "evaporation", "years"):
            meaning.append("An [option](model-options.md).")
        yield f"| `{prefix}{field.key}` | {' '.join(filter(None, meaning))} | {about.unit or ''} | {_default(field)} |"
        if field.model:
            yield from _rows(list(declared(field.model)), f"{prefix}{field.key}.")


def _default(field: Declared) -> str:
    if field.required or isinstance(field.default, BaseModel):
        return ""
    if field.about.blank or field.default in (None, ()):
        return field.about.blank or "none"
    return f"{field.default:g}" if isinstance(field.default, float) else f"`{field.default}`".replace("True", "true")


def with_fresh_tables(page: str) -> str:
    lists = [field for field in declared(Project) if field.shape == "objects"]
    lines = ["", "## Settings", *_HEADING, *_rows([field for field in declared(Project) if field not in lists])]
    for part in lists:
        assert part.model
        lines += ["", f"## {part.about.label}", "", f"`{part.key}`: {part.about.help}", *_HEADING]
        lines += _rows(list(declared(part.model)))
    return _GENERATED.sub(lambda _: "\n".join(lines) + "\n\n", page)


if __name__ == "__main__":
    PAGE.write_text(with_fresh_tables(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
