"""Looking into ``rdf:Alt``, ``rdf:Bag`` and ``rdf:Seq``."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TypeAlias

from dcam_rdf.model.descriptions import Description
from dcam_rdf.model.namespaces import RDF, RDF_TYPE
from dcam_rdf.model.uris import uriref
from dcam_rdf.model.values import Value, ValueString

# A set's `description_of` method, which finds the description of a value.
DescriptionOf: TypeAlias = Callable[[Value | None], Description | None]

ALT = uriref(RDF + "Alt")
BAG = uriref(RDF + "Bag")
SEQ = uriref(RDF + "Seq")
CONTAINERS = frozenset({ALT, BAG, SEQ})
# The properties rdf:_1, rdf:_2 and so on. The group is the number, of at most 18 digits.
MEMBERSHIP = re.compile(rf"{re.escape(RDF)}_([1-9][0-9]{{0,17}})")


def is_container(description: Description) -> bool:
    """Whether it gives a container's class and members, and no more.

    One that has a title, say, is a resource in its own right.
    """
    for statement in description.statements:
        property = statement.property
        if not (str.__eq__(property, RDF_TYPE) or MEMBERSHIP.fullmatch(property)):
            return False
    return not CONTAINERS.isdisjoint(description.classes)


def container_of(value: Value, description_of: DescriptionOf) -> Description | None:
    """The description of a value that stands only for its members."""
    if isinstance(value, ValueString) or value.strings:
        return None
    description = description_of(value)
    return description if description and is_container(description) else None


def members_of(value: Value, description_of: DescriptionOf) -> list[Value]:
    """A container's members in order, with those of the containers within it.

    Any other value is its own one member. A container is opened only once, so a cycle ends.
    """
    if isinstance(value, ValueString):
        return [value]
    members: list[Value] = []
    stack: list[Value] = [value]
    opened_identities = set()
    while stack:
        candidate = stack.pop()
        container = container_of(candidate, description_of)
        if container is None:
            members.append(candidate)
        elif id(container) not in opened_identities:
            opened_identities.add(id(container))
            stack += reversed(_direct_members(container))
    return members


def _direct_members(container: Description) -> list[Value]:
    """The members by their numbers. Those with the same number keep their order."""
    members_by_number: dict[int, list[Value]] = {}
    for statement in container.statements:
        match = MEMBERSHIP.fullmatch(statement.property)
        if match:
            members_by_number.setdefault(int(match[1]), []).append(statement.value)
    return [member for number in sorted(members_by_number) for member in members_by_number[number]]
