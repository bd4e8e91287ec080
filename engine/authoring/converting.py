"""The same project in other units."""

from dataclasses import replace

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.series import Series
from rulecurve.engine.basics.units import VOLUME_UNITS, daily_size
from rulecurve.engine.jobs import Json
from rulecurve.engine.schema import Project, Units
from rulecurve.engine.schema.places import measured_fields
from rulecurve.engine.schema.quantities import converted, tidy
from rulecurve.engine.system.outline import Outline, build_outline
from rulecurve.engine.system.record import depth_columns


def volume_factor(old: Units, new: Units) -> float:
    return VOLUME_UNITS[old.volume] / VOLUME_UNITS[new.volume]


def in_units(outline: Outline, units: Units) -> Outline:
    """Every number is converted, so that it describes the same water. Plans need `volume_factor`."""
    project = outline.project
    document = project.to_dict()
    for (_, holder, key), field in measured_fields(document):
        kind = field.about.unit or ""
        if project.units.of(kind) != units.of(kind) and not isinstance(holder[key], str):
            holder[key] = converted(holder[key], kind, project.units.of(kind), units.of(kind))
    _convert_weights(document, volume_factor(project.units, units))
    document["units"] = units.to_dict()
    follows_the_flows = project.series_unit == project.units.flow
    document["series"]["unit"] = None if follows_the_flows else project.series_unit
    return build_outline(document, _series_in(project, outline.series, units, follows_the_flows))


def _convert_weights(document: Json, factor: float) -> None:
    """Fitness is a volume a year, so the weights of whatever is not must follow its unit.

    Reserves share the weight of deep failures. Under the mean square, their term cannot follow as well.
    """
    weights = document["weights"]
    places = [
        (weights, "reliability"),
        (weights, "energy"),
        *((user, "reliability_weight") for user in document["users"]),
    ]
    for holder, key in places:
        if key in holder:
            holder[key] = tidy(holder[key] * factor)
    if document["deep_failure_formula"] == "mean_square":
        weights["deep_failure"] = tidy(weights["deep_failure"] / factor)


def _series_in(project: Project, series: Series, units: Units, follows_the_flows: bool) -> Series:
    depths = depth_columns(project)

    def column(name: str) -> Floats:
        kind = "evaporation" if name in depths else "flow"
        old = project.units.of(kind)
        new = units.of(kind)
        if old == new or not (name in depths or follows_the_flows):
            return series.columns[name]
        return series.columns[name] * daily_size(old, series.dates) / daily_size(new, series.dates)

    return replace(series, columns={name: column(name) for name in series.columns})
