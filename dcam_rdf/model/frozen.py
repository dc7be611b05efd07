"""How the model's frozen objects check their parts, are filled in, compare and print."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import TypeVar

from rdflib import URIRef

from dcam_rdf.errors import ModelError
from dcam_rdf.model.namespaces import expanded

_T = TypeVar("_T")


def assign(instance: object, **fields: object) -> None:
    """Set the fields of a frozen object, from its constructor."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)


def call_repr(instance: object, *args: object, **fields: object) -> str:
    """The constructor call that makes an object, without the fields that are empty."""
    parts = [_plain_repr(arg) for arg in args if arg is not None]
    parts += [f"{name}={_plain_repr(value)}" for name, value in fields.items() if value]
    return f"{type(instance).__name__}({', '.join(parts)})"


def _plain_repr(value: object) -> str:
    if isinstance(value, URIRef) and expanded(str(value)) != str(value):
        return f"URIRef({str(value)!r})"
    if isinstance(value, str):
        return str.__repr__(value)
    return repr(list(value) if isinstance(value, tuple) else value)


def same_members(one: tuple[_T, ...], other: tuple[_T, ...]) -> bool:
    """Equality of multisets."""
    return len(one) == len(other) and (one == other or Counter(one) == Counter(other))


def checked_members(items: Iterable[_T], kind: type[_T], whole: str) -> tuple[_T, ...]:
    """The one or more parts of a description or a set, checked."""
    part = kind.__name__
    if isinstance(items, kind):
        return (items,)
    if not isinstance(items, Iterable):
        raise ModelError(f"{whole} takes a list of {part} objects, not {type(items).__name__}")
    parts = tuple(items)
    for item in parts:
        if not isinstance(item, kind):
            raise ModelError(f"{whole} is made of {part} objects, not {type(item).__name__}")
    return parts
