"""The table of value rules, by the element that a property refines."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.model import Value, ValueString
from dcam_rdf.model.namespaces import DC, DCMI_TYPE, DCTERMS, IMT, W3CDTF, XSD_ANY_URI, XSD_STRING
from dcam_rdf.option_names import is_command_line
from dcam_rdf.values import dates, identifiers, languages, media_types, rights, texts, types
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict
from dcam_rdf.vocabulary.elements import element_finder
from dcam_rdf.vocabulary.vocabularies import Vocabulary

_PLAIN_DATATYPES = frozenset({None, XSD_STRING})
_URI_SCHEMES = (DCTERMS + "URI", str(XSD_ANY_URI))
_LONGEST_JUDGED = 300  # No date, code or address has more characters.
_CACHE_SIZE = 4096

# What numbers a volume, an issue or a page.
_ARABIC_NUMBER = r"[a-z]{0,3}\.? ?[0-9]+(?:[ .,/\-–]+[0-9]+)*[a-z]?"  # 2, 1-2, e1045, no. 2a
_ROMAN_NUMBER = r"(?:xc|xl|l?x{0,3})(?:ix|iv|v?i{0,3})"  # XIV
_NUMBER = re.compile(f"{_ARABIC_NUMBER}|(?=.){_ROMAN_NUMBER}", re.IGNORECASE)


class Rule(NamedTuple):
    """How the values of one element, and of the properties that refine it, are treated."""

    name: str = ""
    """What `refine` calls its changes. A rule without a name serves only lint."""
    judge: Callable[[str], Verdict] | None = None
    schemes: tuple[str, ...] = ()
    """A value in any other scheme has said what it is, and is left alone."""
    judges_value_uris: bool = False
    """Whether a value with a URI is judged by that URI. Otherwise it is left alone."""
    reports_lists: bool = False
    """Whether a semicolon or a bar in a string is a sign of several values."""
    is_title: bool = False
    is_prose: bool = False
    names_people: bool = False
    """Whether two equal strings may be namesakes, as two authors called "Wang, J." are."""


def _rules_by_element(order: dates.DateOrder | None) -> dict[str, Rule]:
    judge_date = partial(dates.judge, order=order)
    return {
        "contributor": Rule(reports_lists=True, names_people=True),
        "coverage": Rule(reports_lists=True),
        "creator": Rule(reports_lists=True, names_people=True),
        "date": Rule("date", judge_date, (str(W3CDTF),), reports_lists=True),
        "description": Rule(is_prose=True),
        "format": Rule("media-type", media_types.judge, (str(IMT),)),
        "identifier": Rule("doi", identifiers.judge, _URI_SCHEMES),
        "language": Rule("language", languages.judge, (DCTERMS + "RFC5646",), reports_lists=True),
        "publisher": Rule(),
        "relation": Rule(judge=identifiers.judge_check_digit),
        "rights": Rule("rights", rights.judge, _URI_SCHEMES, judges_value_uris=True, is_prose=True),
        "source": Rule(judge=identifiers.judge_check_digit),
        "subject": Rule(reports_lists=True),
        "title": Rule(is_title=True),
        "type": Rule("type", types.judge, (str(DCMI_TYPE),), reports_lists=True),
    }


class Rules:
    """The rule for each property, which ``of(property)`` gives.

    Properties and verdicts are remembered, since the same few come again and again.
    """

    def __init__(self, order: dates.DateOrder | None, vocabulary: Vocabulary | None = None) -> None:
        self._element_for = element_finder(vocabulary, is_informed=True)
        self._by_element: dict[str, Rule] = {}
        for element, rule in _rules_by_element(order).items():
            if rule.judge:
                rule = rule._replace(judge=lru_cache(_CACHE_SIZE)(rule.judge))
            self._by_element[element] = rule
        self.of = lru_cache(_CACHE_SIZE)(self._look_up)

    def _look_up(self, property: URIRef) -> Rule | None:
        """The rule, or None for a property that refines none of the fifteen elements."""
        element = self._element_for(property).element
        if element is None:
            return None
        return self._by_element[element.removeprefix(DC)]


def built_in(order: dates.DateOrder | None) -> Rules:
    """The rules for the built-in vocabulary. All records share them, and what they remember."""
    return _built_in(order, is_command_line())


@lru_cache
def _built_in(order: dates.DateOrder | None, is_for_command_line: bool) -> Rules:
    """A verdict may name an option, so each kind of caller has rules of its own."""
    return Rules(order)


def is_plain(string: ValueString) -> bool:
    """Whether it has no datatype that says more than "this is text"."""
    return string.datatype in _PLAIN_DATATYPES


def identity(property: URIRef, value: Value) -> Hashable:
    """A key that two statements share if one repeats the other."""
    if isinstance(value, ValueString):
        if _is_bare_number(property, value):
            return object()
        language = value.language.lower() if value.language else None
        return property, value.text, language, value.datatype
    if value.uri or value.ref or (value.scheme and value.strings):
        return property, value
    # Outside a scheme, two blank values with one name may be namesakes.
    return property, id(value)


def _is_bare_number(property: URIRef, string: ValueString) -> bool:
    """Whether it is a number that does not say what it counts, and so repeats no other.

    Volume 2 and issue 2 are both ``dc:source "2"`` once their fields have lost their qualifiers.
    """
    if not _NUMBER.fullmatch(string.text) or not is_plain(string):
        return False
    rule = built_in(None).of(property)
    is_date = rule is not None and rule.name == "date"
    may_be_day_or_month = len(string.text) <= len("DD")
    return not is_date or may_be_day_or_month


def judged(value: Value, rule: Rule) -> tuple[str, Verdict]:
    """The text by which a value is judged, and the verdict."""
    if not rule.judge:
        return "", NOTHING
    text = _text_to_judge(value, rule)
    if text is None or len(text) > _LONGEST_JUDGED or texts.is_placeholder(text):
        return "", NOTHING
    return text, rule.judge(text)


def _text_to_judge(value: Value, rule: Rule) -> str | None:
    if isinstance(value, ValueString):
        if is_plain(value) or str(value.datatype) in rule.schemes:
            return value.text
        return None
    if value.uri:
        return str(value.uri) if rule.judges_value_uris else None
    # A blank value is judged only if it is no more than one plain string in the rule's scheme.
    if value.ref or len(value.strings) != 1 or str(value.scheme) not in rule.schemes:
        return None
    string = value.strings[0]
    return string.text if is_plain(string) else None


def faults_in(string: ValueString, rule: Rule | None) -> Iterator[Fault]:
    """The faults that a plain string has as text, whatever it stands for."""
    if string.datatype and not is_plain(string):
        return
    text = string.text
    if texts.may_be_damaged(text):
        yield from texts.faults(text)
    if string.language:
        fault = languages.fault_of_tag(string.language)
        if fault:
            yield fault
    if rule:
        yield from _faults_in_dublin_core(text, rule)


def _faults_in_dublin_core(text: str, rule: Rule) -> Iterator[Fault]:
    if texts.has_stray_space(text):
        mended = texts.without_stray_spaces(text, is_prose=rule.is_prose)
        if mended != text:
            yield Fault("white-space", "has stray white space", mended)
    if texts.is_placeholder(text):
        yield Fault("placeholder", "stands in for a value that is missing")
    elif rule.reports_lists:
        pieces = texts.pieces(text)
        if pieces != [text]:
            yield _list_fault(pieces)


def _list_fault(pieces: list[str]) -> Fault:
    if len(pieces) == 1:
        return Fault("list-in-value", "ends as a list does", pieces[0])
    return Fault("list-in-value", f"seems to be a list of {len(pieces)} values")
