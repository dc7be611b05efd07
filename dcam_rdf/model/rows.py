"""A description set in plain tuples, which cost far less to make than the model's objects.

The mapper's result has this form, so a writer that takes it needs no objects at all.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.model.descriptions import Description
from dcam_rdf.model.triples import Text
from dcam_rdf.model.values import NonLiteralValue, ValueString

# The URI, the id, and each statement's property and object. An object is a literal's `Text`, or
# stands for a non-literal value.
DescriptionRow: TypeAlias = tuple[URIRef | None, str | None, Iterable[tuple[URIRef, Any]]]
# The URI, the scheme, the strings and the ref.
ValueRow: TypeAlias = tuple[URIRef | None, URIRef | None, tuple[Text, ...], str | None]

_TEXT = attrgetter("text", "language", "datatype")


class Rows(NamedTuple):
    descriptions: Iterable[DescriptionRow]
    value_of: Callable[[Any], ValueRow | None]
    """The value that an object stands for, or None if the object is a URI and that is all."""


def rows_of(descriptions: Iterable[Description]) -> Rows:
    return Rows(map(_description_row, descriptions), _value_row)


def _description_row(description: Description) -> DescriptionRow:
    pairs = [
        (s.property, _TEXT(s.value) if isinstance(s.value, ValueString) else s.value)
        for s in description.statements
    ]
    return description.uri, description.id, pairs


def _value_row(value: NonLiteralValue) -> ValueRow:
    return value.uri, value.scheme, tuple(map(_TEXT, value.strings)), value.ref
