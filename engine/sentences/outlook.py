"""An outlook in sentences."""

from __future__ import annotations

import datetime
from typing import TYPE_CHECKING

from rulecurve.engine.basics.units import unit_label
from rulecurve.engine.basics.wording import chance, listing, quantity

if TYPE_CHECKING:
    from rulecurve.engine.analysis.outlook.figures import OutlookResult


def day_in_words(date: str) -> str:
    day = datetime.date.fromisoformat(date)
    return f"{day.day} {day:%B %Y}"


def orders_headline(result: OutlookResult) -> str:
    """What the rules order now."""
    cuts = [f"{order['name']} to {order['share']:.0%}" for order in result["orders"] if order["restriction"]]
    orders = [f"ration {listing(cuts, 4)}" if cuts else "serve every user in full"]
    flow = unit_label(result["flow_unit"])
    sent = [f"{quantity(each['flow'], 3)} {flow} by {each['name']}" for each in result["transfers"] if each["flow"] > 0]
    if result["transfers"]:
        orders.append(f"send {listing(sent, 3)}" if sent else "transfer nothing")
    return f"On {day_in_words(result['date'])} the rules say: {'; '.join(orders)}"


def main_chances(result: OutlookResult) -> str:
    """The likeliest restriction, the likeliest reserve to be breached, and the likeliest reservoir to run dry."""
    nones = {"restriction": "no user is rationed", "breach": "no reserve is breached", "dry": "no reservoir runs dry"}
    if all(event["kind"] != "breach" for event in result["events"]):
        del nones["breach"]
    parts = []
    for kind, none in nones.items():
        events = [event for event in result["events"] if event["kind"] == kind and event["by_date"]]
        likeliest = max(events, key=lambda event: event["by_date"], default=None)
        parts.append(f"the chance of “{likeliest['name']}” is {chance(likeliest['by_date'])}" if likeliest else none)
    cut = f" and with demand cut by {result['cut']:g}%" if "events_without_cut" in result else ""
    return f"By {day_in_words(result['by'])}, under {result['source']}{cut}, {', '.join(parts[:-1])}, and {parts[-1]}."


def effect_of_cut(result: OutlookResult) -> str | None:
    """On the restriction, the breach or the running dry whose chance falls most."""
    if "events_without_cut" not in result:
        return None
    pairs = [
        pair for pair in zip(result["events_without_cut"], result["events"], strict=True) if pair[0]["kind"] != "refill"
    ]
    before, after = max(pairs, key=lambda pair: pair[0]["by_date"] - pair[1]["by_date"])
    cutting = f"Cutting {result['cut']:g}% now"
    by = day_in_words(result["by"])
    if after["by_date"] >= before["by_date"]:
        return f"{cutting} does not lower the chance of any restriction, or of running dry, by {by}."
    change = f"from {chance(before['by_date'])} to {chance(after['by_date'])}"
    return f"{cutting} lowers the chance of “{after['name']}” by {by} {change}."
