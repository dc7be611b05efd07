"""Choosing the string that best names a resource.

The candidates come in groups:

1. The value's own strings, and then the names and labels in its description: ``rdf:value``,
   ``foaf:name``, ``skos:prefLabel`` and ``rdfs:label``.
2. A given name and a family name, joined, unless some other property is called ``name``.
3. ``dcterms:title``, ``dc:title``, any other property that is called ``name``, and the labels of
   DPLA, vCard, Omeka and RSS.
4. The dates of a period, as in ``1900/1910``.

The wanted language decides first (see `best_string`), and the order above second. So a French title
beats an English ``foaf:name`` when French is wanted. A name with no language serves every language,
so no later group is searched then: a person's ``dc:title`` may be "Herr". A container has no name
of its own, and goes by the labels of its members.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from enum import IntEnum, auto
from functools import lru_cache

from rdflib import URIRef

from dcam_rdf.model import languages, uris
from dcam_rdf.model.containers import (
    ALT,
    DescriptionOf,
    container_of,
    is_alternative,
    members_of,
)
from dcam_rdf.model.descriptions import Description
from dcam_rdf.model.languages import LanguageFit
from dcam_rdf.model.namespaces import DC, DCTERMS, FOAF, MEMBER_OF, RDF, RDFS, RSS, SKOS
from dcam_rdf.model.values import RICH_DATATYPES, NonLiteralValue, Value, ValueString, is_in_scheme


class _NameKind(IntEnum):
    """The ways in which a property can name a resource. The lower is preferred."""

    RDF_VALUE = auto()
    FOAF_NAME = auto()
    PREFERRED_LABEL = auto()
    RDFS_LABEL = auto()
    DCTERMS_TITLE = auto()
    DC_TITLE = auto()
    OTHER_NAME = auto()
    OTHER_LABEL = auto()
    GIVEN_NAME = auto()
    FAMILY_NAME = auto()


_KIND_BY_PROPERTY = {
    RDF + "value": _NameKind.RDF_VALUE,
    FOAF + "name": _NameKind.FOAF_NAME,
    SKOS + "prefLabel": _NameKind.PREFERRED_LABEL,
    RDFS + "label": _NameKind.RDFS_LABEL,
    DCTERMS + "title": _NameKind.DCTERMS_TITLE,
    DC + "title": _NameKind.DC_TITLE,
    "http://dp.la/about/map/providedLabel": _NameKind.OTHER_LABEL,
    "http://www.w3.org/2006/vcard/ns#fn": _NameKind.OTHER_LABEL,
    "http://www.w3.org/2006/vcard/ns#organization-name": _NameKind.OTHER_LABEL,
    "http://www.w3.org/2001/vcard-rdf/3.0#FN": _NameKind.OTHER_LABEL,
    "http://omeka.org/s/vocabs/o#label": _NameKind.OTHER_LABEL,
    "http://omeka.org/s/vocabs/o#title": _NameKind.OTHER_LABEL,
    RSS + "title": _NameKind.OTHER_LABEL,
}
LABEL_PROPERTIES = tuple(map(uris.uriref, _KIND_BY_PROPERTY))
# These are the local names that FOAF, vCard and schema.org use. They count in any namespace.
_KIND_BY_LOCAL_NAME = {
    "name": _NameKind.OTHER_NAME,
    "givenName": _NameKind.GIVEN_NAME,
    "givenname": _NameKind.GIVEN_NAME,
    "given-name": _NameKind.GIVEN_NAME,
    "firstName": _NameKind.GIVEN_NAME,
    "familyName": _NameKind.FAMILY_NAME,
    "family_name": _NameKind.FAMILY_NAME,
    "family-name": _NameKind.FAMILY_NAME,
    "surname": _NameKind.FAMILY_NAME,
    "lastName": _NameKind.FAMILY_NAME,
}
_PARTS_OF_A_NAME = (_NameKind.GIVEN_NAME, _NameKind.FAMILY_NAME)
_NAMES_AND_LABELS = (
    _NameKind.RDF_VALUE,
    _NameKind.FOAF_NAME,
    _NameKind.PREFERRED_LABEL,
    _NameKind.RDFS_LABEL,
)

# These are the local names that DCMI, DCAT, schema.org, EDM and OWL-Time use for periods.
_PERIOD_CLASSES = frozenset({"PeriodOfTime", "TimeSpan", "Interval", "ProperInterval"})
_STARTS = frozenset({"startDate", "begin", "hasBeginning"})
_ENDS = frozenset({"endDate", "end", "hasEnd"})
_DATES_OF_AN_INSTANT = frozenset(
    {"inXSDDate", "inXSDDateTime", "inXSDDateTimeStamp", "inXSDgYear", "inXSDgYearMonth"}
)
_OPEN_END = ".."  # As in ISO 8601-2 and EDTF.


def best_label(
    value: Value,
    description_of: DescriptionOf,
    language: str | None,
    own_labels: Container[URIRef] = (),
) -> ValueString | None:
    """The value's own string, or the name, label or title in its description.

    ``own_labels`` are further properties that give a label, as the last of the third group.
    """
    own_strings = [s for s in _strings_of(value) if s.text.strip() and not is_rich(s)]
    if own_strings and language is None:
        return own_strings[0]
    description = description_of(value)
    if description is None:
        return best_string(own_strings, language)
    groups = _groups_of_labels(own_strings, description, description_of, language, own_labels)
    return _best_in_groups(groups, language) or _period_label(description, description_of)


def name_in(
    description: Description, description_of: DescriptionOf, language: str | None
) -> ValueString | None:
    """The name, label or title that a description gives its resource."""
    groups = _groups_of_labels([], description, description_of, language, ())
    return _best_in_groups(groups, language) or _period_label(description, description_of)


def _groups_of_labels(
    own_strings: list[ValueString],
    description: Description,
    description_of: DescriptionOf,
    language: str | None,
    own_labels: Container[URIRef],
) -> Iterator[list[ValueString]]:
    """The first three of the groups that the module's docstring lists."""
    names = _names_by_kind(description, description_of, own_labels)
    yield own_strings + [string for kind in _NAMES_AND_LABELS for string in names.get(kind, ())]

    full_name = None if _NameKind.OTHER_NAME in names else _full_name(names, language)
    if full_name:
        yield [full_name]

    other_kinds = names.keys() - {*_NAMES_AND_LABELS, *_PARTS_OF_A_NAME}
    yield [string for kind in sorted(other_kinds) for string in names[kind]]


