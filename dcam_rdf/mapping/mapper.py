"""The one mapper from triples to a description set. Graphs and files both feed it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from enum import Enum, auto
from itertools import count
from operator import itemgetter
from typing import Any

from rdflib import URIRef

from dcam_rdf.errors import EmptyError
from dcam_rdf.mapping.building import Lines, Mapped, Pairs, Unbuilt
from dcam_rdf.model import DescriptionSet, unchecked
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE
from dcam_rdf.model.rows import ValueRow
from dcam_rdf.model.triples import Node, Term, Text, Triple
from dcam_rdf.notices import Notices

# Looking a predicate up here gives the very constant, so that `is` can stand in for
# `URIRef.__eq__`, which runs in Python.
STRUCTURAL = {MEMBER_OF: MEMBER_OF, RDF_VALUE: RDF_VALUE}
# A reader starts its table of URIs with these, so that it hands over the very constants.
STRUCTURAL_BY_TEXT = {str(uri): uri for uri in STRUCTURAL}
# The rules of the shapes that the mapper also warns of.
MAPPER_RULES = frozenset({"multiple-schemes", "scheme-not-uri", "value-string-not-literal"})
_KEPT = "kept as a plain statement"
_BARE = None, ()
_SEVERAL = ""  # in place of the subject, for the object of more than one triple
_OBJECT = itemgetter(1)


class Need(Enum):
    """What the caller needs of a description set. The less it is, the less is built."""

    RECORDS = auto()
    LINES = auto()
    """The set, with the line of each statement."""
    FAULTS = auto()
    """With lines, but only as much of the set as bears on its well-formedness."""
    OUTPUT = auto()
    """Only to write it."""

    @property
    def has_lines(self) -> bool:
        return self in (Need.LINES, Need.FAULTS)


class Mapper:
    """Takes triples with `add`, and gives their description set with `finish`."""

    def __init__(
        self, notices: Notices, lines: Lines | None = None, need: Need = Need.RECORDS
    ) -> None:
        self._notices, self._lines, self._need = notices, lines, need
        self._about: dict[Term, Pairs] = {}
        # Each value node, with the subject that uses it.
        self._users: dict[Term, Node] = {}
        # The same for the objects of dcam:memberOf, which does not make a value node.
        self._members: dict[Term, Node] = {}
        # The subjects of dcam:memberOf and rdf:value, the only ones that need a closer look.
        self._structured: set[Term] = set()
        self._string_lines: dict[Term, list[int]] = {}

    def add(self, triples: Iterable[Triple[int]]) -> Mapper:
        about, users, members = self._about, self._users, self._members
        structured, structural = self._structured, STRUCTURAL
        wants_faults = self._need is Need.FAULTS
        last: Node | None = None
        pairs: Pairs = {}
        for subject, predicate, term, line in triples:
            if subject is not last:
                last, pairs = subject, about.setdefault(subject, {})
            objects = users
            if predicate in structural:
                structured.add(subject)
                if structural[predicate] is MEMBER_OF:
                    objects = members
            elif wants_faults and type(term) is tuple and pairs and type(subject) is URIRef:
                continue  # no rule asks what other literals a resource with a URI has
            if type(term) is not tuple:
                if term not in objects:
                    objects[term] = subject
                elif objects[term] and (predicate, term) not in pairs:
                    objects[term] = _SEVERAL
            pairs[predicate, term] = line
        return self

    def __len__(self) -> int:
        """The number of distinct triples added."""
        return sum(map(len, self._about.values()))

    def finish(self, prefixes: Mapping[str, str]) -> DescriptionSet:
        if not self._about:
            raise EmptyError(
                "there is no triple, and a description set has at least one statement",
                source=self._notices.source,
            )
        if self._need is Need.FAULTS:
            self._keep_only_the_doubtful()
        values = self._values()
        mapped = Mapped(list(self._descriptions(values)), values, self._string_lines)
        if self._need is Need.OUTPUT:
            return Unbuilt(mapped, prefixes)
        return unchecked.canonical_set(mapped.built(self._lines), prefixes)

    def _keep_only_the_doubtful(self) -> None:
        """Keep the doubtful nodes, whatever uses them, and the values of both."""
        about, doubtful = self._about, self._doubtful()
        kept = doubtful | self._users_of(doubtful)
        if not kept:  # a set cannot be empty
            kept.add(next(node for node, pairs in about.items() if not _simple_parts(pairs)))
        objects = {term for node in kept for _, term in about.get(node, ())}
        kept |= objects & self._structured
        self._about = {node: pairs for node, pairs in about.items() if node in kept}
        self._users = {node: user for node, user in self._users.items() if node in objects}

    def _doubtful(self) -> set[Term]:
        """What is blank or has a ``dcam:memberOf`` or ``rdf:value``, and is no simple value."""
        about, users = self._about, self._users
        undescribed = (n for n in (*users, *self._members) if type(n) is str and n not in about)
        described = (
            node
            for node, pairs in about.items()
            if (type(node) is str or node in self._structured)
            and not (node in users and _simple_parts(pairs))
        )
        return {*undescribed, *described}

    def _users_of(self, nodes: set[Term]) -> set[Term]:
        tables = self._users, self._members
        found: set[Term] = {table[node] for table in tables for node in nodes if node in table}
        if _SEVERAL not in found:
            return found
        return {n for n, pairs in self._about.items() if not nodes.isdisjoint(map(_OBJECT, pairs))}

    def _values(self) -> dict[Term, ValueRow]:
        """The value of each node that is more than a URI. Its triples leave `_about`."""
        about, members, structured = self._about, self._members, self._structured
        wants_lines, ids = self._lines is not None, map("b{}".format, count(1))
        values: dict[Term, ValueRow] = {}
        strings: tuple[Text, ...]
        for node, user in self._users.items():
            if node not in structured:
                if type(node) is URIRef:
                    continue
                scheme, strings = _BARE
            elif parts := _simple_parts(pairs := about[node]):
                scheme, strings = parts
                del about[node]
                if wants_lines:
                    self._string_lines[node] = [pairs[RDF_VALUE, strings[0]]]
            else:
                scheme, strings = self._take_parts(node)
            if type(node) is URIRef:
                values[node] = node, scheme, strings, None
            else:
                needs_ref = user == _SEVERAL or node in about or node in members
                values[node] = None, scheme, strings, next(ids) if needs_ref else None
        for node, member in members.items():
            if type(node) is str and node not in values:
                needs_ref = member == _SEVERAL or node in about
                values[node] = None, None, (), next(ids) if needs_ref else None
        return values

    def _take_parts(self, node: Term) -> tuple[URIRef | None, tuple[Text, ...]]:
        """A value node's scheme and strings. Whatever else is said of it stays in `_about`."""
        pairs = self._about[node]
        memberships, strings = [], []
        for pair in pairs:
            role = STRUCTURAL.get(pair[0])
            if role is MEMBER_OF:
                memberships.append(pair)
            elif role is RDF_VALUE:
                if type(text := pair[1]) is tuple:
                    strings.append(text)
                else:
                    problem = f"{_name(node)} has an rdf:value that is not a literal"
                    self._notices.repair("value-string-not-literal", problem, _KEPT, pairs[pair])
        scheme = None
        if len(memberships) > 1:
            problem = f"{_name(node)} has more than one vocabulary encoding scheme"
            line = pairs[memberships[1]]
            self._notices.repair("multiple-schemes", problem, f"each is {_KEPT}", line)
        elif memberships and type(memberships[0][1]) is URIRef:
            scheme = memberships[0][1]
            del pairs[MEMBER_OF, scheme]
        self._string_lines[node] = [pairs.pop((RDF_VALUE, text)) for text in strings]
        if not pairs:
            del self._about[node]
        return scheme, tuple(strings)

    def _descriptions(
        self, values: Mapping[Term, ValueRow]
    ) -> Iterator[tuple[URIRef | None, str | None, Pairs]]:
        about = self._about
        # Turtle gives a nested blank node before its owner; people expect it after.
        owned = {node: None for node in about if type(node) is str and node in values}
        waiting: list[Any] = [*(node for node in about if node not in owned), *owned]
        waiting.reverse()
        while waiting:
            node = waiting.pop()
            pairs = about.pop(node, None)
            if pairs is None:
                continue
            if owned:
                waiting += [
                    term for _, term in reversed(pairs) if type(term) is str and term in owned
                ]
            if node in self._structured:
                self._check_schemes(node, pairs)
            if type(node) is URIRef:
                yield node, None, pairs
            else:
                yield None, values[node][3] if node in owned else None, pairs

    def _check_schemes(self, node: Node, pairs: Pairs) -> None:
        for (predicate, term), line in pairs.items():
            if type(term) is not URIRef and STRUCTURAL.get(predicate) is MEMBER_OF:
                problem = f"{_name(node)} has a dcam:memberOf whose object is not a URI"
                self._notices.repair("scheme-not-uri", problem, _KEPT, line)


def _simple_parts(pairs: Pairs) -> tuple[URIRef | None, tuple[Text]] | None:
    """A short cut through `Mapper._take_parts` for the usual value, which has one string, at most
    one scheme and nothing else."""
    scheme = text = None
    for predicate, term in pairs:
        if predicate is RDF_VALUE and type(term) is tuple and not text:
            text = term
        elif predicate is MEMBER_OF and type(term) is URIRef and not scheme:
            scheme = term
        else:
            return None
    return (scheme, (text,)) if text else None


def _name(node: Term) -> str:
    return f"<{node}>" if type(node) is URIRef else "a blank node"


def canonical(description_set: DescriptionSet, lines: Lines | None = None) -> DescriptionSet:
    """The set as it comes back from RDF: one description per resource, and strings pooled.

    ``lines`` gains the lines of the new statements and strings.
    """
    if description_set._is_canonical:
        return description_set
    line_of = (lines or {}).get
    triples = ((s, p, o, line_of(id(origin), 0)) for s, p, o, origin in description_set._triples())
    return Mapper(Notices(), lines).add(triples).finish(description_set.prefixes)
