"""Calling pyshacl, and reading its report."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from types import SimpleNamespace
from typing import NamedTuple

from pyoxigraph import Store
from rdflib import BNode, Graph, Literal, URIRef
from rdflib.term import Node

from dcam_rdf.errors import InstallationError, ProfileError
from dcam_rdf.mapping.rdflib_internals import exact_literal, settings_kept
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import SH
from dcam_rdf.model.sets import index_of
from dcam_rdf.model.triples import Blanks, Term
from dcam_rdf.model.uris import uriref
from dcam_rdf.validation.findings import Severity

MakeLiteral = Callable[[str, str | None, URIRef | None], Literal]


def sh(name: str) -> URIRef:
    return uriref(SH + name)


_SEVERITIES: dict[Node | None, Severity] = {sh("Warning"): "warning", sh("Info"): "info"}
_SILENT = logging.Logger("pyshacl", logging.CRITICAL + 1)


def severity_of(node: Node | None) -> Severity:
    return _SEVERITIES.get(node, "violation")


class Result(NamedTuple):
    focus: Node
    path: Node | None
    value: Node | None
    severity: Severity
    message: str
    component: URIRef
    shape: Node


def plain_graph(
    description_set: DescriptionSet,
    blanks: Blanks | None = None,
    literal: MakeLiteral = exact_literal,
    scope: str = "",
) -> Graph:
    """The set's graph, with the same blank node labels on every run."""

    def node(term: Term) -> Node:
        if isinstance(term, tuple):
            return literal(*term)
        return term if isinstance(term, URIRef) else BNode(scope + term)

    graph = Graph()
    for prefix, namespace in description_set.prefixes.items():
        if prefix.isidentifier():
            graph.bind(prefix, namespace)
    for subject, predicate, term, _ in index_of(description_set).triples(blanks):
        graph.add((node(subject), predicate, node(term)))
    return graph


@cache
def _internals() -> SimpleNamespace:
    """All that we need of pyshacl. pyproject.toml bounds its version."""
    try:
        from pyshacl import Validator
        from pyshacl.graph_abstraction import DataGraph
        from pyshacl.helper.expression_helper import value_nodes_from_path
        from pyshacl.shapes_graph import ShapesGraph

        return SimpleNamespace(
            Validator=Validator,
            wrapped=DataGraph.from_rdflib,
            wrapped_store=DataGraph.from_oxigraph_store,
            shapes_graph=partial(ShapesGraph, logger=_SILENT),
            values_along=value_nodes_from_path,
        )
    except (ImportError, AttributeError) as error:
        raise InstallationError.of("pyshacl", error) from None


@contextmanager
def _calling() -> Iterator[SimpleNamespace]:
    """Give pyshacl's failures as ours."""
    with settings_kept():
        pyshacl = _internals()
        try:
            yield pyshacl
        except Exception as error:  # faulty shapes raise whatever the code that meets them raises
            reason = str(getattr(error, "message", error)).partition("\n")[0]
            raise ProfileError(f"pyshacl cannot use these shapes: {reason}") from None


def run(data: Graph | Store, shapes: Graph, *, advanced: bool = False) -> tuple[list[Result], bool]:
    """The results, and whether pyshacl gave up on some recursive shape.

    On a `Store`, queries start far sooner than on a `Graph`. But a store rewrites literals.
    """
    with _calling() as pyshacl, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        # The class, unlike `pyshacl.validate`, prints no log and never loads an import.
        options = {"advanced": advanced, "inference": "none", "logger": _SILENT}
        graph = pyshacl.wrapped_store(data) if isinstance(data, Store) else pyshacl.wrapped(data)
        validator = pyshacl.Validator(graph, shacl_graph=shapes, options=options)
        _, report, _ = validator.run()
    results = []
    for result in report.objects(None, sh("result")):
        focus, path, value, severity, component, shape = (
            report.value(result, sh(name))
            for name in (
                *("focusNode", "resultPath", "value", "resultSeverity"),
                *("sourceConstraintComponent", "sourceShape"),
            )
        )
        messages = report.objects(result, sh("resultMessage"))
        message = min(messages, key=lambda m: (m.language not in (None, "en"), str(m)), default="")
        level = severity_of(severity)
        results.append(Result(focus, path, value, level, str(message), component, shape))
    return results, any("Recursion" in warning.category.__name__ for warning in caught)


def targets(data: Graph, shapes: Graph, *, advanced: bool) -> list[tuple[Node, Node]]:
    """Each shape with each of its focus nodes."""
    with _calling() as pyshacl:
        found = []
        for shape in pyshacl.shapes_graph(shapes).shapes:
            shape.set_advanced(advanced)
            if not shape.deactivated:
                found += [(shape.node, focus) for focus in shape.focus_nodes(pyshacl.wrapped(data))]
        return found


def values_of(shape: Node, focus: Node, data: Graph, shapes: Graph) -> set[Node]:
    """The value nodes of a shape: those along its path, or the focus node itself."""
    path = shapes.value(shape, sh("path"))
    if path is None:
        return {focus}
    if isinstance(path, URIRef):
        return set(data.objects(focus, path))
    with _calling() as pyshacl:
        return set(pyshacl.values_along(pyshacl.shapes_graph(shapes), focus, path, data))


def light_term(node: Node) -> Term:
    if isinstance(node, Literal):
        return str(node), node.language, node.datatype
    return node if isinstance(node, URIRef) else ""
