"""Findings as a SHACL validation report: streamed in Turtle, or whole as an rdflib graph.

`_ReportBody` decides what the report says, and `as_turtle` and `as_graph` only give that its form.
The graph is not read back from the Turtle, since every parser at hand rewrites some literals.
"""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple, Protocol, TypeAlias
from uuid import uuid4

import pyoxigraph
from rdflib import BNode, Graph, URIRef
from rdflib.term import Identifier

from dcam_rdf.errors import file_and_line, printable
from dcam_rdf.formats.rdf.ntriples_writer import spell
from dcam_rdf.mapping.triples import LightLiteral, LightTerm, is_blank, is_literal, is_uri
from dcam_rdf.model.namespaces import DCTERMS, RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE, SH, XSD, sh
from dcam_rdf.model.uris import uriref
from dcam_rdf.rdflib_internals import exact_literal

# With a rule's name, this makes the URI that stands for the rule in a SHACL report.
RULE_NAMESPACE = "urn:x-dcam:rule:"
_PREFIXES = {"dcterms": str(DCTERMS), "sh": str(SH)}
_RESULT_CLASS = sh("ValidationResult")
_SEVERITY_URIS = {"violation": sh("Violation"), "warning": sh("Warning"), "info": sh("Info")}
_SHORT_NAMES = {
    uri: f"sh:{uri.removeprefix(SH)}" for uri in (_RESULT_CLASS, *_SEVERITY_URIS.values())
}
_INDENT = "    "


class BlankDescription(NamedTuple):
    """All that the user's shapes say of one of their blank nodes."""

    label: str
    properties: tuple[tuple[URIRef, LightTerm | list[LightTerm]], ...]
    """Each property with one of its values. A `list` stands for an RDF list."""


class ShaclResult(NamedTuple):
    """What a SHACL report says of a finding. A blank node with no label is an empty `str`.

    A new field goes last and has a default, since the pickles of earlier releases lack it.
    """

    focus: LightTerm | None = None
    path: str | None = None
    """A `URIRef`, or else a plain `str` that spells a more complex path in Turtle."""
    value: LightTerm | None = None
    component: URIRef | None = None
    shape: LightTerm | None = None
    constraint: LightTerm | None = None
    severity: LightTerm | None = None
    """The shape's severity, if that is not one of SHACL's three."""
    messages: tuple[LightTerm, ...] = ()
    """The messages that the shape itself gives."""
    record: object = None
    """A token that the results of the user's shapes on one record share. Other results have none.

    The label of a blank node means the same node only in results with the same token.
    """
    details: tuple[Reportable, ...] = ()
    """Why the value fails ``sh:node``: the results of the shape that it names."""
    descriptions: tuple[BlankDescription, ...] = ()
    """Those of the shape and the constraint, if they are blank, and of the blank nodes in them."""


class Reportable(Protocol):
    """What the report needs of a `Finding`."""

    @property
    def rule(self) -> str: ...
    @property
    def severity(self) -> str: ...
    @property
    def message(self) -> str: ...
    @property
    def source(self) -> str | None: ...
    @property
    def line(self) -> int | None: ...
    @property
    def _shacl(self) -> ShaclResult: ...


class _PathText(NamedTuple):
    """A path that is more than one property, in Turtle, which is how a finding holds it."""

    turtle: str


# The values of each property of one result, by the property's name in Turtle.
_Result: TypeAlias = dict[str, list["_Value"]]
# A `list` stands for an RDF list.
_Value: TypeAlias = LightTerm | list[LightTerm] | _PathText | _Result


class _ReportBody:
    """What a report says. ``conforms`` and ``descriptions`` are complete after the last result."""

    def __init__(self) -> None:
        self.conforms = True
        """As in SHACL, any result of the user's shapes makes it false, whatever its severity."""
        self.descriptions: dict[str, BlankDescription] = {}
        """The blank nodes of the shapes, by label. It cannot grow beyond the size of the shapes."""
        self._record: object = None
        self._record_number = 0

    def results(self, findings: Iterable[Reportable]) -> Iterator[_Result]:
        for finding in findings:
            record = finding._shacl.record
            is_from_shapes = bool(record)
            if is_from_shapes or finding.severity == "violation":
                self.conforms = False
            if is_from_shapes and record is not self._record:
                self._record = record
                self._record_number += 1
            yield self._result(finding)

    def _result(self, finding: Reportable) -> _Result:
        shacl = finding._shacl
        for description in shacl.descriptions:
            self.descriptions[description.label] = description

        # A finding about a whole file has no focus node. SHACL demands one, so it gets the name.
        focus = _text(finding.source or "") if shacl.focus is None else shacl.focus
        rule = uriref(RULE_NAMESPACE + finding.rule)
        result: _Result = {
            "a": [_RESULT_CLASS],
            "sh:resultSeverity": [shacl.severity or _SEVERITY_URIS[finding.severity]],
            "sh:focusNode": [self._in_record(focus)],
        }
        if shacl.path:
            result["sh:resultPath"] = [shacl.path if is_uri(shacl.path) else _PathText(shacl.path)]
        if shacl.value is not None:
            result["sh:value"] = [self._in_record(shacl.value)]
        result["sh:sourceShape"] = [shacl.shape or rule]
        if shacl.constraint:
            result["sh:sourceConstraint"] = [shacl.constraint]
        result["sh:sourceConstraintComponent"] = [shacl.component or rule]
        if shacl.messages:
            # SHACL allows no message beside a shape's own, so ours becomes a description.
            result["sh:resultMessage"] = list(shacl.messages)
            result["dcterms:description"] = [_text(finding.message)]
        else:
            result["sh:resultMessage"] = [_text(finding.message)]
        if position := file_and_line(finding.source, finding.line):
            result["dcterms:source"] = [_text(position)]
        if shacl.details:
            result["sh:detail"] = [self._result(detail) for detail in shacl.details]
        return result

    def _in_record(self, term: LightTerm) -> LightTerm:
        """Two records may use one label for different nodes, so labels get the record's number."""
        if is_blank(term) and term:
            return f"r{self._record_number}{term}"
        return term


