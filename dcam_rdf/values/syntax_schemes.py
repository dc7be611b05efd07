"""Whether a string follows its syntax encoding scheme: DCMI's, and XML Schema's common types.

`_SCHEMES`, near the end, has a test for each scheme, and `fault_in` applies it:

>>> fault_in("1997-02-30", XSD + "date")
'a date such as 1997-07-16'
"""

from __future__ import annotations

import calendar
import re
from collections.abc import Callable, Collection
from decimal import Decimal
from functools import partial
from math import inf
from typing import TypeAlias

from dcam_rdf.model import uris
from dcam_rdf.model.namespaces import DCTERMS, XSD
from dcam_rdf.values import code_lists

# It gives something true, such as a match, for a string that follows the scheme.
_SyntaxTest: TypeAlias = Callable[[str], object]

_YEAR = r"(?P<year>-?(?:[1-9]\d{3,15}|0\d{3}))"  # 1997, -0044, 12000
_MONTH = r"(?P<month>0[1-9]|1[0-2])"  # 07
_DAY = r"(?P<day>0[1-9]|[12]\d|3[01])"  # 16
_HOUR_MINUTE = r"(?:[01]\d|2[0-3]):[0-5]\d"  # 19:20
_SECOND = r"[0-5]\d(?:\.\d+)?"  # 30, 30.45
_TIME = rf"(?:{_HOUR_MINUTE}:{_SECOND}|24:00:00(?:\.0+)?)"  # 19:20:30, 24:00:00
_ZONE = r"(?:Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))"  # Z, +01:00
_W3CDTF_TIME = rf"{_HOUR_MINUTE}(?::{_SECOND})?(?:Z|[+-]{_HOUR_MINUTE})"  # 19:20+01:00
_W3CDTF = rf"(?P<year>\d{{4}})(?:-{_MONTH}(?:-{_DAY}(?:T{_W3CDTF_TIME})?)?)?"  # 1997, 1997-07-16
_CLOCK_DURATION = r"T(?=\d)(?:\d+H)?(?:\d+M)?(?:\d+(?:\.\d+)?S)?"  # T1H30M
_DURATION = rf"-?P(?=.)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:{_CLOCK_DURATION})?"  # P1Y2M, P1DT12H
_INTEGER = r"[+-]?\d+"  # -12
_DECIMAL = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)"  # 12.5, 12., .5
_FLOAT = rf"{_DECIMAL}(?:[Ee][+-]?\d+)?|[+-]?INF|NaN"  # 1.25E1, -INF
_LANGUAGE = r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*"  # en-GB
_HEX_PAIRS = r"(?:[0-9A-Fa-f]{2})*"  # 0FB7

_DAY_IN_EVERY_MONTH = "28"
_LEAP_CYCLE = 400  # Leap years repeat after this many years.


def _matching(pattern: str) -> _SyntaxTest:
    return re.compile(pattern, re.ASCII).fullmatch


def _matching_a_real_day(pattern: str) -> Callable[[str], bool]:
    """A test like `_matching`, for which any day must also be one that its month has."""
    fullmatch = re.compile(pattern, re.ASCII).fullmatch

    def test(text: str) -> bool:
        match = fullmatch(text)
        if not match:
            return False
        day = match["day"]
        if not day or day <= _DAY_IN_EVERY_MONTH:
            return True
        # A day without a year, such as --02-29, is taken to be in year 0, which is a leap year.
        year = int(match.groupdict().get("year", 0))
        like_year = _LEAP_CYCLE + year % _LEAP_CYCLE  # Python has only the years 1 to 9999.
        _, days_in_month = calendar.monthrange(like_year, int(match["month"]))
        return int(day) <= days_in_month

    return test


is_w3cdtf = _matching_a_real_day(_W3CDTF)
_is_integer = _matching(_INTEGER)
_is_decimal = _matching(_DECIMAL)


def _is_uri(text: str) -> bool:
    return not uris.fault_of(text)


def _is_integer_between(least: float, most: float, text: str) -> bool:
    return bool(_is_integer(text)) and least <= Decimal(text) <= most


