"""What the grammar keeps about each open element."""

from __future__ import annotations

from rdflib import URIRef

from dcam_rdf.mapping.triples import LightNode

# What an open element may contain. The attributes of an EMPTY one give its value, unless text
# follows after all. Whatever is in a SKIPPED one is left out.
WRAPPER, NODES, PROPERTIES, VALUE, EMPTY, NOTHING, MEMBERS, MARKUP, SKIPPED = range(9)


class Frame:
    """The open element at one depth; each depth has one frame, which its elements use in turn.

    For a property element, ``subject`` and ``predicate`` await an object.
    """

    __slots__ = (
        "attributes",
        "base",
        "datatype",
        "holds",
        "items",
        "language",
        "line",
        "predicate",
        "reified",
        "subject",
    )
    holds: int
    base: str | None
    language: str | None
    line: int
    subject: LightNode
    predicate: URIRef
    datatype: URIRef | None
    reified: URIRef | None
    items: int
    attributes: tuple[dict[str, str], list[tuple[str, str]]]
    """The syntax attributes and property attributes of an EMPTY element."""
