import rulecurve as rc
from rulecurve.options import AsJson, EngineName, PlanFile, ProjectFile, Train
from rulecurve.output import print_summary


def command(
    project: ProjectFile,
    plan: PlanFile = None,
    engine: EngineName = "compiled",
    train: Train = None,
    as_json: AsJson = False,
) -> None:
    """Simulate one plan over the record."""
    print_summary(rc.simulate(project, plan, train=train, engine=engine).summary, as_json)
