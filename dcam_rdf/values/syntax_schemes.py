"""Whether a string follows its syntax encoding scheme: DCMI's, and XML Schema's common types."""

from __future__ import annotations

import calendar
import re
from collections.abc import Callable
from decimal import Decimal
from functools import partial

from dcam_rdf.model import uris
from dcam_rdf.model.namespaces import DCTERMS, XSD
from dcam_rdf.values import code_lists

_Test = Callable[[str], object]

_MONTH, _DAY = r"(?P<month>0[1-9]|1[0-2])", r"(?P<day>0[1-9]|[12]\d|3[01])"
_YEAR = r"(?P<year>-?(?:[1-9]\d{3,15}|0\d{3}))"
_HOUR_MINUTE = r"(?:[01]\d|2[0-3]):[0-5]\d"
_TIME = rf"(?:{_HOUR_MINUTE}:[0-5]\d(?:\.\d+)?|24:00:00(?:\.0+)?)"
_ZONE = r"(?:Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))"
_DECIMAL = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)"
_FLOAT = rf"{_DECIMAL}(?:[Ee][+-]?\d+)?|[+-]?INF|NaN"
_CLOCK_SPAN = r"(?:T(?=\d)(?:\d+H)?(?:\d+M)?(?:\d+(?:\.\d+)?S)?)?"


def _matching(pattern: str) -> _Test:
    return re.compile(pattern, re.ASCII).fullmatch


def _dated(pattern: str) -> _Test:
    """Like `_matching`, and the day must be one that its month has."""
    fullmatch = re.compile(pattern, re.ASCII).fullmatch

    def test(text: str) -> bool:
        match = fullmatch(text)
        if not match or not match["day"] or match["day"] <= "28":
            return bool(match)
        year = int(match.groupdict().get("year", 0)) % 400 + 400  # leap years repeat
        return int(match["day"]) <= calendar.monthrange(year, int(match["month"]))[1]

    return test


def _integer(least: float, most: float) -> _Test:
    is_integer = _matching(r"[+-]?\d+")
    return lambda text: is_integer(text) and least <= Decimal(text) <= most


_is_w3cdtf = _dated(
    rf"(?P<year>\d{{4}})(?:-{_MONTH}(?:-{_DAY}"
    rf"(?:T{_HOUR_MINUTE}(?::[0-5]\d(?:\.\d+)?)?(?:Z|[+-]{_HOUR_MINUTE}))?)?)?"
)
_is_decimal = _matching(_DECIMAL)
_INF = float("inf")
_INTEGERS = {
    "integer": (-_INF, _INF),
    "nonNegativeInteger": (0, _INF),
    "positiveInteger": (1, _INF),
    "nonPositiveInteger": (-_INF, 0),
    "negativeInteger": (-_INF, -1),
}
for _name, _bits in (("long", 64), ("int", 32), ("short", 16), ("byte", 8)):
    _INTEGERS[_name] = (-(2 ** (_bits - 1)), 2 ** (_bits - 1) - 1)
    _INTEGERS[f"unsigned{_name.title()}"] = (0, 2**_bits - 1)
XSD_TYPES = frozenset(
    """anyURI base64Binary boolean date dateTime dateTimeStamp dayTimeDuration decimal double
    duration ENTITIES ENTITY float gDay gMonth gMonthDay gYear gYearMonth hexBinary ID IDREF IDREFS
    language Name NCName NMTOKEN NMTOKENS normalizedString NOTATION QName string time token
    yearMonthDuration""".split()
).union(_INTEGERS)
NUMERIC = frozenset(XSD + name for name in (*_INTEGERS, "decimal", "float", "double"))


def _components(text: str, labels: str) -> dict[str, str] | None:
    """The parts of a DCSV string, if each has one of these labels and none comes twice."""
    found: dict[str, str] = {}
    for part in filter(str.strip, re.findall(r"(?:[^;\\]|\\.)+", text)):
        label, equals, value = (piece.strip() for piece in part.partition("="))
        if not equals or label not in labels.split() or label in found:
            return None
        found[label] = value
    return found or None


def _is_period(text: str) -> bool:
    parts = _components(text, "name start end scheme")
    if parts is None or re.sub(r"\W", "", parts.get("scheme", "W3CDTF")).upper() != "W3CDTF":
        return parts is not None
    dates = [parts[label] for label in ("start", "end") if label in parts]
    shared = min([10, *map(len, dates)])  # up to the day, where time zones do not matter
    return all(map(_is_w3cdtf, dates)) and dates == sorted(dates, key=lambda date: date[:shared])


