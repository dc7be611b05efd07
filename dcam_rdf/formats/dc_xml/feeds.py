"""The entries of Atom and RSS 2.0 feeds.

An entry is read as a flat record. Beside any Dublin Core in it, those of the feed's own elements
that plainly mean a property become statements. The table `_ADDERS` has them.

An Atom entry without an author has those of its ``source``, or else those of its feed. One without
rights has the feed's (RFC 4287, sections 4.2.1 and 4.2.10).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rdflib import URIRef

from dcam_rdf.errors import EmptyError
from dcam_rdf.formats.dc_xml.elements import (
    Adder,
    adder_for,
    fields_in,
    note_loose_text,
    note_unknown_attributes,
)
from dcam_rdf.formats.dc_xml.paging import Reply
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.markup import trees
from dcam_rdf.formats.markup.namespaces import ATOM, DUBLIN_CORE, XSI
from dcam_rdf.formats.markup.trees import Element, Tree, tag_of
from dcam_rdf.formats.records import Item
from dcam_rdf.mapping.compact import CompactStatement
from dcam_rdf.model import NonLiteralValue, uris
from dcam_rdf.model.namespaces import DC, RDF_HTML, RDF_XML_LITERAL, expanded
from dcam_rdf.values.texts import PADDING

_SUBJECT = uris.uriref(DC + "subject")
_ATOM_LINK = f"{{{ATOM}}}link"
_ATOM_AUTHOR = f"{{{ATOM}}}author"
_ATOM_RIGHTS = f"{{{ATOM}}}rights"
_ATOM_SOURCE = f"{{{ATOM}}}source"
_ID_TAGS = (f"{{{ATOM}}}id", "guid")
_LINK_TAGS = (_ATOM_LINK, "link")
# The start tags of these are read as parts too, though they only hold the feed.
_HOLDER_TAGS = (f"{{{ATOM}}}feed", "rss", "channel")
# On an entry, the attributes of these namespaces are statements, or tell only of its schema.
_NAMESPACES_READ = tuple(f"{{{namespace}}}" for namespace in (*DUBLIN_CORE, XSI))
# These links lead to other pages of the feed (RFC 5005, section 3), and say nothing about it.
_OTHER_PAGES = ("first", "last", "prev", "previous")


@dataclass(frozen=True)
class _EntryReader:
    """Reads the entries of one feed. It goes to a worker with each, with what they may inherit."""

    authors: tuple[CompactStatement, ...] = ()
    rights: tuple[CompactStatement, ...] = ()

    def __call__(self, tree: Tree) -> Iterator[Item]:
        entry = tree.root
        name, fields = _name_and_fields(tree)
        if self.authors and not _has_author(entry):
            fields.add_all(self.authors)
        if self.rights and entry.find(_ATOM_RIGHTS) is None:
            fields.add_all(self.rights)
        uri = fields.resource_uri(name, tree.first_line)
        yield tree.reading.record(fields.description_set(uri, trees.prefixes_of(entry)), name)


# This reads an item, or an entry that has nothing to inherit.
read_entry = _EntryReader()


def _has_author(entry: Element) -> bool:
    paths = (_ATOM_AUTHOR, f"{_ATOM_SOURCE}/{_ATOM_AUTHOR}")
    return any(entry.find(path) is not None for path in paths)


def _name_and_fields(tree: Tree) -> tuple[str | None, Fields]:
    """What an entry says itself. Its id or else its link is its name, and no statement besides."""
    entry = tree.root
    name = None
    adders = _ADDERS
    naming_element = _naming_element(entry)
    if naming_element is not None:
        name = _address_in(naming_element)
        if tree.reading.options.get("subject", "header") == "header":
            adders = adders | {naming_element.tag: _adder_that_skips(naming_element)}

    known_attributes = tuple(key for key in entry.attrib if key.startswith(_NAMESPACES_READ))
    note_unknown_attributes(entry, tree, known_attributes)
    fields = fields_in(entry, tree, adders)
    if fields.is_empty():
        raise EmptyError("the entry has no element with a value")
    return name, fields


def _naming_element(entry: Element) -> Element | None:
    """The last id that is a URI, or else the first link to the entry itself."""
    found = None
    for element in entry.iterchildren(*_ID_TAGS, *_LINK_TAGS):
        if uris.fault_of(_address_in(element)) or element.get("rel", "alternate") != "alternate":
            continue
        if found is None or element.tag in _ID_TAGS:
            found = element
    return found


def _address_in(element: Element) -> str:
    return trees.own_text(element).strip() or element.get("href", "").strip()


def read_part(tree: Tree, reply: Reply) -> None:
    """Read an element of the feed itself. Its links to pages, authors and rights are of use."""
    part = tree.root
    if part.tag in _HOLDER_TAGS:
        return
    relation = part.get("rel") if part.tag == _ATOM_LINK else None
    if relation == "next":
        address = part.get("href")
        reply.page.continues(address, f"a link to the next page, {address}", tree.first_line)
    elif relation == "self":
        reply.page.follows = part.get("href")
    elif part.tag in (_ATOM_AUTHOR, _ATOM_RIGHTS):
        _hand_down(tree, reply)
    elif relation not in _OTHER_PAGES and not _is_empty(part):
        message = f"what the feed says of itself in {tag_of(part)} is in no record, and is left out"
        tree.note("left-out", message, part)


def _is_empty(element: Element) -> bool:
    """Whether an element says nothing. A link or a category says all in its attributes."""
    if len(element) or (element.text or "").strip():
        return False
    return set(element.keys()) <= {"type", trees.XML_LANG}


def _hand_down(tree: Tree, reply: Reply) -> None:
    """Keep an author or the rights of the feed for the entries that follow."""
    part = tree.root
    if reply.has_records:
        message = f"the feed's {tag_of(part)} stands after entries, and is left out of those"
        tree.note("left-out", message, part)
    fields = Fields(tree.reading)
    _ADDERS[part.tag](part, tree, fields)
    reader = reply.read_record if isinstance(reply.read_record, _EntryReader) else read_entry
    if part.tag == _ATOM_AUTHOR:
        reply.read_record = replace(reader, authors=reader.authors + fields.statements())
    else:
        reply.read_record = replace(reader, rights=reader.rights + fields.statements())


def _add_source(source: Element, tree: Tree, fields: Fields) -> None:
    """The feed that an entry was copied from gives it authors, if it has none of its own."""
    has_own_author = tree.root.find(_ATOM_AUTHOR) is not None
    for child in source.iterchildren("*"):
        if child.tag == _ATOM_AUTHOR and not has_own_author:
            _ADDERS[_ATOM_AUTHOR](child, tree, fields)
        else:
            tree.note("left-out", f"the {tag_of(child)} of {tag_of(source)} is left out", child)


def _adder_that_skips(skipped: Element) -> Adder:
    """The adder for the elements with the same tag as this one, which is itself passed over."""
    usual_adder = _ADDERS.get(skipped.tag)

    def add(element: Element, tree: Tree, fields: Fields) -> None:
        if element is skipped:
            return
        if usual_adder:
            usual_adder(element, tree, fields)
        else:
            tree.note("left-out", f"a further {tag_of(element)} is left out", element)

    return add


def _text_adder(property_name: str) -> Adder:
    """The adder for text that may be escaped HTML or XHTML, as its ``type`` attribute says."""
    add_plain_text = adder_for(property_name, "type")
    property = uris.uriref(expanded(property_name))

    def add_markup(
        markup: str, datatype: URIRef, element: Element, tree: Tree, fields: Fields
    ) -> None:
        line = tree.lines[element]
        language = tree.language_beside(datatype, element)
        fields.add(property, tree.reading.string(markup, line, language, datatype), line)

    def add(element: Element, tree: Tree, fields: Fields) -> None:
        text = trees.own_text(element).strip()
        is_escaped_html = element.get("type") == "html" and not trees.children(element)
        div = _xhtml_div(element)
        if is_escaped_html and ("<" in text or "&" in text):
            add_markup(text, RDF_HTML, element, tree, fields)
        elif div is None:
            add_plain_text(element, tree, fields)
        elif trees.children(div):
            markup = trees.inner_xml(div).strip(PADDING)
            note_unknown_attributes(div, tree, ())
            tree.language_beside(RDF_XML_LITERAL, div)  # This reports a language on the div.
            add_markup(markup, RDF_XML_LITERAL, element, tree, fields)
        else:
            add_plain_text(div, tree, fields)

    return add


def _xhtml_div(element: Element) -> Element | None:
    """The ``div`` around a text in XHTML, which is no part of it (RFC 4287, section 3.1.1.3)."""
    children = trees.children(element)
    if element.get("type") != "xhtml" or len(children) != 1 or trees.own_text(element).strip():
        return None
    _, local = trees.name_of(children[0])
    return children[0] if local == "div" else None


def _person_adder(property_name: str) -> Adder:
    """The adder for a person in Atom, of whom only the name is kept."""
    add_name = adder_for(property_name)

    def add(element: Element, tree: Tree, fields: Fields) -> None:
        if not trees.children(element):
            add_name(element, tree, fields)
            return
        note_unknown_attributes(element, tree, ())
        note_loose_text(trees.own_text(element), element, tree)
        for child in element.iterchildren("*"):
            if child.tag == f"{{{ATOM}}}name":
                add_name(child, tree, fields)
            else:
                message = f"the {tag_of(child)} of {tag_of(element)} is left out"
                tree.note("left-out", message, child)

    return add


def _untagged_adder(property_name: str, *known_attributes: str) -> Adder:
    """The adder for dates and ids, which are not in the feed's language."""
    property = uris.uriref(expanded(property_name))

    def add(element: Element, tree: Tree, fields: Fields) -> None:
        note_unknown_attributes(element, tree, known_attributes)
        if trees.children(element):
            message = f"the markup within {tag_of(element)} is left out, and its text kept"
            tree.note("left-out", message, element)
        if text := str(element.xpath("string()")).strip():
            line = tree.lines[element]
            fields.add(property, tree.reading.string(text, line), line)

    return add


