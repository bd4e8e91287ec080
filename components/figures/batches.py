"""What a batch of runs shows: the spread over seeds, and the effect of a swept setting."""

from collections.abc import Mapping, Sequence

import numpy as np

from rulecurve.components import theme
from rulecurve.components.figures.base import OF_FITNESS, Figure, axis, figure
from rulecurve.engine.optimise.settings import ALGORITHMS


def _fitness_axis(values: Sequence[float]) -> dict[str, object]:
    """Infeasible runs can lie a million times further out than the others: the first view leaves them off."""
    low = np.min(values)
    middle = np.median(values)
    high = np.max(values)
    reach = 3 * max(middle - low, abs(middle))
    if high - low <= reach:
        return axis("Fitness", exponentformat="SI", minexponent=7)
    top = max(value for value in values if value - low <= reach)
    hidden = sum(value > top for value in values)
    margin = 0.15 * (top - low or abs(low) or 1)
    span = [float(low - margin), float(top + margin)]
    return axis(f"Fitness; {hidden} off the top", range=span, exponentformat="SI", minexponent=7)


def box_figure(groups: Mapping[tuple[str, str], Sequence[float]]) -> Figure:
    """Keyed by algorithm and label."""
    traces = [
        {
            "type": "box",
            "y": list(values),
            "name": label,
            "boxpoints": "all",
            "pointpos": 0,
            "jitter": 0.3,
            "marker": {"color": theme.ALGORITHM_COLOURS[algorithm]},
        }
        for (algorithm, label), values in groups.items()
    ]
    everything = [value for values in groups.values() for value in values]
    return figure(traces, axis(), _fitness_axis(everything), 320, showlegend=False, meta=OF_FITNESS)


def sweep_figure(setting: str, outcomes: Mapping[str, Mapping[float, Sequence[float]]]) -> Figure:
    """Fitness by algorithm and by the setting's value: each seed a dot, with lines through the means and medians."""
    traces = []
    for algorithm, by_value in outcomes.items():
        values = sorted(by_value)
        name = ALGORITHMS[algorithm]
        colour = theme.ALGORITHM_COLOURS[algorithm]
        dots = [(value, fitness) for value in values for fitness in by_value[value]]
        x, y = zip(*dots, strict=True)
        marker = {"color": theme.faded(colour, 0.45)}
        traces.append(
            {"type": "scatter", "mode": "markers", "x": x, "y": y, "name": f"{name}, each seed", "marker": marker}
        )
        for label, middle, dash in (("median", np.median, "solid"), ("mean", np.mean, "dash")):
            y = tuple(float(middle(by_value[value])) for value in values)
            stroke = {"color": colour, "dash": dash}
            traces.append(
                {"type": "scatter", "mode": "lines", "x": values, "y": y, "name": f"{name}, {label}", "line": stroke}
            )
    everything = [fitness for by_value in outcomes.values() for runs in by_value.values() for fitness in runs]
    ticks = sorted({value for by_value in outcomes.values() for value in by_value})
    return figure(traces, axis(setting, tickvals=ticks), _fitness_axis(everything), 320, meta=OF_FITNESS)
