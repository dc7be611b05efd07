"""The one mapper from triples to a description set. Graphs and files both feed it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count
from operator import itemgetter
from typing import Any, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import EmptyError
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, ValueString, unchecked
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
_BARE = None, ()


class Mapper:
    """Takes triples with `add`, and gives their description set with `finish`.

    An ``excerpt`` has only the descriptions that bear on well-formedness, which saves building the
    rest when nothing else is asked.
    """

    def __init__(
        self, notices: Notices, lines: Lines | None = None, *, excerpt: bool = False
    ) -> None:
        self._notices = notices
        self._is_excerpt = excerpt
        self._lines = lines
        self._about: dict[Term, _Pairs] = {}
        # Each node that is an object, and whether it is one in several triples.
        self._shared: dict[Term, bool] = {}
        # The same for the objects of dcam:memberOf, which does not make a value node.
        self._shared_scheme: dict[Term, bool] = {}
        # The subjects of dcam:memberOf and rdf:value, the only ones that need a closer look.
        self._structured: set[Term] = set()

    def add(self, triples: Iterable[Triple[int]]) -> Mapper:
        about, shared, shared_scheme = self._about, self._shared, self._shared_scheme
        structured, structural = self._structured, STRUCTURAL
        last: Node | None = None
        pairs: _Pairs = {}
        for subject, predicate, term, line in triples:
            if subject is not last:
                last = subject
                if subject in about:
                    pairs = about[subject]
                else:
                    pairs = about[subject] = {}
            objects = shared
            if predicate in structural:
                structured.add(subject)
                if structural[predicate] is MEMBER_OF:
                    objects = shared_scheme
            if type(term) is not tuple:
                objects[term] = term in objects and (
                    objects[term] or (predicate, term) not in pairs
                )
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
        values = self._values()
        if self._is_excerpt:
            self._keep_only_the_doubtful(values)
        return unchecked.canonical_set(self._descriptions(values), prefixes)

    def _keep_only_the_doubtful(self, values: Mapping[Term, NonLiteralValue]) -> None:
        """Keep what is blank or has a ``dcam:memberOf`` or ``rdf:value`` left over, and whatever
        uses such a node or a blank value with no string. A set cannot be empty, so the first
        description stays too."""
        about = self._about
        doubtful = {node for node in about if type(node) is str or node in self._structured}
        doubtful.update(node for node, value in values.items() if not (value.uri or value.strings))
        first, object_of = next(iter(about)), itemgetter(1)
        self._about = {
            node: pairs
            for node, pairs in about.items()
            if node is first or node in doubtful or not doubtful.isdisjoint(map(object_of, pairs))
        }

    def _values(self) -> dict[Term, NonLiteralValue]:
        """The value surrogate of each node that is an object. Its triples leave `_about`."""
        about, shared, structured = self._about, self._shared, self._structured
        new_value, ids = unchecked.non_literal, map("b{}".format, count(1))
        as_scheme = self._shared_scheme
        values: dict[Term, NonLiteralValue] = {}
        for node, is_shared in chain(shared.items(), as_scheme.items()):
            if node in values:
                continue
            is_value = node in shared
            scheme, strings = self._take_parts(node) if is_value and node in structured else _BARE
            if type(node) is URIRef:
                values[node] = new_value(node, scheme, strings, None)
            else:
                needs_ref = is_shared or node in about or (is_value and node in as_scheme)
                values[node] = new_value(None, scheme, strings, next(ids) if needs_ref else None)
        return values

    def _take_parts(self, node: Term) -> tuple[URIRef | None, tuple[ValueString, ...]]:
        """A value node's scheme and strings. Whatever else is said of it stays in `_about`."""
        pairs, lines = self._about[node], self._lines
        memberships, strings = [], []
        for pair in pairs:
            role = STRUCTURAL.get(pair[0])
            if role is MEMBER_OF:
                memberships.append(pair)
            elif role is RDF_VALUE:
                if type(text := pair[1]) is tuple:
                    strings.append(unchecked.value_string(text[0], text[1], text[2]))
                    if lines is not None:
                        lines[id(strings[-1])] = pairs[pair]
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
        if len(pairs) == len(strings) + (scheme is not None):
            del self._about[node]
        else:
            for string in strings:
                del pairs[RDF_VALUE, (string.text, string.language, string.datatype)]
            if scheme is not None:
                del pairs[MEMBER_OF, scheme]
        return scheme, tuple(strings)

    def _descriptions(self, values: Mapping[Term, NonLiteralValue]) -> Iterator[Description]:
        about, lines = self._about, self._lines
        new_string, new_statement = unchecked.value_string, unchecked.statement
        # Turtle gives a nested blank node before its owner; people expect it after.
        owned = {node: None for node in about if type(node) is str and node in values}
        waiting: list[Any] = [*(node for node in about if node not in owned), *owned]
        waiting.reverse()
        while waiting:
            node = waiting.pop()
            pairs = about.pop(node, None)
            if pairs is None:
                continue
            statements = [
                new_statement(p, new_string(o[0], o[1], o[2]) if type(o) is tuple else values[o])
                for p, o in pairs
            ]
            if lines is not None:
                lines.update(zip(map(id, statements), pairs.values(), strict=True))
            if owned:
                waiting += [
                    term for _, term in reversed(pairs) if type(term) is str and term in owned
                ]
            if node in self._structured:
                self._check_schemes(node, pairs)
            if type(node) is URIRef:
                yield unchecked.description(statements, node, None)
            else:
                ref = values[node].ref if node in owned else None
                yield unchecked.description(statements, None, ref)

    def _check_schemes(self, node: Node, pairs: _Pairs) -> None:
        for (predicate, term), line in pairs.items():
            if type(term) is not URIRef and STRUCTURAL.get(predicate) is MEMBER_OF:
                problem = f"{_name(node)} has a dcam:memberOf whose object is not a URI"
                self._notices.repair("scheme-not-uri", problem, _KEPT, line)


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
