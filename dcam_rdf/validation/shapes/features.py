"""What the shapes ask for beyond SHACL Core: what is run, what is not, and what is refused."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterator
from typing import Any

from rdflib import URIRef
from rdflib.namespace import SH as SHACL

from dcam_rdf.errors import ProfileError, counted
from dcam_rdf.mapping.rdflib_internals import clauses_in
from dcam_rdf.model.namespaces import OWL, RDF_TYPE, SH, sh
from dcam_rdf.model.uris import split, uriref
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.shapes.graphs import Edge, TripleIndex
from dcam_rdf.validation.shapes.model import Position
from dcam_rdf.validation.shapes.reading import ShapesGraph, unusable

QUERIES = {sh("select"), sh("ask"), sh("construct")}
_ADVANCED = {sh(name) for name in ("target", "rule", "expression", "returnType", "SPARQLFunction")}
_BEYOND_CORE = _ADVANCED | QUERIES | {sh(name) for name in ("sparql", "parameter", "validator")}
_NOT_KEYWORDS = re.compile(r"""<[^<>"\s]*>|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|#[^\n]*""")
IMPORTS, _VERSION = uriref(OWL + "imports"), uriref(OWL + "versionIRI")


def _using(graph: TripleIndex[Any], terms: Collection[URIRef]) -> Iterator[Edge]:
    return (
        edge for edge in graph if edge[1] in terms or (edge[1] == RDF_TYPE and edge[2] in terms)
    )


def is_advanced(graph: TripleIndex[Any]) -> bool:
    return any(_using(graph, _ADVANCED))


def beyond_core(shapes: ShapesGraph) -> tuple[str, Position | None] | None:
    """The first thing that Core does not have, and where it is."""
    for edge in _using(shapes.graph, _BEYOND_CORE):
        return shapes.cite(edge[2] if edge[1] == RDF_TYPE else edge[1]), shapes.graph.note(edge)
    return None


def refuse_fetching(graph: TripleIndex[Position]) -> None:
    for edge in _using(graph, QUERIES):
        if _reaches_out(edge[2][0]):
            file, line = graph.note(edge) or (None, None)
            message = "a query has FROM or SERVICE, and nothing is ever fetched"
            raise ProfileError(message, source=file, line=line)


def _reaches_out(query: str) -> bool:
    """Whether a query names a graph or a service, which rdflib would fetch."""
    clauses = clauses_in(query)
    if clauses is None:  # pyshacl adds prefixes and fills in $PATH, and then says what is wrong
        return bool(re.search(r"(?i)from|service|\\u", _NOT_KEYWORDS.sub("", query)))
    return not clauses.isdisjoint(("DatasetClause", "ServiceGraphPattern"))


def omissions(
    shapes: ShapesGraph, background: TripleIndex[None], files: Collection[str]
) -> Iterator[Finding]:
    """A warning for each thing that the shapes ask for and do not get."""
    graph, unrun = shapes.graph, dict[str, list[Edge]]()
    supplied = _supplied([graph, background], files) if graph.own_inverse(IMPORTS) else set()
    for edge in graph:
        _, predicate, term = edge
        name = predicate[len(SH) :] if str(predicate).startswith(SH) else None
        if predicate == IMPORTS and not _names_of(str(term)) & supplied:
            message = (
                f"the shapes import <{term}>, which no given file supplies; nothing is fetched"
            )
            yield _warning(f"{message}, so give it with --shapes or --background", graph.note(edge))
        elif name == "entailment":
            message = f"the shapes ask for the entailment {shapes.cite(term)}, which is not applied"
            yield _warning(message, graph.note(edge))
        elif name and (name.startswith("js") or name not in SHACL):
            unrun.setdefault(name, []).append(edge)
    for name, edges in unrun.items():
        reason = "needs JavaScript" if name in SHACL else "is not a property of SHACL"
        message = f"sh:{name} {reason}, so {counted(len(edges), 'use')} of it went unchecked"
        yield _warning(message, graph.note(edges[0]))
    for shape in shapes.shapes.values():
        for parameter, reason in sorted(shape.faults.items()):
            yield _warning(unusable(shape, parameter, reason).message, shape.position(parameter))


def _supplied(graphs: list[TripleIndex[Any]], files: Collection[str]) -> set[str]:
    """The ontologies that these are, the namespaces that they describe, and the files' names."""
    subjects = [str(s) for graph in graphs for s in graph.own if isinstance(s, URIRef)]
    versions = [str(term) for graph in graphs for term in graph.own_inverse(_VERSION)]
    uris = {*subjects, *versions, *(split(subject)[0] for subject in subjects)}
    return {uri.rstrip("/#") for uri in uris} | {os.path.basename(file) for file in files}


def _names_of(uri: str) -> set[str]:
    return {uri.rstrip("/#"), uri.rpartition("/")[2]}


def _warning(message: str, position: Position | None) -> Finding:
    return Finding("not-fully-checked", "warning", message, *(position or ()))
