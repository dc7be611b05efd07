"""What Dublin Core XML may hold beside its records."""

from __future__ import annotations

from dcam_rdf.formats.markup.namespaces import DCDS, XML, XSI
from dcam_rdf.formats.markup.nodes import Node, first_other_node
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.records import Record
from dcam_rdf.model.namespaces import DC, DCTERMS, RDF

_XML_LANG = f"{XML}lang"
_ATTRIBUTES_OF_A_ROOT = {f"{RDF}about", f"{XSI}schemaLocation", f"{XSI}noNamespaceSchemaLocation"}
_ATTRIBUTES_OF_A_PROPERTY = {f"{RDF}resource", f"{XSI}type"}


def beside_description_set(opened: OpenSource) -> str | None:
    def is_of_record(node: Node) -> bool:
        # What lies deeper than a value string is an XML literal.
        deepest_string = 3
        return node.kind == "text" or node.name.startswith(DCDS) or node.depth > deepest_string

    return first_other_node(is_of_record, opened)


def beside_flat_record(opened: OpenSource) -> str | None:
    """A bare record is a root, with an element of text for each statement."""

    def is_of_record(node: Node) -> bool:
        attributes = node.attributes.keys() - {_XML_LANG}
        if node.kind == "text":
            return node.depth > 1
        if node.depth == 0:
            if f"{RDF}about" in attributes and opened.reading.ignores_names:
                return False
            return attributes <= _ATTRIBUTES_OF_A_ROOT
        is_property = node.name.startswith((str(DC), str(DCTERMS))) or node.name in properties
        return node.depth == 1 and is_property and attributes <= _ATTRIBUTES_OF_A_PROPERTY

    properties = set()
    for item in opened.items():
        if isinstance(item, Record):
            for description in item.description_set:
                properties |= {str(statement.property) for statement in description.statements}
    return first_other_node(is_of_record, opened)
