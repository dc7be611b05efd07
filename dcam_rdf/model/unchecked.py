"""Constructors that check nothing, for parts that are already known to be valid.

The public constructors check and convert each argument. With them, `load` would take 1.3 times as
long, although a reader has checked everything already. Use these only where objects are made by the
thousand.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any

from rdflib import URIRef

from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.frozen import assign
from dcam_rdf.model.local_ids import give_id_scope
from dcam_rdf.model.sets import DescriptionSet
from dcam_rdf.model.values import NonLiteralValue, Value, ValueString


def _setter(frozen_class: type, field: str) -> Callable[[Any, Any], None]:
    """The function that fills one slot of a frozen class, whose ``__setattr__`` would refuse."""
    setter: Callable[[Any, Any], None] = getattr(frozen_class, field).__set__
    return setter


_new = object.__new__
_set_text = _setter(ValueString, "text")
_set_language = _setter(ValueString, "language")
_set_datatype = _setter(ValueString, "datatype")
_set_value_uri = _setter(NonLiteralValue, "uri")
_set_scheme = _setter(NonLiteralValue, "scheme")
_set_strings = _setter(NonLiteralValue, "strings")
_set_ref = _setter(NonLiteralValue, "ref")
_set_property = _setter(Statement, "property")
_set_value = _setter(Statement, "value")
_set_statements = _setter(Description, "statements")
_set_resource_uri = _setter(Description, "uri")
_set_id = _setter(Description, "id")


def value_string(text: str, language: str | None, datatype: URIRef | None) -> ValueString:
    made = _new(ValueString)
    _set_text(made, text)
    _set_language(made, language)
    _set_datatype(made, datatype)
    return made


def non_literal(
    uri: URIRef | None, scheme: URIRef | None, strings: tuple[ValueString, ...], ref: str | None
) -> NonLiteralValue:
    made = _new(NonLiteralValue)
    _set_value_uri(made, uri)
    _set_scheme(made, scheme)
    _set_strings(made, strings)
    _set_ref(made, ref)
    return made


def statement(property: URIRef, value: Value) -> Statement:
    made = _new(Statement)
    _set_property(made, property)
    _set_value(made, value)
    return made


def description(statements: Iterable[Statement], uri: URIRef | None, id: str | None) -> Description:
    made = _new(Description)
    _set_statements(made, tuple(statements))
    _set_resource_uri(made, uri)
    _set_id(made, id)
    return made


def description_set(
    descriptions: Iterable[Description],
    prefixes: Mapping[str, str],
    *,
    is_canonical: bool,
    primary_position: int | None = None,
) -> DescriptionSet:
    """A set. `sets.is_canonical` and `sets.primary_position` explain the two keywords."""
    made = _new(DescriptionSet)
    assign(
        made,
        descriptions=tuple(descriptions),
        prefixes=MappingProxyType(dict(prefixes)),
        _is_canonical=is_canonical,
        _primary_position=primary_position,
    )
    give_id_scope(made.descriptions)
    return made
