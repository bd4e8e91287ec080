"""The links of a project: each way by which water goes from one of its parts to another."""

from typing import Literal, NamedTuple

from rulecurve.engine.schema.project import Project

Part = tuple[str, str]  # its list, such as "reservoirs", and its id
LinkKind = Literal["river", "transfer", "supply", "return"]


class Link(NamedTuple):
    source: Part
    target: Part
    kind: LinkKind


def node_parts(project: Project) -> dict[str, Part]:
    """By id, in the order of the nodes."""
    parts = {dam.id: ("reservoirs", dam.id) for dam in project.reservoirs}
    return parts | {reach.id: ("reaches", reach.id) for reach in project.reaches}


def links_of(project: Project) -> list[Link]:
    """A transfer is a part too, with one link from its donor and one to each recipient."""
    place = node_parts(project)
    links = [Link(place[node.id], place[node.downstream], "river") for node in project.nodes if node.downstream]
    for transfer in project.transfers:
        hub = ("transfers", transfer.id)
        links.append(Link(place[transfer.donor], hub, "transfer"))
        links += [Link(hub, place[to.reservoir], "transfer") for to in transfer.to]
    for user in project.users:
        links += [Link(place[name], ("users", user.id), "supply") for name in (*user.sources, user.reach) if name]
        if user.returns:
            links.append(Link(("users", user.id), place[user.returns.to], "return"))
    return links
