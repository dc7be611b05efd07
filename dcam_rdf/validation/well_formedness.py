"""Whether a record is a well-formed description set, as ``shapes/dcam.ttl`` has it.

The shapes look only at the kinds of term around a node. So `screen` picks the nodes that could
break a rule and reduces each to its `Surroundings`, and pyshacl judges one specimen of each. For
example, every blank value with two schemes has the specimen::

    <urn:other> <urn:other> _:n0 .
    _:n0 dcam:memberOf <urn:n0-memberOf0>, <urn:n0-memberOf1> .

A clean record then needs no pyshacl, and a catalogue with the same fault in every record needs it
once. `exhaustive_findings` gives pyshacl the whole graph instead, and finds the same.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import RdfFormat, Store, parse
from rdflib import BNode, Graph, URIRef
from rdflib.term import Node

from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.records import Record
from dcam_rdf.io.sources import Source
from dcam_rdf.mapping.compact import built, description_at
from dcam_rdf.mapping.graphs import to_graph
from dcam_rdf.mapping.to_rdf import BlankNodes, traced_triples
from dcam_rdf.mapping.triples import LightTerm, is_literal, is_member_of, is_rdf_value, is_uri
from dcam_rdf.model import Description, DescriptionSet, Statement, Value, ValueString
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE, sh
from dcam_rdf.model.uris import split
from dcam_rdf.rdflib_internals import exact_literal
from dcam_rdf.validation import engine
from dcam_rdf.validation.findings import Finding, Severity
from dcam_rdf.validation.places import Places
from dcam_rdf.validation.screen import Surroundings, Suspect, suspects_in
from dcam_rdf.validation.shacl_report import ShaclResult

_SPECIMEN_TERMS = {"uri": "<urn:n{}>", "blank": "_:n{}", "text": '"{}"'}
_MOST_CITED = 5


class _RuleBreach(NamedTuple):
    """What pyshacl says of a node that breaks a rule."""

    rule: str
    severity: Severity
    message: str
    component: URIRef
    offender: str
    """The kind of the offending object, where the rule names one."""


class _FaultyNode(NamedTuple):
    """Where a node is in its record."""

    description: Description | None
    use: tuple[Description, Statement] | None
    """The first statement that has it as its value, with that statement's description."""


# Threads share this. An entry is whole when it is added, and none is ever removed.
_KNOWN_BREACHES: dict[Surroundings, list[_RuleBreach]] = {}


def screened_findings(places: Places) -> Iterator[Finding]:
    """The findings for a record, from specimens of the nodes that could break a rule."""
    suspects = list(suspects_in(places.set))
    met = {suspect.surroundings for suspect in suspects}
    unjudged = [surroundings for surroundings in met if surroundings not in _KNOWN_BREACHES]
    if unjudged:
        _KNOWN_BREACHES.update(_judge_specimens(unjudged))
    for suspect in suspects:
        breaches = _KNOWN_BREACHES[suspect.surroundings]
        if breaches:
            yield from _findings(_node_of(suspect, places), breaches, places)


def exhaustive_findings(places: Places) -> Iterator[Finding]:
    """The findings for a record, from its whole graph."""
    blanks: BlankNodes = {}
    graph = _rdflib_graph(places.set, blanks)
    for term, breaches in _judge(graph).items():
        key = term if is_uri(term) else places.index.key(blanks[str(term)])
        node = _FaultyNode(places.index.described.get(key), places.use(key))
        yield from _findings(node, breaches, places)


def empty_findings(source: str | None, line: int | None) -> list[Finding]:
    """The findings for a graph with no triple."""
    findings = []
    for rule, severity, message, component, _ in _breaches_of_empty_graph():
        result = ShaclResult(component=component)
        findings.append(Finding(rule, severity, message, source, line, _shacl=result))
    return findings


# Asking pyshacl


def shapes_path() -> Path:
    """The shapes file: inside the installed package, or at the top of a checkout."""
    packaged = Path(__file__).with_name("dcam.ttl")
    return packaged if packaged.exists() else Path(__file__).parents[2] / "shapes" / "dcam.ttl"


def well_formedness_shapes() -> Graph:
    """Give the SHACL shapes that say when an RDF graph is a well-formed description set.

    They are those of `validate`, and of the command ``dcam shapes``. To run them yourself, you need
    an engine with SHACL-SPARQL, such as pyshacl. One that has only SHACL Core misses most faults.

    Returns:
        A new rdflib `Graph`, which you may change.

    Example:
        >>> import dcam_rdf as dcam
        >>> import pyshacl
        >>> graph = dcam.to_graph(dcam.DescriptionSet.from_dict({"dc:title": "Emma"}))
        >>> conforms, _, _ = pyshacl.validate(graph, shacl_graph=dcam.well_formedness_shapes())
        >>> conforms
        True
    """
    return to_graph(_shapes())


@cache
def _shapes() -> DescriptionSet:
    (record,) = OpenSource(Source.of(shapes_path()), {}).items()
    assert isinstance(record, Record), "the package's own shapes are one sound record"
    return built(record.description_set)


