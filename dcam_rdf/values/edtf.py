"""Whether a string is in the Extended Date/Time Format (Library of Congress, 2019)."""

from __future__ import annotations

import re

from dcam_rdf.model.namespaces import XSD
from dcam_rdf.values.syntax_schemes import fault_in, is_w3cdtf

# In the place of a month, these numbers stand for seasons, quarters and other parts of a year.
SEASONS = range(21, 42)

# A qualifier marks a part of a date as uncertain (?), approximate (~) or both (%).
_QUALIFIER = re.compile("[?~%]")
_QUALIFIED = f"{_QUALIFIER.pattern}?"
# It stands before a part or after it, but not in both places, as in ?1989?.
_QUALIFIED_TWICE = re.compile(
    f"{_QUALIFIER.pattern}(?:-?[0-9X]{{4}}|[0-9X]{{2}}){_QUALIFIER.pattern}"
)
# An X stands for a digit that is not specified.
_YEAR = rf"{_QUALIFIED}(?P<year>-?[0-9X]{{4}}){_QUALIFIED}"
_MONTH = rf"{_QUALIFIED}(?P<month>[0-9X]{{2}}){_QUALIFIED}"
_DAY = rf"{_QUALIFIED}(?P<day>[0-9X]{{2}}){_QUALIFIED}"
_DATE = re.compile(rf"{_YEAR}(?:-{_MONTH}(?:-{_DAY})?)?")  # 201X, 2004-06~, ?2004-06-~11

_LONG_YEAR = re.compile(  # Y170000002, Y-17E7, Y3388E2S3
    r"Y-?(?:[1-9][0-9]{4,}|[1-9][0-9]*E[1-9][0-9]*)(?:S[0-9]+)?"
)
_YEAR_WITH_SIGNIFICANT_DIGITS = re.compile(r"[0-9]{4}S[1-4]")  # 1950S2
# ISO 8601 has no offset of minus nothing, and no zone is beyond fourteen hours.
_OFFSET = "(?:0[1-9]|1[0-3])(?::[0-5][0-9])?|14(?::00)?|00:(?!00)[0-5][0-9]"
_DAY_AND_TIME = re.compile(  # 1985-04-12T23:20:30, 1985-04-12T23:20:30-04
    rf"(?P<local_time>[0-9\-]{{10}}T[0-9:]{{8}})(?:Z|\+00(?::00)?|[+-](?:{_OFFSET}))?"
)
# An end of an interval may be unknown, as in /1985, or open, as in ../1985.
_NO_DATE = ("", "..")
_LEAP_YEAR = "2000"


def is_edtf(text: str) -> bool:
    day_and_time = _DAY_AND_TIME.fullmatch(text)
    if day_and_time:
        return not fault_in(day_and_time["local_time"], XSD + "dateTime")
    if text[:1] + text[-1:] in ("[]", "{}"):
        return _is_list_of_dates(text[1:-1])
    start, slash, end = text.partition("/")
    if slash:
        return _is_interval(start, end)
    if _is_date(text):
        return True
    return bool(_LONG_YEAR.fullmatch(text) or _YEAR_WITH_SIGNIFICANT_DIGITS.fullmatch(text))


def has_unusual_qualifier(text: str) -> bool:
    """Whether it has a qualifier of which the specification gives no example.

    Other programs refuse one on a season (1950-21?), and one within a date that has an unspecified
    digit (?198X) or is qualified as a whole (?2004-06?).
    """
    for date in _DATE.finditer(text):
        if not _QUALIFIER.search(date[0]):
            continue
        if _is_season(date):
            return True
        has_inner_qualifier = _QUALIFIER.search(date[0][:-1])
        is_qualified_as_whole = _QUALIFIER.match(date[0][-1])
        if has_inner_qualifier and (is_qualified_as_whole or "X" in date[0]):
            return True
    return False


def without_qualifiers(text: str) -> str:
    return _QUALIFIER.sub("", text)


def in_order(start: str, end: str) -> bool:
    """Whether an interval starts no later than it ends, as far as both dates go.

    It is taken to do so if a digit is unspecified, or if it starts in a negative year.
    """
    start = without_qualifiers(start)
    end = without_qualifiers(end)
    if "X" in start or "X" in end or start.startswith("-"):
        return True
    shared_length = min(len(start), len(end))
    return start[:shared_length] <= end[:shared_length]


def _is_list_of_dates(text: str) -> bool:
    """Whether it may stand within the brackets of a set, as ``..1667,1670..1672`` may."""
    members = text.removeprefix("..").removesuffix("..").split(",")
    for member in members:
        ends_of_range = member.split("..", 1)
        if not all(map(_is_date, ends_of_range)):
            return False
    return True


def _is_interval(start: str, end: str) -> bool:
    if start in _NO_DATE:
        return _is_date(end)
    if end in _NO_DATE:
        return _is_date(start)
    return _is_date(start) and _is_date(end) and in_order(start, end)


def _is_date(text: str) -> bool:
    match = _DATE.fullmatch(text)
    if not match or _QUALIFIED_TWICE.search(text):
        return False
    if _is_season(match):
        return True
    year, month, day = match.groups()
    # What is unspecified stands for whatever lets the rest be a date.
    year = _LEAP_YEAR if "X" in year else year.lstrip("-")
    month_and_day = [_earliest(part) for part in (month, day) if part]
    return is_w3cdtf("-".join([year, *month_and_day]))


def _is_season(date: re.Match[str]) -> bool:
    _, month, day = date.groups()
    return bool(month) and not day and month.isdigit() and int(month) in SEASONS


def _earliest(digits: str) -> str:
    """The first month or day that two digits may stand for: 01 for XX, and 10 for 1X."""
    return digits.replace("XX", "01").replace("0X", "01").replace("X", "0")
