"""Which of the fifteen elements a property dumbs down to."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache, partial
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.model.namespaces import DC
from dcam_rdf.model.uris import uriref
from dcam_rdf.vocabulary import relators
from dcam_rdf.vocabulary.dcmi import ELEMENTS, meant_property
from dcam_rdf.vocabulary.vocabularies import Vocabulary, known_terms

CONTRIBUTOR, CREATOR = uriref(DC + "contributor"), uriref(DC + "creator")
# Where two elements are equally near, these give way: a creator is a kind of contributor, and a
# source a kind of relation.
_BROAD = (DC + "contributor", DC + "relation")


class Element(NamedTuple):
    uri: URIRef | None
    remark: str | None = None
    """What each statement is counted as, unless its property plainly refines the element."""
    is_role: bool = False


def element_finder(vocabulary: Vocabulary | None, is_informed: bool) -> Callable[[URIRef], Element]:
    if vocabulary is None and is_informed:
        return _built_in_element
    return cache(partial(_element_for, known_terms(vocabulary), is_informed))


@lru_cache(maxsize=4096)
def _built_in_element(property: URIRef) -> Element:
    return _element_for(Vocabulary.built_in(), True, property)


def _element_for(terms: Vocabulary, is_informed: bool, property: URIRef) -> Element:
    if property in ELEMENTS:
        return Element(property)
    if is_informed:
        is_role = relators.names_agent(property)
        if element := _nearest(terms, property):
            return Element(element, is_role=is_role and element == CONTRIBUTOR)
        if is_role:
            remark = "statements with a relator that refines no element, kept as contributors"
            return Element(CONTRIBUTOR, remark, is_role=True)
        if (meant := meant_property(property)) and (element := _nearest(terms, meant)):
            return Element(element, "statements read as the DCMI property that they misnamed")
    return Element(None, "statements discarded, their property being outside simple DC")


def _nearest(terms: Vocabulary, property: URIRef) -> URIRef | None:
    reach = terms.super_properties(property)
    elements = (uri for uri in reach if uri in ELEMENTS)
    return min(elements, key=lambda uri: (reach[uri], str(uri) in _BROAD, uri), default=None)
