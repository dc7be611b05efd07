"""Languages by their names and codes, as tags (RFC 5646)."""

from __future__ import annotations

import re
from collections import Counter
from functools import cache, lru_cache
from typing import NamedTuple

from dcam_rdf.model import ValueString, uris
from dcam_rdf.model.languages import conventional_case
from dcam_rdf.model.namespaces import DCTERMS
from dcam_rdf.values import code_lists
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict

_RFC5646 = uris.uriref(DCTERMS + "RFC5646")
_LONGEST_CODE = 3  # In letters.

# What some languages call themselves. pycountry has only the English names.
_OWN_NAMES = {
    "català": "ca",
    "dansk": "da",
    "deutsch": "de",
    "español": "es",
    "français": "fr",
    "italiano": "it",
    "nederlands": "nl",
    "polski": "pl",
    "português": "pt",
    "suomi": "fi",
    "svenska": "sv",
    "türkçe": "tr",
    "русский": "ru",
    "中文": "zh",
    "日本語": "ja",
}
# Usual English names, where ISO 639-3 has another, such as Panjabi or Pushto.
_USUAL_NAMES = {
    "chichewa": "ny",
    "farsi": "fa",
    "greenlandic": "kl",
    "haitian creole": "ht",
    "kirundi": "rn",
    "kyrgyz": "ky",
    "luganda": "lg",
    "pashto": "ps",
    "punjabi": "pa",
    "sesotho": "st",
    "setswana": "tn",
    "sinhalese": "si",
    "slovene": "sl",
    "uyghur": "ug",
}
# These codes have no shorter form, are often used in catalogues, and are not words as well.
_USUAL_LONG_CODES = """ang arc ceb chr cop dsb dum enm fil frm fro gez gmh goh grc gsw haw hmn hsb
    kok lad mis moh mul nah nds nso scn sco sga syc syr tpi und yap yue zxx""".split()

# These are valid codes, but more often stand for "not available", "no date" or a country.
_DOUBTFUL_CODES = "na nd ch kr se tw".split()
# With a capital, these more often stand for the month and for Slovene than for Malay and Slovak.
_DOUBTFUL_WITH_CAPITALS = ("may", "slo")
# With a capital, a code may be a name (Ho) or a country (IN). These mean their language even so.
_PLAIN_WITH_CAPITALS = "bg de en es fi fr hr hu it lt lv nl pl pt ro ru sk th tr".split()
# The region of each of these is also the code of a language, but nobody means two languages.
_USUAL_LOCALES = """de-ch de-li de-lu en-ca en-ie en-sg en-za es-ar es-bo es-co es-cr fr-be fr-ca
    fr-ch fr-lu it-ch ko-kr ms-my nb-no nl-be nn-no pt-br sl-si sv-se zh-sg zh-tw""".split()

# A tag or a locale without variants, such as eng, en_US, zh-Hant-TW or es-419.
_SIMPLE_TAG = re.compile(
    r"(?P<language>[a-z]{2,3})"
    r"(?:[_-](?P<script>[a-z]{4}))?"
    r"(?:[_-](?P<region>[a-z]{2}|[0-9]{3}))?",
    re.ASCII | re.IGNORECASE,
)


def judge(text: str) -> Verdict:
    """The verdict on a string that names a language, such as "English", "eng" or "en_US"."""
    bare = text.strip().rstrip(".;")
    tag = _tag_for_code(bare)
    if tag and _may_mean_otherwise(bare):
        return NOTHING
    tag = tag or _tags_by_name().major.get(bare.lower())
    value = ValueString(tag, datatype=_RFC5646) if tag else None

    is_uri = not uris.fault_of(text)
    if _is_code(text) or is_uri:
        return Verdict(value)
    suggestion = tag
    if not suggestion and len(bare) > _LONGEST_CODE:
        suggestion = _tags_by_name().minor.get(bare.lower())
    return Verdict(value, Fault("language-not-code", "is not a language code", suggestion))


@lru_cache(maxsize=1024)
def fault_of_tag(tag: str) -> Fault | None:
    """What is wrong with the language tag of a value string, as with "English" for "en"."""
    if _is_code(tag):
        return None
    problem = f"has the language tag {tag}, which is no code"
    return Fault("language-not-code", problem, _tags_by_name().major.get(tag.lower()))


