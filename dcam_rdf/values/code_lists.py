"""Language, script and country codes, from pycountry's copy of the ISO lists.

pycountry is imported only when a code is first looked up.
"""

from __future__ import annotations

import re
from functools import cache

from dcam_rdf.model.languages import is_well_formed

# These were withdrawn from ISO 639-1, but are still valid in language tags.
_WITHDRAWN = {"bh", "in", "iw", "ji", "jw", "mo", "sh"}
# This is the one code of ISO 639-2 that is in neither ISO 639-3 nor ISO 639-5.
_COLLECTIVE = {"him"}
# A tag may start with one of these in place of a language, as i-klingon and x-local do.
_SINGLETONS = ("i", "x")

# A tag may have these regions too (RFC 5646, 2.2.4), though they are no countries of ISO 3166-1.
_RESERVED_REGIONS = "ac cp cq dg ea eu ez ic ta un".split()
_WITHDRAWN_REGIONS = "an bu cs dd fx nt su tp yd yu zr".split()
# Of the numbers of UN M.49, IANA's registry has only those for areas larger than a country.
_NUMBERED_REGIONS = """001 002 003 005 009 011 013 014 015 017 018 019 021 029 030 034 035 039 053
    054 057 061 142 143 145 150 151 154 155 202 419""".split()
_PRIVATE_REGION = re.compile("aa|q[m-z]|x[a-z]|zz")  # XK is used for Kosovo.

_LOCAL_USE = re.compile("q[a-t][a-z]")  # qaa to qtz
_RFC1766_TAG = re.compile(r"[A-Za-z]{1,2}(-[A-Za-z]{1,8})*")  # en-GB
_RFC3066_TAG = re.compile(r"[A-Za-z]{1,3}(-[A-Za-z0-9]{1,8})*")  # gsw, de-1996


@cache
def _codes(database: str, *fields: str) -> frozenset[str]:
    """All the codes in these fields of one of pycountry's lists, in lower case."""
    import pycountry

    codes = set()
    for entry in getattr(pycountry, database):
        for field in fields:
            code = getattr(entry, field, "")
            if code:
                codes.add(code.lower())
    return frozenset(codes)


@cache
def shorter_codes() -> dict[str, str]:
    """The three-letter codes that a tag may not use, each with the two letters that it must."""
    import pycountry

    shorter = {}
    for language in pycountry.languages:
        if not hasattr(language, "alpha_2"):
            continue
        shorter[language.alpha_3] = language.alpha_2
        if hasattr(language, "bibliographic"):
            shorter[language.bibliographic] = language.alpha_2
    return shorter


def is_iso639_3(text: str) -> bool:
    return text.lower() in _codes("languages", "alpha_3") or bool(_LOCAL_USE.fullmatch(text))


def is_iso639_2(text: str) -> bool:
    """pycountry does not mark which codes of ISO 639-3 are also in ISO 639-2, so all pass."""
    code = text.lower()
    return (
        is_iso639_3(text)
        or code in _codes("languages", "bibliographic")
        or code in _codes("language_families", "alpha_3")
        or code in _COLLECTIVE
    )


def is_iso3166(text: str) -> bool:
    """Whether it is the code of a country, of a former country or of a part of one."""
    code = text.lower()
    return (
        code in _codes("countries", "alpha_2", "alpha_3", "numeric")
        or code in _codes("historic_countries", "alpha_2", "alpha_3", "alpha_4")
        or code in _codes("subdivisions", "code")
    )


def is_script_subtag(text: str) -> bool:
    """Whether it names a script, as Latn does."""
    return text.lower() in _codes("scripts", "alpha_4")


def is_region_subtag(text: str) -> bool:
    """Whether it names a country, as GB does, or another region, as 419 and EU do."""
    is_country = text.lower() in _codes("countries", "alpha_2")
    return is_country or text in _NUMBERED_REGIONS or is_rare_region(text)


def is_rare_region(text: str) -> bool:
    """Whether it is a region's subtag that is reserved, withdrawn or for private use."""
    code = text.lower()
    if code in _RESERVED_REGIONS or code in _WITHDRAWN_REGIONS:
        return True
    return bool(_PRIVATE_REGION.fullmatch(code))


def is_withdrawn_language(text: str) -> bool:
    return text.lower() in _WITHDRAWN


def is_rfc1766(text: str) -> bool:
    return bool(_RFC1766_TAG.fullmatch(text)) and is_rfc3066(text)


def is_rfc3066(text: str) -> bool:
    return bool(_RFC3066_TAG.fullmatch(text)) and _starts_with_language(text)


def is_bcp47(text: str) -> bool:
    return is_well_formed(text) and _starts_with_language(text)


def _starts_with_language(tag: str) -> bool:
    """Whether the first subtag is the shortest code of a language."""
    first, hyphen, _ = tag.lower().partition("-")
    if len(first) == 2:
        return first in _WITHDRAWN or first in _codes("languages", "alpha_2")
    if first in _SINGLETONS:
        return bool(hyphen)
    return is_iso639_2(first) and first not in shorter_codes()
