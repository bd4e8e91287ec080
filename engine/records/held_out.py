"""Years to optimise on, and years to test on."""

from collections.abc import Collection

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.basics.years import read_spans, spans
from rulecurve.engine.sentences.plan import held_out_verdict
from rulecurve.engine.sentences.workings import caution
from rulecurve.engine.simulate import Engine, simulate
from rulecurve.engine.simulate.summary import HeldOut, Summary
from rulecurve.engine.system import System
from rulecurve.engine.system.origins import column_origins


def split(system: System, train: str) -> tuple[System, System]:
    """The system on the water years named, as in `1956-1970, 1980-1991`, and on all the others."""

    def refusal(cause: str) -> InputError:
        return InputError(Fault(cause, "training years", path=("train",)))

    known = system.record.years
    chosen = set[int]()
    for part, years in read_spans(train):
        if years is None:
            raise refusal(f"'{part}' is not a year or a span of years such as {known[0]}-{known[-1]}")
        if not years or years[0] < known[0] or years[-1] > known[-1]:
            raise refusal(f"'{part}' must run forwards within the record's water years, {spans(known)}")
        chosen.update(set(years) & set(known))
    if len(chosen) == len(known):
        raise refusal("leaves no year to test on")
    return system.select_years(chosen), system.select_years(set(known) - chosen)


def summarise(
    system: System, curves: Floats, train: str | None, engine: Engine = "compiled", seen: Collection[int] = ()
) -> Summary:
    """A plan's summary. With `train` it is that of the training years, and `held_out` has the test years'.

    `seen` are the years on which the plan was optimised.
    """
    if train is None:
        return simulate(system, curves, engine).summary()
    trained, tested = split(system, train)
    test = simulate(tested, curves, engine).summary()
    years = spans(tested.record.years)
    known = spans(sorted(set(seen) & set(tested.record.years)))
    held_out: HeldOut = {
        "train_years": spans(trained.record.years),
        "test_years": years,
        "verdict": held_out_verdict(test, years, known),
        "test": test,
        "seen_years": known,
    }
    summary = simulate(trained, curves, engine).summary()
    origins = column_origins(system.project, system.series)
    if any(origins[name].fill for name in system.record.slots.columns()):
        summary["warnings"].append(caution("filled_gaps"))
    summary["held_out"] = held_out
    return summary
