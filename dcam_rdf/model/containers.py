"""Looking into ``rdf:Alt``, ``rdf:Bag``, ``rdf:Seq`` and ``rdf:List``.

All four are called containers here. A list is a chain of cells, each with a member as its
``rdf:first`` and the next cell as its ``rdf:rest``. It ends in ``rdf:nil``, the empty list.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.namespaces import RDF, RDF_FIRST, RDF_NIL, RDF_REST, RDF_TYPE
from dcam_rdf.model.uris import uriref
from dcam_rdf.model.values import NonLiteralValue, Value, ValueString

# A set's `description_of` method, which finds the description of a value.
DescriptionOf: TypeAlias = Callable[[Value | None], Description | None]

ALT = uriref(RDF + "Alt")
BAG = uriref(RDF + "Bag")
SEQ = uriref(RDF + "Seq")
LIST = uriref(RDF + "List")
# The classes of the containers whose members are numbered.
CONTAINERS = frozenset({ALT, BAG, SEQ})
# The properties rdf:_1, rdf:_2 and so on. The group is the number, of at most 18 digits.
MEMBERSHIP = re.compile(rf"{re.escape(RDF)}_([1-9][0-9]{{0,17}})")
LIST_PROPERTIES = frozenset({RDF_FIRST, RDF_REST})

_CELL_PROPERTIES = LIST_PROPERTIES | {RDF_TYPE}
_EMPTY_LIST = Description([Statement(RDF_TYPE, NonLiteralValue(uri=LIST))], uri=RDF_NIL)


class Contents(NamedTuple):
    """What is found in a container, and in the containers within it."""

    members: list[Value]
    loose_ends: list[Value]
    """Each ``rdf:rest`` that is no list, so that a list breaks off there."""


def is_container(description: Description) -> bool:
    """Whether it gives a container's class and members, or is a list's cell, and no more.

    One that has a title, say, is a resource in its own right.
    """
    for statement in description.statements:
        property = statement.property
        if not (property in _CELL_PROPERTIES or MEMBERSHIP.fullmatch(property)):
            return False
    return _is_cell(description) or not CONTAINERS.isdisjoint(description.classes)


def _is_cell(description: Description) -> bool:
    return any(statement.property in LIST_PROPERTIES for statement in description.statements)


def _is_nil(value: Value) -> bool:
    if isinstance(value, ValueString) or value.uri is None:
        return False
    return str.__eq__(value.uri, RDF_NIL)  # This is faster than rdflib's own comparison.


def container_of(value: Value, description_of: DescriptionOf) -> Description | None:
    """The description of a value that stands only for its members."""
    if isinstance(value, ValueString) or value.strings:
        return None
    if _is_nil(value):
        return _EMPTY_LIST
    description = description_of(value)
    return description if description and is_container(description) else None


def is_alternative(value: Value, description_of: DescriptionOf) -> bool:
    """Whether it is an ``rdf:Alt``, of whose members only one is meant to be used."""
    container = container_of(value, description_of)
    return container is not None and ALT in container.classes


def members_of(value: Value, description_of: DescriptionOf) -> list[Value]:
    """A container's members in order, with those of the containers within it.

    Any other value is its own one member.
    """
    container = container_of(value, description_of)
    return contents_of(container, description_of).members if container else [value]


def contents_of(container: Description, description_of: DescriptionOf) -> Contents:
    """Open a container and those within it. Each is opened only once, so a cycle ends."""
    contents = Contents([], [])
    # The stack holds descriptions that are still to be opened, and members that await their turn.
    stack: list[Description | Value] = [container]
    opened_identities = set()
    while stack:
        item = stack.pop()
        if not isinstance(item, Description):
            contents.members.append(item)
        elif id(item) not in opened_identities:
            opened_identities.add(id(item))
            for rest in reversed(item.values(RDF_REST)):
                next_cell = description_of(rest)
                if next_cell and _is_cell(next_cell):
                    stack.append(next_cell)
                elif not _is_nil(rest):
                    contents.loose_ends.append(rest)
            for member in reversed([*_numbered_members(item), *item.values(RDF_FIRST)]):
                stack.append(container_of(member, description_of) or member)
    return contents


def _numbered_members(container: Description) -> list[Value]:
    """The members by their numbers. Those with the same number keep their order."""
    members_by_number: dict[int, list[Value]] = {}
    for statement in container.statements:
        match = MEMBERSHIP.fullmatch(statement.property)
        if match:
            members_by_number.setdefault(int(match[1]), []).append(statement.value)
    return [member for number in sorted(members_by_number) for member in members_by_number[number]]
