"""The one mapper from triples to a description set. Graphs and files both feed it.

The numbered rules are those under "From RDF" in docs/mapping.md.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any

from rdflib import URIRef

from dcam_rdf.errors import EmptyError
from dcam_rdf.mapping.building import Lines, Mapped, Pairs, Unbuilt
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE
from dcam_rdf.model.rows import ValueRow
from dcam_rdf.model.sets import index_of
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


class Mapper:
    """Takes triples with `add`, and gives their description set with `finish`."""

    def __init__(self, notices: Notices, lines: Lines | None = None) -> None:
        self._notices, self._lines = notices, lines
        self._about: dict[Term, Pairs] = {}
        # Each value node (rule 1), and whether it is the object of more than one triple.
        self._is_shared: dict[Term, bool] = {}
        # The same for the objects of dcam:memberOf, which does not make a value node.
        self._members: dict[Term, bool] = {}
        # The subjects of dcam:memberOf and rdf:value, the only ones that need a closer look.
        self._structured: set[Term] = set()
        self._string_lines: dict[Term, list[int]] = {}

    def add(self, triples: Iterable[Triple[int]]) -> Mapper:
        about, values, members = self._about, self._is_shared, self._members
        structured, structural = self._structured, STRUCTURAL
        last: Node | None = None
        pairs: Pairs = {}
        for subject, predicate, term, line in triples:
            if subject is not last:
                last, pairs = subject, about.setdefault(subject, {})
            objects = values
            if predicate in structural:
                structured.add(subject)
                if structural[predicate] is MEMBER_OF:
                    objects = members
            if type(term) is not tuple:
                if term not in objects:
                    objects[term] = False
                elif (predicate, term) not in pairs:
                    objects[term] = True
            pairs[predicate, term] = line
        return self

    def __len__(self) -> int:
        """The number of distinct triples added."""
        return sum(map(len, self._about.values()))

    def finish(self, prefixes: Mapping[str, str], primary: Node | None = None) -> Unbuilt:
        """``primary`` is the node that the record is known to be about."""
        if not self._about:
            raise EmptyError(
                "there is no triple, and a description set has at least one statement",
                source=self._notices.source,
            )
        main, values = self._about.get(primary or ""), self._values()
        mapped = Mapped([*self._descriptions(values)], values, self._string_lines)
        if main:
            positions = (n for n, row in enumerate(mapped.descriptions) if row[2] is main)
            mapped.pinned = next(positions, None)
        return Unbuilt(mapped, dict(prefixes), self._lines)

    def _values(self) -> dict[Term, ValueRow]:
        """The value of each node that is more than a URI. Its triples leave `_about`."""
        about, members, structured = self._about, self._members, self._structured
        wants_lines, ids = self._lines is not None, map("b{}".format, count(1))
        values: dict[Term, ValueRow] = {}
        strings: tuple[Text, ...]
        for node, is_shared in self._is_shared.items():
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
                needs_ref = is_shared or node in about or node in members  # rule 5
                values[node] = None, scheme, strings, next(ids) if needs_ref else None
        for node, is_shared in members.items():
            if type(node) is str and node not in values:
                needs_ref = is_shared or node in about
                values[node] = None, None, (), next(ids) if needs_ref else None
        return values

    def _take_parts(self, node: Term) -> tuple[URIRef | None, tuple[Text, ...]]:
        """A value node's strings (rule 2) and scheme (rule 3). The rest stays in `_about`."""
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
        """What is left in `_about`, as statements (rule 4)."""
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
    index = index_of(description_set)
    if index.is_canonical:
        return description_set
    line_of = ({} if lines is None else lines).get
    triples = ((s, p, o, line_of(id(origin), 0)) for s, p, o, origin in index.triples())
    return Mapper(Notices(), lines).add(triples).finish(description_set.prefixes, index.pinned_node)
