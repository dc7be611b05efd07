"""A description set in plain tuples, which cost far less to make than the model's objects.

The mapper's result has this form, so a writer that takes it needs no objects at all.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.model.descriptions import Description
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE
from dcam_rdf.model.triples import Node, Text, Triple
from dcam_rdf.model.values import NonLiteralValue, ValueString

# The URI, the id, and each statement's property and object. An object is a literal's `Text`, or
# stands for a non-literal value.
DescriptionRow: TypeAlias = tuple[URIRef | None, str | None, Iterable[tuple[URIRef, Any]]]
# The URI, the scheme, the strings and the ref.
ValueRow: TypeAlias = tuple[URIRef | None, URIRef | None, tuple[Text, ...], str | None]

text_of: Callable[[ValueString], Text] = attrgetter("text", "language", "datatype")


class Rows(NamedTuple):
    descriptions: Iterable[DescriptionRow]
    value_of: Callable[[Any], ValueRow | None]
    """The value that an object stands for, or None if the object is a URI and that is all."""


def rows_of(descriptions: Iterable[Description]) -> Rows:
    return Rows(map(_description_row, descriptions), value_row)


def _description_row(description: Description) -> DescriptionRow:
    pairs = [
        (s.property, text_of(s.value) if isinstance(s.value, ValueString) else s.value)
        for s in description.statements
    ]
    return description.uri, description.id, pairs


def value_row(value: NonLiteralValue) -> ValueRow:
    return value.uri, value.scheme, tuple(map(text_of, value.strings)), value.ref


def triples_of_rows(rows: Rows) -> Iterator[Triple[None]]:
    """As `triples_of` gives them, for rows in which no id stands for a URI."""
    labels, value_of = map("b{}".format, count(1)), rows.value_of
    nodes: defaultdict[str, Node] = defaultdict(labels.__next__)
    spelled: set[object] = set()
    for uri, identifier, pairs in rows.descriptions:
        subject = uri or (nodes[identifier] if identifier else next(labels))
        for property, term in pairs:
            if type(term) is tuple or not (value := value_of(term)):
                yield subject, property, term, None
                continue
            address, scheme, strings, ref = value
            node = address or (nodes[ref] if ref else next(labels))
            yield subject, property, node, None
            if term not in spelled:
                spelled.add(term)
                if scheme:
                    yield node, MEMBER_OF, scheme, None
                for text in strings:
                    yield node, RDF_VALUE, text, None
