"""Looking into ``rdf:Alt``, ``rdf:Bag`` and ``rdf:Seq``."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TypeAlias

from dcam_rdf.model.descriptions import Description
from dcam_rdf.model.namespaces import RDF, RDF_TYPE
from dcam_rdf.model.uris import uriref
from dcam_rdf.model.values import Value, ValueString

DescriptionOf: TypeAlias = Callable[[Value | None], Description | None]

ALT, BAG, SEQ = (uriref(RDF + name) for name in ("Alt", "Bag", "Seq"))
CONTAINERS = frozenset({ALT, BAG, SEQ})
MEMBERSHIP = re.compile(rf"{re.escape(RDF)}_([1-9][0-9]{{0,17}})")


def is_container(description: Description) -> bool:
    """Whether it gives a container's class and members, and no more. One that has a title, say,
    is a resource in its own right."""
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
    """A container's members in order, with those of the containers within it. Any other value is
    its own one member."""
    if isinstance(value, ValueString):
        return [value]
    found: list[Value] = []
    waiting: list[Value] = [value]
    opened = set()
    while waiting:
        container = container_of(item := waiting.pop(), description_of)
        if container is None:
            found.append(item)
        elif id(container) not in opened:
            opened.add(id(container))
            matches = ((MEMBERSHIP.fullmatch(s.property), s.value) for s in container.statements)
            numbered = [(int(match[1]), member) for match, member in matches if match]
            numbered.sort(key=lambda pair: pair[0])
            waiting += [member for _, member in reversed(numbered)]
    return found
