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
    from rulecurve.engine.files.plans import load_curves
    from rulecurve.engine.files.projects import load_system
    from rulecurve.engine.records.held_out import summarise

    system = load_system(project)
    print_summary(summarise(system, load_curves(system, plan), train, engine), as_json)
