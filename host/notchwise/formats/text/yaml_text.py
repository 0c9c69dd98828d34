"""YAML as plain data: safely loaded, with the numbers of YAML 1.2, and bounded before it is built.

This builds on PyYAML. ruamel.yaml reads the scalars rightly, but accepts 5 of the 6 bad files in our tests, so these
checks would have to stay.
"""

import re
from dataclasses import dataclass, field
from typing import Any

import yaml

MAX_ALIASES = 10_000
SCALARS = {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?[0-9]+",
    "float": r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?|[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)",
    "merge": r"<<",
}
"""The scalar patterns of YAML 1.2. They replace PyYAML's of 1.1, where 010 is eight, 1e3 is text and NO is false."""
TAG = "tag:yaml.org,2002:"

_Loader: Any = type("_Loader", (getattr(yaml, "CSafeLoader", yaml.SafeLoader),), {"yaml_implicit_resolvers": {}})
for _kind, _pattern in SCALARS.items():
    _Loader.add_implicit_resolver(TAG + _kind, re.compile(f"(?:{_pattern})$"), None)
_Loader.add_constructor(TAG + "int", lambda _, node: int(node.value))


@dataclass
class _Collection:
    anchor: str | None
    values_before: int
    is_mapping: bool
    children: int = 0
    keys: set[str] = field(default_factory=set)


def parse_yaml(text: str, max_depth: int, max_values: int) -> object:
    """Raises ValueError for a fault, and RecursionError for too deep a nesting."""
    try:
        _check_events(text, max_depth, max_values)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        place = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise ValueError(place + ", ".join(filter(None, (error.context, error.problem)))) from None
    except yaml.YAMLError as error:
        raise ValueError(str(error).splitlines()[0]) from None


def _check_events(text: str, max_depth: int, max_values: int) -> None:
    inside: list[_Collection] = []
    sizes: dict[str | None, int] = {}
    values = aliases = 0
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionEndEvent):
            ended = inside.pop()
            sizes[ended.anchor] = values - ended.values_before
        if not isinstance(event, yaml.NodeEvent):
            continue
        place = f"line {event.start_mark.line + 1}" if event.start_mark else "a line"
        if getattr(event, "tag", None):
            raise ValueError(f"{place}: tags such as !!set are not read; write plain values")
        if inside and inside[-1].is_mapping:
            _check_key(inside[-1], event, place)
        if isinstance(event, yaml.AliasEvent):
            if any(outer.anchor == event.anchor for outer in inside):
                raise ValueError(f"{place}: the alias *{event.anchor} lies inside what it stands for")
            aliases += 1
            values += sizes.get(event.anchor, 0)
        values += 1
        if aliases > MAX_ALIASES or values > max_values:
            raise ValueError(f"{place}: over the limit of {MAX_ALIASES:,} aliases or {max_values:,} expanded values")
        if isinstance(event, yaml.CollectionStartEvent):
            inside.append(_Collection(event.anchor, values, isinstance(event, yaml.MappingStartEvent)))
            if len(inside) > max_depth:
                raise RecursionError


def _check_key(mapping: _Collection, event: yaml.NodeEvent, place: str) -> None:
    mapping.children += 1
    if mapping.children % 2 == 0:
        return
    if not isinstance(event, yaml.ScalarEvent) or (not event.style and _is_not_text(event.value)):
        raise ValueError(f"{place}: a key must be a word")
    if event.value in mapping.keys:
        raise ValueError(f"{place}: the key {event.value[:60]!r} appears twice; keep one")
    mapping.keys.add(event.value)


def _is_not_text(value: str) -> bool:
    return value != "<<" and any(re.fullmatch(pattern, value) for pattern in SCALARS.values())
