"""Writing simple (``oai_dc``) and qualified Dublin Core XML."""

from __future__ import annotations

from dcam_rdf.formats.dc_xml import schema
from dcam_rdf.formats.dc_xml.elements import NO_SCHEME, is_namespace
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
    DECLARATION,
    attributes,
    declarations,
    escape_text,
    split_name,
)
from dcam_rdf.formats.prefixes import Names
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.model import Description
from dcam_rdf.model.namespaces import DC, DCTERMS, RDF, XSD, short_name
from dcam_rdf.vocabulary.dcmi import ELEMENTS

_SCHEMA_LOCATION = f"{OAI_DC} http://www.openarchives.org/OAI/2.0/oai_dc.xsd"


def _line(tag: str, given: dict[str, str | None], text: str | None) -> str:
    if text is None:
        return f"  <{tag}{attributes(given)}/>\n"
    return f"  <{tag}{attributes(given)}>{escape_text(text)}</{tag}>\n"


def write_simple(writing: Writing) -> SerializedRecord:
    main, fields = flatten(writing)
    lines, identifiers = [], []
    for field in fields:
        if field.statement.property not in ELEMENTS:
            field.lose("the whole statement, as its property is not one of the fifteen elements")
            continue
        field.drop_scheme()
        field.drop_datatype()
        field.check_blank()
        name, text = field.statement.property[len(DC) :], _text(field)
        lines.append(_line(f"dc:{name}", {"xml:lang": field.language}, text))
        identifiers += [text] if name == "identifier" else []
    lines[:0] = _identifier(main, identifiers, writing, "oai_dc")
    namespaces = declarations({"oai_dc": OAI_DC, "dc": DC, "xsi": XSI})
    opening = f'<oai_dc:dc{namespaces}\n    xsi:schemaLocation="{_SCHEMA_LOCATION}">\n'
    return writing.serialized([DECLARATION, opening, *lines, "</oai_dc:dc>\n"])


def _text(field: Field) -> str:
    if field.uri:
        field.lose("the value URI" if field.text else "that the text is a value URI")
    return field.text or str(field.uri)


def _identifier(main: Description, written: list[str], writing: Writing, format: str) -> list[str]:
    if not main.uri or str(main.uri) in written:
        return []
    message = f"{format} has no place for the described resource's URI but dc:identifier"
    writing.notices.note("uri-as-identifier", f"{message}, so it is written there")
    return [_line("dc:identifier", {}, main.uri)]


def write_by_schema(writing: Writing) -> SerializedRecord:
    """Only what DCMI's ``qualifieddc.xsd`` accepts."""
    main, fields = flatten(writing)
    lines, identifiers = [], []
    for field in fields:
        if field.statement.property not in schema.PROPERTIES:
            field.lose("the whole statement, as DCMI's XML Schema has no element for its property")
            continue
        text, scheme = _text(field), field.one_scheme()
        if scheme and not (field.text and schema.accepts(scheme, text)):
            field.drop_scheme()
            field.drop_datatype()
            scheme = None
        field.check_blank()
        if scheme and field.language:
            field.lose("the language, which DCMI's XML Schema forbids beside a scheme")
        given = {"xsi:type": short_name(scheme)} if scheme else {"xml:lang": field.language}
        lines.append(_line(tag := short_name(field.statement.property), {**given}, text))
        identifiers += [text] if tag.endswith(":identifier") else []
    lines[:0] = _identifier(main, identifiers, writing, "qualifieddc")
    namespaces = declarations({"dc": DC, "dcterms": DCTERMS, "xsi": XSI})
    opening = (
        f'<{QUALIFIED_ROOT}{namespaces}\n    xsi:noNamespaceSchemaLocation="{schema.LOCATION}">\n'
    )
    return writing.serialized([DECLARATION, opening, *lines, f"</{QUALIFIED_ROOT}>\n"])


def write_qualified(writing: Writing) -> SerializedRecord:
    main, fields = flatten(writing)
    names = Names({**writing.description_set.prefixes, "xsi": XSI, "xs": XSD[:-1]})

    def name(namespace: str, local: str) -> str:
        return f"{names.prefix(namespace)}:{local}"

    lines = []
    for field in fields:
        element = split_name(field.statement.property)
        if (
            element is None
            or not is_namespace(element[0])
            or element[0] in (*DESCRIPTION_SETS, *ETD_MS, *METS, FOXML)
            or element == (RDF, "RDF")
        ):
            field.lose("the whole statement, as XML has no element name for this property")
            continue
        scheme = field.one_scheme()
        field.check_blank()
        kind = split_name(scheme) if scheme and str(scheme) not in NO_SCHEME else None
        given = {"xml:lang": field.language}
        if kind and is_namespace(kind[0]):
            # XML Schema's own types go by a namespace without the final "#".
            given[name(XSI, "type")] = name(XSD[:-1] if kind[0] == XSD else kind[0], kind[1])
        else:
            field.drop_datatype()
        if field.uri:
            given[name(RDF, "resource")] = field.uri
        lines.append(_line(name(*element), given, field.text))
    about = "\n   " + attributes({name(RDF, "about"): main.uri}) if main.uri else ""
    opening = f"<{QUALIFIED_ROOT}{declarations(names.used)}{about}>\n"
    return writing.serialized([DECLARATION, opening, *lines, f"</{QUALIFIED_ROOT}>\n"])
