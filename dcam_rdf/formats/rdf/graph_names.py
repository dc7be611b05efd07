"""Giving each record of a stream its own blank nodes and its own graph."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain, islice
from urllib.parse import quote

from dcam_rdf.formats.records import DEFAULT_GRAPH
from dcam_rdf.formats.writing import SCOPE, Part
from dcam_rdf.io.scratch import UniqueNames
from dcam_rdf.model.uris import fault_of


def scoped(parts: Iterator[Part]) -> Iterator[Part]:
    """The parts with final blank node labels: ``b1`` in the first, ``r2b1`` in the second."""
    for number, part in enumerate(parts, 1):
        scope = part.scope + (f"r{number}" if number > 1 else "")
        part.body = [piece.replace(SCOPE, scope) for piece in part.body]
        yield part


def in_graphs(parts: Iterator[Part]) -> Iterator[tuple[str, Part]]:
    """Each part with its graph name as written, which is empty for the default graph.

    A record keeps the name it came with. A lone record without one is the default graph, and
    others are named after their file. A name that is taken gains a number.
    """
    first = list(islice(parts, 2))
    names = UniqueNames()
    for number, part in enumerate(scoped(chain(first, parts)), 1):
        source = part.identifier or part.file or "record"
        unnamed = part.identifier == DEFAULT_GRAPH or (not part.identifier and len(first) == 1)
        if unnamed and not part.scope and names.claim(DEFAULT_GRAPH) == DEFAULT_GRAPH:
            yield "", part
        elif source.startswith("_:"):
            yield f"_:{part.scope}g{number}", part
        else:
            if not part.identifier or fault_of(source) or fault_of(f"{source}~"):
                source = f"urn:x-dcam:source:{quote(source, errors='backslashreplace')}"
            yield f"<{names.claim(source)}>", part
