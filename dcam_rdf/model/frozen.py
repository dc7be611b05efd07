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
    """The simplest spelling of an argument that a constructor would read as the same."""
    if isinstance(value, URIRef):
        looks_like_prefixed_name = expanded(str(value)) != str(value)
        if looks_like_prefixed_name:
            return f"URIRef({str(value)!r})"
    if isinstance(value, str):
        return str.__repr__(value)
    if isinstance(value, tuple):
        return repr(list(value))
    return repr(value)


def same_members(one: tuple[_T, ...], other: tuple[_T, ...]) -> bool:
    """Whether both have the same members, each as often, in any order."""
    if len(one) != len(other):
        return False
    return one == other or Counter(one) == Counter(other)


def checked_members(items: Iterable[_T], kind: type[_T], whole: str) -> tuple[_T, ...]:
    """The members of a description or a set, all of one kind. Messages call it ``whole``."""
    kind_name = kind.__name__
    if isinstance(items, kind):
        return (items,)
    if not isinstance(items, Iterable):
        raise ModelError(f"{whole} takes a list of {kind_name} objects, not {type(items).__name__}")
    parts = tuple(items)
    for item in parts:
        if not isinstance(item, kind):
            raise ModelError(f"{whole} is made of {kind_name} objects, not {type(item).__name__}")
    return parts
