"""A description set laid out as a tree, for the terminal and for notebooks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from dcam_rdf.errors import printable
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, ValueString
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.model.sets import index_of

Role: TypeAlias = Literal["resource", "property", "text", "scheme", "remark"]
Span: TypeAlias = tuple[str, Role]

_MAX_DEPTH = 8  # a deeper description starts a tree of its own; this also bounds the recursion


class Branch(NamedTuple):
    spans: list[Span]
    children: list[Branch]


def trees(description_set: DescriptionSet) -> Iterator[Branch]:
    """The primary description first. Each is shown once, nested where it is first a value."""
    layout = _Layout(description_set)
    pooled = index_of(description_set).described.values()
    values = {id(description_set.description_of(s.value)) for d in pooled for s in d.statements}
    for description in (description_set.primary, *sorted(pooled, key=lambda d: id(d) in values)):
        if id(description) not in layout.shown:
            yield Branch([layout.title(description)], layout.statements(description, []))


class _Layout:
    def __init__(self, description_set: DescriptionSet) -> None:
        self._set = description_set
        self.shown: set[int] = set()

    def _name(self, uri: str) -> str:
        return printable(short_name(uri, self._set.prefixes))

    def title(self, item: Description | NonLiteralValue) -> Span:
        key = index_of(self._set).key(item)
        if isinstance(key, int):
            return "(no URI)", "remark"
        return f"_:{printable(key)}" if type(key) is str else self._name(key), "resource"

    def statements(self, description: Description, path: list[int]) -> list[Branch]:
        self.shown.add(id(description))
        path = [*path, id(description)]
        return [self._statement(statement, path) for statement in description.statements]

    def _statement(self, statement: Statement, path: list[int]) -> Branch:
        spans: list[Span] = [(self._name(statement.property), "property")]
        value, children = statement.value, []
        if isinstance(value, ValueString):
            return Branch(spans + self._string(value), [])
        if value.uri or value.ref or not value.strings:
            spans.append(self.title(value))
        if len(value.strings) == 1:
            spans += self._string(value.strings[0])
        else:
            children = [Branch(self._string(string), []) for string in value.strings]
        if value.scheme:
            spans += [("in", "remark"), (self._name(value.scheme), "scheme")]
        elif value.strings and not (value.uri or value.ref):
            spans.append(("(non-literal)", "remark"))
        if description := self._set.description_of(value):
            if id(description) in path:
                spans.append(("↺ cycle", "remark"))
            elif id(description) in self.shown:
                spans.append(("(described above)", "remark"))
            elif len(path) >= _MAX_DEPTH:
                spans.append(("(described below)", "remark"))
            else:
                children += self.statements(description, path)
        return Branch(spans, children)

    def _string(self, string: ValueString) -> list[Span]:
        spans: list[Span] = [(f'"{printable(string.text)}"', "text")]
        if string.datatype:
            spans.append((f"^^{self._name(string.datatype)}", "scheme"))
        elif string.language:
            spans.append((f"@{string.language}", "scheme"))
        return spans
