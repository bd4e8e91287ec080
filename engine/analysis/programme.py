"""A linear programme that is written a step at a time, for all steps at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rulecurve.engine.basics.arrays import Floats, Ints
from rulecurve.engine.basics.errors import Unavailable

Term = tuple[Floats | float, Ints]  # in each step: a coefficient, and the variable that it multiplies
_INFEASIBLE = 2  # SciPy's status


class Solution(NamedTuple):
    cost: float
    worth_of_most: Floats  # by variable: how far the cost falls if its upper bound rises by one


class Programme:
    def __init__(self, steps: int) -> None:
        self.steps = steps
        self._least: list[Floats] = []
        self._most: list[Floats] = []
        self._equations = _Rows()
        self._limits = _Rows()

    def variable(self, least: Floats | float = 0.0, most: Floats | float = np.inf) -> Ints:
        """A new variable in every step. Returns their numbers."""
        first = self.steps * len(self._least)
        self._least.append(np.broadcast_to(least, self.steps))
        self._most.append(np.broadcast_to(most, self.steps))
        return np.arange(first, first + self.steps)

    def equal(self, terms: Sequence[Term], value: Floats | float) -> None:
        self._equations.add(terms, np.broadcast_to(value, self.steps), np.arange(self.steps))

    def at_most(self, terms: Sequence[Term], value: Floats | float) -> None:
        self._limits.add(terms, np.broadcast_to(value, self.steps), np.arange(self.steps))

    def sums_at_most(self, variable: Ints, groups: Ints, value: float) -> None:
        """The variable's sum over each group of steps, such as a year. Groups are numbered from 0."""
        self._limits.add([(1.0, variable)], np.full(groups.max() + 1, value), groups)

    def minimise(self, costs: Sequence[Term]) -> Solution | None:
        """None if the conditions cannot all be met."""
        from scipy.optimize import linprog  # SciPy is slow to import

        count = self.steps * len(self._least)
        cost = np.zeros(count)
        for coefficient, variable in costs:
            cost[variable] += coefficient
        bounds = np.column_stack([np.concatenate(self._least), np.concatenate(self._most)])
        found = linprog(cost, *self._limits.matrix(count), *self._equations.matrix(count), bounds)
        if found.status == _INFEASIBLE:
            return None
        if not found.success:
            raise Unavailable(f"The linear programme could not be solved: {found.message}")
        return Solution(float(found.fun), -found.upper.marginals)


class _Rows:
    def __init__(self) -> None:
        self._entries: list[tuple[Floats, Ints, Ints]] = []
        self._values: list[Floats] = []

    def add(self, terms: Sequence[Term], values: Floats, row_of_step: Ints) -> None:
        rows = sum(map(len, self._values)) + row_of_step
        self._entries += [(np.broadcast_to(factor, len(rows)), rows, variable) for factor, variable in terms]
        self._values.append(values)

    def matrix(self, variables: int) -> tuple[object, Floats | None]:
        from scipy.sparse import coo_array

        if not self._values:
            return None, None
        factors, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        values = np.concatenate(self._values)
        return coo_array((factors, (rows, columns)), shape=(len(values), variables)).tocsr(), values
