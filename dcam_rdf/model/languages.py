"""Checking and repairing language tags (BCP 47)."""

from __future__ import annotations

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
