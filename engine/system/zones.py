"""The zones of a chart, by the paper's numerals."""

from dataclasses import dataclass

from rulecurve.engine.system.layout import Chart


@dataclass(frozen=True)
class Zone:
    numeral: str
    meaning: str

    def __str__(self) -> str:
        return f"{self.numeral} · {self.meaning}"


def zones(chart: Chart) -> list[Zone]:
    """From the bottom up. With more than two classes of user, zone II is cut into IIa, IIb and so on, from the top."""
    if chart.kind == "donor":
        return [Zone("VI", "offers nothing"), Zone("V", "offers part"), Zone("IV", "offers all")]
    if chart.kind == "recipient":
        return [Zone("VI", "asks for all"), Zone("V", "asks for part"), Zone("IV", "asks for nothing")]
    priorities = [curve.priority for curve in chart.curves]
    between = []
    for depth, priority in enumerate(reversed(priorities[1:])):
        letter = "" if len(priorities) == 2 else chr(ord("a") + depth) if depth < 26 else f"-{depth + 1}"
        if chart.has_stages:
            between.append(Zone(f"II{letter}", chart.curves[-1 - depth].label))
            continue
        rationed = f"{priority}–{priorities[-1]}" if depth else str(priority)
        between.append(Zone(f"II{letter}", f"priority {rationed} rationed"))
    return [
        Zone("III", chart.curves[0].label if chart.has_stages else "all rationed"),
        *reversed(between),
        Zone("I", "all served"),
    ]
