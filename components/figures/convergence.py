"""How fitness falls during searches. It spans ten orders of size and changes sign, so it takes two charts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rulecurve.components import theme
from rulecurve.components.figures.base import OF_FITNESS, Figure, Trace, axis, figure, line, plain
from rulecurve.engine.basics.wording import quantity

MEASURES = {"iteration": "Iteration", "evaluations": "Evaluations", "seconds": "Seconds"}
_MOST_WITH_SPREAD = 4  # runs; with more, mean and worst would hide the best
_CLOSE = 0.05
_PREFIXES = {0: "", 3: "k", 6: "M", 9: "G", 12: "T"}


@dataclass(frozen=True)
class Course:
    name: str
    colour: str
    history: Mapping[str, list[float]]
    group: str = ""  # stands for many runs in the legend


def _named(courses: Sequence[Course], position: int) -> Trace:
    course = courses[position]
    if len(courses) <= _MOST_WITH_SPREAD or not course.group:
        return {"legendgroup": str(position)}
    return {"legendgroup": course.group, "showlegend": False}


def _keys(courses: Sequence[Course]) -> list[Trace]:
    groups = {course.group: course.colour for course in courses if course.group and len(courses) > _MOST_WITH_SPREAD}
    return [
        line([None], [math.nan], name, colour) | {"meta": "decor", "legendgroup": name}
        for name, colour in groups.items()
    ]


def _ticks(knee: float, low: float, high: float) -> dict[str, Any]:
    first = round(math.log10(knee)) + 1
    decades = (math.asinh(high / knee) - math.asinh(low / knee)) / math.log(10)
    if decades < 2:
        even = np.sinh(np.linspace(math.asinh(low / knee), math.asinh(high / knee), 4)) * knee
        return {"tickvals": np.arcsinh(even / knee).tolist(), "ticktext": [quantity(value, 3) for value in even]}
    step = 1 + int(decades // 7)
    values = [0.0]
    texts = ["0"]
    for power in range(first, 40, step):
        prefix = _PREFIXES.get(power // 3 * 3)
        text = f"1e{power}" if prefix is None else f"{10 ** (power % 3)}{prefix}"
        values += [10.0**power, -(10.0**power)]
        texts += [text, f"−{text}"]
    return {"tickvals": np.arcsinh(np.array(values) / knee).tolist(), "ticktext": texts}


def whole_fall(courses: Sequence[Course], measure: str) -> Figure:
    """Best, mean and worst on a scale that is logarithmic on both sides of zero."""
    final = min((course.history["best"][-1] for course in courses), default=0.0)
    knee = 10.0 ** math.floor(math.log10(min(max(abs(final), 1.0), 1e4)) - 1)
    kinds = {"best": (2.0, "solid"), "mean": (1.1, "dash"), "worst": (1.0, "dot")}
    shown = list(kinds) if len(courses) <= _MOST_WITH_SPREAD else ["best"]
    traces = _keys(courses)
    for position, course in enumerate(courses):
        for kind in shown:
            values = course.history[kind]
            width, dash = kinds[kind]
            colour = course.colour if kind == "best" else theme.faded(course.colour, 0.65)
            name = plain(course.name, 40) + ("" if kind == "best" else f", {kind}")
            trace = line(course.history[measure], np.arcsinh(np.array(values) / knee), name, colour, width, dash=dash)
            trace |= {"customdata": [float(f"{value:.7g}") for value in values], "hovertemplate": "%{customdata:,.6~r}"}
            trace |= {"showlegend": kind == "best", "uid": f"{kind}{position}"}
            traces.append(trace | _named(courses, position))
    highest = max((max(course.history[shown[-1]]) for course in courses), default=1.0)
    yaxis = axis("Fitness (signed log scale)", **_ticks(knee, final, highest))
    return figure(traces, axis(MEASURES[measure], uirevision=measure), yaxis, showlegend=True, meta=OF_FITNESS)


def last_percent(courses: Sequence[Course], measure: str) -> Figure:
    """The best fitness alone, where it is within a few percent of the lowest reached."""
    traces = _keys(courses)
    dashes = theme.repeats([course.colour for course in courses]) if len(courses) <= _MOST_WITH_SPREAD else None
    for position, course in enumerate(courses):
        dash = theme.DASHES[dashes[position]] if dashes else "solid"
        trace = line(course.history[measure], [], plain(course.name, 40), course.colour, 2, dash=dash)
        trace |= {"y": course.history["best"], "hovertemplate": "%{y:,.7~r}", "uid": f"best{position}"}
        traces.append(trace | _named(courses, position))
    final = min((course.history["best"][-1] for course in courses), default=0.0)
    first = max((course.history["best"][0] for course in courses), default=0.0)
    reach = min(_CLOSE * abs(final), 1.05 * (first - final))
    leader = min((course.history["best"] for course in courses), key=lambda best: best[-1], default=[0.0])
    # A run that is still falling shows its last quarter.
    reach = max(reach, 1.05 * (leader[len(leader) * 3 // 4] - final)) or 1.0
    yaxis = axis("Best fitness", range=[final - 0.06 * reach, final + reach], exponentformat="SI", minexponent=7)
    return figure(traces, axis(MEASURES[measure], uirevision=measure), yaxis, showlegend=True)
