"""Results of the model's options. A card appears only where the system has its option."""

from rulecurve.components.blocks import Content, card, chart, columns, table
from rulecurve.components.figures.results import monthly_energy_figure, power_duration_figure
from rulecurve.engine.analysis.option_tables import option_tables
from rulecurve.engine.analysis.works import generation
from rulecurve.engine.simulate import Result

_TOPICS = {"stages": "measures#drought-stages", "hydropower": "measures#hydropower"}


def option_cards(result: Result) -> list[Content]:
    return [
        card(
            each.title,
            table(each.header, each.texts, text=(0, 1) if each.key == "stages" else (0,)),
            _power_charts(result) if each.key == "hydropower" else None,
            topic=_TOPICS.get(each.key, "measures#floods-licences-backups-and-returns"),
        )
        for each in option_tables(result)
    ]


def _power_charts(result: Result) -> Content:
    plants = generation(result)
    monthly = chart("Energy by month", monthly_energy_figure(result.system, plants))
    return columns(monthly, chart("Power duration curve", power_duration_figure(plants)))
