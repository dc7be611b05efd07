"""The shapes of plain RDF/XML: markup without its text and its attribute's value.

A catalogue has few, so each is checked and worked out once. A shape is a start tag without its
``<``, and any end tags that follow. It is plain if its names are ASCII and its start tag has at
most one attribute, in double quotes. Anything else, right or wrong, raises `NotPlain`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.formats.rdf.rdfxml.roles import DESCRIPTION, LI, NO_NODE, NO_PROPERTY
from dcam_rdf.mapping.triples import new_uri_table
from dcam_rdf.model.namespaces import RDF
from dcam_rdf.model.uris import fault_of, uriref

# How many texts each cache holds, and how long they may be.
REMEMBERED, SHORT = 512, 1000

_NAME = r"(?:[A-Za-z_][\w.\-]*+:)?[A-Za-z_][\w.\-]*+"
_START = re.compile(rf'({_NAME})(?:\s++({_NAME})="")?\s*+(/?)>\s*+', re.ASCII)
_END = re.compile(rf"</({_NAME})>\s*+", re.ASCII)
_CONSTANTS = {**new_uri_table(), str(DESCRIPTION): DESCRIPTION}  # to be told by `is`
_NO_PROPERTY = NO_PROPERTY | {LI}

# The element that is left open; or else the earlier ones that are closed, outermost first; and the
# number of line ends. This and `Shape` are bare tuples, which Python unpacks fastest.
Step: TypeAlias = tuple[str | None, list[str], int]
# The element's URI, the attribute's role, whether the tag is an empty-element tag, and the step.
Shape: TypeAlias = tuple[URIRef, str | None, bool, Step]


class NotPlain(Exception):
    pass


class Shapes(NamedTuple):
    of_node: Callable[[str], Shape]
    of_property: Callable[[str], Shape]


@lru_cache(8)
def shapes_with(namespaces: frozenset[tuple[str, str]]) -> Shapes:
    of_node, of_property = (
        lru_cache(REMEMBERED)(partial(_shape, dict(namespaces), forbidden))
        for forbidden in (NO_NODE, _NO_PROPERTY)
    )
    return Shapes(of_node, of_property)


def _shape(namespaces: Mapping[str, str], forbidden: frozenset[str], markup: str) -> Shape:
    start = _START.match(markup)
    if not start or len(markup) > SHORT or _END.sub("", ends := markup[start.end() :]):
        raise NotPlain
    name, attribute, is_empty = start.groups()
    prefix, _, local = name.rpartition(":")
    namespace = namespaces.get(prefix)
    if not namespace or (uri := namespace + local) in forbidden or fault_of(uri):
        raise NotPlain
    opened, closed = None if is_empty else name, _END.findall(ends)[::-1]
    if opened and closed:
        if closed.pop() != opened:
            raise NotPlain
        opened = None
    role, step = _role(attribute, namespaces), (opened, closed, markup.count("\n"))
    return _CONSTANTS.get(uri) or uriref(uri), role, bool(is_empty), step


def _role(attribute: str | None, namespaces: Mapping[str, str]) -> str | None:
    """An attribute's name within RDF's namespace. ``xml:lang`` is the only other plain one."""
    if attribute is None or attribute == "xml:lang":
        return attribute
    prefix, _, local = attribute.rpartition(":")
    if not prefix or prefix.lower().startswith("xml") or namespaces.get(prefix) != RDF:
        raise NotPlain
    return local
