"""The statements in which two description sets differ."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

from dcam_rdf.errors import expect
from dcam_rdf.mapping.mapper import canonical
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, ValueString
from dcam_rdf.model.index import Key
from dcam_rdf.model.isomorphism import comparable, matching_blanks
from dcam_rdf.model.sets import index_of
from dcam_rdf.model.triples import Blanks

_CANDIDATES = 20  # how many blank nodes with a common statement are weighed as a partner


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
    _pair_by_likeness(left, right, partners)
    lefts = list(left.statements({key: ("right", to) for key, to in partners.items()}, "left"))
    rights = list(right.statements({}, "right"))
    return Difference(_without(lefts, rights), _without(rights, lefts))


class _Side:
    def __init__(self, description_set: DescriptionSet) -> None:
        self.set = canonical(description_set)
        self.index = index_of(self.set)
        blanks: Blanks = {}
        self.triples = list(self.index.triples(blanks))
        self.keys = {label: self.index.key(item) for label, item in blanks.items()}

    def statements(
        self, names: Mapping[Key, Hashable], side: str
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

    def features(self) -> dict[Key, list[Hashable]]:
        """What is said of each blank node, and where it is used, leaving other blank nodes out."""
        found: dict[Key, list[Hashable]] = defaultdict(list)
        for description in self.set.descriptions:
            for statement in description.statements:
                if description.uri is None:
                    found[self.index.key(description)].append(_content(statement))
                if isinstance(statement.value, NonLiteralValue) and statement.value.ref:
                    found[statement.value.ref].append((description.uri, _content(statement)))
        return found


def _content(statement: Statement) -> Hashable:
    value = statement.value
    if isinstance(value, ValueString):
        return statement.property, comparable((value.text, value.language, value.datatype))
    strings = frozenset(comparable((s.text, s.language, s.datatype)) for s in value.strings)
    return statement.property, value.uri, value.scheme, strings


def _pair_by_likeness(left: _Side, right: _Side, partners: dict[Key, Key]) -> None:
    """Pair the remaining blank nodes greedily. Any pairing gives a true difference; a good one
    gives a short one."""
    taken = set(partners.values())
    having: dict[Hashable, list[Key]] = defaultdict(list)
    for key, features in reversed(right.features().items()):
        if key not in taken:
            for feature in features:
                having[feature].append(key)
    for key, features in left.features().items():
        if key in partners:
            continue
        votes: Counter[Key] = Counter()
        for feature in features:
            others = having[feature]
            while others and others[-1] in taken:
                others.pop()
            votes.update(k for k in islice(reversed(others), _CANDIDATES) if k not in taken)
        if votes:
            partners[key] = votes.most_common(1)[0][0]
            taken.add(partners[key])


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
