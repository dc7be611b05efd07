"""Fast constructors for parts that are already known to be valid.

The public constructors check and coerce, which takes several times as long as the mapping itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any

from rdflib import URIRef

from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.sets import DescriptionSet
from dcam_rdf.model.values import NonLiteralValue, Value, ValueString, assign


def _setters(kind: type, *fields: str) -> list[Callable[[Any, Any], None]]:
    return [vars(kind)[field].__set__ for field in fields]


_new = object.__new__
_text, _language, _datatype = _setters(ValueString, "text", "language", "datatype")
_value_uri, _scheme, _strings, _ref = _setters(NonLiteralValue, "uri", "scheme", "strings", "ref")
_property, _value = _setters(Statement, "property", "value")
_statements, _resource_uri, _id = _setters(Description, "statements", "uri", "id")


def value_string(text: str, language: str | None, datatype: URIRef | None) -> ValueString:
    made = _new(ValueString)
    _text(made, text)
    _language(made, language)
    _datatype(made, datatype)
    return made


def non_literal(
    uri: URIRef | None, scheme: URIRef | None, strings: tuple[ValueString, ...], ref: str | None
) -> NonLiteralValue:
    made = _new(NonLiteralValue)
    _value_uri(made, uri)
    _scheme(made, scheme)
    _strings(made, strings)
    _ref(made, ref)
    return made


def statement(property: URIRef, value: Value) -> Statement:
    made = _new(Statement)
    _property(made, property)
    _value(made, value)
    return made


def description(statements: Iterable[Statement], uri: URIRef | None, id: str | None) -> Description:
    made = _new(Description)
    _statements(made, tuple(statements))
    _resource_uri(made, uri)
    _id(made, id)
    return made


def canonical_set(
    descriptions: Iterable[Description], prefixes: Mapping[str, str]
) -> DescriptionSet:
    """A set as the mapper makes it: one description per resource, and no id beside a URI."""
    made = _new(DescriptionSet)
    assign(
        made,
        descriptions=tuple(descriptions),
        prefixes=MappingProxyType(dict(prefixes)),
        _uri_of_id={},
        _is_canonical=True,
    )
    return made
