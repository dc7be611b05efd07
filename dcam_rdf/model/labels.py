"""Choosing the string that best names a resource."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from dcam_rdf.model import languages, uris
from dcam_rdf.model.containers import ALT, DescriptionOf, container_of, members_of
from dcam_rdf.model.descriptions import Description
from dcam_rdf.model.namespaces import DC, DCTERMS, FOAF, RDF, RDFS, SKOS
from dcam_rdf.model.values import RICH_DATATYPES, Value, ValueString

_NAMING = [
    RDF + "value",
    FOAF + "name",
    SKOS + "prefLabel",
    RDFS + "label",
    DCTERMS + "title",
    DC + "title",
]
_TITLES = _NAMING.index(DCTERMS + "title")
_ANY_NAME, _GIVEN, _FAMILY = range(len(_NAMING), len(_NAMING) + 3)
# The local names that FOAF, vCard and schema.org have for the parts of a person's name.
_PARTS = {
    **dict.fromkeys(["givenName", "givenname", "given-name", "firstName"], _GIVEN),
    **dict.fromkeys(["familyName", "family_name", "family-name", "surname", "lastName"], _FAMILY),
}


@lru_cache(maxsize=4096)
def _rank(property: str) -> int | None:
    if str(property) in _NAMING:
        return _NAMING.index(str(property))
    local = uris.split(property)[1]
    return _ANY_NAME if local == "name" else _PARTS.get(local)


def is_rich(string: ValueString) -> bool:
    return string.datatype in RICH_DATATYPES and bool(string.rich_representations)


def _strings(value: Value) -> Sequence[ValueString]:
    return (value,) if isinstance(value, ValueString) else value.strings


def best_label(
    value: Value, description_of: DescriptionOf, language: str | None
) -> ValueString | None:
    """The value's own string; failing that, the name, label or title in its description."""
    if own := [s for s in _strings(value) if s.text.strip() and not is_rich(s)]:
        return best_string(own, language)
    description = description_of(value)
    return name_in(description, description_of, language) if description else None


def name_in(
    description: Description, description_of: DescriptionOf, language: str | None
) -> ValueString | None:
    """The name, label or title that a description gives its resource."""
    names: dict[int, list[ValueString]] = {}
    for statement in description.statements:
        if (rank := _rank(statement.property)) is not None:
            for member in members_of(statement.value, description_of):
                for string in _strings(member):
                    if string.text.strip():
                        names.setdefault(rank, []).append(string)
    parts = [best_string(names.pop(rank), language) for rank in (_GIVEN, _FAMILY) if rank in names]
    # The language chooses among names and labels; a title stands in only for want of one.
    ranks = sorted(rank for rank in names if rank < _TITLES)
    if not ranks and parts and _ANY_NAME not in names:
        return _joined([part for part in parts if part], " ")
    return best_string([s for rank in ranks or sorted(names) for s in names[rank]], language)


def container_label(
    value: Value, description_of: DescriptionOf, language: str | None
) -> ValueString | None:
    """The best of the alternatives in an ``rdf:Alt``, or all the members of another container."""
    if not (container := container_of(value, description_of)):
        return None
    names = [name for name in _member_labels(value, description_of, language) if name.text.strip()]
    if ALT in container.classes or not names:
        return best_string(names, language)
    return _joined(names, "; ")


def labels_of(
    value: Value, description_of: DescriptionOf, language: str | None
) -> list[ValueString]:
    """One label for a value, or one for each member of an ``rdf:Bag`` or ``rdf:Seq``."""
    container = container_of(value, description_of)
    if container and ALT in container.classes:
        return list(filter(None, [container_label(value, description_of, language)]))
    return _member_labels(value, description_of, language)


def _member_labels(
    value: Value, description_of: DescriptionOf, language: str | None
) -> list[ValueString]:
    names = []
    for member in members_of(value, description_of):
        if name := best_label(member, description_of, language):
            names.append(name)
        elif isinstance(member, ValueString):
            names.append(member)
        elif member.uri:
            names.append(ValueString(str(member.uri)))
    return names


def _joined(strings: Sequence[ValueString], separator: str) -> ValueString:
    tags = {string.language for string in strings}
    text = separator.join(string.text.strip() for string in strings)
    return ValueString(text, language=tags.pop() if len(tags) == 1 else None)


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
