"""Finding the Dublin Core within one record's element, and making a description set of it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from lxml import etree
from rdflib import URIRef

from dcam_rdf.errors import EmptyError, ParseError, counted
from dcam_rdf.formats.dc_xml import description_sets, dialects, dspace, epub
from dcam_rdf.formats.dc_xml.elements import fields_in
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.markup import trees
from dcam_rdf.formats.markup.namespaces import (
    DIM,
    DUBLIN_CORE,
    METS,
    OAI_DC,
    OPF,
    QUALIFIED_ROOT,
    XOAI,
    other_schema,
)
from dcam_rdf.formats.markup.parsing import new_expat
from dcam_rdf.formats.markup.trees import Element, Tree, name_of, tag_of
from dcam_rdf.formats.rdf.rdfxml.grammar import Grammar
from dcam_rdf.mapping.from_rdf import LightGraph
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.namespaces import DCTERMS, RDF
from dcam_rdf.operations.merging import merge
from dcam_rdf.vocabulary import dcmi

_ABOUT = f"{{{RDF}}}about"
_METS = [f"{{{namespace}}}mets" for namespace in METS]
DC_TAGS = [f"{{{namespace}}}*" for namespace in DUBLIN_CORE]


def _rdf(payload: Element, tree: Tree) -> DescriptionSet:
    parser, lines = new_expat(), map(tree.lines.__getitem__, payload.iter("*"))
    grammar = Grammar(tree.reading, parser, line_of_element=lines.__next__)
    if (parent := payload.getparent()) is not None:
        grammar.inherit(tree.base_of(parent), trees.language_of(parent) or None)
    parser.Parse(etree.tostring(payload, encoding="utf-8", with_tail=False), True)
    return tree.reading.description_set(LightGraph(grammar.triples), grammar.prefixes)


# The payloads that are a whole description set, and those that are the statements of one resource.
_SETS: dict[object, Callable[[Element, Tree], DescriptionSet]] = {
    f"{{{RDF}}}RDF": _rdf,
    **dict.fromkeys(description_sets.SET_TAGS, description_sets.read_set),
    f"{{{OPF}}}package": epub.read,
}
_FLAT: dict[object, Callable[[Element, Tree], Fields]] = {
    f"{{{OAI_DC}}}dc": fields_in,
    QUALIFIED_ROOT: fields_in,
    f"{{{DIM}}}dim": dspace.dim,
    f"{{{XOAI}}}metadata": dspace.xoai,
    "dublin_core": dspace.archive_item,
    **dict.fromkeys(dialects.TAGS, dialects.read),
}
PAYLOADS = {*_SETS, *_FLAT}


def is_property(namespace: str, local: str) -> bool:
    """A holder such as ``dc:dc`` is in a Dublin Core namespace too, but is no term of it."""
    return namespace in DUBLIN_CORE and dcmi.spelled_like(local, DCTERMS) is not None


def has_statements(element: Element) -> bool:
    children = element.iterchildren(*DC_TAGS)
    return any(not len(child) or is_property(*name_of(child)) for child in children)


def payloads_in(parts: Sequence[Element], tree: Tree) -> list[Element]:
    """The outermost payloads in or among these elements, of which there must be one."""
    found, waiting, loose = [], list(parts)[::-1], None
    while waiting:
        element = waiting.pop()
        tag, only = element.tag, element[0] if len(element) == 1 else None
        is_holder = only is not None and only.tag in PAYLOADS and tag not in _SETS
        if only is not None and is_holder and not _has_text(element, only):
            waiting.append(only)
        elif tag in _METS:
            waiting += reversed(current_sections(element, tree))
        elif tag in PAYLOADS or has_statements(element):
            found.append(element)
        else:
            waiting += element.iterchildren("*", reversed=True)
            if loose is None and trees.own_text(element).strip():
                loose = element
    if not found:
        for part in parts:
            is_holder = name_of(part)[1] in ("metadata", "recordData", "xmlData")
            for content in trees.children(part) if is_holder else [part]:
                namespace = name_of(content)[0] or "no namespace"
                problem = f"the payload {tag_of(content)} ({namespace}) is not Dublin Core"
                raise ParseError(problem + other_schema(namespace))
        raise EmptyError("the record has no metadata")
    if loose is not None:
        tree.note(
            "left-out", f"what is not Dublin Core is left out, such as {tag_of(loose)}", loose
        )
    return found


def holds_any(element: Element) -> bool:
    return next(element.iter(*DC_TAGS, *map(str, PAYLOADS)), None) is not None


def current_sections(mets: Element, tree: Tree) -> list[Element]:
    """The descriptive sections of METS that hold Dublin Core, and that no later one replaces."""
    every = list(mets.iter("{*}dmdSec", "{*}md"))
    sections = [s for s in every if s.get("USE", "DESCRIPTIVE") == "DESCRIPTIVE" and holds_any(s)]
    sections = sections or list(filter(holds_any, trees.children(mets)))
    if not sections:
        contents = [data for section in every for data in section.iter("{*}xmlData")]
        return payloads_in(contents, tree)  # which raises, and says what they hold
    administrative = filter(holds_any, mets.iterchildren("{*}amdSec"))
    chosen = set(sections)
    for other in (*every, *administrative):
        if other not in chosen:
            what = "is only administrative" if holds_any(other) else "holds no Dublin Core"
            tree.note("left-out", f"{tag_of(other)} is left out, as it {what}", other)
    # Older files mark only the newer section, and name both in one division.
    updates = {s.get("ID") for s in sections if s.get("STATUS", "").startswith("update")}
    replaced: set[str | None] = set()
    for division in mets.iter("{*}div"):
        ids = division.get("DMDID", "").split()
        replaced.update(*(ids[:position] for position, one in enumerate(ids) if one in updates))
    current = [
        section
        for section in sections
        if not section.get("STATUS", "").endswith(("superseded", "deleted"))
        and section.get("ID") not in replaced
    ]
    if passed := len(sections) - len(current):
        message = f"{counted(passed, 'superseded description')} passed over"
        tree.note("superseded", message, next(s for s in sections if s not in current))
    return current


def _has_text(element: Element, only_child: Element) -> bool:
    return bool(f"{element.text or ''}{only_child.tail or ''}".strip())


def description_set(payloads: Iterable[Element], name: str | None, tree: Tree) -> DescriptionSet:
    """The payloads of one record as one set. Its ``name`` may be the first description's URI."""
    parts: list[DescriptionSet] = []
    for payload in payloads:
        if read := _SETS.get(payload.tag):
            parts.append(read(payload, tree))
        elif not (fields := _FLAT.get(payload.tag, fields_in)(payload, tree)).is_empty():
            parts.append(described(fields, payload, None if parts else name, tree))
    if not parts:
        raise EmptyError("the record has no element with a value")
    return merge(*parts)


def described(fields: Fields, payload: Element, name: str | None, tree: Tree) -> DescriptionSet:
    about = payload.get(_ABOUT)
    if about is not None and tree.reading.options.get("subject", "header") == "header":
        uri: URIRef | None = tree.uri(about, payload)
    else:
        uri = fields.resource_uri(name, tree.first_line)
    return fields.description_set(uri, trees.prefixes_of(payload))
