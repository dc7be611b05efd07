"""Reading simple and qualified Dublin Core XML, in which each child element is a statement.

The element's name is the property and its text the value string. ``xml:lang`` gives the language,
``xsi:type`` an encoding scheme, and ``rdf:resource`` a value URI.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.markup import trees
from dcam_rdf.formats.markup.namespaces import DUBLIN_CORE, OAI, OAI_DC, SRU, XML, XSI
from dcam_rdf.formats.markup.trees import Element, Tree, name_of, tag_of
from dcam_rdf.model import NonLiteralValue, Value, uris
from dcam_rdf.model.languages import is_well_formed
from dcam_rdf.model.namespaces import DC, DCTERMS, RDF, RDF_XML_LITERAL, WELL_KNOWN, XSD, expanded
from dcam_rdf.values.texts import PADDING
from dcam_rdf.vocabulary import dcmi

# An adder turns one element into a statement, and adds that to a record's fields.
Adder: TypeAlias = Callable[[Element, Tree, Fields], None]

# The values of xsi:type that name no encoding scheme.
NO_SCHEME = (DC + "SimpleLiteral", DCTERMS + "SimpleLiteral")
XSI_TYPE = f"{{{XSI}}}type"
_RDF_RESOURCE = f"{{{RDF}}}resource"
_KNOWN_ATTRIBUTES = (XSI_TYPE, _RDF_RESOURCE, f"{{{XSI}}}nil", f"{{{XSI}}}schemaLocation")


def _tag_for(property: URIRef) -> str:
    namespace, local = uris.split(property)
    return f"{{{namespace}}}{local}"


_DCMI_PROPERTIES_BY_TAG: dict[object, URIRef] = {_tag_for(uri): uri for uri in dcmi.properties()}


def fields_in(
    container: Element, tree: Tree, adders: Mapping[object, Adder] | None = None
) -> Fields:
    """The statements of a flat record. ``adders`` read, by tag, elements that are no Dublin Core.

    Nearly every element is *plain*: a DCMI property with nothing but text and perhaps a sound
    language tag. The loop adds those itself, as they need none of the checks in `_value`.
    """
    fields = Fields(tree.reading)
    _add_attributes(container, tree, fields)
    adders = adders or {}
    longest = tree.reading.limits.literal
    lines = None if tree.reading.lines is None else tree.lines
    inherited_language = trees.language_of(container) or None
    plain_properties = _DCMI_PROPERTIES_BY_TAG
    if inherited_language and not is_well_formed(inherited_language):
        plain_properties = {}

    plain_statements = fields.compact_statements
    loose_texts = [container.text]
    for element in container:
        loose_texts.append(element.tail)
        plain_property = plain_properties.get(element.tag)
        text = element.text or ""
        language = inherited_language
        if attributes := element.items():
            name, language = attributes[0]
            if len(attributes) > 1 or name != trees.XML_LANG or not is_well_formed(language):
                plain_property = None

        if plain_property is None or len(element) or len(text) > longest:
            add = adders.get(element.tag, _add_element)
            add(element, tree, fields)
        elif text := text.strip(PADDING):
            line = lines[element] if lines else 0
            plain_statements.append(((plain_property, (text, language, None)), line))

    note_loose_text("".join(filter(None, loose_texts)), container, tree)
    return fields


def note_loose_text(text: str, container: Element, tree: Tree) -> None:
    """Report any text that stands directly in an element which should hold only elements."""
    if text := text.strip():
        message = f"the text {quoted(text)} stands in no element of its own, and is left out"
        tree.note("left-out", message, container, topic=f"loose text in {tag_of(container)}")


def adder_for(property_name: str, *known_attributes: str) -> Adder:
    """The adder for an element that plainly means a property, such as ``dc:title``."""
    property = uris.uriref(expanded(property_name))

    def add(element: Element, tree: Tree, fields: Fields) -> None:
        if value := _value(element, tree, known_attributes):
            fields.add(property, value, tree.lines[element])

    return add


def makes_uris(namespace: str) -> bool:
    """Whether a name in this namespace plainly stands for the two joined, as in RDF."""
    ends_well = namespace.endswith(("/", "#")) and bool(uris.has_scheme(namespace))
    return ends_well and namespace not in (OAI, OAI_DC, *SRU)


def _add_attributes(container: Element, tree: Tree, fields: Fields) -> None:
    """An attribute such as ``dc:title="Emma"`` is a statement too."""
    for key, value in container.items():
        namespace, _, local = key.removeprefix("{").rpartition("}")
        if namespace not in DUBLIN_CORE:
            continue
        if text := value.strip(PADDING):
            line = tree.lines[container]
            string = tree.reading.string(text, line)
            fields.add(tree.uri(namespace + local, container), string, line)


def _add_element(element: Element, tree: Tree, fields: Fields) -> None:
    """The adder for any element. Its property is its namespace and its local name, joined."""
    if not isinstance(element.tag, str):  # It is a comment or a processing instruction.
        return
    namespace, local = name_of(element)
    if makes_uris(namespace):
        if value := _value(element, tree):
            fields.add(tree.uri(namespace + local, element), value, tree.lines[element])
    elif element.keys() or str(element.xpath("string()")).strip():
        reason = f"<{namespace}> is no namespace" if namespace else "it has no namespace"
        message = f"{tag_of(element)} is left out, as {reason} to make a URI of"
        tree.note("left-out", message, element)


def _value(element: Element, tree: Tree, known_attributes: tuple[str, ...] = ()) -> Value | None:
    """The value that an element gives, or None if it is empty."""
    reading = tree.reading
    line = tree.lines[element]
    note_unknown_attributes(element, tree, _KNOWN_ATTRIBUTES + known_attributes)
    reference = element.get(_RDF_RESOURCE, "").strip()
    uri = tree.uri(reference, element) if reference else None

    vocabulary = None
    datatype = None
    scheme = scheme_of(element, tree)
    if scheme and dcmi.is_vocabulary_scheme(scheme):
        vocabulary = scheme
    else:
        datatype = scheme

    if trees.children(element):
        message = f"{tag_of(element)} holds elements, which are kept as an XML literal"
        tree.note("guessed", message, element)
        text = trees.inner_xml(element).strip(PADDING)
        datatype = RDF_XML_LITERAL
    else:
        text = trees.own_text(element).strip(PADDING)
    if not text:
        return NonLiteralValue(uri, scheme=vocabulary) if uri else None

    language = reading.language_if_any(tree.language_beside(datatype, element), line)
    string = reading.string(text, line, language, datatype)
    if uri or vocabulary:
        return NonLiteralValue(uri, scheme=vocabulary, strings=[string])
    return string


def note_unknown_attributes(element: Element, tree: Tree, known: tuple[str, ...]) -> None:
    """Report each attribute that is neither one of ``known`` nor one of XML's own."""
    for key in element.attrib:
        if key in known or key.startswith(f"{{{XML}}}"):
            continue
        _, _, local = key.rpartition("}")
        tree.note("left-out", f"the attribute {local} of {tag_of(element)} is left out", element)