def _rdflib_graph(
    description_set: DescriptionSet, blanks: BlankNodes | None = None, scope: str = ""
) -> Graph:
    """The set's graph. Its blank node labels begin with ``scope``, and are the same every time."""

    def node(term: LightTerm) -> Node:
        if is_literal(term):
            return exact_literal(*term)
        return term if is_uri(term) else BNode(scope + term)

    graph = Graph()
    for subject, predicate, term, _ in traced_triples(description_set, blanks):
        graph.add((node(subject), predicate, node(term)))
    return graph


def _judge(data: Graph | Store) -> dict[LightTerm, list[_RuleBreach]]:
    """The breaches of each node that has any."""
    # pyshacl writes to the graph of the shapes, so threads cannot share one.
    shapes = _rdflib_graph(_shapes(), scope="shape")
    with engine.CompiledShapes(shapes).running_on(data) as validation:
        results = validation.all_results()
    breaches: dict[LightTerm, set[_RuleBreach]] = {}
    for result in results:
        if result.path is None:  # A query names the node at fault in sh:value.
            node = result.value or result.focus
            offender = ""
        else:
            node = result.focus
            offender = _kind_of_term(result.value)
        shape = URIRef(str(result.shape))
        _, rule = split(str(shape))
        severity = engine.severity_of(shapes.value(shape, sh("severity")))
        message = engine.preferred_message(result.messages)
        breach = _RuleBreach(rule, severity, message, result.component, offender)
        breaches.setdefault(node, set()).add(breach)
    return {node: sorted(found) for node, found in breaches.items()}


def _kind_of_term(term: LightTerm | None) -> str:
    if is_literal(term):
        return "text"
    return "uri" if is_uri(term) else "blank"


@cache
def _breaches_of_empty_graph() -> list[_RuleBreach]:
    return [breach for breaches in _judge(Store()).values() for breach in breaches]


def _judge_specimens(unjudged: Sequence[Surroundings]) -> dict[Surroundings, list[_RuleBreach]]:
    """The breaches of a node in each of these surroundings, from one call of pyshacl."""
    triples: list[str] = []
    for number, surroundings in enumerate(unjudged):
        triples += _specimen(surroundings, number)
    specimens = Store()
    specimens.extend(parse("".join(triples), RdfFormat.TURTLE))
    breaches = _judge(specimens)
    judged = {}
    for number, surroundings in enumerate(unjudged):
        node = URIRef(f"urn:n{number}") if surroundings.kind == "uri" else f"n{number}"
        judged[surroundings] = breaches.get(node, [])
    return judged


def _specimen(surroundings: Surroundings, number: int) -> Iterator[str]:
    """The triples, in Turtle, of a node in these surroundings."""
    node = _SPECIMEN_TERMS[surroundings.kind].format(number)
    if surroundings.is_value:
        yield f"<urn:other> <urn:other> {node} ."
    if surroundings.has_more:
        yield f"{node} <urn:other> <urn:other> ."
    for property, kinds in ((MEMBER_OF, surroundings.schemes), (RDF_VALUE, surroundings.strings)):
        _, local_name = split(property)
        for position, kind in enumerate(kinds):
            term = _SPECIMEN_TERMS[kind].format(f"{number}-{local_name}{position}")
            yield f"{node} <{property}> {term} ."


# Making the findings


def _node_of(suspect: Suspect, places: Places) -> _FaultyNode:
    description = None
    if suspect.description is not None:
        description = description_at(places.set, suspect.description)
    use = places.statement_at(*suspect.use) if suspect.use else None
    return _FaultyNode(description, use)


def _findings(
    node: _FaultyNode, breaches: Iterable[_RuleBreach], places: Places
) -> Iterator[Finding]:
    statements = node.description.statements if node.description else ()
    schemes = [statement for statement in statements if is_member_of(statement.property)]
    strings = [statement for statement in statements if is_rdf_value(statement.property)]
    for breach in breaches:
        if breach.offender:
            for statement in schemes:
                if _kind_of_value(statement.value) == breach.offender:
                    yield _finding(breach, node, [statement], places)
        elif breach.rule == "multiple-schemes":
            yield _finding(breach, node, schemes, places)
        elif breach.rule == "empty-value":
            yield _finding(breach, node, [], places)
        else:
            yield _finding(breach, node, strings, places)


def _kind_of_value(value: Value) -> str:
    if isinstance(value, ValueString):
        return "text"
    return "uri" if value.uri else "blank"


def _finding(
    breach: _RuleBreach, node: _FaultyNode, cited: list[Statement], places: Places
) -> Finding:
    """The finding for a breach, whose message cites the values of these statements."""
    uri = node.description.uri if node.description else None
    message = breach.message
    if cited:
        message += ": " + ", ".join(places.cite(one.value) for one in cited[:_MOST_CITED])

    holder = node.description
    statement = None
    property = None
    if node.use:
        user, statement = node.use
        property = statement.property
        if uri:
            owner = places.owner(user)
            if owner:
                message += f" (it is a value in <{owner}>)"
        else:  # A blank value can be found only by the statement that uses it.
            holder = user

    path = None
    if cited:
        statement = cited[-1]
        path = statement.property
    result = ShaclResult(focus=uri or "", path=path, component=breach.component)
    return places.finding(
        breach.rule, breach.severity, message, holder, statement, property=property, result=result
    )
