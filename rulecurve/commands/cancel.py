from rulecurve.options import DataDir, RunId, open_backend


def command(run_id: RunId, data_dir: DataDir = None) -> None:
    """Cancel a run. Its best plan so far is kept."""
    open_backend(data_dir).store.runs.cancel(run_id)
