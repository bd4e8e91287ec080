"""Running the rules on symbols, once, to get a program for one system."""

from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

from rulecurve.engine.native.operations import Value
from rulecurve.engine.native.program import Program
from rulecurve.engine.native.recorder import Recorder
from rulecurve.engine.native.symbols import Varies
from rulecurve.engine.simulate.accounts import Trace
from rulecurve.engine.simulate.rules.givens import Givens, changes_with_time
from rulecurve.engine.simulate.rules.step import Carried, Step
from rulecurve.engine.simulate.rules.tally import Tally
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


def record(network: Network, given: Givens, purpose: Purpose) -> Recording:
    """Of `given`, only the build counts: how many items there are, and which are absent."""
    recorder = Recorder()
    carried, tally = Carried(recorder, network), Tally(recorder, network)
    recorder.begin_step()
    symbols = _varied(recorder, _as_symbols(recorder, given), purpose.variations)
    step = Step(recorder, network, symbols, _Curves(recorder), carried)
    step.run()
    tally.add(step)
    if purpose.outputs == "storage":
        recorder.output(carried.storage)
    elif purpose.outputs == "trace":
        for name in Trace._fields:
            recorder.output(step.traced()[name])

    sums, end = {}, 0
    for name, ledger in tally.sums().items():
        sums[name] = slice(end, end + len(ledger))
        end += len(ledger)
    return Recording(recorder.program(tally.sums().values()), sums)


def look_up(given: Givens, source: Hashable) -> Any:
    """What one of the symbols of `_as_symbols` stands for."""
    assert isinstance(source, tuple)
    name, item = source
    field = getattr(given, name)
    return field[:, item] if changes_with_time(field) else field[item]


def _as_symbols(recorder: Recorder, given: Givens) -> Givens:
    fields: dict[str, list[Value]] = {}
    for name, field in given._asdict().items():
        if changes_with_time(field):
            fields[name] = [recorder.given((name, item), Varies.BY_STEP) for item in range(field.shape[1])]
        else:
            fields[name] = [
                None if number is None else recorder.given((name, item), Varies.NEVER)
                for item, number in enumerate(field)
            ]
    return Givens(**fields)


def _varied(recorder: Recorder, symbols: Givens, variations: tuple[Variation, ...]) -> Givens:
    for name, item, replaced_by, multiplied_by in variations:
        field = getattr(symbols, name)
        if not isinstance(field, _VariedField):
            field = _VariedField(recorder, field)
            symbols = symbols._replace(**{name: field})
        field.tables[item] = (replaced_by, multiplied_by)
    return symbols


class _VariedField:
    """A field of the givens whose items may differ between candidates. They are read wherever a rule asks for them."""

    def __init__(self, recorder: Recorder, recorded: list[Value]) -> None:
        self._recorder = recorder
        self._recorded = recorded
        self.tables: dict[int, tuple[int | None, int | None]] = {}

    def __getitem__(self, item: int) -> Value:
        replaced_by, multiplied_by = self.tables.get(item, (None, None))
        value = self._recorded[item] if replaced_by is None else self._recorder.varied(replaced_by)
        return value if multiplied_by is None else value * self._recorder.varied(multiplied_by)


class _Curves:
    """The candidates' curves, read from memory wherever a rule asks for one."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder

    def __getitem__(self, row: int) -> Value:
        return self._recorder.curve(row)
