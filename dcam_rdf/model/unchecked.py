"""Fast constructors for parts that are already known to be valid.

The public constructors check and coerce, which takes several times as long as the mapping itself.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

from rdflib import URIRef

from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.index import Index, place
from dcam_rdf.model.sets import DescriptionSet
from dcam_rdf.model.triples import Term
from dcam_rdf.model.values import NonLiteralValue, Value, ValueString, assign


def _draft(kind: type) -> Any:
    """A mutable twin of a frozen class. Filling in a twin and then changing its class is the
    quickest way to make a frozen object."""
    return type(f"Draft{kind.__name__}", kind.__bases__, {"__slots__": vars(kind)["__slots__"]})


_String, _NonLiteral, _Statement, _Description = map(
    _draft, (ValueString, NonLiteralValue, Statement, Description)
)


def value_string(text: str, language: str | None, datatype: URIRef | None) -> ValueString:
    made = _String()
    made.text, made.language, made.datatype = text, language, datatype
    made.__class__ = ValueString
    return made  # type: ignore[no-any-return]


def non_literal(
    uri: URIRef | None, scheme: URIRef | None, strings: tuple[ValueString, ...], ref: str | None
) -> NonLiteralValue:
    made = _NonLiteral()
    made.uri, made.scheme = uri, scheme
    made.strings, made.ref = strings, ref
    made.__class__ = NonLiteralValue
    return made  # type: ignore[no-any-return]


def statement(property: URIRef, value: Value) -> Statement:
    made = _Statement()
    made.property, made.value = property, value
    made.__class__ = Statement
    return made  # type: ignore[no-any-return]


def statements(
    pairs: Iterable[tuple[URIRef, Term]], values: Mapping[Term, NonLiteralValue]
) -> list[Statement]:
    """A statement for each predicate and object. ``values`` has the non-literal objects."""
    made = []
    for property, term in pairs:  # as `value_string` and `statement` do, without the calls
        if type(term) is tuple:
            value = _String()
            value.text, value.language, value.datatype = term
            value.__class__ = ValueString
        else:
            value = values[term]
        one = _Statement()
        one.property, one.value = property, value
        one.__class__ = Statement
        made.append(one)
    return made


def description(statements: Iterable[Statement], uri: URIRef | None, id: str | None) -> Description:
    made = _Description()
    made.statements, made.uri, made.id = tuple(statements), uri, id
    made.__class__ = Description
    return made  # type: ignore[no-any-return]


def description_set(
    descriptions: Iterable[Description],
    prefixes: Mapping[str, str],
    *,
    is_canonical: bool,
    pinned: int | None = None,
) -> DescriptionSet:
    made, parts = object.__new__(DescriptionSet), tuple(descriptions)
    names = MappingProxyType(dict(prefixes))
    assign(made, descriptions=parts, prefixes=names, _index=Index(parts, is_canonical, pinned))
    place(parts)
    return made
