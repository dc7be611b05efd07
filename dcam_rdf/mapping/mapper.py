"""The one mapper from triples to a description set. Graphs and files both feed it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import TypeAlias, cast

from rdflib import URIRef

from dcam_rdf.errors import EmptyError
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Value, unchecked
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE
from dcam_rdf.model.triples import Node, Term, Triple
from dcam_rdf.notices import Notices

# The source line of each statement and value string, by the object's identity. Keeping it beside
# the set leaves the model free of positions.
Lines: TypeAlias = dict[int, int]
_Pairs: TypeAlias = dict[tuple[URIRef, Term], int]

# Looking a predicate up here gives the very constant, so that `is` can stand in for
# `URIRef.__eq__`, which runs in Python.
STRUCTURAL = {MEMBER_OF: MEMBER_OF, RDF_VALUE: RDF_VALUE}
# The rules of the shapes that the mapper also warns of.
MAPPER_RULES = frozenset({"multiple-schemes", "scheme-not-uri", "value-string-not-literal"})
_KEPT = "kept as a plain statement"


class Mapper:
    """Takes triples with `add`, and gives their description set with `finish`."""

    def __init__(self, notices: Notices, lines: Lines | None = None) -> None:
        self._notices = notices
        self._lines = lines
        self._about: dict[Node, _Pairs] = {}
        self._uses: dict[Node, int] = {}
        self._scheme_uses: dict[Node, int] = {}  # as the object of dcam:memberOf

    def add(self, triples: Iterable[Triple[int]]) -> Mapper:
        about, uses, scheme_uses = self._about, self._uses, self._scheme_uses
        structural = STRUCTURAL.get
        last: Node | None = None
        pairs: _Pairs = {}
        for subject, predicate, term, line in triples:
            if subject is not last:
                pairs = about.get(subject) or about.setdefault(subject, {})
                last = subject
            pair = predicate, term
            if pair not in pairs:
                pairs[pair] = line
                if type(term) is not tuple:
                    counts = scheme_uses if structural(predicate) is MEMBER_OF else uses
                    counts[term] = counts.get(term, 0) + 1  # type: ignore[index, arg-type]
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
        return unchecked.canonical_set(self._descriptions(self._values()), prefixes)

    def _values(self) -> dict[Node, NonLiteralValue]:
        """The value surrogate of each node that is an object. Its triples leave `_about`."""
        about, uses, scheme_uses, lines = self._about, self._uses, self._scheme_uses, self._lines
        structural, new_string = STRUCTURAL.get, unchecked.value_string
        ids = map("b{}".format, count(1))
        values: dict[Node, NonLiteralValue] = {}
        for node in uses | scheme_uses:
            scheme, strings = None, []
            if (pairs := about.get(node)) and node in uses:
                memberships = []
                for pair in tuple(pairs):
                    role = structural(pair[0])
                    if role is MEMBER_OF:
                        memberships.append(pair)
                    elif role is RDF_VALUE and type(pair[1]) is tuple:
                        strings.append(string := new_string(*pair[1]))
                        line = pairs.pop(pair)
                        if lines is not None:
                            lines[id(string)] = line
                    elif role is RDF_VALUE:
                        problem = f"{_name(node)} has an rdf:value that is not a literal"
                        self._notices.repair(
                            "value-string-not-literal", problem, _KEPT, pairs[pair]
                        )
                if len(memberships) > 1:
                    problem = f"{_name(node)} has more than one vocabulary encoding scheme"
                    line = pairs[memberships[1]]
                    self._notices.repair("multiple-schemes", problem, f"each is {_KEPT}", line)
                elif memberships and type(memberships[0][1]) is URIRef:
                    scheme = memberships[0][1]
                    del pairs[memberships[0]]
                if not pairs:
                    del about[node]
            if type(node) is URIRef:
                values[node] = unchecked.non_literal(node, scheme, tuple(strings), None)
            else:
                needs_ref = pairs or uses.get(node, 0) + scheme_uses.get(node, 0) > 1
                ref = next(ids) if needs_ref else None
                values[node] = unchecked.non_literal(None, scheme, tuple(strings), ref)
        return values

    def _descriptions(self, values: Mapping[Node, NonLiteralValue]) -> Iterator[Description]:
        about, lines = self._about, self._lines
        structural, new_string = STRUCTURAL.get, unchecked.value_string
        new_statement = unchecked.statement
        # Turtle gives a nested blank node before its owner; people expect it after.
        owned = {node for node in about if type(node) is str and node in values}
        waiting = [node for node in about if node not in owned]
        waiting += [node for node in about if node in owned]
        waiting.reverse()
        value: Value
        while waiting:
            node = waiting.pop()
            pairs = about.pop(node, None)
            if pairs is None:
                continue
            statements, nested = [], []
            for (predicate, term), line in pairs.items():
                if type(term) is tuple:
                    value = new_string(*term)
                else:
                    value = values[term]  # type: ignore[index]
                    if value.ref:
                        nested.append(cast(Node, term))
                if type(term) is not URIRef and structural(predicate) is MEMBER_OF:
                    problem = f"{_name(node)} has a dcam:memberOf whose object is not a URI"
                    self._notices.repair("scheme-not-uri", problem, _KEPT, line)
                statements.append(statement := new_statement(predicate, value))
                if lines is not None:
                    lines[id(statement)] = line
            waiting += reversed(nested)
            if type(node) is URIRef:
                yield unchecked.description(statements, node, None)
            else:
                ref = values[node].ref if node in owned else None
                yield unchecked.description(statements, None, ref)


def _name(node: Node) -> str:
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
