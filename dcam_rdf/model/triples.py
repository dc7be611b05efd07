"""The triples that descriptions stand for, in the light form that all layers exchange.

A URI is a `URIRef`, a blank node is a plain `str`, and a literal is a tuple. These hash and
compare in C, which rdflib's own literals do not.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import TypeAlias, TypeVar

from rdflib import URIRef

from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE
from dcam_rdf.model.values import NonLiteralValue, ValueString

_Note = TypeVar("_Note")

Node: TypeAlias = str
Text: TypeAlias = tuple[str, str | None, URIRef | None]  # text, language, datatype
Term: TypeAlias = Node | Text
# The fourth place says where a triple comes from: a line of input, or a part of the model.
Triple: TypeAlias = tuple[Node, URIRef, Term, _Note]
Origin: TypeAlias = Statement | ValueString
Blanks: TypeAlias = dict[str, Description | NonLiteralValue]


def triples_of(
    descriptions: Iterable[Description],
    uri_of_id: Mapping[str, URIRef],
    blanks: Blanks | None = None,
) -> Iterator[Triple[Origin]]:
    """Yield the triples in input order; one may come twice. Blank nodes are b1, b2, and so on.

    ``blanks``, if given, receives the description or value behind each blank node.
    """
    nodes: dict[str, Node] = dict(uri_of_id)
    numbers = count(1)
    spelled: set[int] = set()

    def blank(identifier: str | None, item: Description | NonLiteralValue) -> Node:
        if identifier in nodes:
            return nodes[identifier]
        node = f"b{next(numbers)}"
        if identifier:
            nodes[identifier] = node
        if blanks is not None:
            blanks[node] = item
        return node

    for description in descriptions:
        subject = description.uri or blank(description.id, description)
        for statement in description.statements:
            value = statement.value
            if isinstance(value, ValueString):
                text = value.text, value.language, value.datatype
                yield subject, statement.property, text, statement
                continue
            node = value.uri or blank(value.ref, value)
            yield subject, statement.property, node, statement
            if not (value.scheme or value.strings):
                continue
            if value.uri or value.ref:  # a shared value is spelled out once
                if id(value) in spelled:
                    continue
                spelled.add(id(value))
            if value.scheme:
                yield node, MEMBER_OF, value.scheme, statement
            for string in value.strings:
                yield node, RDF_VALUE, (string.text, string.language, string.datatype), string
