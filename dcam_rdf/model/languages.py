"""Checking, repairing and matching language tags (BCP 47)."""

from __future__ import annotations

from enum import IntEnum
from functools import lru_cache

from pyoxigraph import Literal

from dcam_rdf.errors import ModelError, quoted
from dcam_rdf.notices import Notices

_REGION_LENGTH = 2
_SCRIPT_LENGTH = 4


@lru_cache(maxsize=1024)
def is_well_formed(tag: str) -> bool:
    """Whether a tag follows the grammar of BCP 47. Its subtags need not be registered."""
    try:
        Literal("", language=tag)
    except ValueError:
        return False
    return True


@lru_cache(maxsize=1024)
def conventional_case(tag: str) -> str:
    """``en-gb`` as ``en-GB`` and ``zh-hant`` as ``zh-Hant`` (RFC 5646, section 2.1.1)."""
    subtags = tag.lower().split("-")
    for position, subtag in enumerate(subtags):
        starts_extension = len(subtag) == 1
        if starts_extension:
            break  # Extensions and private use stay in lower case.
        if position == 0 or not subtag.isalpha():
            continue
        if len(subtag) == _REGION_LENGTH:
            subtags[position] = subtag.upper()
        elif len(subtag) == _SCRIPT_LENGTH:
            subtags[position] = subtag.title()
    return "-".join(subtags)


def repaired(tag: str | None, notices: Notices, line: int | None = None) -> str | None:
    """A language tag from input: an empty one is no language, and ``en_US`` is ``en-US``."""
    if not tag:
        return None
    if is_well_formed(tag):
        return tag
    problem = f"{quoted(tag)} is not a language tag"
    mended = tag.strip().replace("_", "-").strip("-")
    if mended and not is_well_formed(mended):
        raise ModelError(f"{problem}, such as en or en-GB", source=notices.source, line=line)
    notices.repair("invalid-language", problem, f"read as {mended or 'no language'}", line)
    return mended or None


def matches(tag: str | None, wanted: str) -> bool:
    """Whether a tag is the wanted language or a variety of it, as SPARQL's ``langMatches``."""
    return tag is not None and f"{tag.lower()}-".startswith(f"{wanted.lower()}-")


class LanguageFit(IntEnum):
    """How well a text's language serves someone who wants en-GB, say. The higher is the better."""

    OTHER = 0
    UNTAGGED = 1
    SIBLING = 2
    """It is another variety of the same language: en-US."""
    NARROWER = 3
    """It is a variety of what is wanted: en-GB-scouse."""
    FOUND = 4
    """The lookup of RFC 4647 finds it, by shortening what is wanted: en-GB, and then en."""


@lru_cache(maxsize=1024)
def fit(tag: str | None, wanted: str) -> tuple[LanguageFit, int]:
    """A key by which the best tag is the greatest: its fit, and then the subtags in common."""
    if tag is None:
        return LanguageFit.UNTAGGED, 0
    subtags = tag.lower().split("-")
    wanted_subtags = wanted.lower().replace("_", "-").split("-")
    in_common = 0
    for subtag, wanted_subtag in zip(subtags, wanted_subtags, strict=False):
        if subtag != wanted_subtag:
            break
        in_common += 1
    if in_common == len(subtags):
        return LanguageFit.FOUND, in_common
    if in_common == len(wanted_subtags):
        return LanguageFit.NARROWER, in_common
    return (LanguageFit.SIBLING if in_common else LanguageFit.OTHER), in_common