def scheme_of(element: Element, tree: Tree) -> URIRef | None:
    """The encoding scheme, of either kind, that the element's ``xsi:type`` names."""
    name = element.get(XSI_TYPE, "").strip()
    if not name:
        return None
    prefix, _, local = name.rpartition(":")
    namespace = element.nsmap.get(prefix or None)
    if namespace is None:
        return _undeclared_scheme(name, element, tree)
    if f"{namespace}#" == XSD:  # In XML, XML Schema's namespace lacks the final "#".
        namespace = XSD
    if namespace and not makes_uris(namespace):
        if not prefix:
            return _undeclared_scheme(name, element, tree)
        reason = f"as <{namespace}> is no namespace to make a URI of"
        tree.note("left-out", f"the xsi:type {name} is left out, {reason}", element)
        return None

    uri = tree.reading.uri(namespace + local, tree.lines[element])
    if str(uri) in NO_SCHEME:
        return None
    if namespace != XSD and dcmi.kind_of(uri) is None:
        message = f"the xsi:type {name} is no DCMI term, and is read as a syntax encoding scheme"
        tree.note("guessed", message, element)
    return uri


def _undeclared_scheme(name: str, element: Element, tree: Tree) -> URIRef | None:
    """The scheme that is plainly meant by a name such as ``W3CDTF`` or ``dcterms:W3CDTF``."""
    prefix, _, local = name.rpartition(":")
    guess: str | None = None
    if prefix in WELL_KNOWN:
        guess = WELL_KNOWN[prefix] + local
    elif not prefix:
        term = dcmi.spelled_like(local, DCTERMS)
        guess = term.uri if term else None

    line = tree.lines[element]
    problem = f"no namespace is declared for the xsi:type {quoted(name)}"
    if guess is None:
        tree.reading.notices.repair("left-out", problem, "it is left out", line)
        return None
    tree.reading.notices.repair("guessed", problem, f"read as <{guess}>", line)
    return tree.reading.uri(guess, line)
