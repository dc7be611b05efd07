"""The statements in which two description sets differ.

Statements can be compared only when it is known which blank node on the left is which on the right.
`isomorphism` finds the blank nodes that stand unchanged, and `pairing` makes a good guess at the
rest. Each left node then goes by its partner's name, and what only one side says is the difference.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Hashable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from dcam_rdf.errors import expect
from dcam_rdf.mapping.to_rdf import BlankNodes, traced_triples
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, ValueString
from dcam_rdf.model.index import ResourceKey
from dcam_rdf.model.sets import index_of
from dcam_rdf.operations.canonical import canonical
from dcam_rdf.operations.isomorphism import comparable, matching_blanks
from dcam_rdf.operations.pairing import BlankNode, pair


@dataclass(frozen=True)
class Difference:
    """The statements that only one of two sets has, as `diff` gives them.

    It is false if there are none.

    Attributes:
        removed: What only the first set says. It is a tuple of pairs, each of a `Description` and
            one `Statement` of that description.
        added: What only the second set says, in the same form.

    Example:
        >>> import dcam_rdf as dcam
        >>> old = dcam.DescriptionSet.from_dict({"dc:title": "Emma"}, uri="http://example.org/emma")
        >>> difference = dcam.diff(old, old.with_added("dc:date", "1815"))
        >>> for description, statement in difference.added:
        ...     print(description.uri, statement.property, statement.value)
        http://example.org/emma http://purl.org/dc/elements/1.1/date 1815
    """

    removed: tuple[tuple[Description, Statement], ...]
    added: tuple[tuple[Description, Statement], ...]

    def __bool__(self) -> bool:
        return bool(self.removed or self.added)


def diff(one: DescriptionSet, other: DescriptionSet) -> Difference:
    """Find the statements in which two description sets differ.

    The sets are compared as RDF, so neither the order of statements nor the local ids of blank
    nodes count. A statement whose value has changed is both removed and added.

    Args:
        one: The first set, such as a record before an edit.
        other: The second set.

    Returns:
        A `Difference`. Its ``removed`` has the statements that only ``one`` makes, and its
        ``added`` those that only ``other`` makes. It is false exactly when the sets are isomorphic.

    Raises:
        TypeError: An argument is not a `DescriptionSet`.

    Example:
        >>> import dcam_rdf as dcam
        >>> old = dcam.DescriptionSet.from_dict({"dc:title": "Emma", "dc:date": "1816"})
        >>> difference = dcam.diff(old, old.with_values("dc:date", "1815"))
        >>> [str(statement.value) for _, statement in difference.removed]
        ['1816']
        >>> bool(dcam.diff(old, old))
        False
    """
    expect(one, DescriptionSet, "one", "a DescriptionSet")
    if one.isomorphic(other):
        return Difference((), ())
    left = _Side("left", one)
    right = _Side("right", other)
    names = {key: right.blank_name(partner) for key, partner in _partners(left, right).items()}
    lefts = left.statements(names)
    rights = right.statements({})
    return Difference(removed=_without(lefts, rights), added=_without(rights, lefts))


class _ComparedStatement(NamedTuple):
    form: Hashable
    """It is equal for statements that say the same of the same resource."""
    description: Description
    statement: Statement


class _Side:
    """One of the two sets, with one description for each resource."""

    def __init__(self, name: str, description_set: DescriptionSet) -> None:
        self._name = name
        self._set = canonical(description_set)
        self._index = index_of(self._set)
        blanks: BlankNodes = {}
        self.triples = list(traced_triples(self._set, blanks))
        self.key_of_label = {label: self._index.key(item) for label, item in blanks.items()}

    def blank_name(self, key: ResourceKey) -> Hashable:
        """A name for a blank node, which no node of the other side has by chance."""
        return self._name, key

    def statements(self, names: Mapping[ResourceKey, Hashable]) -> list[_ComparedStatement]:
        """Each statement with its form, in which the blank nodes in ``names`` are renamed."""
        compared = []
        for description in self._set.descriptions:
            subject = self._name_of(description, names)
            for statement in description.statements:
                value = statement.value
                target = None
                if isinstance(value, NonLiteralValue) and value.ref:
                    target = self._name_of(value, names)
                form = (subject, _content(statement), target)
                compared.append(_ComparedStatement(form, description, statement))
        return compared

    def _name_of(
        self, resource: Description | NonLiteralValue, names: Mapping[ResourceKey, Hashable]
    ) -> Hashable:
        if resource.uri:
            return resource.uri
        key = self._index.key(resource)
        return names.get(key, self.blank_name(key))

    def unpaired_blanks(self, paired: Container[ResourceKey]) -> list[BlankNode]:
        """The blank nodes that are described or shared, and are not yet paired."""
        nodes = _BlankNodesByKey()
        for description in self._set.descriptions:
            key = self._index.key(description)
            if key in paired:
                continue
            holder = None if description.uri else nodes[key]
            for statement in description.statements:
                value = statement.value
                content = _content(statement)
                if holder:
                    holder.facts.append(content)
                if isinstance(value, NonLiteralValue) and value.ref and value.ref not in paired:
                    part = nodes[value.ref]
                    part.uses.append((description.uri, content))
                    if holder:
                        holder.add_part(str(statement.property), part)
        return list(nodes.values())


class _BlankNodesByKey(dict[ResourceKey, BlankNode]):
    def __missing__(self, key: ResourceKey) -> BlankNode:
        node = BlankNode(key)
        self[key] = node
        return node


def _partners(left: _Side, right: _Side) -> dict[ResourceKey, ResourceKey]:
    """The right blank node that each left one is taken to be, where there is one."""
    unchanged = {
        left.key_of_label[label]: right.key_of_label[partner]
        for label, partner in matching_blanks(left.triples, right.triples).items()
    }
    lefts = left.unpaired_blanks(unchanged.keys())
    rights = right.unpaired_blanks(set(unchanged.values()))
    return unchanged | pair(lefts, rights)


def _content(statement: Statement) -> Hashable:
    """What a statement says, leaving out its subject and which blank node its value is."""
    value = statement.value
    if isinstance(value, ValueString):
        return statement.property, _comparable_string(value)
    strings = frozenset(map(_comparable_string, value.strings))
    return statement.property, value.uri, value.scheme, strings


def _comparable_string(string: ValueString) -> Hashable:
    return comparable((string.text, string.language, string.datatype))


def _without(
    statements: list[_ComparedStatement], others: list[_ComparedStatement]
) -> tuple[tuple[Description, Statement], ...]:
    """The statements that are left when each of the others has cancelled one of its form."""
    available = Counter(other.form for other in others)
    rest = []
    for form, description, statement in statements:
        available[form] -= 1
        if available[form] < 0:
            rest.append((description, statement))
    return tuple(rest)
