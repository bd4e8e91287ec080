from rulecurve.options import AsJson, DataDir, open_backend
from rulecurve.output import print_json, print_table


def command(data_dir: DataDir = None, as_json: AsJson = False) -> None:
    """List the runs in the store, newest first."""
    from rulecurve.engine.basics.wording import quantity

    backend = open_backend(data_dir)
    runs = [backend.live(run)[0] if run.status == "running" else run for run in backend.store.runs.find()]
    if as_json:
        print_json({"runs": [vars(run) for run in runs]})
        return
    rows = (
        [run.id, run.name, run.status, f"{run.progress:.0%}", "" if run.fitness is None else quantity(run.fitness, 6)]
        for run in runs
    )
    print_table("Runs", ["Id", "Name", "Status", "Progress", "Fitness"], rows)
