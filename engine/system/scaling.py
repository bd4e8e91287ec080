"""Multiplying a project's inflows and demands, whether they are numbers or columns of its series."""

from collections.abc import Collection
from dataclasses import replace

from rulecurve.engine.basics.series import Series
from rulecurve.engine.schema import Project
from rulecurve.engine.schema.places import flow_fields


def scaled_inputs(project: Project, series: Series, factors: dict[str, float]) -> tuple[Project, Series]:
    """`factors` are by field, such as `demand`. A column that also feeds another kind of field is copied first."""
    document = project.to_dict()
    columns = dict(series.columns)
    scaled_column: dict[tuple[str, float], str] = {}
    # Fields that stay as they are come first, so that they are the ones to keep a shared column's name.
    for _, holder, key in sorted(flow_fields(document), key=lambda place: factors.get(place.key, 1) != 1):
        value = holder[key]
        factor = factors.get(key, 1.0)
        if isinstance(value, list):
            holder[key] = [factor * each for each in value]
        elif not isinstance(value, str):
            holder[key] = factor * value
        else:
            if (value, factor) not in scaled_column:
                name = value
                if name in scaled_column.values():
                    name = unused_column(f"{value} × {factor:g}", columns)
                scaled_column[value, factor] = name
                columns[name] = factor * series.columns[value]
            holder[key] = scaled_column[value, factor]
    return Project.model_validate(document), replace(series, columns=columns)


def unused_column(name: str, taken: Collection[str]) -> str:
    return unused_column(f"{name}'", taken) if name in taken else name
