"""Finding the payloads within one record's element, and making a description set of them.

A payload is an element that holds Dublin Core. It is known by its tag, if one of the two tables of
readers here has that, or else by having Dublin Core elements for children.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from lxml import etree
from rdflib import URIRef

from dcam_rdf.errors import DcamError, EmptyError, ParseError, counted
from dcam_rdf.formats.dc_xml import description_sets, dspace, epub
from dcam_rdf.formats.dc_xml.elements import Adder, adder_for, fields_in
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.markup import trees
from dcam_rdf.formats.markup.namespaces import (
    DIM,
    DUBLIN_CORE,
    ETD_MS,
    METS,
    OAI_DC,
    OFFICE_CORE,
    OPEN_DOCUMENT,
    OPF,
    QUALIFIED_ROOT,
    XOAI,
    other_schema,
)
from dcam_rdf.formats.markup.parsing import new_expat
from dcam_rdf.formats.markup.trees import Element, Tree, name_of, tag_of
from dcam_rdf.formats.rdf.rdfxml.grammar import Grammar
from dcam_rdf.mapping.from_rdf import LightGraph
from dcam_rdf.model import DescriptionSet, uris
from dcam_rdf.model.namespaces import DCTERMS, RDF
from dcam_rdf.operations.merging import merge
from dcam_rdf.vocabulary import dcmi

# The patterns by which lxml finds every element in a Dublin Core namespace.
DC_TAGS = [f"{{{namespace}}}*" for namespace in DUBLIN_CORE]
_RDF_ABOUT = f"{{{RDF}}}about"
_METS_TAGS = [f"{{{namespace}}}mets" for namespace in METS]
# The elements in which OAI-PMH, SRU and METS put a payload.
_PAYLOAD_CONTAINERS = ("metadata", "recordData", "xmlData")


# The readers of payloads.


def _read_rdf(payload: Element, tree: Tree) -> DescriptionSet:
    """Read embedded RDF/XML. Its grammar works on expat's events, so it is parsed once more."""
    parser = new_expat()
    lines = (tree.lines[element] for element in payload.iter("*"))
    grammar = Grammar(tree.reading, parser, line_of_element=lines.__next__)
    parent = payload.getparent()
    if parent is not None:
        grammar.inherit(tree.base_of(parent), trees.language_of(parent) or None)
    parser.Parse(etree.tostring(payload, encoding="utf-8", with_tail=False), True)
    return tree.reading.description_set(LightGraph(grammar.triples), grammar.prefixes)


def _dialect_adders() -> dict[object, Adder]:
    """The adders for those elements of theses and office documents that mean Dublin Core."""
    open_document = OPEN_DOCUMENT.format("meta")
    adders: dict[object, Adder] = {
        f"{{{OFFICE_CORE}}}keywords": adder_for("dc:subject"),
        f"{{{open_document}}}keyword": adder_for("dc:subject"),
        f"{{{open_document}}}initial-creator": adder_for("dc:creator"),
        f"{{{open_document}}}creation-date": adder_for("dcterms:created"),
    }
    for namespace in ETD_MS:
        adders[f"{{{namespace}}}alternativeTitle"] = adder_for("dcterms:alternative")
        for property in dcmi.ELEMENTS:
            _, local = uris.split(property)
            adders[f"{{{namespace}}}{local}"] = adder_for(property)
    return adders


_DIALECT_ADDERS = _dialect_adders()


def _read_dialect(payload: Element, tree: Tree) -> Fields:
    return fields_in(payload, tree, _DIALECT_ADDERS)


# The payloads that are a whole description set.
_SET_READERS: dict[object, Callable[[Element, Tree], DescriptionSet]] = {
    f"{{{RDF}}}RDF": _read_rdf,
    **dict.fromkeys(description_sets.SET_TAGS, description_sets.read_set),
    f"{{{OPF}}}package": epub.read,
}
# The payloads that are the statements about one resource.
_FLAT_READERS: dict[object, Callable[[Element, Tree], Fields]] = {
    f"{{{OAI_DC}}}dc": fields_in,
    QUALIFIED_ROOT: fields_in,
    f"{{{DIM}}}dim": dspace.read_dim,
    f"{{{XOAI}}}metadata": dspace.read_xoai,
    "dublin_core": dspace.read_archive_item,
    **{f"{{{namespace}}}thesis": _read_dialect for namespace in ETD_MS},
    f"{{{OFFICE_CORE}}}coreProperties": _read_dialect,
    f"{{{OPEN_DOCUMENT.format('office')}}}meta": _read_dialect,
}
_PAYLOAD_TAGS = {*_SET_READERS, *_FLAT_READERS}


def description_set(payloads: Iterable[Element], name: str | None, tree: Tree) -> DescriptionSet:
    """The payloads of one record as one set. Its ``name`` may be the first description's URI."""
    sets: list[DescriptionSet] = []
    for payload in payloads:
        if read_set := _SET_READERS.get(payload.tag):
            sets.append(read_set(payload, tree))
            continue
        read_fields = _FLAT_READERS.get(payload.tag, fields_in)
        fields = read_fields(payload, tree)
        if not fields.is_empty():
            uri = _resource_uri(fields, payload, None if sets else name, tree)
            sets.append(fields.description_set(uri, trees.prefixes_of(payload)))
    if not sets:
        raise EmptyError("the record has no element with a value")
    return merge(*sets)


