from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import rulecurve as rc
from rulecurve.engine.basics.wording import chance, quantity
from rulecurve.engine.sentences.outlook import effect_of_cut, main_chances, orders_headline
from rulecurve.options import AsJson, PlanFile, ProjectFile, ScenarioName, Seed, pairs, spare_inputs, writable
from rulecurve.output import print_json, print_table

if TYPE_CHECKING:
    from rulecurve.engine.analysis.outlook import OutlookResult


def command(
    project: ProjectFile,
    date: Annotated[str, typer.Option(metavar="D", help="Today, such as 2027-03-15.")],
    plan: PlanFile = None,
    storage: Annotated[
        list[str] | None,
        typer.Option(metavar="ID=VOLUME", help="For each reservoir. Or 60%, or a level such as 412ft."),
    ] = None,
    months: Annotated[int, typer.Option(help="How far ahead.")] = 12,
    inflows: Annotated[Literal["record", "synthetic"], typer.Option(help="The years to run.")] = "record",
    forecast: Annotated[Path | None, typer.Option(metavar="FILE", help="Run a forecast's members instead.")] = None,
    driest_third: Annotated[bool, typer.Option("--driest-third", help="Keep only the driest third.")] = False,
    licence_used: Annotated[
        list[str] | None, typer.Option(metavar="ID=VOLUME", help="By a user or transfer, in this water year.")
    ] = None,
    cut: Annotated[float, typer.Option(metavar="PERCENT", help="Try lowering every demand.")] = 0,
    by: Annotated[str | None, typer.Option(metavar="D", help="Sum chances up to this date; else the end.")] = None,
    seed: Seed = 1,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", callback=writable, help="Write a bulletin (HTML).")
    ] = None,
    scenario: ScenarioName = None,
    as_json: AsJson = False,
) -> None:
    """Say what the rules order today, and what the coming months may bring."""
    system = rc.load(project, scenario)
    spare_inputs(project, system.core, out)
    found = rc.outlook(
        system,
        plan,
        date=date,
        storage=pairs(storage, "--storage"),
        months=months,
        inflows=inflows,
        forecast=forecast,
        driest_third=driest_third,
        licence_used=pairs(licence_used, "--licence-used"),
        cut=cut,
        by=by,
        seed=seed,
    )
    if out:
        found.save_bulletin(out)
    if as_json:
        print_json(found.summary)
    else:
        _print(found.summary)


def _print(result: "OutlookResult") -> None:
    print(*filter(None, [f"{orders_headline(result)}.", main_chances(result), effect_of_cut(result)]), "", sep="\n")
    zones = ([chart["title"], quantity(chart["today"]), chart["zone"]] for chart in result["charts"])
    print_table("Today", ["Chart", f"Storage ({result['unit']})", "Zone"], zones)
    chances = ([event["name"], chance(event["by_date"])] for event in result["events"])
    print_table(f"Chances by {result['by']}", ["", "Chance"], chances)
    print(f"The worst: {', '.join(trace['name'] for trace in result['worst'])}.")
