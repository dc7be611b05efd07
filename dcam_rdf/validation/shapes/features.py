"""What the shapes ask for beyond SHACL Core: what is run, what is not, and what is refused."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

from rdflib import URIRef
from rdflib.namespace import SH as SHACL

from dcam_rdf.errors import ProfileError, counted
from dcam_rdf.mapping.triples import LightTerm, LightTriple, is_literal, is_uri
from dcam_rdf.model.namespaces import OWL, RDF_TYPE, SH, sh
from dcam_rdf.model.uris import split, uriref
from dcam_rdf.option_names import option
from dcam_rdf.rdflib_internals import clauses_in
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.shapes.graphs import IndexedGraph
from dcam_rdf.validation.shapes.model import NOWHERE, FileLine, ShapesGraph, text_of

IMPORTS = uriref(OWL + "imports")
_VERSION_IRI = uriref(OWL + "versionIRI")
QUERIES = {sh("select"), sh("ask"), sh("construct")}
_ADVANCED = {sh("target"), sh("rule"), sh("expression"), sh("returnType"), sh("SPARQLFunction")}
_BEYOND_CORE = _ADVANCED | QUERIES | {sh("sparql"), sh("parameter"), sh("validator")}

# The URIs, strings and comments of a query, in which a word is no keyword.
_NOT_KEYWORDS = re.compile(r"""<[^<>"\s]*>|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|#[^\n]*""")
# An escape counts too, since it could spell a keyword.
_FETCHING_KEYWORD = re.compile(r"from|service|\\u", re.IGNORECASE)


class FeatureUse(NamedTuple):
    """A triple of the shapes that uses a feature, as its predicate or as its subject's class."""

    argument: LightTerm
    position: FileLine


def _uses(graph: IndexedGraph[FileLine], features: Collection[URIRef]) -> Iterator[FeatureUse]:
    for edge in graph:
        _, predicate, term = edge
        if predicate in features or (term in features and predicate == RDF_TYPE):
            yield FeatureUse(term, graph.origin(edge) or NOWHERE)


def is_advanced(graph: IndexedGraph[FileLine]) -> bool:
    """Whether the shapes use any of SHACL's advanced features."""
    return any(_uses(graph, _ADVANCED))


def goes_beyond_core(graph: IndexedGraph[FileLine]) -> bool:
    return any(_uses(graph, _BEYOND_CORE))


def warn_if_no_shapes(triples: Iterable[LightTriple[Any]], file: str | None) -> list[Finding]:
    """The warning for a file that was given as shapes, and uses no term of SHACL."""
    cause = f"classes and code lists are given with {option('background')}"
    for _, predicate, term, _ in triples:
        named = term if predicate == RDF_TYPE and is_uri(term) else predicate
        namespace, _ = split(named)
        if namespace == SH:
            return []
        if "shacl" in namespace.lower():
            cause = f"it has <{namespace}>, but SHACL's namespace is <{SH}>"
    message = f"this {'file' if file else 'graph'} of shapes holds no shape; {cause}"
    return [_warning(message, FileLine(file, None))]


def refuse_fetching(graph: IndexedGraph[FileLine]) -> None:
    """Raise an error if a query names a graph or a service, which rdflib would fetch."""
    for use in _uses(graph, QUERIES):
        if is_literal(use.argument) and _would_fetch(text_of(use.argument)):
            file, line = use.position
            message = "a query has FROM or SERVICE, and nothing is ever fetched"
            raise ProfileError(message, source=file, line=line)


def _would_fetch(query: str) -> bool:
    clauses = clauses_in(query)
    if clauses is None:
        # The query may yet run, because pyshacl adds prefixes and fills in $PATH.
        return bool(_FETCHING_KEYWORD.search(_NOT_KEYWORDS.sub("", query)))
    return not clauses.isdisjoint(("DatasetClause", "ServiceGraphPattern"))


def omissions(
    shapes: ShapesGraph, background: IndexedGraph[None] | None, files: Collection[str]
) -> Iterator[Finding]:
    """A warning for each thing that the shapes ask for and do not get."""
    yield from _unmet_requests(shapes, background, files)
    yield from _unchecked_properties(shapes.graph)


def _unmet_requests(
    shapes: ShapesGraph, background: IndexedGraph[None] | None, files: Collection[str]
) -> Iterator[Finding]:
    """The warnings for entailments, and for imports that no given file supplies."""
    graph = shapes.graph
    graphs: list[IndexedGraph[Any]] = [graph]
    while background:
        graphs.append(background)
        background = background.background
    supplied = _supplied(graphs, files) if graph.own_inverse(IMPORTS) else set()
    requests = {IMPORTS, sh("entailment")}
    for edge in graph:
        _, predicate, term = edge
        if predicate not in requests:
            continue
        if predicate != IMPORTS:
            entailment = shapes.cite_argument(term)
            message = f"the shapes ask for the entailment {entailment}, which is not applied"
            yield _warning(message, graph.origin(edge))
        elif supplied.isdisjoint(_names_of_import(str(term))):
            message = (
                f"the shapes import <{term}>, which no given file supplies; nothing is fetched, "
                f"so give it with {option('shapes')} or {option('background')}"
            )
            yield _warning(message, graph.origin(edge))


def _supplied(graphs: list[IndexedGraph[Any]], files: Collection[str]) -> set[str]:
    """The ontologies that the graphs are, the namespaces that they describe, and the file names."""
    uris: set[str] = set()
    for graph in graphs:
        uris.update(map(str, graph.own_inverse(_VERSION_IRI)))
        for subject in graph.own:
            if is_uri(subject):
                namespace, _ = split(str(subject))
                uris.update((str(subject), namespace))
    return {uri.rstrip("/#") for uri in uris} | {os.path.basename(file) for file in files}


def _names_of_import(uri: str) -> set[str]:
    _, _, file_name = uri.rpartition("/")
    return {uri.rstrip("/#"), file_name}


def _unchecked_properties(graph: IndexedGraph[FileLine]) -> Iterator[Finding]:
    """The warnings for JavaScript, and for names in SHACL's namespace that it does not have."""
    positions: dict[str, list[FileLine | None]] = {}
    for edge in graph:
        _, predicate, _ = edge
        if not str(predicate).startswith(SH):
            continue
        name = predicate.removeprefix(SH)
        if name and (name.startswith("js") or name not in SHACL):
            positions.setdefault(name, []).append(graph.origin(edge))
    for name, uses in positions.items():
        reason = "needs JavaScript" if name in SHACL else "is not a property of SHACL"
        message = f"sh:{name} {reason}, so {counted(len(uses), 'use')} of it went unchecked"
        yield _warning(message, uses[0])


def _warning(message: str, position: FileLine | None) -> Finding:
    file, line = position or NOWHERE
    return Finding("not-fully-checked", "warning", message, file, line)