def _text(text: str) -> LightLiteral:
    return printable(text), None, None


# The report in Turtle


def as_turtle(findings: Iterable[Reportable]) -> Iterator[str]:
    """The results as they come, then the verdict, and then each blank shape that they name."""
    prefixes = "".join(f"@prefix {prefix}: <{uri}> .\n" for prefix, uri in _PREFIXES.items())
    yield f"{prefixes}\n[] a sh:ValidationReport ;\n"
    contents = _ReportBody()
    for result in contents.results(findings):
        yield f"{_INDENT}sh:result {_spell(result)} ;\n"
    yield f"{_INDENT}sh:conforms {json.dumps(contents.conforms)} .\n"

    for label, properties in contents.descriptions.values():
        lines = [f"{_INDENT}{_spell_property(uri)} {_spell(value)}" for uri, value in properties]
        body = " ;\n".join(lines)
        yield f"\n_:{label}\n{body} .\n"


def _spell(value: _Value, indent: str = _INDENT) -> str:
    """A value in Turtle. ``indent`` is that of the line on which it starts."""
    if is_uri(value):
        return _SHORT_NAMES.get(value) or spell(value)
    if isinstance(value, str):
        return f"_:{value}" if value else "[]"
    if isinstance(value, _PathText):
        return value.turtle
    if isinstance(value, list):
        return f"( {' '.join(map(_spell, value))} )"
    if isinstance(value, dict):
        return _spell_result(value, indent)
    return spell(value)


def _spell_result(result: _Result, indent: str) -> str:
    inner = indent + _INDENT
    lines = []
    for name, values in result.items():
        objects = ", ".join([_spell(value, inner) for value in values])
        lines.append(f"{inner}{name} {objects}")
    body = " ;\n".join(lines)
    return f"[\n{body}\n{indent}]"


def _spell_property(uri: URIRef) -> str:
    # What is left of a URI of another namespace has a colon.
    local_name = str(uri).removeprefix(SH)
    if local_name.isascii() and local_name.isalpha():
        return f"sh:{local_name}"
    return spell(uri)


# The report as an rdflib graph


def as_graph(findings: Iterable[Reportable]) -> Graph:
    """The same triples as `as_turtle` writes."""
    builder = _GraphBuilder()
    contents = _ReportBody()
    report = BNode()
    builder.add(report, RDF_TYPE, sh("ValidationReport"))
    for result in contents.results(findings):
        builder.add(report, sh("result"), result)
    verdict = (json.dumps(contents.conforms), None, uriref(XSD + "boolean"))
    builder.add(report, sh("conforms"), verdict)

    for label, properties in contents.descriptions.values():
        for uri, value in properties:
            builder.add(builder.blank_node(label), uri, value)
    return builder.graph


class _GraphBuilder:
    """Adds values to a new graph, each with all the triples that are within it."""

    def __init__(self) -> None:
        self.graph = Graph()
        # The blank nodes of two reports must not meet if their graphs are merged.
        self._label_prefix = f"N{uuid4().hex}"

    def add(self, subject: BNode, predicate: URIRef, value: _Value) -> None:
        self.graph.add((subject, predicate, self._node(value)))

    def blank_node(self, label: str) -> BNode:
        return BNode(self._label_prefix + label) if label else BNode()

    def _node(self, value: _Value) -> Identifier:
        if isinstance(value, _PathText):
            return self._path(value)
        if is_uri(value):
            return value
        if is_literal(value):
            return exact_literal(*value)
        if isinstance(value, str):
            return self.blank_node(value)
        if isinstance(value, list):
            return self._list(value)
        node = BNode()
        for name, values in value.items():
            for inner in values:
                self.add(node, _property_named(name), inner)
        return node

    def _list(self, members: list[LightTerm]) -> Identifier:
        rest: Identifier = RDF_NIL
        for member in reversed(members):
            cell = BNode()
            self.add(cell, RDF_FIRST, member)
            self.graph.add((cell, RDF_REST, rest))
            rest = cell
        return rest

    def _path(self, path: _PathText) -> Identifier:
        """A path has no literal, so a parser may read it. The parser gives new labels each time."""
        text = f"<{RULE_NAMESPACE}> <{SH}path> {path.turtle} ."
        quads = list(pyoxigraph.parse(text, pyoxigraph.RdfFormat.TURTLE, lenient=True))
        head = None
        for quad in quads:
            if isinstance(quad.subject, pyoxigraph.BlankNode):
                subject = self.blank_node(quad.subject.value)
                self.add(subject, uriref(quad.predicate.value), _light_node(quad.object))
            else:
                head = self._node(_light_node(quad.object))
        assert head is not None
        return head


def _light_node(node: Any) -> LightTerm:
    name: str = node.value
    return uriref(name) if isinstance(node, pyoxigraph.NamedNode) else name


@cache
def _property_named(name: str) -> URIRef:
    if name == "a":
        return RDF_TYPE
    prefix, _, local_name = name.partition(":")
    return uriref(_PREFIXES[prefix] + local_name)
