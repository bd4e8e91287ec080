import rulecurve as rc
from rulecurve.engine.basics.errors import in_file
from rulecurve.engine.basics.wording import quantity
from rulecurve.engine.sentences.analyses import ceiling_headline, where_more_would_help
from rulecurve.options import AsJson, ProjectFile, ScenarioName
from rulecurve.output import print_json, print_table


def command(project: ProjectFile, scenario: ScenarioName = None, as_json: AsJson = False) -> None:
    """Find the most that any operator could supply without running dry, knowing every inflow in advance."""
    system = rc.load(project, scenario)
    with in_file(str(project)):
        result = rc.ceiling(system).summary
    if as_json:
        print_json(result)
        return
    print(ceiling_headline(result), end=".\n\n")
    if gains := where_more_would_help(result):
        header = ["", f"Adds at most ({result['unit']} a year)"]
        print_table("Where more would help", header, ([what, quantity(gain, 3)] for what, gain in gains))
