"""One record of simple or qualified Dublin Core XML: each child element is a statement."""

from __future__ import annotations

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.formats.markup import trees
from dcam_rdf.formats.markup.namespaces import DUBLIN_CORE, OAI, OAI_DC, XML, XSI
from dcam_rdf.formats.markup.spelling import PADDING
from dcam_rdf.formats.markup.trees import Element, name_of, tag_of
from dcam_rdf.formats.reading import Reading
from dcam_rdf.model import NonLiteralValue, Statement, Value, uris
from dcam_rdf.model.namespaces import DC, DCTERMS, RDF, RDF_XML_LITERAL, WELL_KNOWN, XSD
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind

_XSI_TYPE, _RESOURCE = f"{{{XSI}}}type", f"{{{RDF}}}resource"
_UNDERSTOOD = (_XSI_TYPE, _RESOURCE, f"{{{XSI}}}nil", f"{{{XSI}}}schemaLocation")
NO_SCHEME = (DC + "SimpleLiteral", DCTERMS + "SimpleLiteral")


def statements_in(container: Element, reading: Reading) -> list[Statement]:
    if text := trees.own_text(container).strip():
        message = f"the text {quoted(text)} stands in no element of its own, and is left out"
        reading.notices.note("left-out", message, container.line)
    statements = []
    for key, text in container.items():
        namespace, _, local = key.removeprefix("{").rpartition("}")
        if namespace in DUBLIN_CORE and text.strip(PADDING):
            string = reading.string(text.strip(PADDING), container.line)
            statement = Statement(reading.uri(namespace + local, container.line), string)
            statements.append(reading.mark(statement, container.line))
    for element in trees.children(container):
        line = element.line
        namespace, local = name_of(element)
        value = _value(element, reading)
        if value and uris.has_scheme(namespace) and namespace not in (OAI, OAI_DC):
            statement = Statement(reading.uri(namespace + local, line), value)
            statements.append(reading.mark(statement, line))
        elif value:
            message = (
                f"{tag_of(element)} is left out, as it has no namespace of its own to make a URI of"
            )
            reading.notices.note("left-out", message, line)
    return statements


def _value(element: Element, reading: Reading) -> Value | None:
    line, text = element.line, trees.own_text(element).strip(PADDING)
    scheme = datatype = uri = None
    for key in element.attrib:
        if key not in _UNDERSTOOD and not key.startswith(f"{{{XML}}}"):
            message = f"the attribute {key.rpartition('}')[2]} of {tag_of(element)} is left out"
            reading.notices.note("left-out", message, line)
    if reference := element.get(_RESOURCE, "").strip():
        uri = trees.uri_at(element, reference, reading)
    if name := element.get(_XSI_TYPE, "").strip():
        datatype = _scheme(name, element, reading)
        if datatype and dcmi.kind_of(datatype) is TermKind.VOCABULARY_ENCODING_SCHEME:
            scheme, datatype = datatype, None
    if trees.children(element):
        message = f"{tag_of(element)} holds elements, which are kept as an XML literal"
        reading.notices.note("guessed", message, line)
        text, datatype = trees.inner_xml(element).strip(PADDING), RDF_XML_LITERAL
    strings = []
    if text:
        language = reading.language_if_any(trees.language_beside(datatype, element, reading), line)
        strings.append(reading.string(text, line, language, datatype))
    if uri or (scheme and strings):
        return NonLiteralValue(uri, scheme=scheme, strings=strings)
    return strings[0] if strings else None


def _scheme(name: str, element: Element, reading: Reading) -> URIRef | None:
    line = element.line
    prefix, _, local = name.rpartition(":")
    namespace = element.nsmap.get(prefix) if prefix else None
    if namespace is None:
        term = None if prefix else dcmi.spelled_like(local, DCTERMS)
        guess = term.uri if term else WELL_KNOWN[prefix] + local if prefix in WELL_KNOWN else None
        problem = f"no namespace is declared for the xsi:type {quoted(name)}"
        remedy = f"read as <{guess}>" if guess else "it is left out"
        reading.notices.repair("guessed" if guess else "left-out", problem, remedy, line)
        return reading.uri(guess, line) if guess else None
    if f"{namespace}#" == XSD:
        namespace = XSD
    uri = reading.uri(namespace + local, line)
    if str(uri) in NO_SCHEME:
        return None
    if namespace != XSD and dcmi.kind_of(uri) is None:
        message = f"the xsi:type {name} is no DCMI term, and is read as a syntax encoding scheme"
        reading.notices.note("guessed", message, line)
    return uri
