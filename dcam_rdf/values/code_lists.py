"""Language and country codes, from pycountry's copy of the ISO lists."""

from __future__ import annotations

import re
from functools import cache

from dcam_rdf.model.languages import is_well_formed

# Withdrawn from ISO 639-1 but still valid in language tags, and the ISO 639-2 code in neither
# ISO 639-3 nor ISO 639-5.
_WITHDRAWN = {"bh", "in", "iw", "ji", "jw", "mo", "sh"}
_COLLECTIVE = {"him"}
_LOCAL_USE = re.compile("q[a-t][a-z]")


@cache
def _codes(database: str, *fields: str) -> frozenset[str]:
    import pycountry

    entries = list(getattr(pycountry, database))
    return frozenset(getattr(entry, field, "").lower() for entry in entries for field in fields) - {
        ""
    }


def is_iso639_3(text: str) -> bool:
    return text.lower() in _codes("languages", "alpha_3") or bool(_LOCAL_USE.fullmatch(text))


def is_iso639_2(text: str) -> bool:
    """pycountry does not mark which codes of ISO 639-3 are also in ISO 639-2, so all pass."""
    others = _codes("languages", "bibliographic") | _codes("language_families", "alpha_3")
    return is_iso639_3(text) or text.lower() in others | _COLLECTIVE


def is_iso3166(text: str) -> bool:
    code = text.lower()
    return (
        code in _codes("countries", "alpha_2", "alpha_3", "numeric")
        or code in _codes("historic_countries", "alpha_2", "alpha_3", "alpha_4")
        or code in _codes("subdivisions", "code")
    )


def _starts_with_language(tag: str) -> bool:
    first, hyphen, _ = tag.lower().partition("-")
    if len(first) == 2:
        return first in _WITHDRAWN or first in _codes("languages", "alpha_2")
    if first in ("i", "x"):
        return bool(hyphen)
    return is_iso639_2(first) and first not in shorter_codes()


@cache
def shorter_codes() -> dict[str, str]:
    """The three-letter codes that a tag may not use, each with the one that it must."""
    import pycountry

    short = [entry for entry in pycountry.languages if hasattr(entry, "alpha_2")]
    fields = "alpha_3", "bibliographic"
    return {getattr(e, field): e.alpha_2 for e in short for field in fields if hasattr(e, field)}


def are_subtags(script: str | None, region: str | None) -> bool:
    is_region = not region or region.isdigit() or region.lower() in _codes("countries", "alpha_2")
    return is_region and (not script or script.lower() in _codes("scripts", "alpha_4"))


def is_rfc1766(text: str) -> bool:
    return bool(re.fullmatch(r"[A-Za-z]{1,2}(-[A-Za-z]{1,8})*", text)) and is_rfc3066(text)


def is_rfc3066(text: str) -> bool:
    well_formed = re.fullmatch(r"[A-Za-z]{1,3}(-[A-Za-z0-9]{1,8})*", text)
    return bool(well_formed) and _starts_with_language(text)


def is_bcp47(text: str) -> bool:
    return is_well_formed(text) and _starts_with_language(text)
