"""Running the rules on symbols, once, to get a program for one system."""

from collections.abc import Hashable
from itertools import accumulate, pairwise
from typing import Any, Literal, NamedTuple

from rulecurve.engine.native.operations import Ledger, Value
from rulecurve.engine.native.program import Program
from rulecurve.engine.native.recorder import Recorder
from rulecurve.engine.native.symbols import Varies
from rulecurve.engine.simulate.rules.givens import ByItem, Givens, changes_with_time
from rulecurve.engine.simulate.rules.step import Carried, Step
from rulecurve.engine.simulate.rules.sums import RunningTotals
from rulecurve.engine.system import Network


class Variation(NamedTuple):
    """How one given differs between the members of an ensemble. Both numbers are those of varied tables."""

    field: str
    item: int
    replaced_by: int | None
    multiplied_by: int | None


class Purpose(NamedTuple):
    """What is wanted of a system's code besides the sums. Each purpose gets code of its own, with no work to spare."""

    outputs: Literal["nothing", "storage", "trace"] = "nothing"  # at every step
    variations: tuple[Variation, ...] = ()


class Recording(NamedTuple):
    program: Program
    sums: dict[str, slice]  # where each lies among the program's results
    traced: dict[str, slice]  # and where each field of a trace lies among its outputs


def record(network: Network, given: Givens, purpose: Purpose) -> Recording:
    """Of `given`, only the build counts: which items there are, and which have each option."""
    recorder = Recorder()
    carried = Carried(recorder, network)
    totals = RunningTotals(recorder, network)
    recorder.begin_step()
    symbols = Givens._make(_Field(recorder, name, field, purpose) for name, field in given._asdict().items())
    step = Step(recorder, network, symbols, _Curves(recorder), carried)
    step.run()
    totals.add(step)
    outputs = {"nothing": {}, "storage": {"storage": carried.storage}, "trace": step.traced()}[purpose.outputs]
    for ledger in outputs.values():
        recorder.output(ledger)
    return Recording(recorder.program(totals.sums().values()), _places(totals.sums()), _places(outputs))


def _places(ledgers: dict[str, Ledger]) -> dict[str, slice]:
    """Where each lies when they are laid end to end."""
    edges = pairwise(accumulate(map(len, ledgers.values()), initial=0))
    return {name: slice(*ends) for name, ends in zip(ledgers, edges, strict=True)}


def look_up(given: Givens, source: Hashable) -> Any:
    """What one of a `_Field`'s symbols stands for."""
    assert isinstance(source, tuple)
    name, item = source
    return getattr(given, name)[item]


class _Field(dict[int, Value]):
    """A field of the givens, as symbols. One that differs between candidates is read wherever a rule asks for it."""

    def __init__(self, recorder: Recorder, name: str, field: ByItem, purpose: Purpose) -> None:
        for item, entry in field.items():
            self[item] = recorder.given((name, item), Varies.BY_STEP if changes_with_time(entry) else Varies.NEVER)
        self._recorder = recorder
        self._variations = {each.item: each for each in purpose.variations if each.field == name}

    def __getitem__(self, item: int) -> Value:
        value = super().__getitem__(item)
        variation = self._variations.get(item)
        if variation and variation.replaced_by is not None:
            value = self._recorder.varied(variation.replaced_by)
        if variation and variation.multiplied_by is not None:
            value = value * self._recorder.varied(variation.multiplied_by)
        return value


class _Curves:
    """The candidates' curves, read from memory wherever a rule asks for one."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder

    def __getitem__(self, row: int) -> Value:
        return self._recorder.curve(row)
