from itertools import product
from typing import Annotated

import typer

import rulecurve as rc
from rulecurve.engine.basics.wording import quantity
from rulecurve.options import AsJson, Threads
from rulecurve.output import print_json, print_table


def command(
    runs: Annotated[
        int, typer.Option(min=1, max=1000, help="Of each cell. The paper's 50 take a few core-hours.")
    ] = 50,
    iterations: Annotated[int, typer.Option(min=1)] = 2500,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Run the paper's Table 2, and print our figures beside its own."""
    from rulecurve.engine.optimise import paper

    cells = rc.benchmark(runs, iterations, threads=threads)
    if as_json:
        print_json({"runs": runs, "iterations": iterations, "cells": cells})
        return
    for reading, title in paper.READINGS.items():
        rows = []
        for function, size in product(paper.FUNCTIONS, paper.DIMENSIONS):
            line = [c for c in cells if (c["reading"], c["function"], c["dimensions"]) == (reading, function, size)]
            rows.append([f"{function.capitalize()} {size}", *(_shown(cell["mean"], cell["cv"]) for cell in line)])
            rows.append(["  the paper's", *(f"{cell['paper_mean']:,} ({cell['paper_cv']:.2f})" for cell in line)])
        print_table(f"Mean best of {runs} runs (CV), where {title}", ["", *map(str.upper, paper.ALGORITHMS)], rows)


def _shown(mean: float, cv: float | None) -> str:
    return quantity(mean, 2) + ("" if cv is None else f" ({cv:.2f})")
