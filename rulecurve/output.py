"""What commands print."""

import json
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from rulecurve.engine.basics.wording import percent_down, quantity
from rulecurve.engine.sentences.names import NODE_VOLUMES, TERM_NAMES, target_rows
from rulecurve.engine.sentences.plan import headline, lowest_in_words, risk_in_words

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


def print_summary(summary: "Summary", as_json: bool) -> None:
    """A plan's result, as `Result.summary` gives it."""
    from rulecurve.engine.simulate.summary import node_volume

    print_remarks(summary)
    if as_json:
        print_json(summary)
        return
    lines = list(summary["misses"])
    if "lowest_storage" in summary:  # results that the first release stored have none
        lines.append(lowest_in_words(summary["lowest_storage"]))
    if "risk" in summary:
        lines.append(risk_in_words(summary))
    print(headline(summary), *(f"  {line}" for line in lines), "", sep="\n")
    per_year = f"{summary['unit']} a year"
    rows = []
    for (_, stage), row in target_rows(summary["users"]).items():
        volumes = ["" if stage else quantity(row.figures[key]) for key in ("demand", "supply")]
        state = "met" if row.figures["meets_target"] else "MISSED"
        rows.append([row.name, *volumes, percent_down(row.figures["reliability"]), row.target, state])
    print_table(f"Users ({per_year})", ["User", "Demand", "Supply", "Reliability", "Target", ""], rows)
    keys = ("inflow", "supply", "received", "sent", "spill", "loss")
    nodes = [*summary["reservoirs"].values(), *summary["reaches"].values()]
    print_table(
        f"Reservoirs and reaches ({per_year})",
        ["", *(NODE_VOLUMES[key] for key in keys)],
        ([node["name"], *(quantity(node_volume(node, key)) for key in keys)] for node in nodes),
    )
    terms = ", ".join(f"{TERM_NAMES[key].lower()} {quantity(value, 6)}" for key, value in summary["terms"].items())
    print(f"Fitness {quantity(summary['fitness'], 6)} (lower is better): {terms}")
    if "held_out" in summary:
        print(f"These figures are for the years {summary['held_out']['train_years']}. {summary['held_out']['verdict']}")


def print_options(result: "Result") -> None:
    for table in result.option_tables:
        print_table(table.title, table.header, table.texts)


def print_search(result: Mapping[str, Any], out: Path | None, as_json: bool) -> None:
    from rulecurve.engine.files.documents import write_file
    from rulecurve.engine.files.plans import plan_json
    from rulecurve.engine.schema import parse_plan

    if out:
        write_file(out, plan_json(parse_plan(result["plan"])))
    print_summary(cast("Summary", {key: value for key, value in result.items() if key != "history"}), as_json)
    if not as_json:
        print(f"{result['evaluations']:,} evaluations in {result['seconds']:.1f} s, seed {result['seed']}.")
        print(f"The plan is in {out}." if out else "To keep the plan, add --out PLAN.")


def print_likeness(likeness: "Likeness", unit: str) -> None:
    from rulecurve.engine.records.likeness import likeness_table

    print_table(f"Record → synthetic ({unit} a year)", *likeness_table(likeness))
