"""DSpace's three forms of XML: the Simple Archive Format, DIM and xoai."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from dcam_rdf.errors import DcamError
from dcam_rdf.formats.flat import crosswalk
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.markup import fragments, trees
from dcam_rdf.formats.markup.spelling import PADDING
from dcam_rdf.formats.markup.trees import Element, Tree, name_of, tag_of
from dcam_rdf.formats.records import LineIn

_ADMINISTRATIVE = ("bundles", "others", "repository", "license")


class _Field(NamedTuple):
    element: Element
    name: tuple[str, str, str | None]
    language: str | None
    authority: str | None = None
    confidence: str | None = None


def dim(root: Element, tree: Tree) -> Fields:
    fields = Fields(tree.reading)
    for element in _children(root, "field", tree):
        name = element.get("mdschema", "dc"), element.get("element", ""), element.get("qualifier")
        details = (element.get(key) for key in ("lang", "authority", "confidence"))
        _add(_Field(element, name, *details), tree, fields)
    return fields


def archive_item(root: Element, tree: Tree) -> Fields:
    """``dublin_core.xml``, with the item's files for other schemas."""
    fields, reading = Fields(tree.reading), tree.reading
    _add_file(root, tree, fields)
    for source in reading.source.companions:
        other = reading.beside(source)
        try:
            other.document.decode(other.notices, markup="xml")
            companion = fragments.whole(other)
            companion.lines.update({e: LineIn(n, source.name) for e, n in companion.lines.items()})
            _add_file(companion.root, companion, fields)
        except DcamError as error:
            raise error.at(source.name) from None
        reading.notices.put_first(other.notices)
    return fields


def _add_file(root: Element, tree: Tree, fields: Fields) -> None:
    for element in _children(root, "dcvalue", tree):
        name = root.get("schema") or "dc", element.get("element", ""), element.get("qualifier")
        details = (element.get(key) for key in ("language", "authority", "confidence"))
        _add(_Field(element, name, *details), tree, fields)


def xoai(root: Element, tree: Tree) -> Fields:
    fields = Fields(tree.reading)
    for schema in _children(root, "element", tree):
        if (name := schema.get("name", "")) in _ADMINISTRATIVE:
            tree.note("left-out", f"xoai's administrative part {name} is left out", schema)
            continue
        for holder in schema.iter("{*}element"):
            for field in _xoai_fields(holder, schema, tree):
                _add(field, tree, fields)
    return fields


def _xoai_fields(holder: Element, schema: Element, tree: Tree) -> Iterator[_Field]:
    """The elements above a value name its schema, its element, any qualifier, and its language."""
    path = [holder.get("name", "")]
    for ancestor in holder.iterancestors() if holder is not schema else ():
        path.insert(0, ancestor.get("name", ""))
        if ancestor is schema:
            break
    language = path.pop() if len(path) > 2 else None
    name = path[0], "".join(path[1:2]), ".".join(path[2:]) or None
    found: list[_Field] = []
    for element in holder.iterchildren("{*}field"):
        role, text = element.get("name"), (element.text or "").strip()
        if role == "value":
            found.append(_Field(element, name, language))
        elif role == "authority" and found:
            found[-1] = found[-1]._replace(authority=text)
        elif role == "confidence" and found:
            found[-1] = found[-1]._replace(confidence=text)
        elif text:
            tree.note("left-out", f"xoai's field {role} is left out", element)
    return iter(found)


def _children(root: Element, local: str, tree: Tree) -> Iterator[Element]:
    for child in root.iterchildren("*"):
        if name_of(child)[1] == local:
            yield child
        else:
            tree.note("left-out", f"{tag_of(child)} is left out", child)


def _add(field: _Field, tree: Tree, fields: Fields) -> None:
    element, reading, line = field.element, tree.reading, tree.lines[field.element]
    text = str(element.xpath("string()") if len(element) else element.text or "").strip(PADDING)
    if not text:
        return
    property, scheme, remark, _ = crosswalk.meaning(*field.name)
    if remark:
        reading.notices.note("guessed" if property else "left-out", remark, line)
    if property is None:
        return
    if trees.children(element):
        tree.note("left-out", "the markup within a value is left out, and its text kept", element)
    uri = field.authority and crosswalk.value_uri(field.authority, field.confidence, line, reading)
    language = crosswalk.language(field.language)
    fields.add(property, crosswalk.value(text, language, scheme, uri or None, line, reading), line)
