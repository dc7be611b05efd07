"""Which of the fifteen elements a property dumbs down to."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.model.namespaces import DC, RSS
from dcam_rdf.model.uris import uriref
from dcam_rdf.vocabulary import relators
from dcam_rdf.vocabulary.dcmi import ELEMENTS, meant_property
from dcam_rdf.vocabulary.vocabularies import Vocabulary, known_terms

CONTRIBUTOR = uriref(DC + "contributor")
CREATOR = uriref(DC + "creator")
# Where two elements are equally near, these give way: a creator is a kind of contributor, and a
# source a kind of relation.
_BROAD_ELEMENTS = (CONTRIBUTOR, uriref(DC + "relation"))
# RSS 1.0 has properties of its own for two of the elements.
_ELEMENT_OF_RSS_PROPERTY = {
    uriref(RSS + name): uriref(DC + name) for name in ("title", "description")
}


class ElementChoice(NamedTuple):
    """What becomes of the statements with one property."""

    element: URIRef | None
    """The element that they get, or None if they are discarded."""
    counted_as: str | None = None
    """What a tally calls them, unless the property plainly refines the element."""
    is_role: bool = False
    """Whether the property is a MARC relator that gives the role of a contributor."""


ElementFinder: TypeAlias = Callable[[URIRef], ElementChoice]

_DISCARDED = ElementChoice(None, "statements discarded, their property being outside simple DC")


def element_finder(vocabulary: Vocabulary | None, *, is_informed: bool) -> ElementFinder:
    """A function that chooses the element for a property, and remembers its choices.

    An informed one goes by the built-in terms and by ``vocabulary``. An uninformed one knows only
    the fifteen elements themselves.
    """
    if vocabulary is None and is_informed:
        return _choose_by_built_in_terms
    return cache(partial(_choose, known_terms(vocabulary), is_informed=is_informed))


@lru_cache(maxsize=4096)
def _choose_by_built_in_terms(property: URIRef) -> ElementChoice:
    """This is the usual case, so its choices are remembered from one record to the next."""
    return _choose(Vocabulary.built_in(), property, is_informed=True)


def _choose(terms: Vocabulary, property: URIRef, *, is_informed: bool) -> ElementChoice:
    if property in ELEMENTS:
        return ElementChoice(property)
    if not is_informed:
        return _DISCARDED

    is_role = relators.names_agent(property)
    element = _nearest_element(terms, property) or _ELEMENT_OF_RSS_PROPERTY.get(property)
    if element:
        return ElementChoice(element, is_role=is_role and element == CONTRIBUTOR)
    if is_role:
        counted_as = "statements with a relator that refines no element, kept as contributors"
        return ElementChoice(CONTRIBUTOR, counted_as, is_role=True)

    meant = meant_property(property)
    element = _nearest_element(terms, meant) if meant else None
    if element:
        return ElementChoice(element, "statements read as the DCMI property that they misnamed")
    return _DISCARDED


def _nearest_element(terms: Vocabulary, property: URIRef) -> URIRef | None:
    distances = terms.super_properties(property)

    def rank(element: URIRef) -> tuple[int, bool, URIRef]:
        return distances[element], element in _BROAD_ELEMENTS, element

    return min(ELEMENTS.intersection(distances), key=rank, default=None)
