"""YAML and JSON text, read as their authors meant it and within bounds."""

import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from rulecurve.engine.basics import limits
from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.readers.opening.encoding import decode
from rulecurve.engine.readers.questions import Question
from rulecurve.engine.schema.values import WrittenNumber

# YAML 1.1 would make `NO` false, `010` eight and `1e6` text, so plain scalars are resolved here.
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_NOT_FINITE = re.compile(r"[-+]?\.(nan|inf)", re.IGNORECASE)
_LINE_COMMENT = re.compile(r"^[ \t]*//.*", re.MULTILINE)
_NULLS = ("", "~", "null", "Null", "NULL")
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def read_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise InputError(Fault(f"cannot be read: {getattr(error, 'strerror', error)}", file=str(path))) from None


def write_file(path: Path, content: str | bytes | Iterator[str]) -> None:
    parts: Iterable[str | bytes] = [content] if isinstance(content, str | bytes) else content
    try:
        with path.open("wb") as file:
            file.writelines(part.encode() if isinstance(part, str) else part for part in parts)
    except OSError as error:
        raise InputError(Fault(f"cannot be written: {error.strerror}", file=str(path))) from None


def parse_document(data: bytes) -> Any:
    """YAML or JSON as dictionaries, lists, text and `WrittenNumber` numbers."""
    limits.DOCUMENT_BYTES.check(len(data))
    text = _text(data)
    if (bare := _LINE_COMMENT.sub("", text)).lstrip().startswith("{"):
        text = bare
        try:
            return json.loads(text, parse_int=WrittenNumber, parse_float=WrittenNumber, object_pairs_hook=_unique)
        except (json.JSONDecodeError, RecursionError):
            pass  # YAML's flow style starts the same way, and its parser names the place of a slip
    try:
        return _Builder().build(text)
    except yaml.MarkedYAMLError as error:
        line = text.split("\n")[error.problem_mark.line :][:1] if error.problem_mark else []
        problem = "indent with spaces, not tabs" if line and re.match(r" *\t", line[0]) else error.problem
        raise InputError(Fault(f"is not valid YAML or JSON: {problem}", _place(error.problem_mark))) from None
    except yaml.YAMLError as error:
        raise InputError(f"is not valid YAML or JSON: {str(error).splitlines()[0]}") from None


def to_yaml(document: dict[str, Any]) -> str:
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=116)


def _text(data: bytes) -> str:
    try:
        text = decode(data)[0]
    except Question as question:  # a project file has nowhere to give the answer
        raise InputError(replace(question.faults[0], cause="is not UTF-8 text; save it again as UTF-8")) from None
    # Ids that look alike must be alike, though macOS splits accents off and web pages bring no-break spaces.
    return unicodedata.normalize("NFC", re.sub(r"\r\n?", "\n", text).replace("\u00a0", " "))


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise InputError(f"the key '{key}' is given twice")
        mapping[key] = value
    return mapping


def _place(mark: Any) -> str:
    return f"line {mark.line + 1}, column {mark.column + 1}" if mark else ""


class _Builder:
    """Builds values from YAML's nodes, counting them so that aliases cannot expand without bound."""

    def __init__(self) -> None:
        self.count = 0

    def build(self, text: str) -> Any:
        depth = 0
        for event in yaml.parse(text, _Loader):  # the composer recurses, so depth is checked before it runs
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            limits.DOCUMENT_DEPTH.check(depth)
        root = yaml.compose(text, _Loader)
        return None if root is None else self.value(root, 0)

    def value(self, node: yaml.Node, depth: int) -> Any:
        self.count += 1
        limits.DOCUMENT_VALUES.check(self.count)
        limits.DOCUMENT_DEPTH.check(depth)
        if isinstance(node, yaml.SequenceNode):
            return [self.value(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, depth)
        if getattr(node, "style", None):
            return node.value
        if _NUMBER.fullmatch(node.value):
            return WrittenNumber(node.value)
        if _NOT_FINITE.fullmatch(node.value):
            return WrittenNumber(node.value.replace(".", ""))
        return None if node.value in _NULLS else node.value

    def mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for key, item in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(Fault("a key must be plain text", _place(key.start_mark)))
            if key.value in own:
                raise InputError(Fault(f"the key '{key.value}' is given twice", _place(key.start_mark)))
            own[key.value] = self.value(item, depth + 1)
        merged = own.pop("<<", [])
        for parent in merged if isinstance(merged, list) else [merged]:
            if not isinstance(parent, dict):
                raise InputError(Fault("'<<' must merge a set of keys", _place(node.start_mark)))
            own = parent | own
        return own


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.Node:
        mistakable = _NUMBER.fullmatch(text) or _NOT_FINITE.fullmatch(text)
        style = "'" if mistakable else None if text.isprintable() else '"'  # only double quotes escape
        return self.represent_scalar("tag:yaml.org,2002:str", text, style=style)

    def represent_number(self, number: float) -> yaml.Node:
        whole = number.is_integer() and abs(number) < 1e15
        return self.represent_int(int(number)) if whole else self.represent_float(number)

    def represent_items(self, items: list[Any]) -> yaml.Node:
        inline = not any(isinstance(item, dict | list) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=inline)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(float, _Dumper.represent_number)
_Dumper.add_representer(list, _Dumper.represent_items)
