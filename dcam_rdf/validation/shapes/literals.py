"""Judging literals as RDF 1.1 and XML Schema do, rather than as Python does."""

from __future__ import annotations

import datetime
import re
from decimal import Decimal
from functools import lru_cache
from typing import Any

from rdflib import Literal, URIRef

from dcam_rdf.mapping.rdflib_internals import exact_literal, overrule
from dcam_rdf.mapping.triples import LightLiteral, LightTerm
from dcam_rdf.model.namespaces import XSD, XSD_STRING
from dcam_rdf.values import syntax_schemes

# Stand-ins for the valid dates that Python's own types cannot hold.
_EXTREMES = {
    XSD + "date": (datetime.date.min, datetime.date.max),
    XSD + "dateTime": (datetime.datetime.min, datetime.datetime.max),
    XSD + "time": (datetime.time.min, datetime.time.min),
}
_MOMENTS = {XSD + name: name for name in ("date", "dateTime", "time", "gYear", "gYearMonth")}
_MOMENTS[XSD + "dateTimeStamp"] = "dateTime"
_DURATIONS = {XSD + name for name in ("duration", "dayTimeDuration", "yearMonthDuration")}
_MOMENT = re.compile(
    r"(?:(-?\d{4,})(?:-(\d\d)(?!:))?(?:-(\d\d)(?!:))?)?T?(?:(\d\d):(\d\d):([\d.]+))?(Z|[+-].+)?"
)
_DAYS_IN_400_YEARS = 146_097
_WIDEST_ZONE = 14 * 3600


def for_rdflib(text: str, language: str | None, datatype: URIRef | None) -> Literal:
    literal = exact_literal(text, language, None if datatype == XSD_STRING else datatype)
    if datatype and _is_judged_here(datatype):
        is_faulty, value = syntax_schemes.fault_in(text, datatype) is not None, literal.value
        if value is None and not is_faulty and str(datatype) in _EXTREMES:
            value = _EXTREMES[str(datatype)][not text.startswith(("-", "0000"))]
        overrule(literal, is_ill_typed=is_faulty, value=value)
    return literal


def _is_judged_here(datatype: URIRef) -> bool:
    return str(datatype).startswith(XSD) and syntax_schemes.is_known(datatype)


@lru_cache(maxsize=4096)
def is_ill_typed(text: str, datatype: URIRef) -> bool:
    if _is_judged_here(datatype):
        return syntax_schemes.fault_in(text, datatype) is not None
    return bool(exact_literal(text, None, datatype).ill_typed)


def compare(one: LightTerm, other: LightTerm) -> int | None:
    """-1, 0 or 1, or None where the two have no order."""
    if not (isinstance(one, tuple) and isinstance(other, tuple)):
        return None
    (kind, a), (other_kind, b) = _value(one), _value(other)
    if kind is None or kind != other_kind:
        return None
    if kind in _MOMENTS.values():  # a moment with no zone may be in any
        is_open = a[1] != b[1] and abs(a[0] - b[0]) <= _WIDEST_ZONE
        return None if is_open else _sign(a[0], b[0])
    if kind == "duration":
        signs = {_sign(a[0], b[0]), _sign(a[1], b[1])} - {0}
        return None if len(signs) > 1 else sum(signs)
    if float in (type(a), type(b)):
        a, b = float(a), float(b)
    return _sign(a, b)


def _sign(one: Any, other: Any) -> int:
    return int(one > other) - int(one < other)


def _value(literal: LightLiteral) -> tuple[str | None, Any]:
    """What it can be compared with, and by what. Those of an unknown datatype go by their text."""
    text, _, datatype = literal
    if not datatype:
        return "text", text
    name = str(datatype)
    if is_ill_typed(text, datatype) or (name in syntax_schemes.NUMERIC and text == "NaN"):
        return None, None
    if name in syntax_schemes.NUMERIC:
        return "number", float(text) if name.endswith(("float", "double")) else Decimal(text)
    if name in _MOMENTS:
        return _MOMENTS[name], _moment(text)
    value = exact_literal(*literal).value
    if name in _DURATIONS and value is not None:
        months = getattr(value, "years", 0) * 12 + getattr(value, "months", 0)
        return "duration", (months, getattr(value, "tdelta", value))
    return "text" if isinstance(value, str) else name, value if type(value) is bool else text


def _moment(text: str) -> tuple[Decimal, bool]:
    """In seconds, and whether it has a zone."""
    year, month, day, hour, minute, second, zone = _MOMENT.fullmatch(text).groups()  # type: ignore[union-attr]
    cycles, year = divmod(int(year or 0), 400)
    days = datetime.date(year + 400, int(month or 1), int(day or 1)).toordinal()
    minutes = ((days + cycles * _DAYS_IN_400_YEARS) * 24 + int(hour or 0)) * 60 + int(minute or 0)
    if zone and zone != "Z":
        minutes -= int(zone[:3]) * 60 + int(zone[0] + zone[4:])
    return minutes * 60 + Decimal(second or 0), bool(zone)
