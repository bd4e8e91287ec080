"""Where the parts of a system stand in its diagram.

Water runs down the page. Each reservoir, reach and transfer has a cell, with its users at its side. Parts that are
linked make a block, and blocks are packed into about the shape of a screen. A part that was moved stays where it was
put.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import fmean

from rulecurve.engine.schema import Project
from rulecurve.engine.schema.links import Link, Part, links_of
from rulecurve.engine.schema.project import PARTS

Point = tuple[float, float]

LONGEST_LABEL = 24  # letters

# In pixels.
_LETTER = 7
_USER_ASIDE = 62
_USER_ROW = 22
_BETWEEN_ROWS = 54
_SHAPE = 1.7  # of the whole: width over height


def labels_of(project: Project) -> dict[Part, str]:
    return {(kind, item.id): item.label for kind in PARTS for item in getattr(project, kind)}


def positions(project: Project) -> dict[Part, Point]:
    links = links_of(project)
    laid_out = _Arrangement(labels_of(project), links).points()
    placed: dict[Part, Point] = {(each.part, each.id): (each.x, each.y) for each in project.schematic}
    placed = {part: point for part, point in placed.items() if part in laid_out}
    if not placed:
        return laid_out
    for part in (part for part in laid_out if part not in placed):
        ends = [end for link in links if part in (link.source, link.target) for end in (link.source, link.target)]
        x, y = laid_out[part]
        if beside := next((end for end in ends if end in placed), None):  # as far from it as it would have been
            x += placed[beside][0] - laid_out[beside][0]
            y += placed[beside][1] - laid_out[beside][1]
        while any(
            abs(x - other_x) < _USER_ASIDE and abs(y - other_y) < _USER_ROW for other_x, other_y in placed.values()
        ):
            y += _USER_ROW
        placed[part] = (x, y)
    return placed


@dataclass
class _Block:
    points: dict[Part, Point]
    width: float
    height: float


class _Arrangement:
    def __init__(self, labels: dict[Part, str], links: list[Link]) -> None:
        self.widths = {part: _LETTER * min(_letters(label), LONGEST_LABEL) for part, label in labels.items()}
        self.cells = [part for part in labels if part[0] != "users"]
        self.flows = [(link.source, link.target) for link in links if link.kind in ("river", "transfer")]
        self.depth = _depths(self.cells, self.flows)
        sources: dict[Part, list[Part]] = defaultdict(list)
        for link in links:
            if link.kind == "supply":
                sources[link.target].append(link.source)
        self.users: dict[Part, list[Part]] = defaultdict(list)
        for user, own in sources.items():
            self.users[max(own, key=lambda source: (source[0] == "reservoirs", self.depth[source]))].append(user)

    def points(self) -> dict[Part, Point]:
        blocks = [self._block(rows) for group in self._groups() for rows in self._bands(group)]
        area = sum(block.width * block.height for block in blocks)
        widest = max([math.sqrt(_SHAPE * area), *(block.width for block in blocks)])
        points: dict[Part, Point] = {}
        left = top = bottom = 0.0
        for block in blocks:
            if left and left + block.width / 2 > widest:
                left = 0.0
                top = bottom
            points |= {part: (left + x, top + y) for part, (x, y) in block.points.items()}
            left += block.width
            bottom = max(bottom, top + block.height)
        return points

    def _groups(self) -> list[list[Part]]:
        """The cells that water links, in the order of a walk along the links, so that neighbours stay near."""
        neighbours = defaultdict(list)
        for source, target in self.flows:
            neighbours[source].append(target)
            neighbours[target].append(source)
        seen: set[Part] = set()
        groups = []
        for start in sorted(self.cells, key=self.depth.__getitem__):
            group = []
            waiting = [start]
            while waiting:
                if (cell := waiting.pop()) not in seen:
                    seen.add(cell)
                    group.append(cell)
                    waiting += reversed(neighbours[cell])
            groups.append(group)
        return list(filter(None, groups))

    def _bands(self, group: list[Part]) -> list[list[list[Part]]]:
        """Rows by depth. A row that is too wide is folded, and a river that is too long goes on beside itself."""
        most_across = max(math.ceil(math.sqrt(len(self.cells))), 4)
        most_down = max(math.ceil(math.sqrt(1.5 * len(self.cells))), 6)
        rows = []
        for depth in sorted({self.depth[cell] for cell in group}):
            level = [cell for cell in group if self.depth[cell] == depth]
            rows += [level[first : first + most_across] for first in range(0, len(level), most_across)]
        return [rows[first : first + most_down] for first in range(0, len(rows), most_down)]

    def _reach(self, cell: Part) -> tuple[float, float]:
        """How far a cell reaches to the left and to the right."""
        left = max(self.widths[cell] / 2, 20) + 12
        return left, max([left, *(_USER_ASIDE + 24 + self.widths[user] for user in self.users[cell])])

    def _across(self, row: list[Part], placed: dict[Part, Point]) -> dict[Part, float]:
        """Each cell as near as it can be to below those that feed it."""
        wanted = {}
        for cell in row:
            above = [placed[source][0] for source, target in self.flows if target == cell and source in placed]
            if above:
                wanted[cell] = fmean(above)
        fed = list(wanted)
        beside = max(wanted.values(), default=0.0)  # a side stream comes in from the right
        wanted |= {cell: beside for cell in row if cell not in wanted}
        across = {}
        taken_to = -math.inf
        for cell in sorted(wanted, key=wanted.__getitem__):
            left, right = self._reach(cell)
            across[cell] = max(wanted[cell], taken_to + left)
            taken_to = across[cell] + right
        pushed = fmean(across[cell] - wanted[cell] for cell in fed or row)
        return {cell: x - pushed for cell, x in across.items()}

    def _block(self, rows: list[list[Part]]) -> _Block:
        points: dict[Part, Point] = {}
        top = 0.0
        for row in rows:
            height = _USER_ROW * max(max(len(self.users[cell]), 1) for cell in row)
            for cell, x in self._across(row, points).items():
                points[cell] = (x, top + height / 2)
                first = top + (height - _USER_ROW * (len(self.users[cell]) - 1)) / 2 + 6
                points |= {user: (x + _USER_ASIDE, first + k * _USER_ROW) for k, user in enumerate(self.users[cell])}
            top += height + _BETWEEN_ROWS
        cells = [cell for row in rows for cell in row]
        left = min(points[cell][0] - self._reach(cell)[0] for cell in cells)
        right = max(points[cell][0] + self._reach(cell)[1] for cell in cells)
        return _Block({part: (x - left, y) for part, (x, y) in points.items()}, right - left + 10, top + 10)


def _letters(label: str) -> int:
    return sum(2 if ord(sign) > 0x2E80 else 1 for sign in label)  # Chinese characters are twice as wide


def _depths(cells: list[Part], flows: list[tuple[Part, Part]]) -> dict[Part, int]:
    """Each cell's row: just above the highest that it feeds. A link that would close a loop is left out."""
    leads_to = {cell: {cell} for cell in cells}
    kept = []
    for source, target in flows:
        if source not in leads_to[target]:
            kept.append((source, target))
            for reached in leads_to.values():
                if source in reached:
                    reached |= leads_to[target]
    depth = dict.fromkeys(cells, 0)
    for source, target in sorted(kept, key=lambda pair: -len(leads_to[pair[0]])):
        depth[target] = max(depth[target], depth[source] + 1)
    for cell in sorted(cells, key=lambda cell: -depth[cell]):
        if below := [depth[target] for source, target in kept if source == cell]:
            depth[cell] = min(below) - 1
    return depth
