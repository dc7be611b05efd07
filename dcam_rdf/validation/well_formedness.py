"""Whether a record is a well-formed description set, as ``shapes/dcam.ttl`` has it.

The shapes look only at the kinds of term around a node. So a linear screen picks the nodes that
could break a rule and reduces each to that pattern, and pyshacl judges one specimen of each
pattern. A catalogue with the same fault in every record then costs one call.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from pyoxigraph import RdfFormat, Store, parse
from rdflib import BNode, Graph, Literal, URIRef
from rdflib.term import Node

from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.records import Record
from dcam_rdf.io.sources import Source
from dcam_rdf.mapping.compact import description_at
from dcam_rdf.mapping.to_rdf import BlankNodes
from dcam_rdf.mapping.triples import is_member_of, is_rdf_value
from dcam_rdf.model import Description, Statement, Value, ValueString
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE
from dcam_rdf.model.uris import split
from dcam_rdf.validation import engine
from dcam_rdf.validation.findings import Finding, Severity, ShaclResult
from dcam_rdf.validation.places import Places
from dcam_rdf.validation.screen import Surroundings, Suspect, suspects_in

_TERMS: dict[str, type[URIRef | BNode | Literal]] = {"uri": URIRef, "blank": BNode, "text": Literal}
_SPELLINGS = {"uri": "<urn:n{}>", "blank": "_:n{}", "text": '"{}"'}


class _Verdict(NamedTuple):
    rule: str
    severity: Severity
    message: str
    component: URIRef
    offender: str
    """The kind of the offending object, where the rule names one."""


class _Node(NamedTuple):
    description: Description | None
    use: tuple[Description, Statement] | None


_VERDICTS: dict[Surroundings, list[_Verdict]] = {}


def shapes_path() -> Path:
    """The shapes file: inside the installed package, or at the top of a checkout."""
    packaged = Path(__file__).with_name("dcam.ttl")
    return packaged if packaged.exists() else Path(__file__).parents[2] / "shapes" / "dcam.ttl"


@cache
def _shapes() -> Graph:
    (record,) = OpenSource(Source.of(shapes_path()), {}).items()
    assert isinstance(record, Record), "the package's own shapes are one sound record"
    return engine.plain_graph(record.description_set, scope="shape")


def _judge(data: Graph | Store) -> dict[Node, list[_Verdict]]:
    verdicts: dict[Node, set[_Verdict]] = {}
    for result in engine.run(data, _shapes()):
        node, offender = result.value or result.focus, ""
        if result.path is not None:
            node = result.focus
            offender = next(kind for kind, term in _TERMS.items() if type(result.value) is term)
        rule = split(str(result.shape))[1]
        verdict = _Verdict(rule, result.severity, result.message, result.component, offender)
        verdicts.setdefault(node, set()).add(verdict)
    return {node: sorted(found) for node, found in verdicts.items()}


@cache
def _verdicts_on_nothing() -> list[_Verdict]:
    return [verdict for found in _judge(Store()).values() for verdict in found]


def empty_findings(source: str | None, line: int | None) -> list[Finding]:
    """The findings for a graph with no triple."""
    return [
        Finding(
            v.rule, v.severity, v.message, source, line, _shacl=ShaclResult(component=v.component)
        )
        for v in _verdicts_on_nothing()
    ]


def _judge_patterns(patterns: Sequence[Surroundings]) -> list[list[_Verdict]]:
    """pyshacl's verdicts on a specimen of each pattern."""
    text = "".join(triple for n, one in enumerate(patterns) for triple in _specimen(one, n))
    specimens = Store()
    specimens.extend(parse(text, RdfFormat.TURTLE))
    verdicts = {str(node): found for node, found in _judge(specimens).items()}
    return [verdicts.get(f"n{n}") or verdicts.get(f"urn:n{n}", []) for n in range(len(patterns))]


def screened_findings(places: Places) -> Iterator[Finding]:
    suspects = list(suspects_in(places.set))
    if new := list({suspect.surroundings for suspect in suspects} - _VERDICTS.keys()):
        _VERDICTS.update(zip(new, _judge_patterns(new), strict=True))
    for suspect in suspects:
        if verdicts := _VERDICTS[suspect.surroundings]:
            yield from _findings(_node_of(suspect, places), verdicts, places)


def _node_of(suspect: Suspect, places: Places) -> _Node:
    description = None
    if suspect.description is not None:
        description = description_at(places.set, suspect.description)
    use = places.statement_at(*suspect.use) if suspect.use else None
    return _Node(description, use)


def exhaustive_findings(places: Places) -> Iterator[Finding]:
    blanks: BlankNodes = {}
    verdicts = _judge(engine.plain_graph(places.set, blanks))
    for node, found in verdicts.items():
        key = node if isinstance(node, URIRef) else places.index.key(blanks[str(node)])
        yield from _findings(_Node(places.index.described.get(key), places.use(key)), found, places)


def _kind(value: Value) -> str:
    return "text" if isinstance(value, ValueString) else "uri" if value.uri else "blank"


def _specimen(pattern: Surroundings, number: int) -> Iterator[str]:
    """Its triples, in Turtle."""
    node = _SPELLINGS[pattern.kind].format(number)
    yield from [f"<urn:other> <urn:other> {node} ."] * pattern.is_value
    yield from [f"{node} <urn:other> <urn:other> ."] * pattern.has_more
    for property, kinds in ((MEMBER_OF, pattern.schemes), (RDF_VALUE, pattern.strings)):
        for position, kind in enumerate(kinds):
            name = f"{number}-{split(property)[1]}{position}"
            yield f"{node} <{property}> {_SPELLINGS[kind].format(name)} ."


def _findings(node: _Node, verdicts: Iterable[_Verdict], places: Places) -> Iterator[Finding]:
    statements = node.description.statements if node.description else ()
    schemes = [s for s in statements if is_member_of(s.property)]
    strings = [s for s in statements if is_rdf_value(s.property)]
    for verdict in verdicts:
        # The statements to cite, for each finding that the verdict gives.
        if verdict.offender:
            groups = [[s] for s in schemes if _kind(s.value) == verdict.offender]
        else:
            groups = [{"multiple-schemes": schemes, "empty-value": []}.get(verdict.rule, strings)]
        for cited in groups:
            yield _finding(verdict, node, cited, places)


def _finding(verdict: _Verdict, node: _Node, cited: list[Statement], places: Places) -> Finding:
    description, use = node
    listed = ", ".join(places.cite(statement.value) for statement in cited[:5])
    # A blank value is found by the statement that uses it; one with a URI by that URI.
    holder = description if description and (description.uri or not use) else use and use[0]
    message = verdict.message + (listed and f": {listed}")
    if use and description and description.uri and (owner := places.owner(use[0])):
        message += f" (it is a value in <{owner}>)"
    return places.finding(
        verdict.rule,
        verdict.severity,
        message,
        holder,
        cited[-1] if cited else use and use[1],
        property=use[1].property if use else None,
        result=ShaclResult(
            focus=(description and description.uri) or "",
            path=cited[-1].property if cited else None,
            component=verdict.component,
        ),
    )
