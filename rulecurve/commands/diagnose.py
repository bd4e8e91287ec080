from rulecurve.options import AsJson, ProjectFile, Seed, Threads, TrialEvaluations, thread_count
from rulecurve.output import print_json, run_with_progress


def command(
    project: ProjectFile,
    evaluations: TrialEvaluations = 40_000,
    seed: Seed = 1,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Say which targets the water cannot meet, and how far demand would have to fall."""
    from rulecurve.engine.files.projects import load_system
    from rulecurve.engine.jobs import open_job

    settings = {"evaluations": evaluations, "seed": seed}
    job = open_job("diagnose", load_system(project), settings, threads=thread_count(threads))
    run_with_progress(job, "Diagnosing")
    result = job.result()
    if as_json:
        print_json(result)
    else:
        print(*result["findings"], sep="\n")