# The integer types of XML Schema, each with its least and its greatest value.
_INTEGERS = {
    "integer": (-inf, inf),
    "nonNegativeInteger": (0, inf),
    "positiveInteger": (1, inf),
    "nonPositiveInteger": (-inf, 0),
    "negativeInteger": (-inf, -1),
    "long": (-(2**63), 2**63 - 1),
    "unsignedLong": (0, 2**64 - 1),
    "int": (-(2**31), 2**31 - 1),
    "unsignedInt": (0, 2**32 - 1),
    "short": (-(2**15), 2**15 - 1),
    "unsignedShort": (0, 2**16 - 1),
    "byte": (-(2**7), 2**7 - 1),
    "unsignedByte": (0, 2**8 - 1),
}
# The local names of the datatypes of XML Schema, and the URIs of those that are numbers.
XSD_TYPES = frozenset(
    """anyURI base64Binary boolean date dateTime dateTimeStamp dayTimeDuration decimal double
    duration ENTITIES ENTITY float gDay gMonth gMonthDay gYear gYearMonth hexBinary ID IDREF IDREFS
    language Name NCName NMTOKEN NMTOKENS normalizedString NOTATION QName string time token
    yearMonthDuration""".split()
).union(_INTEGERS)
NUMERIC = frozenset(XSD + name for name in (*_INTEGERS, "decimal", "float", "double"))


# DCMI's periods, points and boxes are written in DCSV, as labelled components such as
# "start=1929; end=1939". A backslash escapes a semicolon within a component.
_COMPONENT = re.compile(r"(?:[^;\\]|\\.)+")
_PUNCTUATION = re.compile(r"\W")  # The hyphen in W3C-DTF is an example.
_PERIOD_LABELS = ("name", "start", "end", "scheme")
_PLACE_LABELS = ("name", "units", "zunits", "projection")
# The coordinates of each kind of place, with how far from zero each may be if it is in degrees.
_POINT_LIMITS = {"east": 180, "north": 90, "elevation": inf}
_BOX_LIMITS = {
    "northlimit": 90,
    "southlimit": 90,
    "eastlimit": 180,
    "westlimit": 180,
    "uplimit": inf,
    "downlimit": inf,
}


def _components(text: str, labels: Collection[str]) -> dict[str, str] | None:
    """The components of a DCSV string, if each has one of these labels and none comes twice."""
    components: dict[str, str] = {}
    for component in _COMPONENT.findall(text):
        if component.isspace():
            continue
        label, equals, value = component.partition("=")
        label = label.strip()
        if not equals or label not in labels or label in components:
            return None
        components[label] = value.strip()
    return components or None


def _is_period(text: str) -> bool:
    components = _components(text, _PERIOD_LABELS)
    if components is None:
        return False
    scheme = _PUNCTUATION.sub("", components.get("scheme", "W3CDTF"))
    if scheme.upper() != "W3CDTF":
        return True  # The dates of another scheme cannot be checked.
    dates = [components[label] for label in ("start", "end") if label in components]
    if not all(map(is_w3cdtf, dates)):
        return False
    if len(dates) < 2:
        return True
    # The two are compared no further than the day, so that time zones do not matter.
    start, end = dates
    shared_length = min(len(start), len(end), len("YYYY-MM-DD"))
    return start[:shared_length] <= end[:shared_length]


def _is_place(limits: dict[str, float], text: str) -> bool:
    """Whether it is a point or a box whose coordinates are numbers within these limits."""
    components = _components(text, [*limits, *_PLACE_LABELS])
    if components is None:
        return False
    is_in_degrees = "projection" not in components and "degree" in components.get("units", "degree")
    for label, limit in limits.items():
        coordinate = components.get(label)
        if coordinate is None:
            continue
        if not _is_decimal(coordinate):
            return False
        if is_in_degrees and abs(Decimal(coordinate)) > limit:
            return False
    return True


