"""What the busiest callbacks decide, apart from Dash, so that it can be tested without a browser."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypedDict


class AfterEditing(NamedTuple):
    saves_first: bool
    page: str
    plan_key: str  # under which that page's address names the plan


def after_editing(button: str, differs_from_stored: bool) -> AfterEditing:
    """What a button of the curve editor does. Other pages can show only a stored plan, so edits are saved for them."""
    if button == "save":
        return AfterEditing(True, "/curves", "plan")
    if button == "optimise":
        return AfterEditing(differs_from_stored, "/optimize", "start")
    return AfterEditing(differs_from_stored, "/results", "plan")


class Seen(TypedDict):
    """What a browser that watches a search has drawn, as JSON that changes whenever the drawing would."""

    runs: list[object]
    plan: list[object]


class Redraw(NamedTuple):
    runs: bool  # their lines, and the charts of their fitness
    zones: bool


def what_to_redraw(now: Seen, seen: Seen | None, has_plan: bool) -> Redraw:
    if not seen:  # the page starts with an empty store
        return Redraw(True, has_plan)
    return Redraw(now["runs"] != seen["runs"], has_plan and now["plan"] != seen["plan"])


def has_statistics(algorithms: Sequence[str]) -> bool:
    """Given each finished run's algorithm: a batch has a spread to show once any has run twice."""
    return len(algorithms) > len(set(algorithms))


def comparison_view(batch_is_running: bool, plans: int, has_more_to_show: bool) -> Literal["wait", "choose", "compare"]:
    """One plan is enough where there is a spread over seeds to show, or scenarios."""
    if batch_is_running:
        return "wait"
    return "compare" if plans >= 2 or has_more_to_show else "choose"