def _add_category(element: Element, tree: Tree, fields: Fields) -> None:
    """A category in Atom is a subject, whose label and term are both its value strings.

    Only the label is in a language (RFC 4287, section 4.2.2.3).
    """
    line = tree.lines[element]
    note_unknown_attributes(element, tree, ("label", "scheme", "term"))
    if len(element) or (element.text or "").strip():
        tree.note("left-out", f"the content of {tag_of(element)} is left out", element)
    label = element.get("label", "").strip()
    term = element.get("term", "").strip()
    strings = []
    if label:
        language = tree.reading.language_if_any(trees.language_of(element), line)
        strings.append(tree.reading.string(label, line, language))
    if term and term != label:
        strings.append(tree.reading.string(term, line))

    scheme = None
    if address := element.get("scheme"):
        if uris.fault_of(address):
            message = f"the scheme {address} has no known URI, and is left out"
            tree.note("left-out", message, element)
        else:
            scheme = uris.uriref(address)

    if len(strings) == 1 and scheme is None:
        fields.add(_SUBJECT, strings[0], line)
    elif strings:
        fields.add(_SUBJECT, NonLiteralValue(scheme=scheme, strings=strings), line)


_ADDERS: dict[object, Adder] = {
    f"{{{ATOM}}}title": _text_adder("dc:title"),
    f"{{{ATOM}}}summary": _text_adder("dc:description"),
    _ATOM_RIGHTS: _text_adder("dc:rights"),
    _ATOM_AUTHOR: _person_adder("dc:creator"),
    _ATOM_SOURCE: _add_source,
    f"{{{ATOM}}}contributor": _person_adder("dc:contributor"),
    f"{{{ATOM}}}category": _add_category,
    f"{{{ATOM}}}published": _untagged_adder("dcterms:issued"),
    f"{{{ATOM}}}updated": _untagged_adder("dcterms:modified"),
    f"{{{ATOM}}}id": _untagged_adder("dc:identifier"),
    # The elements of RSS have no namespace.
    "title": adder_for("dc:title"),
    "description": _text_adder("dc:description"),
    "author": adder_for("dc:creator"),
    "category": adder_for("dc:subject"),
    "pubDate": _untagged_adder("dc:date"),
    "guid": _untagged_adder("dc:identifier", "isPermaLink"),
    "link": _untagged_adder("dc:identifier"),
}