def _tag_for_code(text: str) -> str | None:
    """The proper tag for a simple one whose parts are all known: en-US for eng_us."""
    match = _SIMPLE_TAG.fullmatch(text)
    if not match:
        return None
    language, script, region = match.groups()
    language = _shortest_code(language)
    tag = "-".join(subtag for subtag in (language, script, region) if subtag)
    if not code_lists.is_bcp47(tag):
        return None
    if script and not code_lists.is_script_subtag(script):
        return None
    if region and not code_lists.is_region_subtag(region):
        return None
    return conventional_case(tag)


def _is_code(text: str) -> bool:
    """Whether it is a tag. Any case will do, and so will three letters in the place of two."""
    if _SIMPLE_TAG.fullmatch(text):
        return "_" not in text and _tag_for_code(text) is not None
    return code_lists.is_bcp47(text)


def _may_mean_otherwise(tag: str) -> bool:
    """Whether a valid simple tag is as likely to be a word, a country, a name or two languages."""
    language, *subtags = re.split("[_-]", tag)
    if code_lists.is_withdrawn_language(language) or _is_unusual_long_code(language):
        return True
    if not subtags:
        return _may_be_word_or_country(language)
    is_name = tag.lower() in _tags_by_name().minor  # Aka-Bo is not Akan as spoken in Bolivia.
    region = subtags[-1]
    return is_name or code_lists.is_rare_region(region) or _may_be_two_languages(language, region)


def _is_unusual_long_code(code: str) -> bool:
    """Nearly half of all three letters are a code, as are nil, unk and ing (written for inglés)."""
    lower = code.lower()
    is_usual = lower in code_lists.shorter_codes() or lower in _USUAL_LONG_CODES
    return len(code) == _LONGEST_CODE and not is_usual


def _may_be_word_or_country(code: str) -> bool:
    if code.lower() in _DOUBTFUL_CODES:
        return True
    if code.islower():
        return False
    if code.lower() in _DOUBTFUL_WITH_CAPITALS:
        return True
    if _shortest_code(code) in _PLAIN_WITH_CAPITALS:
        return False
    if code.isupper() and (code_lists.is_iso3166(code) or code in ("EU", "UK")):
        return True
    if len(code) == _LONGEST_CODE:
        # Mon is the name of one language, but mon is the code of Mongolian.
        return code.lower() in _tags_by_name().minor
    return not code.isupper()


def _may_be_two_languages(language: str, region: str) -> bool:
    """Whether it is like fr-nl. In fr-NL, the capitals show that a country is meant."""
    if language.islower() and region.isupper():
        return False
    first = _shortest_code(language)
    second = region.lower()
    if first == second or f"{first}-{second}" in _USUAL_LOCALES:
        return False
    return second in code_lists.shorter_codes().values()


def _shortest_code(code: str) -> str:
    lower = code.lower()
    return code_lists.shorter_codes().get(lower, lower)


class _TagsByName(NamedTuple):
    """The tags of languages, by their names in lower case."""

    major: dict[str, str]
    """The languages that have a two-letter code."""
    minor: dict[str, str]
    """The others. Their names may mean anything, so their tags are only ever suggested."""


@cache
def _tags_by_name() -> _TagsByName:
    import pycountry

    tags = _TagsByName(major=_OWN_NAMES | _USUAL_NAMES, minor={})
    namesakes = Counter(_short_name(language.name) for language in pycountry.languages)
    for language in pycountry.languages:
        names = [language.name.lower()]
        short_name = _short_name(language.name)
        if namesakes[short_name] == 1 or "(macrolanguage)" in language.name:
            names.append(short_name)
        two_letters = code_lists.shorter_codes().get(language.alpha_3)
        for name in names:
            if two_letters:
                tags.major[name] = two_letters
            else:
                tags.minor[name] = language.alpha_3
    return tags


def _short_name(name: str) -> str:
    """A name in lower case, without what ISO 639-3 adds in brackets."""
    short_name, _, _ = name.partition(" (")
    return short_name.lower()
