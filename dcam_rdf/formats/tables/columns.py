"""What a column means, and the heading that says so."""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.sheets.term_cells import name_of
from dcam_rdf.values.texts import PADDING

RESOURCE = "Resource URI"
"""The first heading of the tables that we write. Only in those is an apostrophe an escape."""


class Holds(StrEnum):
    """What a column's cells hold. The values are the words that a column file has for them."""

    TEXT = "text"
    URI = "uri"
    LABEL = "label"
    """The string of the value whose URI, if it has one, is in another column."""
    URI_AND_LABEL = "uri label"
    """A URI, a space and a label, as Omeka S has them."""
    DSPACE = "text::authority"
    """A text, which DSpace may follow with an authority key and a confidence."""
    RESOURCE = "resource"
    """The URI of the resource that the row describes."""


class Column(NamedTuple):
    """How one column of a table is read."""

    heading: str
    property: URIRef | None = None
    holds: Holds = Holds.TEXT
    separator: str = ""
    """What stands between several values in one cell."""
    language: str | None = None
    vocabulary: URIRef | None = None
    datatype: URIRef | None = None
    number: int = 1
    """A URI and labels with the same property, vocabulary and number are one value."""
    remark: str | None = None
    """What was guessed, or why it is left out."""
    is_named: bool = False
    """Its heading has a namespace, or the user has said what it means. Else it is a bare label."""
    is_about_qualifier: bool = False
    """The remark says that a qualifier is dropped. All such columns are reported together."""


def is_read(column: Column) -> bool:
    """Whether the column's cells go into the records."""
    return bool(column.property) or column.holds is Holds.RESOURCE


def without_padding(cell: str, column: Column) -> str:
    """A cell without the white space at its ends. After most separators a space is good style."""
    if column.holds is Holds.DSPACE and column.separator:
        values = cell.split(column.separator)
        return column.separator.join(value.strip(PADDING) for value in values)
    return cell.strip(PADDING)


def with_one_resource(columns: list[Column]) -> list[Column]:
    """The first column that names the resource does so, and any other is left out."""
    result = []
    has_resource = False
    for column in columns:
        if column.holds is Holds.RESOURCE:
            if has_resource:
                column = Column(column.heading, remark="an earlier column names the resource")
            has_resource = True
        result.append(column)
    return result


def heading_of(column: Column) -> str:
    """The heading that we write, such as ``dcterms:subject 2 (label) in dcterms:LCSH @en``."""
    words = []
    if column.property:
        words.append(name_of(column.property))
    if column.number > 1:
        words.append(str(column.number))
    if column.holds is Holds.URI:
        words.append("(URI)")
    elif column.holds is Holds.LABEL:
        words.append("(label)")
    if column.vocabulary:
        words.append(f"in {name_of(column.vocabulary)}")
    if column.language:
        words.append(f"@{column.language}")
    if column.datatype:
        words.append(f"^^{name_of(column.datatype)}")
    return " ".join(words)
