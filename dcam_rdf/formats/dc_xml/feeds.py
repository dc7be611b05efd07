"""The entries of Atom and RSS 2.0 feeds."""

from __future__ import annotations

from collections.abc import Iterator

from dcam_rdf.errors import EmptyError
from dcam_rdf.formats.dc_xml.elements import Adder, fields_in, meaning
from dcam_rdf.formats.dc_xml.protocols import Reply
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.markup import trees
from dcam_rdf.formats.markup.namespaces import ATOM
from dcam_rdf.formats.markup.trees import Element, Tree, name_of, tag_of
from dcam_rdf.formats.records import Item
from dcam_rdf.model import NonLiteralValue, uris
from dcam_rdf.model.namespaces import DC, RDF_HTML, expanded

_SUBJECT = uris.uriref(DC + "subject")


def _text_construct(name: str) -> Adder:
    plain, property = meaning(name, "type"), uris.uriref(expanded(name))

    def add(element: Element, tree: Tree, fields: Fields) -> None:
        text, line = (element.text or "").strip(), tree.lines[element]
        if element.get("type") == "html" and not len(element) and ("<" in text or "&" in text):
            fields.add(property, tree.reading.string(text, line, None, RDF_HTML), line)
        else:
            plain(element, tree, fields)

    return add


def _person(name: str) -> Adder:
    named = meaning(name)

    def add(element: Element, tree: Tree, fields: Fields) -> None:
        for part in element.iterchildren("*"):
            if part.tag == f"{{{ATOM}}}name":
                named(part, tree, fields)
            else:
                tree.note("left-out", f"the {tag_of(part)} of {tag_of(element)} is left out", part)
        if not len(element):
            named(element, tree, fields)

    return add


def _category(element: Element, tree: Tree, fields: Fields) -> None:
    line, scheme = tree.lines[element], element.get("scheme", "")
    texts = dict.fromkeys(element.get(key, "").strip() for key in ("label", "term"))
    strings = [tree.reading.string(text, line) for text in texts if text]
    if scheme and uris.fault_of(scheme):
        tree.note("left-out", f"the scheme {scheme} has no known URI, and is left out", element)
        scheme = ""
    if strings:
        value = NonLiteralValue(scheme=uris.uriref(scheme) if scheme else None, strings=strings)
        fields.add(_SUBJECT, value if scheme or strings[1:] else strings[0], line)


def _plain(name: str) -> Adder:
    """For dates and ids, which are not in the feed's language."""
    property = uris.uriref(expanded(name))

    def add(element: Element, tree: Tree, fields: Fields) -> None:
        if text := (element.text or "").strip():
            fields.add(property, tree.reading.string(text, line := tree.lines[element]), line)

    return add


_ADDERS: dict[object, Adder] = {
    f"{{{ATOM}}}title": _text_construct("dc:title"),
    f"{{{ATOM}}}summary": _text_construct("dc:description"),
    f"{{{ATOM}}}rights": _text_construct("dc:rights"),
    f"{{{ATOM}}}author": _person("dc:creator"),
    f"{{{ATOM}}}contributor": _person("dc:contributor"),
    f"{{{ATOM}}}category": _category,
    f"{{{ATOM}}}published": _plain("dcterms:issued"),
    f"{{{ATOM}}}updated": _plain("dcterms:modified"),
    f"{{{ATOM}}}id": _plain("dc:identifier"),
    "title": meaning("dc:title"),
    "description": _text_construct("dc:description"),
    "author": meaning("dc:creator"),
    "category": meaning("dc:subject"),
    "pubDate": _plain("dc:date"),
    "guid": _plain("dc:identifier"),
    "link": _plain("dc:identifier"),
}


def entry(tree: Tree) -> Iterator[Item]:
    """Its id or else its link is its URI, and is no statement besides."""
    root, name, adders = tree.root, None, _ADDERS
    for element in root.iterchildren(f"{{{ATOM}}}id", "guid", "link", f"{{{ATOM}}}link"):
        text = (element.text or element.get("href") or "").strip()
        is_link = name_of(element)[1] == "link"
        if (
            uris.fault_of(text)
            or element.get("rel", "alternate") != "alternate"
            or (name and is_link)
        ):
            continue
        name, naming = text, element
    if name and tree.reading.options.get("subject", "header") == "header":
        adders = adders | {naming.tag: _unless(naming, adders.get(naming.tag))}
    fields = fields_in(root, tree, adders)
    if fields.is_empty():
        raise EmptyError("the entry has no element with a value")
    found = fields.description_set(
        fields.resource_uri(name, tree.first_line), trees.prefixes_of(root)
    )
    yield tree.reading.record(found, name)


def _unless(passed: Element, adder: Adder | None) -> Adder:
    def add(element: Element, tree: Tree, fields: Fields) -> None:
        if element is passed:
            return
        if adder:
            adder(element, tree, fields)
        else:
            tree.note("left-out", f"a further {tag_of(element)} is left out", element)

    return add


def feed_part(tree: Tree, reply: Reply) -> None:
    part, role = tree.root, tree.root.get("rel")
    if part.tag == f"{{{ATOM}}}link" and role == "next":
        reply.continues(
            address := part.get("href"), f"a link to the next page, {address}", tree.first_line
        )
    elif part.tag == f"{{{ATOM}}}link" and role == "self":
        reply.paging.follows = part.get("href")
    elif len(part) or (part.text or "").strip():
        tree.note("left-out", "what the feed says of itself is in no record, and is left out", part)
