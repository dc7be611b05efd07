"""From triples to a description set. The numbered rules are those of "From RDF" in docs/mapping.md.

1. A *value node* is a URI or blank node that is the object of a triple whose predicate is not
   ``dcam:memberOf``.
2. A value node's ``rdf:value`` triples with literal objects are its value strings.
3. If a value node has exactly one ``dcam:memberOf`` and its object is a URI, that is its scheme.
4. Every other triple is a statement. Statements are grouped by subject into descriptions.
5. A blank value gets a ``ref`` only if it is described or used more than once.

Rules 2 and 3 take their triples out of the graph, and rule 4 gets what is left. So each triple ends
up in exactly one place, and none is lost. Here is a book with two blank values:

>>> from dcam_rdf import loads
>>> book, author = loads('''
...     @prefix dcam: <http://purl.org/dc/dcam/> .
...     @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
...     @prefix : <urn:example:> .
...     :book :subject [ dcam:memberOf :LCSH ; rdf:value "Weavers" ] ;
...           :creator [ :name "George Eliot" ] .
... ''')

Both are value nodes (rule 1). All that is said of the first is a string (rule 2) and a scheme
(rule 3), so it has no description:

>>> book.value("urn:example:subject")
NonLiteralValue(scheme='urn:example:LCSH', strings=[ValueString('Weavers')])

The name of the second is a statement in a description of its own (rule 4), and a ``ref`` leads from
the value to that description (rule 5):

>>> book.value("urn:example:creator")
NonLiteralValue(ref='b1')
>>> author
Description([Statement('urn:example:name', ValueString('George Eliot'))], id='b1')

The triples are light ones (see `triples`), and the result is made of compact twins of the model's
objects (see `compact`).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import EmptyError
from dcam_rdf.mapping.compact import (
    CompactDescription,
    CompactStatement,
    CompactValue,
    LazyDescriptionSet,
)
from dcam_rdf.mapping.triples import (
    LightLiteral,
    LightNode,
    LightTerm,
    LightTriple,
    is_blank,
    is_literal,
    is_member_of,
    is_rdf_value,
    is_uri,
)
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE
from dcam_rdf.model.source_lines import SourceLines
from dcam_rdf.notices import Notices

# The rules of well-formedness that this module warns of, under the names that the shapes give them.
WARNED_RULES = frozenset({"multiple-schemes", "scheme-not-uri", "value-string-not-literal"})
_KEPT = "kept as a plain statement"

# The triples about one subject: each predicate and object, with the line on which it stood.
_TriplesAbout: TypeAlias = dict[tuple[URIRef, LightTerm], int]


class LightGraph:
    """A graph of light triples. It holds each triple once, and keeps the order of the input."""

    def __init__(self, triples: Iterable[LightTriple[int]] = ()) -> None:
        self.about: dict[LightNode, _TriplesAbout] = {}
        """The triples, by their subjects."""
        self.links: list[tuple[URIRef, LightNode]] = []
        """The predicate and object of each triple whose object is a URI or a blank node."""
        self.add(triples)

    def add(self, triples: Iterable[LightTriple[int]]) -> None:
        previous_subject = None
        about_subject: _TriplesAbout = {}
        for subject, predicate, term, line in triples:
            if subject is not previous_subject:
                about_subject = self.about.setdefault(subject, {})
                previous_subject = subject
            if not is_literal(term) and (predicate, term) not in about_subject:
                self.links.append((predicate, term))
            about_subject[predicate, term] = line

    def __len__(self) -> int:
        return sum(map(len, self.about.values()))


def from_triples(
    graph: LightGraph,
    notices: Notices,
    prefixes: Mapping[str, str],
    *,
    lines: SourceLines | None = None,
    primary: LightNode | None = None,
) -> DescriptionSet:
    """The description set of a graph. The graph is emptied on the way.

    A triple that looks like a scheme or a value string but breaks rule 2 or 3 stays a statement,
    and ``notices`` is told. ``lines``, if given, gains the line of each statement and value string.
    ``primary`` is the node that the record is known to be about.
    """
    if not graph.about:
        raise empty_graph_error(notices.source)

    values = _find_values(graph)
    for node, value in values.items():
        about_node = graph.about.get(node)
        if about_node:
            value.strings = _take_value_strings(node, about_node, notices)
            value.scheme = _take_scheme(node, about_node, notices)
            if not about_node:
                del graph.about[node]

    # The object of a dcam:memberOf is no value node. But where that triple stays a statement, the
    # statement needs a value all the same.
    uses = Counter([node for _, node in graph.links])
    for node in uses:
        if node not in values:
            values[node] = _bare_value(node)

    # Rule 5 comes before rule 4 here, since a description takes its id from the value's ref.
    _give_refs(values, uses, graph)
    graph.links.clear()
    descriptions = _make_descriptions(graph, values, notices)

    return LazyDescriptionSet(
        list(descriptions.values()),
        dict(prefixes),
        lines,
        is_canonical=True,
        primary_position=list(descriptions).index(primary) if primary in descriptions else None,
    )


def empty_graph_error(source: str | None) -> EmptyError:
    message = "there is no triple, and a description set has at least one statement"
    return EmptyError(message, source=source)


def _find_values(graph: LightGraph) -> dict[LightNode, CompactValue]:
    """Rule 1: a value for each value node, as yet without strings or a scheme."""
    values = {}
    for predicate, node in graph.links:
        if node not in values and not is_member_of(predicate):
            values[node] = _bare_value(node)
    return values


def _bare_value(node: LightNode) -> CompactValue:
    return CompactValue(node if is_uri(node) else None)


def _take_value_strings(
    node: LightNode, about_node: _TriplesAbout, notices: Notices
) -> list[tuple[LightLiteral, int]]:
    """Rule 2: take a value node's strings out of its triples. Each comes with its line."""
    strings = []
    for (predicate, term), line in about_node.items():
        if not is_rdf_value(predicate):
            continue
        if is_literal(term):
            strings.append((term, line))
        else:
            problem = f"{_name(node)} has an rdf:value that is not a literal"
            notices.repair("value-string-not-literal", problem, _KEPT, line)
    for literal, _ in strings:
        del about_node[RDF_VALUE, literal]
    return strings


