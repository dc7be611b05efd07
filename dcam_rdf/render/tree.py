"""A description set laid out as a tree, for the terminal and for notebooks.

A description is a branch, with a child for each statement. The statements of a described value are
nested under the first statement that has that value. Any later one gets a remark instead::

    <http://example.org/frankenstein>
    └─ dcterms:creator <http://example.org/people/shelley>
       ├─ foaf:name "Mary Shelley"
       └─ foaf:made <http://example.org/frankenstein> ↺ cycle
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from dcam_rdf.errors import printable
from dcam_rdf.mapping.triples import is_blank
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, ValueString
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.model.sets import index_of

# A span is a piece of a line. Its role decides its colour.
Role: TypeAlias = Literal["resource", "property", "text", "scheme", "remark"]
Span: TypeAlias = tuple[str, Role]

# A deeper description starts a tree of its own. This also bounds the recursion.
_MAX_DEPTH = 8


class Branch(NamedTuple):
    """A line of a tree, and the branches under it."""

    spans: list[Span]
    children: list[Branch]


def trees(description_set: DescriptionSet) -> Iterator[Branch]:
    """The trees that between them show each description once."""
    builder = _TreeBuilder(description_set)
    for description in _possible_roots(description_set):
        if not builder.has_shown(description):
            yield builder.tree_of(description)


def _possible_roots(description_set: DescriptionSet) -> list[Description]:
    """The primary description, then those that describe no value, and then the rest."""
    descriptions = index_of(description_set).described.values()
    value_description_ids = set()
    for description in descriptions:
        for statement in description.statements:
            value_description_ids.add(id(description_set.description_of(statement.value)))

    def describes_value(description: Description) -> bool:
        return id(description) in value_description_ids

    return [description_set.primary, *sorted(descriptions, key=describes_value)]


class _TreeBuilder:
    """Builds the trees of one set, and remembers which descriptions they have shown."""

    def __init__(self, description_set: DescriptionSet) -> None:
        self._set = description_set
        self._shown_ids: set[int] = set()
        self._open_ids: list[int] = []
        """The descriptions from the root down to the one whose statements are being laid out."""

    def has_shown(self, description: Description) -> bool:
        return id(description) in self._shown_ids

    def tree_of(self, description: Description) -> Branch:
        return Branch([self._resource_span(description)], self._statement_branches(description))

    def _statement_branches(self, description: Description) -> list[Branch]:
        self._shown_ids.add(id(description))
        self._open_ids.append(id(description))
        branches = [self._statement_branch(statement) for statement in description.statements]
        self._open_ids.pop()
        return branches

    def _statement_branch(self, statement: Statement) -> Branch:
        spans: list[Span] = [(self._name(statement.property), "property")]
        value = statement.value
        if isinstance(value, ValueString):
            return Branch(spans + self._string_spans(value), [])

        spans += self._non_literal_spans(value)
        children = []
        if len(value.strings) > 1:
            children = [Branch(self._string_spans(string), []) for string in value.strings]
        if description := self._set.description_of(value):
            if remark := self._reason_not_to_nest(description):
                spans.append((remark, "remark"))
            else:
                children += self._statement_branches(description)
        return Branch(spans, children)

    def _reason_not_to_nest(self, description: Description) -> str | None:
        if id(description) in self._open_ids:
            return "↺ cycle"
        if self.has_shown(description):
            return "(described above)"
        if len(self._open_ids) >= _MAX_DEPTH:
            return "(described below)"
        return None

    def _non_literal_spans(self, value: NonLiteralValue) -> list[Span]:
        """What stands on the statement's own line. Several strings get a line each instead."""
        is_only_strings = bool(value.strings) and not value.uri and not value.ref
        spans = []
        if not is_only_strings:
            spans.append(self._resource_span(value))
        if len(value.strings) == 1:
            spans += self._string_spans(value.strings[0])
        if value.scheme:
            spans.append(("in", "remark"))
            spans.append((self._name(value.scheme), "scheme"))
        elif is_only_strings:
            # It would otherwise look like a literal.
            spans.append(("(non-literal)", "remark"))
        return spans

    def _string_spans(self, string: ValueString) -> list[Span]:
        spans: list[Span] = [(f'"{printable(string.text)}"', "text")]
        if string.datatype:
            spans.append((f"^^{self._name(string.datatype)}", "scheme"))
        elif string.language:
            spans.append((f"@{string.language}", "scheme"))
        return spans

    def _resource_span(self, resource: Description | NonLiteralValue) -> Span:
        key = index_of(self._set).key(resource)
        # The key of a resource with neither a URI nor a label is a number.
        if isinstance(key, int):
            return "(no URI)", "remark"
        if is_blank(key):
            return f"_:{printable(key)}", "resource"
        return self._name(key), "resource"

    def _name(self, uri: str) -> str:
        return printable(short_name(uri, self._set.prefixes))
