"""Local ids, by which values and descriptions without a URI refer to each other within one set.

Readers number their blank nodes b1, b2 and so on, so two sets often use one id for different
resources. A user who puts descriptions from both into a new set would merge those resources by
accident, and is warned. To make that possible, each description remembers the set in which its ids
have their meaning, which is the first that it was put in. That is its *id scope*: a token that
stands for the set without keeping it alive. It is no part of the description's value, and so is
not compared, printed or pickled.
"""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from dcam_rdf.model.descriptions import Description
from dcam_rdf.model.values import NonLiteralValue

# Two threads that put the same descriptions in a set must not each mark some of them.
_SCOPE_LOCK = threading.RLock()


def unused_ids(descriptions: Iterable[Description]) -> Iterator[str]:
    """An endless supply of local ids that none of these descriptions uses."""
    used: set[str | None] = set()
    for description in descriptions:
        used.add(description.id)
        used.update(value.ref for value in non_literal_values(description))
    candidates = (f"b{number}" for number in count(1))
    return (candidate for candidate in candidates if candidate not in used)


def give_id_scope(descriptions: Sequence[Description]) -> None:
    """Give a scope to those descriptions of a new set that have been in no set before.

    They join the scope of the others, since an edited copy of a set goes on with its ids.
    """
    with _SCOPE_LOCK:
        scopes = [scope_of(description) for description in descriptions]
        earlier_scope = next(filter(None, scopes), None)
        new_scope = earlier_scope or object()
        for description, scope in zip(descriptions, scopes, strict=True):
            if scope is None:
                object.__setattr__(description, "_id_scope", new_scope)


def id_in_two_scopes(descriptions: Sequence[Description]) -> str | None:
    """A local id that descriptions from two different sets both use, if there is one."""
    scopes = set(map(scope_of, descriptions))
    if len(scopes) == 1:
        return None
    scope_of_id: dict[str, object] = {}
    for description in descriptions:
        scope = scope_of(description)
        for local_id in sorted(ids_of_blank_nodes(description)):
            first_scope = scope_of_id.setdefault(local_id, scope)
            if first_scope is not scope:
                return local_id
    return None


def scope_of(description: Description) -> object | None:
    """The token of its id scope, or None if it has been in no set yet."""
    return getattr(description, "_id_scope", None)


def ids_of_blank_nodes(description: Description) -> set[str]:
    """The local ids in a description, except those beside a URI, which only stand for it."""
    local_ids = set()
    if description.id and not description.uri:
        local_ids.add(description.id)
    for value in non_literal_values(description):
        if value.ref and not value.uri:
            local_ids.add(value.ref)
    return local_ids


def non_literal_values(description: Description) -> Iterator[NonLiteralValue]:
    for statement in description.statements:
        if isinstance(statement.value, NonLiteralValue):
            yield statement.value
