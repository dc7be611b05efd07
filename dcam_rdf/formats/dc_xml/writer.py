"""Writing Dublin Core XML with one element for each statement, in three formats.

- ``oai_dc`` holds the fifteen elements, with plain strings.
- ``qualifieddc`` holds what DCMI's XML Schema for qualified Dublin Core (2008) accepts.
- ``dc-xml`` holds any property that XML can name, with schemes and value URIs.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from datetime import datetime

from rdflib import URIRef

from dcam_rdf.formats.dc_xml.elements import NO_SCHEME, makes_uris
from dcam_rdf.formats.flat.fitting import Field, flatten
from dcam_rdf.formats.markup.namespaces import (
    DESCRIPTION_SETS,
    ETD_MS,
    FOXML,
    METS,
    OAI_DC,
    QUALIFIED_ROOT,
    XSI,
)
from dcam_rdf.formats.markup.spelling import (
    attributes,
    document_start,
    escape_text,
    split_name,
)
from dcam_rdf.formats.prefixes import Names
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.model import Description, uris
from dcam_rdf.model.namespaces import DC, DCTERMS, RDF, XSD, short_name
from dcam_rdf.vocabulary import dcmi


def _line(tag: str, given: Mapping[str, str | None], text: str | None) -> str:
    if text is None:
        return f"  <{tag}{attributes(given)}/>\n"
    return f"  <{tag}{attributes(given)}>{escape_text(text)}</{tag}>\n"


def _document(
    writing: Writing,
    root: str,
    prefixes: Mapping[str, str],
    root_attributes: Mapping[str, str],
    lines: list[str],
) -> SerializedRecord:
    start = document_start(root, prefixes, is_fragment=writing.layout.fragment)
    if root_attributes:
        start += "\n   " + attributes(root_attributes)
    return writing.serialized([start, ">\n", *lines, f"</{root}>\n"])


def _text_or_uri(field: Field) -> str:
    """The text to write in a format that has no place for a value URI."""
    if field.uri:
        field.lose("the value URI" if field.text else "that the text is a value URI")
    return field.text or str(field.uri)


def _resource_uri_lines(
    main: Description, identifiers: list[str], writing: Writing, format_name: str
) -> list[str]:
    """A ``dc:identifier`` with the described resource's URI, unless one already has it."""
    if not main.uri or str(main.uri) in identifiers:
        return []
    message = f"{format_name} has no place for the described resource's URI but dc:identifier"
    writing.notices.note("uri-as-identifier", f"{message}, so it is written there")
    return [_line("dc:identifier", {}, main.uri)]


# The format oai_dc.

_OAI_DC_SCHEMA = f"{OAI_DC} http://www.openarchives.org/OAI/2.0/oai_dc.xsd"


def write_simple(writing: Writing) -> SerializedRecord:
    """Write the fifteen elements, as OAI-PMH carries them."""
    main, fields = flatten(writing)
    lines = []
    identifiers = []
    for field in fields:
        if field.statement.property not in dcmi.ELEMENTS:
            field.lose("the whole statement, as its property is not one of the fifteen elements")
            continue
        field.drop_scheme()
        field.drop_datatype()
        field.check_blank()
        local = field.statement.property.removeprefix(DC)
        text = _text_or_uri(field)
        lines.append(_line(f"dc:{local}", {"xml:lang": field.language}, text))
        if local == "identifier":
            identifiers.append(text)

    uri_lines = _resource_uri_lines(main, identifiers, writing, "oai_dc")
    prefixes = {"oai_dc": OAI_DC, "dc": DC, "xsi": XSI}
    schema = {"xsi:schemaLocation": _OAI_DC_SCHEMA}
    return _document(writing, "oai_dc:dc", prefixes, schema, uri_lines + lines)


# The format qualifieddc.