def _is_place(coordinates: dict[str, float], text: str) -> bool:
    parts = _components(text, f"{' '.join(coordinates)} units zunits projection name")
    if parts is None:
        return False
    in_degrees = "projection" not in parts and "degree" in parts.get("units", "degree")
    return all(
        _is_decimal(parts[label]) and (not in_degrees or abs(Decimal(parts[label])) <= most)
        for label, most in coordinates.items()
        if label in parts
    )


_POINT = {"east": 180, "north": 90, "elevation": _INF}
_BOX = {"northlimit": 90, "southlimit": 90, "eastlimit": 180, "westlimit": 180}
_BOX_HEIGHTS = {"uplimit": _INF, "downlimit": _INF}
_A_TAG = "a language tag such as en or en-GB"

# Each scheme with its test, and what a string of it looks like.
_SCHEMES: dict[str, tuple[_Test, str]] = {
    DCTERMS + "W3CDTF": (_is_w3cdtf, "a date such as 1997, 1997-07-16 or 1997-07-16T19:20+01:00"),
    DCTERMS + "Period": (_is_period, "a period such as start=1929; end=1939"),
    DCTERMS + "Point": (partial(_is_place, _POINT), "a point such as east=115.8; north=-31.9"),
    DCTERMS + "Box": (
        partial(_is_place, _BOX | _BOX_HEIGHTS),
        "a box such as northlimit=-13.5; southlimit=-35.5; westlimit=112.5; eastlimit=129",
    ),
    DCTERMS + "URI": (lambda text: not uris.fault_of(text), "an absolute URI"),
    DCTERMS + "RFC1766": (code_lists.is_rfc1766, _A_TAG),
    DCTERMS + "RFC3066": (code_lists.is_rfc3066, _A_TAG),
    DCTERMS + "RFC4646": (code_lists.is_bcp47, _A_TAG),
    DCTERMS + "RFC5646": (code_lists.is_bcp47, _A_TAG),
    DCTERMS + "ISO639-2": (code_lists.is_iso639_2, "a three-letter language code such as eng"),
    DCTERMS + "ISO639-3": (code_lists.is_iso639_3, "a three-letter language code such as deu"),
    DCTERMS + "ISO3166": (code_lists.is_iso3166, "a country code such as FR or FRA"),
    XSD + "date": (_dated(f"{_YEAR}-{_MONTH}-{_DAY}{_ZONE}?"), "a date such as 1997-07-16"),
    XSD + "dateTime": (
        _dated(f"{_YEAR}-{_MONTH}-{_DAY}T{_TIME}{_ZONE}?"),
        "a date and time such as 1997-07-16T19:20:30Z",
    ),
    XSD + "dateTimeStamp": (
        _dated(f"{_YEAR}-{_MONTH}-{_DAY}T{_TIME}{_ZONE}"),
        "a date, time and zone such as 1997-07-16T19:20:30Z",
    ),
    XSD + "time": (_matching(f"{_TIME}{_ZONE}?"), "a time such as 19:20:30"),
    XSD + "gYear": (_matching(f"{_YEAR}{_ZONE}?"), "a year such as 1997"),
    XSD + "gYearMonth": (_matching(f"{_YEAR}-{_MONTH}{_ZONE}?"), "a month such as 1997-07"),
    XSD + "gMonthDay": (_dated(f"--{_MONTH}-{_DAY}{_ZONE}?"), "a day such as --07-16"),
    XSD + "duration": (
        _matching(rf"-?P(?=.)(?:\d+Y)?(?:\d+M)?(?:\d+D)?{_CLOCK_SPAN}"),
        "a duration such as P1Y2M or PT90M",
    ),
    XSD + "boolean": (_matching("true|false|1|0"), "true, false, 1 or 0"),
    XSD + "decimal": (_is_decimal, "a number such as 12.5"),
    XSD + "float": (_matching(_FLOAT), "a number such as 12.5 or 1.25E1"),
    XSD + "double": (_matching(_FLOAT), "a number such as 12.5 or 1.25E1"),
    XSD + "language": (_matching(r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*"), _A_TAG),
    XSD + "hexBinary": (_matching(r"(?:[0-9A-Fa-f]{2})*"), "pairs of hexadecimal digits"),
    **{
        XSD + name: (_integer(*span), "a whole number in range") for name, span in _INTEGERS.items()
    },
}


def is_known(datatype: str) -> bool:
    return str(datatype) in _SCHEMES


def fault_in(text: str, datatype: str) -> str | None:
    """What the scheme expects, if the text is not that. An unknown scheme takes any text."""
    scheme = _SCHEMES.get(str(datatype))
    return scheme[1] if scheme and not scheme[0](text) else None
