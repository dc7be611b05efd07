"""Describing the blank nodes of the shapes, whose labels alone would tell a reader nothing."""

from __future__ import annotations

from collections import Counter
from functools import cache
from typing import Any

from dcam_rdf.mapping.triples import LightTerm, is_blank
from dcam_rdf.model.namespaces import RDF_FIRST, RDF_NIL, RDF_REST
from dcam_rdf.validation.shacl_report import BlankDescription
from dcam_rdf.validation.shapes.graphs import IndexedGraph

_CELL_PROPERTIES = {RDF_FIRST, RDF_REST}


class BlankDescriber:
    """The descriptions of the blank nodes in a graph. Each is made once, and results share it."""

    def __init__(self, graph: IndexedGraph[Any]) -> None:
        self._graph = graph
        self._uses = Counter[LightTerm](term for _, _, term in graph if is_blank(term))
        self.descriptions_from = cache(self._descriptions_from)

    def _descriptions_from(self, *starts: LightTerm | None) -> tuple[BlankDescription, ...]:
        """Describe those of these terms that are blank, and each blank node that they lead to."""
        descriptions = {}
        waiting = list(starts)
        for node in waiting:  # The list grows as it is read.
            if not is_blank(node) or node in descriptions or node not in self._graph.own:
                continue
            description = self._description(node)
            descriptions[node] = description
            for _, value in description.properties:
                waiting += value if isinstance(value, list) else [value]
        return tuple(descriptions.values())

    def _description(self, label: str) -> BlankDescription:
        properties = []
        for property, terms in self._graph.about(label).items():
            for term in terms:
                value = self._members(term) or self._graph.as_written(term)
                properties.append((property, value))
        return BlankDescription(label, tuple(properties))

    def _members(self, head: LightTerm) -> list[LightTerm] | None:
        """The members of a list, if they are all that there is to say of its cells."""
        members = []
        cell = head
        while cell != RDF_NIL:
            about = self._graph.about(cell)
            # This also ends a cycle, since the cell at which one is entered has two uses.
            if self._uses[cell] != 1 or about.keys() != _CELL_PROPERTIES:
                return None
            if any(len(terms) != 1 for terms in about.values()):
                return None
            (member,) = about[RDF_FIRST]
            members.append(self._graph.as_written(member))
            (cell,) = about[RDF_REST]
        return members
