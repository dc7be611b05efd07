"""The statements in which two description sets differ."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Hashable, Iterator, Mapping
from dataclasses import dataclass

from dcam_rdf.errors import expect
from dcam_rdf.mapping.to_rdf import BlankNodes, traced_triples
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, ValueString
from dcam_rdf.model.index import ResourceKey
from dcam_rdf.model.sets import index_of
from dcam_rdf.operations.canonical import canonical
from dcam_rdf.operations.isomorphism import comparable, matching_blanks
from dcam_rdf.operations.pairing import Blank, pair


@dataclass(frozen=True)
class Difference:
    """The statements that only one of two sets has, each with its description."""

    removed: tuple[tuple[Description, Statement], ...]
    added: tuple[tuple[Description, Statement], ...]

    def __bool__(self) -> bool:
        return bool(self.removed or self.added)


def diff(one: DescriptionSet, other: DescriptionSet) -> Difference:
    """Compare two sets as RDF. The result is false exactly when they are isomorphic."""
    expect(one, DescriptionSet, "one", "a DescriptionSet")
    if one.isomorphic(other):
        return Difference((), ())
    left, right = _Side(one), _Side(other)
    same = matching_blanks(left.triples, right.triples)
    partners = {left.keys[a]: right.keys[b] for a, b in same.items()}
    partners |= pair(left.blanks(partners.keys()), right.blanks(set(partners.values())))
    lefts = list(left.statements({key: ("right", to) for key, to in partners.items()}, "left"))
    rights = list(right.statements({}, "right"))
    return Difference(_without(lefts, rights), _without(rights, lefts))


class _Side:
    def __init__(self, description_set: DescriptionSet) -> None:
        self.set = canonical(description_set)
        self.index = index_of(self.set)
        blanks: BlankNodes = {}
        self.triples = list(traced_triples(self.set, blanks))
        self.keys = {label: self.index.key(item) for label, item in blanks.items()}

    def statements(
        self, names: Mapping[ResourceKey, Hashable], side: str
    ) -> Iterator[tuple[Hashable, Description, Statement]]:
        """Each statement with a form to compare it by, in which blank nodes go by ``names``."""

        def name(item: Description | NonLiteralValue) -> Hashable:
            key = self.index.key(item)
            return item.uri or names.get(key, (side, key))

        for description in self.set.descriptions:
            for statement in description.statements:
                value = statement.value
                link = name(value) if isinstance(value, NonLiteralValue) and value.ref else None
                yield (name(description), _content(statement), link), description, statement

    def blanks(self, paired: Container[ResourceKey]) -> list[Blank]:
        """The blank nodes that are described or shared, and are not yet paired."""
        found: dict[ResourceKey, Blank] = {}

        def blank(key: ResourceKey) -> Blank:
            return found.get(key) or found.setdefault(key, Blank(key))

        for description in self.set.descriptions:
            if (key := self.index.key(description)) in paired:
                continue
            holder = None if description.uri else blank(key)
            for statement in description.statements:
                value, content = statement.value, _content(statement)
                if holder:
                    holder.facts.append(content)
                if isinstance(value, NonLiteralValue) and value.ref and value.ref not in paired:
                    part = blank(value.ref)
                    part.uses.append((description.uri, content))
                    if holder:
                        holder.below.append((str(statement.property), part))
                        part.above.append((str(statement.property), holder))
        return list(found.values())


def _content(statement: Statement) -> Hashable:
    value = statement.value
    if isinstance(value, ValueString):
        return statement.property, comparable((value.text, value.language, value.datatype))
    strings = frozenset(comparable((s.text, s.language, s.datatype)) for s in value.strings)
    return statement.property, value.uri, value.scheme, strings


def _without(
    these: list[tuple[Hashable, Description, Statement]],
    those: list[tuple[Hashable, Description, Statement]],
) -> tuple[tuple[Description, Statement], ...]:
    available = Counter(form for form, _, _ in those)
    rest = []
    for form, description, statement in these:
        available[form] -= 1
        if available[form] < 0:
            rest.append((description, statement))
    return tuple(rest)
