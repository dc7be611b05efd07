"""Suggesting a property for a heading that is not understood. No column is read by a suggestion."""

from __future__ import annotations

import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import cache

from rdflib import URIRef

from dcam_rdf.formats.tables.headers import property_labelled, term_name
from dcam_rdf.vocabulary import dcmi

# A word ends at punctuation, or where a capital starts the next.
_WORD = re.compile(r"[A-Z]?[^\W\dA-Z_]+|[A-Z]+")
# These are everyday words for what DCMI's properties hold.
_EVERYDAY_WORDS = {
    "creator": ("author", "artist", "photographer", "maker"),
    "contributor": ("editor", "illustrator", "translator", "advisor"),
    "subject": ("keyword", "tag", "topic"),
    "description": ("note", "summary", "caption"),
    "date": ("year",),
    "issued": ("published", "publication"),
    "spatial": ("place", "location", "country"),
    "temporal": ("period",),
    "rights": ("copyright",),
    "identifier": ("doi", "isbn", "issn", "handle", "reference", "accession"),
    "type": ("genre",),
    "extent": ("dimension",),
    "isPartOf": ("collection", "series"),
    "bibliographicCitation": ("citation",),
}
_MOST_WORDS_IN_A_LABEL = 3
_MOST_WORDS = 12
_LEAST_LIKENESS = 0.8
# A shorter name starts too many other words.
_SHORTEST_STEM = 6


def suggested_property(heading: str) -> URIRef | None:
    """The property that some words of the heading name, or else one that a word is close to.

    >>> print(suggested_property("field_edtf_date_issued"))
    http://purl.org/dc/terms/issued
    """
    # What stands before a colon names a set of fields, as Omeka's "Item Type Metadata" does.
    _, _, field = heading.rstrip(": ").rpartition(":")
    words = [word.lower() for word in _WORD.findall(field)[:_MOST_WORDS]]
    names = [*_phrases(words), *filter(None, map(_name_near, words))]
    return next(filter(None, map(property_labelled, names)), None)


def _phrases(words: list[str]) -> Iterator[str]:
    """Each run of words that could be a label, with the longest first."""
    for length in range(_MOST_WORDS_IN_A_LABEL, 0, -1):
        for start in range(len(words) - length + 1):
            yield " ".join(words[start : start + length])


def _name_near(word: str) -> str | None:
    names = _names_by_word()
    for near in get_close_matches(word, names, cutoff=_LEAST_LIKENESS):
        if near[0] == word[0]:
            return names[near]
    for known, name in names.items():
        if len(known) >= _SHORTEST_STEM and word.startswith(known):
            return name
    return None


@cache
def _names_by_word() -> dict[str, str]:
    """The name of each property, under itself in lower case and under its everyday words."""
    names = {}
    for term in dcmi.terms().values():
        name = term_name(term.uri)
        if name and property_labelled(name):
            names[name.lower()] = name
    for name, words in _EVERYDAY_WORDS.items():
        names.update(dict.fromkeys(words, name))
    return names
