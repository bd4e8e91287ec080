"""Values that carry their own unit, such as `86.4 ML/d`; and any value in another unit."""

import re
from collections.abc import Collection, Iterator
from typing import Any

from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.units import DAYS_A_MONTH, UNITS, find_any_unit
from rulecurve.engine.schema.places import fault_at, measured_fields
from rulecurve.engine.schema.project import Units
from rulecurve.engine.schema.values import listed_units

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(\S.*)")
_MONTH_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


def quantity_in(value: Any) -> tuple[float, str] | None:
    """The number and the unit of text that is no more than those two."""
    match = _QUANTITY.fullmatch(value) if isinstance(value, str) and len(value) < 100 else None
    unit = find_any_unit(match[2]) if match else None
    return (float(match[1]), unit) if match and unit else None


def converted(value: float | list[float], kind: str, unit: str, new_unit: str) -> float | list[float]:
    """A number, or a list by season, in another unit.

    Between a rate a month and any other, a number becomes 12, since months differ. February is taken at 28.25 days.
    """
    factors = _factors_by_month(kind, unit, new_unit)
    if len(set(factors)) == 1:
        return [tidy(each * factors[0]) for each in value] if isinstance(value, list) else tidy(value * factors[0])
    if value == 0:
        return value
    values = value if isinstance(value, list) else [value] * 12
    scaled = [tidy(each * factors[12 * period // len(values)]) for period, each in enumerate(values)]
    is_constant = len(scaled) == 12 and max(scaled) - min(scaled) <= 1e-10 * abs(scaled[0])
    return float(f"{scaled[0]:.10g}") if is_constant else scaled


def tidy(number: float) -> float:
    """Without the last digits that converting leaves, as in 0.30000000000000004."""
    return float(f"{number:.13g}")


def _factors_by_month(kind: str, unit: str, new_unit: str) -> list[float]:
    factor = UNITS[kind][unit] / UNITS[kind][new_unit]
    if unit.endswith("/month") == new_unit.endswith("/month"):
        return [factor] * 12
    power = -1 if unit.endswith("/month") else 1
    return [factor * (days / DAYS_A_MONTH) ** power for days in _MONTH_DAYS]


def put_in_own_units(document: dict[str, Any], columns: Collection[str] = ()) -> Iterator[Fault]:
    """Replace each value that carries a unit by its number in the project's. A column's name is left as it is."""
    try:
        units = Units.model_validate(document.get("units"))
    except ValueError:
        return  # faulty units are reported with the other fields
    for (path, holder, key), field in measured_fields(document):
        assert field.about.unit
        value = holder[key]
        if isinstance(value, str) and value in columns:
            continue
        try:
            holder[key] = _in_own_unit(value, field.about.unit, units.of(field.about.unit))
        except InputError as error:
            holder[key] = 1.0  # so that it is not refused a second time, as no number
            yield fault_at(document, path, str(error))


def _in_own_unit(value: Any, kind: str, own: str) -> Any:
    if isinstance(value, list | tuple):
        entries = [_in_own_unit(entry, kind, own) for entry in value]
        return [
            each[12 * k // len(value)] if isinstance(each, list) and each != value[k] else each
            for k, each in enumerate(entries)
        ]
    if (quantity := quantity_in(value)) is None:
        return value
    number, unit = quantity
    if unit not in UNITS[kind]:
        raise InputError(f"'{value}' is in no unit of {kind}; use {listed_units(UNITS[kind])}")
    return converted(number, kind, unit, own)
