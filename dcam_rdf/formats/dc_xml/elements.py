"""One record of simple or qualified Dublin Core XML: each child element is a statement."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.markup import trees
from dcam_rdf.formats.markup.namespaces import DUBLIN_CORE, OAI, OAI_DC, SRU, XML, XSI
from dcam_rdf.formats.markup.spelling import PADDING
from dcam_rdf.formats.markup.trees import Element, Tree, name_of, tag_of
from dcam_rdf.model import NonLiteralValue, Value, uris
from dcam_rdf.model.languages import is_well_formed
from dcam_rdf.model.namespaces import DC, DCTERMS, RDF, RDF_XML_LITERAL, WELL_KNOWN, XSD, expanded
from dcam_rdf.vocabulary import dcmi

_XSI_TYPE, _RESOURCE = f"{{{XSI}}}type", f"{{{RDF}}}resource"
_UNDERSTOOD = (_XSI_TYPE, _RESOURCE, f"{{{XSI}}}nil", f"{{{XSI}}}schemaLocation")
NO_SCHEME = (DC + "SimpleLiteral", DCTERMS + "SimpleLiteral")


# The properties that nearly all elements stand for, by their tags.
_TERMS: dict[object, URIRef] = {
    "{{{}}}{}".format(*uris.split(uri)): uri for uri in dcmi.properties()
}


# What adds an element that is no Dublin Core, but plainly means some, to a record's fields.
Adder: TypeAlias = Callable[[Element, Tree, Fields], None]


def meaning(name: str, *known_attributes: str) -> Adder:
    """The adder for an element that means the property with this prefixed name."""
    property = uris.uriref(expanded(name))

    def add(element: Element, tree: Tree, fields: Fields) -> None:
        if value := _value(element, tree, known_attributes):
            fields.add(property, value, tree.lines[element])

    return add


def fields_in(
    container: Element, tree: Tree, adders: Mapping[object, Adder] | None = None
) -> Fields:
    fields, longest = Fields(tree.reading), tree.reading.limits.literal
    _add_attributes(container, tree, fields)
    loose = [container.text]
    lines = None if tree.reading.lines is None else tree.lines
    inherited = trees.language_of(container) or None
    terms = {} if inherited and not is_well_formed(inherited) else _TERMS
    for element in container:
        loose.append(element.tail)
        property, text, language = terms.get(element.tag), element.text or "", inherited
        if attributes := element.items():
            language = attributes[0][1]
            if attributes != [(trees.XML_LANG, language)] or not is_well_formed(language):
                property = None
        if property is None or len(element) or len(text) > longest:
            (adders or {}).get(element.tag, _add_element)(element, tree, fields)
        elif text := text.strip(PADDING):  # the usual element needs none of those checks
            fields.add_literal(property, (text, language, None), lines[element] if lines else 0)
    if text := "".join(filter(None, loose)).strip():
        message = f"the text {quoted(text)} stands in no element of its own, and is left out"
        tree.note("left-out", message, container)
    return fields


def _add_attributes(container: Element, tree: Tree, fields: Fields) -> None:
    for key, text in container.items():
        namespace, _, local = key.removeprefix("{").rpartition("}")
        if namespace in DUBLIN_CORE and text.strip(PADDING):
            string = tree.reading.string(text.strip(PADDING), line := tree.lines[container])
            fields.add(tree.uri(namespace + local, container), string, line)


def is_namespace(namespace: str) -> bool:
    """Whether a name in it plainly stands for the two joined. Most XML's namespaces are not so."""
    ends_well = namespace.endswith(("/", "#")) and bool(uris.has_scheme(namespace))
    return ends_well and namespace not in (OAI, OAI_DC, *SRU)


def _add_element(element: Element, tree: Tree, fields: Fields) -> None:
    if not isinstance(element.tag, str):
        return
    namespace, local = name_of(element)
    if is_namespace(namespace):
        if value := _value(element, tree):
            fields.add(tree.uri(namespace + local, element), value, tree.lines[element])
    elif element.keys() or str(element.xpath("string()")).strip():
        reason = f"<{namespace}> is no namespace" if namespace else "it has no namespace"
        tree.note(
            "left-out", f"{tag_of(element)} is left out, as {reason} to make a URI of", element
        )


def _value(element: Element, tree: Tree, known: tuple[str, ...] = ()) -> Value | None:
    reading, line = tree.reading, tree.lines[element]
    text = trees.own_text(element).strip(PADDING)
    scheme = datatype = uri = None
    for key in element.attrib:
        if key not in _UNDERSTOOD and key not in known and not key.startswith(f"{{{XML}}}"):
            message = f"the attribute {key.rpartition('}')[2]} of {tag_of(element)} is left out"
            reading.notices.note("left-out", message, line)
    if reference := element.get(_RESOURCE, "").strip():
        uri = tree.uri(reference, element)
    if name := element.get(_XSI_TYPE, "").strip():
        datatype = _scheme(name, element, tree)
        if datatype and dcmi.is_vocabulary_scheme(datatype):
            scheme, datatype = datatype, None
    if trees.children(element):
        message = f"{tag_of(element)} holds elements, which are kept as an XML literal"
        reading.notices.note("guessed", message, line)
        text, datatype = trees.inner_xml(element).strip(PADDING), RDF_XML_LITERAL
    strings = []
    if text:
        language = reading.language_if_any(tree.language_beside(datatype, element), line)
        strings.append(reading.string(text, line, language, datatype))
    if uri or (scheme and strings):
        return NonLiteralValue(uri, scheme=scheme, strings=strings)
    return strings[0] if strings else None


def _scheme(name: str, element: Element, tree: Tree) -> URIRef | None:
    reading, line = tree.reading, tree.lines[element]
    prefix, _, local = name.rpartition(":")
    namespace = element.nsmap.get(prefix or None)
    if f"{namespace}#" == XSD:
        namespace = XSD
    if namespace and not is_namespace(namespace):
        if prefix:
            reason = f"as <{namespace}> is no namespace to make a URI of"
            reading.notices.note("left-out", f"the xsi:type {name} is left out, {reason}", line)
            return None
        namespace = None
    if namespace is None:
        term = None if prefix else dcmi.spelled_like(local, DCTERMS)
        guess = term.uri if term else WELL_KNOWN[prefix] + local if prefix in WELL_KNOWN else None
        problem = f"no namespace is declared for the xsi:type {quoted(name)}"
        remedy = f"read as <{guess}>" if guess else "it is left out"
        reading.notices.repair("guessed" if guess else "left-out", problem, remedy, line)
        return reading.uri(guess, line) if guess else None
    uri = reading.uri(namespace + local, line)
    if str(uri) in NO_SCHEME:
        return None
    if namespace != XSD and dcmi.kind_of(uri) is None:
        message = f"the xsi:type {name} is no DCMI term, and is read as a syntax encoding scheme"
        reading.notices.note("guessed", message, line)
    return uri
