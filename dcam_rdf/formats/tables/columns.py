"""What a column means, and the heading that says so."""

from __future__ import annotations

import re
from enum import StrEnum
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.model import uris
from dcam_rdf.model.namespaces import WELL_KNOWN, expanded, plain_name

RESOURCE = "Resource URI"
"""The first heading of the tables that we write. Only in those is an apostrophe an escape."""

_FULL = re.compile(r"(?i)https?://|urn:")


class Holds(StrEnum):
    TEXT = "text"
    URI = "uri"
    LABEL = "label"
    """The string of the value whose URI, if it has one, is in another column."""
    URI_AND_LABEL = "uri label"
    DSPACE = "text::authority"
    RESOURCE = "resource"


class Column(NamedTuple):
    heading: str
    property: URIRef | None = None
    holds: Holds = Holds.TEXT
    separator: str = ""
    language: str | None = None
    vocabulary: URIRef | None = None
    datatype: URIRef | None = None
    number: int = 1
    """A URI and labels with the same property, vocabulary and number are one value."""
    remark: str | None = None
    """What was guessed, or why it is left out."""
    is_named: bool = False
    """Its heading has a namespace, or the user has said what it means. Else it is a bare label."""


def is_read(column: Column) -> bool:
    return bool(column.property) or column.holds is Holds.RESOURCE


def with_one_resource(columns: list[Column]) -> list[Column]:
    """The first column that names the resource does so, and any other is left out."""
    later = [n for n, column in enumerate(columns) if column.holds is Holds.RESOURCE][1:]
    remark = "an earlier column names the resource"
    return [Column(c.heading, remark=remark) if n in later else c for n, c in enumerate(columns)]


def name_of(uri: URIRef) -> str:
    name = plain_name(uri)
    return f"<{uri}>" if name == str(uri) else name


def uri_named(name: str) -> URIRef | None:
    """The inverse of `name_of`. A web address or a URN needs no brackets."""
    prefix, colon, local = name.partition(":")
    if name.startswith("<") and name.endswith(">"):
        name = name[1:-1]
    elif colon and local and prefix.lower() in WELL_KNOWN:
        name = expanded(f"{prefix.lower()}:{local}")
    elif not _FULL.match(name):
        return None
    return None if uris.fault_of(name) else uris.uriref(name)


def heading_of(column: Column) -> str:
    """Such as ``dcterms:subject 2 (label) in dcterms:LCSH @en``."""
    parts = [
        column.property and name_of(column.property),
        column.number > 1 and str(column.number),
        {Holds.URI: "(URI)", Holds.LABEL: "(label)"}.get(column.holds),
        column.vocabulary and f"in {name_of(column.vocabulary)}",
        column.language and f"@{column.language}",
        column.datatype and f"^^{name_of(column.datatype)}",
    ]
    return " ".join(part for part in parts if part)
