from rulecurve.engine.basics.errors import InputError
from rulecurve.options import AsJson, DataDir, PlanOut, RunId, open_backend
from rulecurve.output import print_json, print_search


def command(run_id: RunId, out: PlanOut = None, data_dir: DataDir = None, as_json: AsJson = False) -> None:
    """Print a run's result; of an unfinished search, its best plan so far."""
    from rulecurve.engine.optimise.outcome import result_so_far

    runs = open_backend(data_dir).store.runs
    run = runs.get(run_id)
    result = runs.result(run_id)
    if result is None and run.kind == "optimize" and run.fitness is not None:
        result = dict(result_so_far(runs.system(run_id), runs.settings(run_id), runs.snapshot(run_id) or {}))
        result["notes"].append(f"The search is {run.status}, at {run.progress:.0%}; this is its best plan so far.")
    if result is None:
        raise InputError(f"Run '{run_id}' has no result: its status is {run.status}. {run.error or ''}".strip())
    if run.kind == "optimize":
        print_search(result, out, as_json)
    else:
        print_json(result)
