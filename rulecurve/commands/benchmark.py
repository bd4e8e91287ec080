import statistics
from itertools import product
from typing import Annotated, Any

import typer

from rulecurve.api.progress import progress_bar
from rulecurve.engine.basics.wording import quantity
from rulecurve.options import AsJson, Threads, thread_count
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
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    from rulecurve.engine.optimise import paper

    cells = [paper.Cell(*key) for key in product(paper.READINGS, paper.FUNCTIONS, paper.DIMENSIONS, paper.ALGORITHMS)]
    tasks = [(cell, seed, iterations) for cell in cells for seed in range(1, runs + 1)]
    values: dict[paper.Cell, list[float]] = {cell: [] for cell in cells}
    with ProcessPoolExecutor(thread_count(threads), get_context("spawn")) as pool, progress_bar("Table 2") as show:
        for done, (task, value) in enumerate(
            zip(tasks, pool.map(paper.best_value, *zip(*tasks, strict=True)), strict=True)
        ):
            values[task[0]].append(value)
            show(done / len(tasks))
    figures = {cell: _figures(values[cell], *cell.published) for cell in cells}
    if as_json:
        print_json(
            {"runs": runs, "iterations": iterations, "cells": [cell._asdict() | figures[cell] for cell in cells]}
        )
        return
    for reading, title in paper.READINGS.items():
        rows = []
        for function, size in product(paper.FUNCTIONS, paper.DIMENSIONS):
            line = [figures[paper.Cell(reading, function, size, algorithm)] for algorithm in paper.ALGORITHMS]
            rows.append([f"{function.capitalize()} {size}", *(_shown(cell["mean"], cell["cv"]) for cell in line)])
            rows.append(["  the paper's", *(f"{cell['paper_mean']:,} ({cell['paper_cv']:.2f})" for cell in line)])
        print_table(f"Mean best of {runs} runs (CV), where {title}", ["", *map(str.upper, paper.ALGORITHMS)], rows)


def _figures(values: list[float], paper_mean: float, paper_cv: float) -> dict[str, Any]:
    mean = statistics.fmean(values)
    cv = statistics.stdev(values) / mean if len(values) > 1 and mean else None
    return {"mean": mean, "cv": cv, "paper_mean": paper_mean, "paper_cv": paper_cv}


def _shown(mean: float, cv: float | None) -> str:
    return quantity(mean, 2) + ("" if cv is None else f" ({cv:.2f})")