_A_TAG = "a language tag such as en or en-GB"
# Each scheme has its test, and the words that tell a user what a string of it looks like.
_SCHEMES: dict[str, tuple[_SyntaxTest, str]] = {
    DCTERMS + "W3CDTF": (is_w3cdtf, "a date such as 1997, 1997-07-16 or 1997-07-16T19:20+01:00"),
    DCTERMS + "Period": (_is_period, "a period such as start=1929; end=1939"),
    DCTERMS + "Point": (
        partial(_is_place, _POINT_LIMITS),
        "a point such as east=115.8; north=-31.9",
    ),
    DCTERMS + "Box": (
        partial(_is_place, _BOX_LIMITS),
        "a box such as northlimit=-13.5; southlimit=-35.5; westlimit=112.5; eastlimit=129",
    ),
    DCTERMS + "URI": (_is_uri, "an absolute URI"),
    DCTERMS + "RFC1766": (code_lists.is_rfc1766, _A_TAG),
    DCTERMS + "RFC3066": (code_lists.is_rfc3066, _A_TAG),
    DCTERMS + "RFC4646": (code_lists.is_bcp47, _A_TAG),
    DCTERMS + "RFC5646": (code_lists.is_bcp47, _A_TAG),
    DCTERMS + "ISO639-2": (code_lists.is_iso639_2, "a three-letter language code such as eng"),
    DCTERMS + "ISO639-3": (code_lists.is_iso639_3, "a three-letter language code such as deu"),
    DCTERMS + "ISO3166": (code_lists.is_iso3166, "a country code such as FR or FRA"),
    XSD + "date": (
        _matching_a_real_day(f"{_YEAR}-{_MONTH}-{_DAY}{_ZONE}?"),
        "a date such as 1997-07-16",
    ),
    XSD + "dateTime": (
        _matching_a_real_day(f"{_YEAR}-{_MONTH}-{_DAY}T{_TIME}{_ZONE}?"),
        "a date and time such as 1997-07-16T19:20:30Z",
    ),
    XSD + "dateTimeStamp": (
        _matching_a_real_day(f"{_YEAR}-{_MONTH}-{_DAY}T{_TIME}{_ZONE}"),
        "a date, time and zone such as 1997-07-16T19:20:30Z",
    ),
    XSD + "time": (_matching(f"{_TIME}{_ZONE}?"), "a time such as 19:20:30"),
    XSD + "gYear": (_matching(f"{_YEAR}{_ZONE}?"), "a year such as 1997"),
    XSD + "gYearMonth": (_matching(f"{_YEAR}-{_MONTH}{_ZONE}?"), "a month such as 1997-07"),
    XSD + "gMonthDay": (
        _matching_a_real_day(f"--{_MONTH}-{_DAY}{_ZONE}?"),
        "a day such as --07-16",
    ),
    XSD + "duration": (
        _matching(_DURATION),
        "a duration such as P1Y2M or PT90M",
    ),
    XSD + "boolean": (_matching("true|false|1|0"), "true, false, 1 or 0"),
    XSD + "decimal": (_is_decimal, "a number such as 12.5"),
    XSD + "float": (_matching(_FLOAT), "a number such as 12.5 or 1.25E1"),
    XSD + "double": (_matching(_FLOAT), "a number such as 12.5 or 1.25E1"),
    XSD + "language": (_matching(_LANGUAGE), _A_TAG),
    XSD + "hexBinary": (_matching(_HEX_PAIRS), "pairs of hexadecimal digits"),
    **{
        XSD + name: (partial(_is_integer_between, least, most), "a whole number in range")
        for name, (least, most) in _INTEGERS.items()
    },
}


def is_known(datatype: str) -> bool:
    """Whether there is a test for this scheme."""
    return str(datatype) in _SCHEMES


def fault_in(text: str, datatype: str) -> str | None:
    """What the scheme expects, if the text is not that. An unknown scheme takes any text."""
    scheme = _SCHEMES.get(str(datatype))
    if scheme is None:
        return None
    accepts, expectation = scheme
    return None if accepts(text) else expectation
