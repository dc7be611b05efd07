"""All that we need of rdflib beyond its public interface. pyproject.toml bounds its version."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import rdflib
from rdflib import BNode, Literal, URIRef
from rdflib.parser import InputSource
from rdflib.term import _check_well_formed_types, _toPythonMapping

from dcam_rdf.model.namespaces import XSD
from dcam_rdf.model.uris import uriref

# rdflib's own conversion warns of "yes" and then calls it false.
_OVERRIDES = {uriref(XSD + "boolean"): {"true": True, "1": True, "false": False, "0": False}.get}


def exact_literal(text: str, language: str | None, datatype: URIRef | None) -> Literal:
    """A literal whose text is exactly what was given.

    rdflib's constructor rewrites the white space of ``xsd:token`` even when told not to normalise,
    and logs a traceback for each ill-typed literal. So this one is put together field by field.
    """
    literal = str.__new__(Literal, text)
    literal._language = language
    literal._datatype = datatype
    literal._value = text if datatype is None else None
    literal._ill_typed = None
    if datatype is not None and datatype in _toPythonMapping:
        value = _python_value(text, datatype)
        is_in_range = _check_well_formed_types.get(datatype)
        literal._value = value
        literal._ill_typed = value is None or bool(is_in_range and not is_in_range(text, value))
    return literal


def _python_value(text: str, datatype: URIRef) -> object:
    """What rdflib makes of a literal of a datatype that it knows, or None if it is ill-typed."""
    convert = _OVERRIDES.get(datatype) or _toPythonMapping[datatype] or str
    try:
        return convert(text)
    except Exception:  # A converter may be anybody's, and may raise anything.
        return None


def unchecked_blank_node(label: str) -> BNode:
    """A blank node with this label, without the slower work of rdflib's constructor."""
    return str.__new__(BNode, label)


def overrule(literal: Literal, *, is_ill_typed: bool, value: object) -> None:
    """Correct rdflib's judgement of a literal."""
    literal._ill_typed = is_ill_typed
    literal._value = value


@contextmanager
def settings_kept() -> Iterator[None]:
    """Undo what another library changes in rdflib's global settings."""
    normalizes = rdflib.NORMALIZE_LITERALS
    conversions = dict(_toPythonMapping)
    try:
        yield
    finally:
        rdflib.NORMALIZE_LITERALS = normalizes
        _toPythonMapping.update(conversions)


def text_given(source: InputSource) -> str | None:
    """What ``Graph.parse`` was given as ``data=``, if that was a `str`."""
    text = getattr(source.getByteStream(), "wrapped", None)
    return text if isinstance(text, str) else None


def clauses_in(query: str) -> set[str] | None:
    """The names that SPARQL's grammar has for the parts of a query, if it can be parsed."""
    from rdflib.plugins.sparql.parser import parseQuery
    from rdflib.plugins.sparql.parserutils import CompValue

    try:
        waiting = [parseQuery(query)]
    except Exception:  # The parser raises more than its own errors.
        return None
    names: set[str] = set()
    while waiting:
        part = waiting.pop()
        if isinstance(part, CompValue):
            names.add(part.name)
            waiting.extend(part.values())
        elif not isinstance(part, str) and hasattr(part, "__iter__"):
            waiting.extend(part)
    return names
