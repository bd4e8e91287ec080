"""From documents to typed objects, with pydantic's findings put in a planner's words."""

from collections.abc import Collection
from copy import deepcopy
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import InputError, KeyPath, collecting, refuse, suggestion
from rulecurve.engine.schema.about import model_in
from rulecurve.engine.schema.places import fault_at, listed
from rulecurve.engine.schema.plan import Plan
from rulecurve.engine.schema.project import Project
from rulecurve.engine.schema.quantities import put_in_own_units
from rulecurve.engine.schema.references import empty_lists, reference_faults
from rulecurve.engine.schema.values import FORMAT, Model

M = TypeVar("M", bound=BaseModel)

_CAUSES = {
    "missing": "is missing",
    "tuple_type": "must be a list",
    "model_type": "must be a set of keys with values",
    "too_long": "may have at most {max_length} entries, but has {actual_length}",
    "too_short": "needs at least one entry",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false, not '{input}'",
    "string_type": "must be text",
    "string_too_short": "is empty",
    "string_too_long": "is longer than {max_length} characters",
    "int_from_float": "must be a whole number, not {input}",
    "literal_error": "must be {expected}, not '{input}'",
    "greater_than": "must be above {gt}, but is {input}",
    "greater_than_equal": "must be at least {ge}, but is {input}",
    "less_than": "must be below {lt}, but is {input}",
    "less_than_equal": "must be at most {le}, but is {input}",
    "value_error": "{error}",
}
_COUNTS = {
    "reservoirs": limits.RESERVOIRS,
    "reaches": limits.REACHES,
    "transfers": limits.TRANSFERS,
    "users": limits.USERS,
}


def validated(model: type[M], document: Any) -> M:
    """The document as any pydantic model, or an `InputError` with all its faults."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise InputError(*(fault_at(document, e["loc"], _cause(model, e)) for e in error.errors())) from None


def parse_project(document: Any, complete: bool = True, columns: Collection[str] = ()) -> Project:
    """One that need not be `complete` may have no reservoir or no user yet. `columns` are its series', if known."""
    check_format(document, "project")
    for kind, limit in _COUNTS.items():
        limit.check(len(listed(document.get(kind))), kind)
    document = deepcopy(document)
    faults = list(put_in_own_units(document, columns))
    with collecting(faults):
        project = validated(Project, document)
    findings = [*(empty_lists(document) if complete else ()), *reference_faults(document)]
    refuse([*faults, *(fault_at(document, path, cause) for path, cause in findings)])
    return project


def parse_plan(document: Any) -> Plan:
    check_format(document, "plan")
    return validated(Plan, document)


def check_format(document: Any, what: str) -> None:
    """A newer file is refused for that alone: its other keys may be right in a way that this version cannot know."""
    if not isinstance(document, dict):
        raise InputError(f"is not a {what} file, which holds keys such as 'format: {FORMAT}'")
    validated(Plan, {"format": document.get("format")})


def _cause(model: type[BaseModel], error: ErrorDetails) -> str:
    if error["type"] == "extra_forbidden":
        return f"unknown key{suggestion(str(error['loc'][-1]), _keys_at(model, error['loc'][:-1]))}"
    if error["type"] not in _CAUSES:
        return error["msg"]
    facts = {"input": error["input"], **error.get("ctx", {})}
    shown = {key: f"{value:g}" if isinstance(value, float) else value for key, value in facts.items()}
    return _CAUSES[error["type"]].format(**shown)


def _keys_at(model: type[BaseModel], path: KeyPath) -> list[str]:
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    for position, key in enumerate(path):
        if key in fields:
            return _keys_at(model_in(fields[str(key)].annotation) or Model, path[position + 1 :])
    return list(fields)
