"""The coming months from today's storage, under each of many possible inflows.

`today` reads what the operator enters, `traces` finds the inflows, and `running` runs the rules over them and sums up.
"""

from rulecurve.engine.analysis.outlook.figures import Event, OutlookResult
from rulecurve.engine.analysis.outlook.running import outlook
from rulecurve.engine.analysis.outlook.today import OutlookSettings
from rulecurve.engine.analysis.outlook.traces import Forecast
from rulecurve.engine.sentences.outlook import effect_of_cut, main_chances, orders_headline

__all__ = [
    "Event",
    "Forecast",
    "OutlookResult",
    "OutlookSettings",
    "effect_of_cut",
    "main_chances",
    "orders_headline",
    "outlook",
]
