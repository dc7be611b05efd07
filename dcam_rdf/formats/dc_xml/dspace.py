"""DSpace's three forms of XML: DIM, the Simple Archive Format and xoai.

All three give values of fields such as ``dc.date.issued``, and differ only in how they spell the
field's name. `flat.dspace_fields` says what each field means.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from dcam_rdf.errors import DcamError
from dcam_rdf.formats.dc_xml.elements import note_unknown_attributes
from dcam_rdf.formats.flat import dspace_fields
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.markup import fragments, trees
from dcam_rdf.formats.markup.trees import Element, Tree, name_of, tag_of
from dcam_rdf.formats.records import LineIn
from dcam_rdf.values.identifiers import label_in
from dcam_rdf.values.texts import PADDING

_XOAI_ADMINISTRATIVE_PARTS = ("bundles", "others", "repository", "license")
# The attributes of a value that DIM and the Simple Archive Format have in common.
_VALUE_ATTRIBUTES = ("element", "qualifier", "authority", "confidence")


@dataclass(slots=True)
class _DspaceValue:
    """One value of a field, in any of the three forms."""

    element: Element
    """The XML element that holds its text."""
    field_name: tuple[str, str, str | None]
    """The schema, the element and any qualifier, such as ``("dc", "date", "issued")``."""
    language: str | None
    authority: str | None = None
    confidence: str | None = None


def read_dim(root: Element, tree: Tree) -> Fields:
    """Read DIM, which has ``<field mdschema="dc" element="date" qualifier="issued">``."""
    fields = Fields(tree.reading)
    for element in _children_named("field", root, tree):
        note_unknown_attributes(element, tree, (*_VALUE_ATTRIBUTES, "mdschema", "lang"))
        value = _value_by_attributes(element, element.get("mdschema", "dc"), element.get("lang"))
        _add_value(value, tree, fields)
    return fields


def read_archive_item(root: Element, tree: Tree) -> Fields:
    """Read an item's ``dublin_core.xml``, and the files beside it for its other schemas."""
    reading = tree.reading
    fields = Fields(reading)
    _add_archive_file(root, tree, fields)
    for source in reading.source.companions:
        companion_reading = reading.beside(source)
        try:
            companion_reading.document.decode(companion_reading.notices, markup="xml")
            companion = fragments.whole(companion_reading)
            # These lines are not in the record's main file, so each carries its own file's name.
            for element, line in companion.lines.items():
                companion.lines[element] = LineIn(line, source.name)
            _add_archive_file(companion.root, companion, fields)
        except DcamError as error:
            raise error.at(source.name) from None
        reading.notices.put_first(companion_reading.notices)
    return fields


def _add_archive_file(root: Element, tree: Tree, fields: Fields) -> None:
    """Its root names the schema, and holds ``<dcvalue element="date" qualifier="issued">``."""
    schema = root.get("schema") or "dc"
    for element in _children_named("dcvalue", root, tree):
        note_unknown_attributes(element, tree, (*_VALUE_ATTRIBUTES, "language"))
        _add_value(_value_by_attributes(element, schema, element.get("language")), tree, fields)


def _value_by_attributes(element: Element, schema: str, language: str | None) -> _DspaceValue:
    field_name = (schema, element.get("element", ""), element.get("qualifier"))
    language = language or element.get(trees.XML_LANG)
    authority = element.get("authority")
    confidence = element.get("confidence")
    return _DspaceValue(element, field_name, language, authority, confidence)


def read_xoai(root: Element, tree: Tree) -> Fields:
    """Read xoai, in which the elements above a value name its field and then its language.

    This is ``dc.date.issued`` in English::

        <element name="dc"><element name="date"><element name="issued"><element name="en">
          <field name="value">2001</field>
    """
    fields = Fields(tree.reading)
    for schema in _children_named("element", root, tree):
        name = schema.get("name", "")
        if name in _XOAI_ADMINISTRATIVE_PARTS:
            tree.note("left-out", f"xoai's administrative part {name} is left out", schema)
            continue
        for holder in schema.iter("{*}element"):
            for value in _xoai_values(holder, schema, tree):
                _add_value(value, tree, fields)
    return fields


def _xoai_values(holder: Element, schema: Element, tree: Tree) -> list[_DspaceValue]:
    """The values directly in an element. An authority and a confidence follow their value."""
    schema_name, *inner_names = _names_down_to(holder, schema)
    element_name = inner_names.pop(0) if inner_names else ""
    language = inner_names.pop() if inner_names else None
    qualifier = ".".join(inner_names) or None

    values = []
    for element in holder.iterchildren("{*}field"):
        kind = element.get("name")
        text = (element.text or "").strip()
        if kind == "value":
            values.append(_DspaceValue(element, (schema_name, element_name, qualifier), language))
        elif kind == "authority" and values:
            values[-1].authority = text
        elif kind == "confidence" and values:
            values[-1].confidence = text
        elif text:
            tree.note("left-out", f"xoai's field {kind} is left out", element)
    return values


def _names_down_to(holder: Element, schema: Element) -> list[str]:
    """The ``name`` of each element from the schema's down to the holder."""
    names = []
    for element in (holder, *holder.iterancestors()):
        names.append(element.get("name", ""))
        if element is schema:
            break
    names.reverse()
    return names


def _children_named(wanted: str, root: Element, tree: Tree) -> Iterator[Element]:
    """The children with this local name. The others are reported as left out."""
    for child in root.iterchildren("*"):
        _, local = name_of(child)
        if local == wanted:
            yield child
        else:
            tree.note("left-out", f"{tag_of(child)} is left out", child)


def _add_value(value: _DspaceValue, tree: Tree, fields: Fields) -> None:
    reading = tree.reading
    element = value.element
    line = tree.lines[element]
    text = _all_text(element).strip(PADDING)
    if not text:
        if value.authority:
            message = f"{tag_of(element)} is left out, as it has an authority but no text"
            tree.note("left-out", message, element)
        return
    meaning = dspace_fields.meaning(*value.field_name)
    if meaning.remark:
        rule = "guessed" if meaning.property else "left-out"
        reading.notices.note(rule, meaning.remark, line)
    if meaning.property is None:
        return
    if trees.children(element):
        tree.note("left-out", "the markup within a value is left out, and its text kept", element)

    field = dspace_fields.field_name(*value.field_name)
    uri = None
    if value.authority:
        uri = dspace_fields.value_uri(value.authority, value.confidence, field, line, reading)
    language = dspace_fields.language(value.language)
    mapped = dspace_fields.value(text, language, meaning.scheme, uri, field, line, reading)
    fields.add(meaning.property, mapped, line)

    _, _, qualifier = value.field_name
    label = label_in(qualifier or "")
    if label and reading.lines is not None:
        reading.lines.add_label(meaning.property, text, label)


def _all_text(element: Element) -> str:
    if len(element):
        return str(element.xpath("string()"))
    return element.text or ""