def _best_in_groups(
    groups: Iterable[list[ValueString]], language: str | None
) -> ValueString | None:
    candidates = []
    for group in groups:
        best = best_string(group, language)
        if best is None:
            continue
        candidates.append(best)
        if language is None or best.language is None:
            break
    return best_string(candidates, language)


def _names_by_kind(
    description: Description, description_of: DescriptionOf, own_labels: Container[URIRef]
) -> dict[_NameKind, list[ValueString]]:
    names: dict[_NameKind, list[ValueString]] = {}
    for statement in description.statements:
        kind = _name_kind(statement.property)
        if kind is None and statement.property in own_labels:
            kind = _NameKind.OTHER_LABEL
        if kind is None:
            continue
        for member in members_of(statement.value, description_of):
            for string in _strings_of(member):
                if string.text.strip():
                    names.setdefault(kind, []).append(string)
    return names


@lru_cache(maxsize=4096)
def _name_kind(property: str) -> _NameKind | None:
    return _KIND_BY_PROPERTY.get(str(property)) or _KIND_BY_LOCAL_NAME.get(_local_name(property))


@lru_cache(maxsize=4096)
def gives_label(property: str) -> bool:
    """Whether a label can be made from this property."""
    return _name_kind(property) is not None or _local_name(property) in _STARTS | _ENDS


def _full_name(
    names: dict[_NameKind, list[ValueString]], language: str | None
) -> ValueString | None:
    """The given name and the family name, or whichever of them there is."""
    parts = []
    for kind in _PARTS_OF_A_NAME:
        part = best_string(names.get(kind, ()), language)
        if part:
            parts.append(part)
    return _join(parts, " ") if parts else None


def _period_label(description: Description, description_of: DescriptionOf) -> ValueString | None:
    """A period's dates as an interval of ISO 8601."""
    if not _is_period(description):
        return None
    start = _date_under(_STARTS, description, description_of)
    end = _date_under(_ENDS, description, description_of)
    if not start and not end:
        return None
    return ValueString(f"{start or _OPEN_END}/{end or _OPEN_END}")


def _is_period(description: Description) -> bool:
    """Whether it has a period's class, or only dates. A person or an event is not its dates."""
    if description.classes:
        return any(_local_name(uri) in _PERIOD_CLASSES for uri in description.classes)
    names = (_local_name(statement.property) for statement in description.statements)
    return all(name in _STARTS or name in _ENDS for name in names)


