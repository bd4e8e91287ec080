"""What commands print."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from rulecurve.engine.basics.targets import target_text
from rulecurve.engine.basics.wording import headline, percent_down, quantity

if TYPE_CHECKING:
    from rulecurve.api.simulating import Result
    from rulecurve.engine.records.likeness_figures import Likeness
    from rulecurve.engine.simulate.summary import Summary


def print_json(document: Mapping[str, Any]) -> None:
    print(json.dumps(document, allow_nan=False))


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    table = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD)
    for position, name in enumerate(header):
        table.add_column(name, justify="right" if position else "left", overflow="fold")
    for row in rows:
        table.add_row(*row)
    Console(markup=False, highlight=False, emoji=False).print(table)  # names stay as they were typed


def print_remarks(summary: Mapping[str, Any]) -> None:
    """Notes and warnings go to standard error, which leaves standard output to `--json`."""
    for kind in ("note", "warning"):
        for text in summary.get(f"{kind}s", ()):
            print(f"{kind}: {text}", file=sys.stderr)


def print_summary(summary: Mapping[str, Any], as_json: bool) -> None:
    """A plan's result, as `Result.summary` gives it."""
    print_remarks(summary)
    if as_json:
        print_json(summary)
        return
    print(headline(summary), *(f"  {line}" for line in (*summary["misses"], *_safety(summary))), "", sep="\n")
    per_year = f"{summary['unit']} a year"
    print_table(
        f"Users ({per_year})",
        ["User", "Demand", "Supply", "Reliability", "Target", ""],
        (
            [
                user["name"],
                quantity(user["demand"]),
                quantity(user["supply"]),
                percent_down(user["reliability"]),
                target_text(user["target"], user["basis"]),
                "met" if user["meets_target"] else "MISSED",
            ]
            for user in summary["users"].values()
        ),
    )
    keys = ("inflow", "supply", "sent", "received", "spill", "loss")
    nodes = [*summary["reservoirs"].values(), *summary["reaches"].values()]
    print_table(
        f"Reservoirs and reaches ({per_year})",
        ["", *map(str.capitalize, keys)],
        ([node["name"], *(quantity(node[key]) for key in keys)] for node in nodes),
    )
    terms = ", ".join(f"{name.replace('_', ' ')} {quantity(value, 6)}" for name, value in summary["terms"].items())
    print(f"Fitness {quantity(summary['fitness'], 6)} (lower is better): {terms}")
    if "held_out" in summary:
        print(f"These figures are for the years {summary['held_out']['train_years']}. {summary['held_out']['verdict']}")


def _safety(summary: Mapping[str, Any]) -> list[str]:
    """Results that the first release stored have neither of these, and a plain simulation has no risk."""
    from rulecurve.engine.analysis.safety import lowest_in_words, risk_in_words

    lines = [lowest_in_words(summary["lowest_storage"])] if "lowest_storage" in summary else []
    return [*lines, risk_in_words(cast("Summary", summary))] if "risk" in summary else lines


def print_options(result: "Result") -> None:
    for table in result.option_tables:
        print_table(table.title, table.header, table.texts)


def print_search(result: Mapping[str, Any], out: Path | None, as_json: bool) -> None:
    from rulecurve.engine.files.documents import write_file
    from rulecurve.engine.files.plans import plan_json
    from rulecurve.engine.schema import parse_plan

    if out:
        write_file(out, plan_json(parse_plan(result["plan"])))
    print_summary({key: value for key, value in result.items() if key != "history"}, as_json)
    if not as_json:
        print(f"{result['evaluations']:,} evaluations in {result['seconds']:.1f} s, seed {result['seed']}.")
        print(f"The plan is in {out}." if out else "To keep the plan, add --out PLAN.")


def print_likeness(likeness: "Likeness", unit: str) -> None:
    from rulecurve.engine.records.likeness import likeness_table

    print_table(f"Record → synthetic ({unit} a year)", *likeness_table(likeness))
