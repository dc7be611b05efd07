"""Calling pyshacl, and reading its report."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from types import SimpleNamespace
from typing import NamedTuple

from pyoxigraph import Store
from rdflib import BNode, Graph, URIRef
from rdflib.term import Node

from dcam_rdf.errors import DcamError, InstallationError, ProfileError
from dcam_rdf.mapping.rdflib_internals import exact_literal, settings_kept
from dcam_rdf.mapping.to_rdf import BlankNodes, traced_triples
from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import sh
from dcam_rdf.validation.findings import Severity

_SEVERITIES: dict[object, Severity] = {sh("Warning"): "warning", sh("Info"): "info"}
_SILENT = logging.Logger("pyshacl", logging.CRITICAL + 1)


def severity_of(node: object) -> Severity:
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
    blanks: BlankNodes | None = None,
    scope: str = "",
) -> Graph:
    """The set's graph, with the same blank node labels on every run."""

    def node(term: LightTerm) -> Node:
        if isinstance(term, tuple):
            return exact_literal(*term)
        return term if isinstance(term, URIRef) else BNode(scope + term)

    graph = Graph()
    for subject, predicate, term, _ in traced_triples(description_set, blanks):
        graph.add((node(subject), predicate, node(term)))
    return graph


@cache
def _internals() -> SimpleNamespace:
    """All that we need of pyshacl. pyproject.toml bounds its version."""
    try:
        from pyshacl import Shape, Validator, functions, rules, target
        from pyshacl.graph_abstraction import DataGraph
        from pyshacl.pytypes import SHACLExecutor
        from pyshacl.rdfutil.stringify import stringify_blank_node
        from pyshacl.shapes_graph import ShapesGraph

        return SimpleNamespace(
            Shape=Shape,
            Validator=Validator,
            wrapped=DataGraph.from_rdflib,
            wrapped_store=DataGraph.from_oxigraph_store,
            shapes_graph=partial(ShapesGraph, logger=_SILENT),
            Executor=partial(SHACLExecutor, max_validation_depth=48),
            functions=functions,
            rules=rules,
            target=target,
            blank_node_texts=stringify_blank_node.dict_cache,
        )
    except (ImportError, AttributeError) as error:
        raise InstallationError.of("pyshacl", error) from None


@contextmanager
def calling() -> Iterator[SimpleNamespace]:
    """Give pyshacl's failures as ours."""
    with settings_kept():
        pyshacl = _internals()
        try:
            yield pyshacl
        except DcamError:
            raise
        except Exception as error:  # faulty shapes raise whatever the code that meets them raises
            raise ProfileError(f"pyshacl cannot use these shapes: {reason_of(error)}") from None


def reason_of(error: Exception) -> str:
    return str(getattr(error, "message", error)).partition("\n")[0]


def run(data: Graph | Store, shapes: Graph) -> list[Result]:
    """On a `Store`, queries start far sooner than on a `Graph`. But a store rewrites literals."""
    with calling() as pyshacl:
        # The class, unlike `pyshacl.validate`, prints no log and never loads an import.
        options = {"inference": "none", "logger": _SILENT}
        graph = pyshacl.wrapped_store(data) if isinstance(data, Store) else pyshacl.wrapped(data)
        _, report, _ = pyshacl.Validator(graph, shacl_graph=shapes, options=options).run()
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
    return results
