"""Checks of how a project's parts refer to each other.

They read the document and not the typed objects, so that they are reported along with any faulty field.
"""

from collections.abc import Collection, Iterator
from typing import Any

from rulecurve.engine.basics.errors import KeyPath
from rulecurve.engine.schema.places import SINGULAR, entries, listed
from rulecurve.engine.schema.project import PARTS, changeable_fields
from rulecurve.engine.schema.values import as_text, unknown_choice

Findings = Iterator[tuple[KeyPath, str]]


def reference_faults(document: dict[str, Any]) -> Findings:
    reservoirs = _ids(document, "reservoirs")
    reaches = _ids(document, "reaches")
    for kinds in (("reservoirs", "reaches"), ("transfers",), ("users",)):
        yield from _duplicates(document, kinds)
    yield from _scenarios(document)
    yield from _river(document, [*reservoirs, *reaches])
    yield from _finer_than_curves(document)
    for index, transfer in entries(document, "transfers"):
        yield from _transfer(("transfers", index), transfer, reservoirs, reaches)
    for index, user in entries(document, "users"):
        yield from _user(("users", index), user, reservoirs, reaches)


def empty_lists(document: dict[str, Any]) -> Findings:
    """A project may lack these while it is built, but cannot run."""
    for kind in ("reservoirs", "users"):
        if document.get(kind) in ([], ()):
            yield (kind,), "needs at least one entry"


def _scenarios(document: dict[str, Any]) -> Findings:
    seen = set()
    for index, scenario in entries(document, "scenarios"):
        if (name := _name(scenario.get("name"))) and name in seen:
            yield ("scenarios", index, "name"), f"'{name}' is the name of another scenario"
        seen.add(name)
        for position, change in entries(scenario, "changes"):
            path = ("scenarios", index, "changes", position)
            kind = str(change.get("part") or "").strip().lower()
            yield from _known((*path, "field"), change.get("field"), "amount", sorted(changeable_fields(kind)))
            if kind in PARTS:
                yield from _known((*path, "id"), change.get("id"), SINGULAR[kind], _ids(document, kind))


def _name(value: Any) -> str | None:
    text = as_text(value)
    return text if isinstance(text, str) and text else None


def _ids(document: dict[str, Any], kind: str) -> list[str]:
    return [name for _, item in entries(document, kind) if (name := _name(item.get("id")))]


def _known(path: KeyPath, value: Any, what: str, ids: Collection[str]) -> Findings:
    if (name := _name(value)) and name not in ids:
        yield path, unknown_choice(name, what, ids)


def _duplicates(document: dict[str, Any], kinds: tuple[str, ...]) -> Findings:
    seen = set()
    for kind in kinds:
        for index, item in entries(document, kind):
            if (name := _name(item.get("id"))) and name in seen:
                yield (kind, index, "id"), f"duplicate id: '{name}' is used twice among the {' and '.join(kinds)}"
            seen.add(name)


def _river(document: dict[str, Any], nodes: list[str]) -> Findings:
    links = {
        _name(item.get("id")): ((kind, index, "downstream"), _name(item.get("downstream")))
        for kind in ("reservoirs", "reaches")
        for index, item in entries(document, kind)
    }
    looped: set[str] = set()
    for start, (path, below) in links.items():
        yield from _known(path, below, "reservoir or reach", nodes)
        course = [start] if start and start not in looped else []
        while course and below and below in links and below not in course:
            course.append(below)
            below = links[below][1]
        if course and below == start:
            looped.update(course)
            yield path, f"the river loops: {' → '.join([*course, course[0]])}"


def _finer_than_curves(document: dict[str, Any]) -> Findings:
    calendar = document.get("calendar")
    if isinstance(calendar, dict) and str(calendar.get("step")).strip().lower() == "month":
        for path, value in _values_by_curve_period(document):
            if len(listed(value)) == 36:
                yield path, "36 values are finer than the monthly curves; give 12"


def _values_by_curve_period(document: dict[str, Any]) -> Iterator[tuple[KeyPath, Any]]:
    for index, reservoir in entries(document, "reservoirs"):
        yield ("reservoirs", index, "capacity"), reservoir.get("capacity")
    for index, user in entries(document, "users"):
        yield ("users", index, "ration"), user.get("ration")
        for position, stage in entries(user, "stages"):
            yield ("users", index, "stages", position, "ration"), stage.get("ration")


def _transfer(path: KeyPath, transfer: dict[str, Any], reservoirs: list[str], reaches: list[str]) -> Findings:
    donor = _name(transfer.get("from", transfer.get("donor")))
    yield from _known((*path, "from"), donor, "reservoir or reach", [*reservoirs, *reaches])
    if transfer.get("to") in ([], ()):
        yield (*path, "to"), "needs at least one recipient"
    seen = set()
    for index, recipient in entries(transfer, "to"):
        place = (*path, "to", index, "reservoir")
        name = _name(recipient.get("reservoir"))
        yield from _known(place, name, "reservoir", reservoirs)
        if name and name == donor:
            yield place, f"'{name}' is the donor, and cannot transfer to itself"
        elif name and name in seen:
            yield place, f"'{name}' is listed twice"
        seen.add(name)


def _user(path: KeyPath, user: dict[str, Any], reservoirs: list[str], reaches: list[str]) -> Findings:
    sources = [name for source in listed(user.get("sources")) if (name := _name(source))]
    if not listed(user.get("sources")):
        if user.get("reach") is None:
            yield (*path, "sources"), "needs at least one reservoir, unless the user has a reach"
        else:
            for key in ("ration", "stages"):
                if listed(user.get(key)):
                    yield (*path, key), "a user without sources has no curve to be rationed by; leave this out"
    elif listed(user.get("stages")) and user.get("ration") is not None:
        yield (*path, "ration"), "give either ration or stages, not both"
    if isinstance(returns := user.get("returns"), dict):
        yield from _known((*path, "returns", "to"), returns.get("to"), "reservoir or reach", [*reservoirs, *reaches])
    if len(set(sources)) < len(sources):
        yield (*path, "sources"), "a reservoir is listed twice"
    for source in sources:
        yield from _known((*path, "sources"), source, "reservoir", reservoirs)
    yield from _known((*path, "reach"), user.get("reach"), "reach", reaches)