def _resource_uri(fields: Fields, payload: Element, name: str | None, tree: Tree) -> URIRef | None:
    about = payload.get(_RDF_ABOUT)
    if about is not None and not tree.reading.ignores_names:
        return tree.uri(about, payload)
    return fields.resource_uri(name, tree.first_line)


# Finding the payloads.


def is_payload(namespace: str, local: str) -> bool:
    """Whether an element is a payload by its name alone."""
    tag = f"{{{namespace}}}{local}" if namespace else local
    return tag in _PAYLOAD_TAGS


def is_property(namespace: str, local: str) -> bool:
    """Whether a name is a DCMI term. ``dc:dc``, say, is in DCMI's namespace but is none."""
    return namespace in DUBLIN_CORE and dcmi.spelled_like(local, DCTERMS) is not None


def has_statements(element: Element) -> bool:
    """Whether a child is a Dublin Core element. One that holds only text may be misspelt."""
    children = element.iterchildren(*DC_TAGS)
    return any(len(child) == 0 or is_property(*name_of(child)) for child in children)


def holds_dublin_core(element: Element) -> bool:
    """Whether there is a payload or a Dublin Core element in it, at any depth."""
    return next(element.iter(*DC_TAGS, *map(str, _PAYLOAD_TAGS)), None) is not None


def find(elements: Sequence[Element], tree: Tree) -> list[Element]:
    """The outermost payloads in or among these elements, in order. To find none is an error."""
    found = []
    first_left_out = None
    stack = list(reversed(elements))
    while stack:
        element = stack.pop()
        tag = element.tag
        inner = _sole_payload_in(element)
        if inner is not None and tag not in _SET_READERS:
            stack.append(inner)
        elif tag in _METS_TAGS:
            stack += reversed(current_mets_sections(element, tree))
        elif tag in _PAYLOAD_TAGS or has_statements(element):
            found.append(element)
        else:
            stack += element.iterchildren("*", reversed=True)
            if first_left_out is None and trees.own_text(element).strip():
                first_left_out = element

    if not found:
        raise _no_payload_error(elements)
    if first_left_out is not None:
        message = f"what is not Dublin Core is left out, such as {tag_of(first_left_out)}"
        tree.note("left-out", message, first_left_out)
    return found


def _sole_payload_in(element: Element) -> Element | None:
    """The element's child, if that is a payload by its tag and there is nothing beside it."""
    if len(element) != 1:
        return None
    child = element[0]
    if child.tag not in _PAYLOAD_TAGS:
        return None
    text_around = f"{element.text or ''}{child.tail or ''}"
    return None if text_around.strip() else child


def _no_payload_error(elements: Sequence[Element]) -> DcamError:
    """The error that names the first thing that stands where a payload should."""
    for element in elements:
        _, local = name_of(element)
        contents = trees.children(element) if local in _PAYLOAD_CONTAINERS else [element]
        if contents:
            namespace, _ = name_of(contents[0])
            namespace = namespace or "no namespace"
            problem = f"the payload {tag_of(contents[0])} ({namespace}) is not Dublin Core"
            return ParseError(problem + other_schema(namespace))
    return EmptyError("the record has no metadata")


# METS, which may be a whole file or stand in another wrapper's record.


def current_mets_sections(mets: Element, tree: Tree) -> list[Element]:
    """The descriptive sections that hold Dublin Core, and that no later one replaces."""
    all_sections = list(mets.iter("{*}dmdSec", "{*}md"))
    sections = [section for section in all_sections if _is_dublin_core_description(section)]
    if not sections:
        sections = [child for child in trees.children(mets) if holds_dublin_core(child)]
    if not sections:
        contents = [data for section in all_sections for data in section.iter("{*}xmlData")]
        return find(contents, tree)  # This raises the error that says what they hold instead.

    administrative = filter(holds_dublin_core, mets.iterchildren("{*}amdSec"))
    chosen = set(sections)
    for other in (*all_sections, *administrative):
        if other not in chosen:
            why = "is only administrative" if holds_dublin_core(other) else "holds no Dublin Core"
            tree.note("left-out", f"{tag_of(other)} is left out, as it {why}", other)
    return _without_superseded(sections, mets, tree)


def _is_dublin_core_description(section: Element) -> bool:
    return section.get("USE", "DESCRIPTIVE") == "DESCRIPTIVE" and holds_dublin_core(section)


def _without_superseded(sections: list[Element], mets: Element, tree: Tree) -> list[Element]:
    replaced_ids = _replaced_ids(sections, mets)
    current = []
    superseded = []
    for section in sections:
        is_marked = section.get("STATUS", "").endswith(("superseded", "deleted"))
        if is_marked or section.get("ID") in replaced_ids:
            superseded.append(section)
        else:
            current.append(section)
    if superseded:
        message = f"{counted(len(superseded), 'superseded description')} passed over"
        tree.note("superseded", message, superseded[0])
    return current


def _replaced_ids(sections: list[Element], mets: Element) -> set[str]:
    """The IDs of the sections that a division names before an update.

    Older files mark only the newer section, and name both in one division.
    """
    update_ids = {
        section.get("ID") for section in sections if section.get("STATUS", "").startswith("update")
    }
    replaced = set()
    for division in mets.iter("{*}div"):
        ids = division.get("DMDID", "").split()
        for position, section_id in enumerate(ids):
            if section_id in update_ids:
                replaced.update(ids[:position])
    return replaced
