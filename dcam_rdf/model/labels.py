"""Choosing the string that best names a resource."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from dcam_rdf.model import languages, uris
from dcam_rdf.model.descriptions import Description
from dcam_rdf.model.namespaces import DC, DCTERMS, FOAF, RDF, RDFS, SKOS
from dcam_rdf.model.values import RICH_DATATYPES, ValueString

_NAMING = [
    RDF + "value",
    FOAF + "name",
    SKOS + "prefLabel",
    RDFS + "label",
    DCTERMS + "title",
    DC + "title",
]
_TITLES = _NAMING.index(DCTERMS + "title")


@lru_cache(maxsize=4096)
def _rank(property: str) -> int | None:
    if str(property) in _NAMING:
        return _NAMING.index(str(property))
    return len(_NAMING) if uris.split(property)[1] == "name" else None


def is_rich(string: ValueString) -> bool:
    return string.datatype in RICH_DATATYPES and bool(string.rich_representations)


def best_label(
    strings: Sequence[ValueString], description: Description | None, language: str | None
) -> ValueString | None:
    """The value's own string; failing that, the name, label or title in its description."""
    candidates = [s for s in strings if s.text.strip() and not is_rich(s)]
    if not candidates and description:
        names = [
            (rank, string)
            for s in description.statements
            if (rank := _rank(s.property)) is not None
            for string in ((s.value,) if isinstance(s.value, ValueString) else s.value.strings)
        ]
        names = sorted((name for name in names if name[1].text.strip()), key=lambda name: name[0])
        # The language chooses among names and labels; a title stands in only for want of one.
        candidates = [string for rank, string in names if rank < _TITLES or names[0][0] >= _TITLES]
    return best_string(candidates, language)


def best_string(strings: Sequence[ValueString], language: str | None) -> ValueString | None:
    """The first string in that language, else in a variety of it, else in none, else the first."""
    if language is None or not strings:
        return strings[0] if strings else None
    return min(
        strings,
        key=lambda string: (
            (string.language or "").lower() != language.lower(),
            not languages.matches(string.language, language.partition("-")[0]),
            string.language is not None,
        ),
    )
