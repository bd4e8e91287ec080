from rulecurve.options import AsJson, EngineName, PlanFile, ProjectFile
from rulecurve.output import print_summary


def command(
    project: ProjectFile, plan: PlanFile = None, engine: EngineName = "compiled", as_json: AsJson = False
) -> None:
    """Simulate one plan over the record."""
    from engine.files.plans import load_curves
    from engine.files.projects import load_system
    from engine.simulate import simulate

    system = load_system(project)
    print_summary(simulate(system, load_curves(system, plan), engine).summary(), as_json)