_DCMI_SCHEMA = "http://dublincore.org/schemas/xmls/qdc/2008/02/11/qualifieddc.xsd"
_SCHEMA_PROPERTIES = set(dcmi.properties())
# Unlike W3CDTF itself, XML Schema wants the seconds.
_SCHEMA_DATE = re.compile(
    r"(\d{4})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d):(\d\d):(\d\d)(?:\.\d+)?"
    r"(?:Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?)?)?)?",
    re.ASCII,
)
_SCHEMA_LANGUAGE = re.compile(r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*")
# Validators refuse a URI whose port is empty or very long.
_ODD_PORT = re.compile(r"[^/]*//[^/?#]*:(?:\d{6,})?(?:[/?#]|$)")


def write_by_schema(writing: Writing) -> SerializedRecord:
    """Write only what DCMI's ``qualifieddc.xsd`` accepts."""
    main, fields = flatten(writing)
    lines = []
    identifiers = []
    for field in fields:
        if field.statement.property not in _SCHEMA_PROPERTIES:
            field.lose("the whole statement, as DCMI's XML Schema has no element for its property")
            continue
        tag = short_name(field.statement.property)
        text = _text_or_uri(field)
        lines.append(_line(tag, _attributes_by_schema(field), text))
        if tag.endswith(":identifier"):
            identifiers.append(text)

    uri_lines = _resource_uri_lines(main, identifiers, writing, "qualifieddc")
    prefixes = {"dc": DC, "dcterms": DCTERMS, "xsi": XSI}
    schema = {"xsi:noNamespaceSchemaLocation": _DCMI_SCHEMA}
    return _document(writing, QUALIFIED_ROOT, prefixes, schema, uri_lines + lines)


def _attributes_by_schema(field: Field) -> dict[str, str | None]:
    """The field's scheme if the schema accepts that, or else its language."""
    scheme = field.one_scheme()
    if scheme and not (field.text and _schema_accepts(scheme, field.text)):
        field.drop_scheme()
        field.drop_datatype()
        scheme = None
    field.check_blank()
    if not scheme:
        return {"xml:lang": field.language}
    if field.language:
        field.lose("the language, which DCMI's XML Schema forbids beside a scheme")
    return {"xsi:type": short_name(scheme)}


def _schema_accepts(scheme: URIRef, text: str) -> bool:
    """Whether the schema has a type for this scheme, and the text is of that type."""
    namespace, local = uris.split(scheme)
    if namespace != DCTERMS or local not in _SCHEMA_TYPES:
        return False
    is_of_type = _SCHEMA_TYPES[local]
    return is_of_type(text)


def _is_any_text(text: str) -> bool:
    return True


def _is_language(text: str) -> bool:
    return _SCHEMA_LANGUAGE.fullmatch(text) is not None


def _is_date(text: str) -> bool:
    match = _SCHEMA_DATE.fullmatch(text)
    if match is None:
        return False
    # A part that is missing is taken as 1, which is in range for each of them.
    year, month, day, hour, minute, second = map(int, match.groups(default="1"))
    try:
        datetime(year, month, day, hour, minute, second)
    except ValueError:
        return False
    return True


def _is_dcmi_type(text: str) -> bool:
    return text in dcmi.TYPES


def _is_uri(text: str) -> bool:
    return not uris.fault_of(text) and not _ODD_PORT.match(text)


# The schema's types, by the local names of their schemes, with the test of each.
_SCHEMA_TYPES: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(("LCSH", "MESH", "DDC", "LCC", "UDC", "IMT", "TGN"), _is_any_text),
    **dict.fromkeys(("Period", "Point", "Box", "ISO639-2", "ISO639-3", "ISO3166"), _is_any_text),
    **dict.fromkeys(("RFC1766", "RFC3066", "RFC4646"), _is_language),
    "W3CDTF": _is_date,
    "DCMIType": _is_dcmi_type,
    "URI": _is_uri,
}


# The format dc-xml.

# XML Schema's own types go by a namespace without the final "#".
_XSD_IN_XML = XSD.removesuffix("#")
# An element in one of these would make the file read back as another format.
_OTHER_FORMATS_NAMESPACES = (*DESCRIPTION_SETS, *ETD_MS, *METS, FOXML)


def write_qualified(writing: Writing) -> SerializedRecord:
    """Write any property that has an element name, with its scheme and its value URI."""
    main, fields = flatten(writing)
    names = Names({**writing.description_set.prefixes, "xsi": XSI, "xs": _XSD_IN_XML})
    lines = []
    for field in fields:
        element_name = _element_name(field.statement.property)
        if element_name is None:
            field.lose("the whole statement, as XML has no element name for this property")
            continue
        given = _qualified_attributes(field, names)
        lines.append(_line(_prefixed(*element_name, names), given, field.text))

    about = {_prefixed(RDF, "about", names): main.uri} if main.uri else {}
    return _document(writing, QUALIFIED_ROOT, names.used, about, lines)


def _qualified_attributes(field: Field, names: Names) -> dict[str, str | None]:
    given = {"xml:lang": field.language}
    scheme = field.one_scheme()
    field.check_blank()
    type_name = _type_name(scheme, names) if scheme else None
    if type_name:
        given[_prefixed(XSI, "type", names)] = type_name
    else:
        field.drop_datatype()
    if field.uri:
        given[_prefixed(RDF, "resource", names)] = field.uri
    return given


def _element_name(property: URIRef) -> tuple[str, str] | None:
    """The namespace and the local name of an element that reads back as this property."""
    name = split_name(property)
    if name is None or name == (RDF, "RDF"):
        return None
    namespace, _ = name
    if not makes_uris(namespace) or namespace in _OTHER_FORMATS_NAMESPACES:
        return None
    return name


def _type_name(scheme: URIRef, names: Names) -> str | None:
    """The value of an ``xsi:type`` that reads back as this scheme."""
    name = split_name(scheme)
    if name is None or str(scheme) in NO_SCHEME:
        return None
    namespace, local = name
    if not makes_uris(namespace):
        return None
    if namespace == XSD:
        namespace = _XSD_IN_XML
    return _prefixed(namespace, local, names)


def _prefixed(namespace: str, local: str, names: Names) -> str:
    return f"{names.prefix(namespace)}:{local}"