def _take_scheme(node: LightNode, about_node: _TriplesAbout, notices: Notices) -> URIRef | None:
    """Rule 3: take a value node's scheme out of its triples, if it has exactly one."""
    scheme = None
    for (predicate, term), line in about_node.items():
        if not is_member_of(predicate):
            continue
        if scheme is not None:
            problem = f"{_name(node)} has more than one vocabulary encoding scheme"
            notices.repair("multiple-schemes", problem, f"each is {_KEPT}", line)
            return None
        scheme = term
    if not is_uri(scheme):
        # A literal or blank scheme stays a statement, and rule 4 warns of it.
        return None
    del about_node[MEMBER_OF, scheme]
    return scheme


def _make_descriptions(
    graph: LightGraph, values: Mapping[LightNode, CompactValue], notices: Notices
) -> dict[LightNode, CompactDescription]:
    """Rule 4: a description of each subject that is left, with a statement for each triple."""
    descriptions: dict[LightNode, CompactDescription] = {}
    for subject, about_subject in _take_in_reading_order(graph, values):
        statements: list[CompactStatement] = []
        for (predicate, term), line in about_subject.items():
            value = term if is_literal(term) else values[term]
            statements.append((predicate, value, line))
            if is_member_of(predicate) and not is_uri(term):
                problem = f"{_name(subject)} has a dcam:memberOf whose object is not a URI"
                notices.repair("scheme-not-uri", problem, _KEPT, line)

        if is_uri(subject):
            descriptions[subject] = CompactDescription(statements, subject)
        else:
            local_id = values[subject].ref if subject in values else None
            descriptions[subject] = CompactDescription(statements, None, local_id)
    return descriptions


def _take_in_reading_order(
    graph: LightGraph, values: Mapping[LightNode, CompactValue]
) -> Iterator[tuple[LightNode, _TriplesAbout]]:
    """Take each subject with its triples out of the graph, in the order of the input.

    A blank value is the exception, and follows the first description that uses it. Turtle gives the
    triples of a nested blank node before those of its owner, but people expect them after.
    """
    blank_values = [node for node in graph.about if is_blank(node) and node in values]
    is_nested = set(blank_values)
    others = [node for node in graph.about if node not in is_nested]
    # This is a stack. Blank values wait at its bottom too, for the sake of cycles of them that no
    # other description leads to.
    waiting: list[LightNode] = others + blank_values
    waiting.reverse()
    while waiting:
        subject = waiting.pop()
        about_subject = graph.about.pop(subject, None)
        if about_subject is None:
            continue
        yield subject, about_subject
        if blank_values:
            for _, term in reversed(about_subject):
                if is_blank(term) and term in is_nested:
                    waiting.append(term)


def _give_refs(
    values: Mapping[LightNode, CompactValue], uses: Mapping[LightNode, int], graph: LightGraph
) -> None:
    """Rule 5: a ref for each blank value that is described or used more than once."""
    numbers = count(1)
    for node, value in values.items():
        if value.uri:
            continue
        is_described = node in graph.about
        if is_described or uses[node] > 1:
            value.ref = f"b{next(numbers)}"


def _name(node: LightNode) -> str:
    """What a message calls a node."""
    return f"<{node}>" if is_uri(node) else "a blank node"
