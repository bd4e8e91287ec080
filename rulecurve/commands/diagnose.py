import rulecurve as rc
from rulecurve.options import AsJson, ProjectFile, ScenarioName, Seed, Threads, TrialEvaluations
from rulecurve.output import print_json


def command(
    project: ProjectFile,
    evaluations: TrialEvaluations = 40_000,
    seed: Seed = 1,
    threads: Threads = None,
    scenario: ScenarioName = None,
    as_json: AsJson = False,
) -> None:
    """Say which targets the water cannot meet, and how far demand would have to fall."""
    result = rc.diagnose(rc.load(project, scenario), evaluations=evaluations, seed=seed, threads=threads).summary
    if as_json:
        print_json(result)
    else:
        print(*result["findings"], sep="\n")
