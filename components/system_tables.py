"""A project's parts as tables, for a report."""

from collections.abc import Iterator

from rulecurve.components.blocks import Content, card, table
from rulecurve.engine.basics.targets import target_text
from rulecurve.engine.schema import Project
from rulecurve.engine.schema.about import declared
from rulecurve.engine.schema.project import PARTS, changeable_fields
from rulecurve.engine.sentences.rules import amount_in_words


def system_card(project: Project) -> Content:
    volume = project.units.label("volume")
    flow = project.units.label("flow")
    names = {node.id: node.label for node in project.nodes}
    sizes = {dam.id: [amount_in_words(dam.capacity), amount_in_words(dam.dead_storage)] for dam in project.reservoirs}
    river = [
        [
            node.label,
            *sizes.get(node.id, ["reach", "–"]),
            amount_in_words(node.inflow),
            amount_in_words(node.min_release),
            names.get(node.downstream or "", "–"),
        ]
        for node in project.nodes
    ]
    transfers = [
        [
            each.label,
            names[each.donor],
            ", ".join(names[to.reservoir] for to in each.to),
            amount_in_words(each.capacity),
            f"{100 * each.loss:g}%",
        ]
        for each in project.transfers
    ]
    users = [
        [
            user.label,
            ", ".join(names[node] for node in (*user.sources, user.reach) if node),
            user.priority,
            amount_in_words(user.demand),
            " / ".join(amount_in_words(stage.ration, "%", 100) for stage in user.restrictions) or "–",
            target_text(user.target_reliability, user.reliability_basis),
        ]
        for user in project.users
    ]
    options = list(_options(project))
    header = ["Reservoir or reach", f"Capacity ({volume})", f"Dead storage ({volume})", f"Inflow ({flow})"]
    return card(
        "The system",
        table([*header, f"Minimum flow ({flow})", "Flows into"], river, text=(0, 3, 4, 5)),
        table(["Transfer", "From", "To", f"Capacity ({flow})", "Loss"], transfers, text=(0, 1, 2))
        if transfers
        else None,
        table(["User", "Sources", "Priority", f"Demand ({flow})", "Ration", "Target"], users, text=(0, 1, 3)),
        table(["Part", "Option", "Value"], options, text=(0, 1)) if options else None,
    )


def _options(project: Project) -> Iterator[list[str]]:
    """Every amount that an option gives."""
    document = project.to_dict()
    for kind, model in PARTS.items():
        groups = {field.key: field.about.label for field in declared(model) if field.about.is_option}
        for item in document[kind]:
            for key, field in changeable_fields(kind).items():
                group, _, inner = key.partition(".")
                value = item.get(group, {}).get(inner) if inner else item.get(group)
                if group in groups and value is not None:
                    name = f"{groups[group]}: {field.about.label.lower()}" if inner else groups[group]
                    amount = tuple(value) if isinstance(value, list) else value
                    unit = project.units.label(field.about.unit or "")
                    yield [item.get("name") or item["id"], name, amount_in_words(amount, unit)]
