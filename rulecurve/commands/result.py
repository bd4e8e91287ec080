from engine.errors import InputError
from rulecurve.options import AsJson, DataDir, PlanOut, RunId, open_backend
from rulecurve.output import print_json, print_search


def command(run_id: RunId, out: PlanOut = None, data_dir: DataDir = None, as_json: AsJson = False) -> None:
    """Print the result of a finished run."""
    runs = open_backend(data_dir).store.runs
    run, result = runs.get(run_id), runs.result(run_id)
    if result is None:
        raise InputError(f"Run '{run_id}' has no result: its status is {run.status}. {run.error or ''}".strip())
    if run.kind == "optimize":
        print_search(result, out, as_json)
    else:
        print_json(result)