def _date_under(
    local_names: frozenset[str], description: Description, description_of: DescriptionOf
) -> str | None:
    """The first date that such a property gives, as a string or by way of an instant."""
    for value in _values_under(local_names, description):
        instant = description_of(value)
        dates = _values_under(_DATES_OF_AN_INSTANT, instant) if instant else []
        for date in (value, *dates):
            for string in _strings_of(date):
                if string.text.strip():
                    return string.text.strip()
    return None


def _values_under(local_names: frozenset[str], description: Description) -> list[Value]:
    return [s.value for s in description.statements if _local_name(s.property) in local_names]


def _local_name(uri: str) -> str:
    _, local_name = uris.split(uri)
    return local_name


def container_label(
    value: Value, description_of: DescriptionOf, language: str | None
) -> ValueString | None:
    """The best of the alternatives in an ``rdf:Alt``, or all the members of another container."""
    container = container_of(value, description_of)
    if container is None:
        return None
    member_labels = _member_labels(value, description_of, language)
    with_text = [label for label in member_labels if label.text.strip()]
    if not with_text:
        return None
    if ALT in container.classes:
        return best_string(with_text, language)
    return _join(with_text, "; ")


def labels_of(
    value: Value, description_of: DescriptionOf, language: str | None, scheme: URIRef | None = None
) -> list[ValueString]:
    """One label for a value, or one for each member of a container other than ``rdf:Alt``.

    With a ``scheme``, only the members in that scheme count.
    """
    member_labels = _member_labels(value, description_of, language, scheme)
    if not is_alternative(value, description_of):
        return member_labels
    best = best_string([label for label in member_labels if label.text.strip()], language)
    return [best] if best else []


def _member_labels(
    value: Value, description_of: DescriptionOf, language: str | None, scheme: URIRef | None = None
) -> list[ValueString]:
    """A label for each member. Without one, a literal is used as it is, a resource by URI."""
    labels = []
    for member in members_in_scheme(value, description_of, scheme):
        label = _string_typed_as(scheme, member) or best_label(member, description_of, language)
        if label:
            labels.append(label)
        elif isinstance(member, ValueString):
            labels.append(member)
        elif member.uri:
            labels.append(ValueString(str(member.uri)))
    return labels


def members_in_scheme(
    value: Value, description_of: DescriptionOf, scheme: URIRef | None
) -> list[Value]:
    """Those of its `members_of` that are in an encoding scheme, or with None all of them."""
    members = members_of(value, description_of)
    if scheme is None or is_in_scheme(value, scheme):
        return members
    return [
        member
        for member in members
        if is_in_scheme(member, scheme) or _is_stated_member(description_of(member), scheme)
    ]


def _is_stated_member(description: Description | None, scheme: URIRef) -> bool:
    """A value has one scheme at most. If RDF gives it several, they stay in its description."""
    stated = description.values(MEMBER_OF) if description else ()
    return any(isinstance(value, NonLiteralValue) and value.uri == scheme for value in stated)


def _string_typed_as(scheme: URIRef | None, value: Value) -> ValueString | None:
    """Whoever asks for a syntax wants the string that is written in it, and no other label."""
    if scheme is None:
        return None
    return next((string for string in _strings_of(value) if string.datatype == scheme), None)


def best_string(strings: Sequence[ValueString], language: str | None) -> ValueString | None:
    """The string with the best `LanguageFit`, and among equals the first."""
    if not strings:
        return None
    if language is None:
        return strings[0]
    return max(strings, key=lambda string: languages.fit(string.language, language))


def in_language(strings: Sequence[ValueString], language: str) -> list[ValueString]:
    """The strings that serve for a language. Its siblings do only if nothing fits better."""
    fits = [languages.fit(string.language, language) for string in strings]
    best_fit = max(fits, default=None)
    kept = []
    for string, fit in zip(strings, fits, strict=True):
        kind, _ = fit
        if kind is not LanguageFit.OTHER and (kind is not LanguageFit.SIBLING or fit == best_fit):
            kept.append(string)
    return kept


def is_rich(string: ValueString) -> bool:
    """Whether a string holds markup or encoded octets, and so is unfit to be a label."""
    return string.datatype in RICH_DATATYPES and bool(string.rich_representations)


def _strings_of(value: Value) -> Sequence[ValueString]:
    return (value,) if isinstance(value, ValueString) else value.strings


def _join(strings: Sequence[ValueString], separator: str) -> ValueString:
    """One string made of several. It has a language only if they all have the same."""
    tags = {string.language for string in strings}
    shared_language = tags.pop() if len(tags) == 1 else None
    text = separator.join(string.text.strip() for string in strings)
    return ValueString(text, language=shared_language)
