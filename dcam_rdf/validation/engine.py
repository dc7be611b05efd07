"""Calling pyshacl, and reading its report."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import rdflib
from rdflib import BNode, Graph, Literal, URIRef
from rdflib.term import Node, _toPythonMapping

from dcam_rdf.errors import ProfileError
from dcam_rdf.mapping.rdflib_internals import exact_literal
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue
from dcam_rdf.model.namespaces import SH
from dcam_rdf.model.triples import Term
from dcam_rdf.model.uris import uriref
from dcam_rdf.validation.findings import Severity

MakeLiteral = Callable[[str, str | None, URIRef | None], Literal]
Blanks = dict[str, Description | NonLiteralValue]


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
    for subject, predicate, term, _ in description_set._triples(blanks):  # type: ignore[arg-type]
        graph.add((node(subject), predicate, node(term)))
    return graph


@contextmanager
def _calling() -> Iterator[None]:
    """Give pyshacl's failures as ours, and undo its changes to rdflib's global settings."""
    normalizes, conversions = rdflib.NORMALIZE_LITERALS, dict(_toPythonMapping)
    try:
        yield
    except Exception as error:  # faulty shapes raise whatever the code that meets them raises
        reason = str(getattr(error, "message", error)).partition("\n")[0]
        raise ProfileError(f"pyshacl cannot use these shapes: {reason}") from None
    finally:
        rdflib.NORMALIZE_LITERALS = normalizes
        _toPythonMapping.update(conversions)


def run(data: Graph, shapes: Graph, *, advanced: bool = False) -> tuple[list[Result], bool]:
    """The results, and whether pyshacl gave up on some recursive shape."""
    with _calling(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        from pyshacl import Validator

        # The class, unlike `pyshacl.validate`, prints no log and never loads an import.
        options = {"advanced": advanced, "inference": "none", "logger": _SILENT}
        validator: Any = Validator(_wrapped(data), shacl_graph=shapes, options=options)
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


def _wrapped(data: Graph) -> Any:
    from pyshacl.graph_abstraction import DataGraph

    return DataGraph.from_rdflib(data)


def targets(data: Graph, shapes: Graph, *, advanced: bool) -> list[tuple[Node, Node]]:
    """Each shape with each of its focus nodes."""
    with _calling():
        from pyshacl.shapes_graph import ShapesGraph

        found = []
        for shape in ShapesGraph(shapes, logger=_SILENT).shapes:
            shape.set_advanced(advanced)
            if not shape.deactivated:
                found += [(shape.node, focus) for focus in shape.focus_nodes(_wrapped(data))]
        return found


def values_of(shape: Node, focus: Node, data: Graph, shapes: Graph) -> set[Node]:
    """The value nodes of a shape: those along its path, or the focus node itself."""
    path = shapes.value(shape, sh("path"))
    if path is None:
        return {focus}
    if isinstance(path, URIRef):
        return set(data.objects(focus, path))
    with _calling():
        from pyshacl.helper.expression_helper import value_nodes_from_path
        from pyshacl.shapes_graph import ShapesGraph

        return set(value_nodes_from_path(ShapesGraph(shapes, logger=_SILENT), focus, path, data))


def light_term(node: Node) -> Term:
    if isinstance(node, Literal):
        return str(node), node.language, node.datatype
    return node if isinstance(node, URIRef) else ""
