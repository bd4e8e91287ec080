"""Writes the tables of fields in docs/project-file.md from the schema: `python -m scripts.field_reference`."""

import re
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.schema import Project
from rulecurve.engine.schema.about import About, Declared, declared

PAGE = Path(__file__).resolve().parent.parent / "docs" / "project-file.md"
_GENERATED = re.compile(
    r"(?<=<!-- fields: written by scripts/field_reference.py -->\n).*?(?=<!-- end of fields -->)", re.S
)
_HEADING = ["", "| key | label | meaning | unit | default |", "|---|---|---|---|---|"]
_TOO_MANY_TO_LIST = 12  # choices, such as the months or the units of flow, which the page describes in words
_SHAPES = {"seasonal": "Seasonal.", "dated": "Seasonal, or a column.", "objects": "A list."}


def _rows(fields: list[Declared], prefix: str = "") -> Iterator[str]:
    for field in fields:
        about = field.about
        meaning = [about.help, _choices(about), _SHAPES.get(field.shape)]
        if about.is_option and field.key not in ("area", "level", "evaporation", "years"):
            meaning.append("An [option](model-options.md).")
        cells = [f"`{prefix}{field.key}`", about.label, " ".join(filter(None, meaning)), about.unit, _default(field)]
        yield f"| {' | '.join(cell or '' for cell in cells)} |"
        if field.model:
            yield from _rows(list(declared(field.model)), f"{prefix}{field.key}.")


def _choices(about: About) -> str:
    """Each value as a file spells it, with its label in the form wherever that says more."""
    if not 0 < len(about.choices) < _TOO_MANY_TO_LIST:
        return ""
    if all(label.casefold() == unit_label(value).casefold() for value, label in about.choices.items()):
        return f"One of {', '.join(f'`{value}`' for value in about.choices)}."
    return " ".join(f"`{value}`: {label}." for value, label in about.choices.items())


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
