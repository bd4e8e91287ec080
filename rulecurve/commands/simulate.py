import rulecurve as rc
from rulecurve.options import AsJson, EngineName, PlanFile, ProjectFile, ScenarioName, Train
from rulecurve.output import print_options, print_summary


def command(
    project: ProjectFile,
    plan: PlanFile = None,
    engine: EngineName = "compiled",
    train: Train = None,
    scenario: ScenarioName = None,
    as_json: AsJson = False,
) -> None:
    """Simulate one plan over the record."""
    result = rc.simulate(rc.load(project, scenario), plan, train=train, engine=engine)
    print_summary(result.summary, as_json)
    if not as_json:
        print_options(result)
