"""What RDF/XML may hold beside its record."""

from __future__ import annotations

from dcam_rdf.formats.markup.nodes import first_other_node
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.model.namespaces import RDF


def beside_graph(opened: OpenSource) -> str | None:
    """RDF/XML may lie within other XML, as it does in XMP and SVG."""
    return first_other_node(lambda node: node.name != f"{RDF}RDF" or node.depth == 0, opened)
