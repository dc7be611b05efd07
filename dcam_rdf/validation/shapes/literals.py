"""Judging literals as RDF 1.1 and XML Schema do, rather than as Python does."""

from __future__ import annotations

import datetime
import re
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from rdflib import Literal, URIRef

from dcam_rdf.mapping.triples import LightLiteral, LightTerm, is_literal
from dcam_rdf.model.namespaces import XSD, XSD_STRING
from dcam_rdf.rdflib_internals import exact_literal, overrule
from dcam_rdf.values import syntax_schemes

# The earliest and the latest stand-in for the valid dates that Python's own types cannot hold.
_EXTREMES = {
    XSD + "date": (datetime.date.min, datetime.date.max),
    XSD + "dateTime": (datetime.datetime.min, datetime.datetime.max),
    XSD + "time": (datetime.time.min, datetime.time.min),
}
_SCALE_OF_MOMENTS = {
    XSD + "date": "date",
    XSD + "dateTime": "dateTime",
    XSD + "dateTimeStamp": "dateTime",
    XSD + "time": "time",
    XSD + "gYear": "gYear",
    XSD + "gYearMonth": "gYearMonth",
}
_DURATIONS = {XSD + "duration", XSD + "dayTimeDuration", XSD + "yearMonthDuration"}
# The groups are year, month, day, hour, minute, second and zone. Any of them may be absent.
_MOMENT = re.compile(
    r"(?:(-?\d{4,})(?:-(\d\d)(?!:))?(?:-(\d\d)(?!:))?)?T?(?:(\d\d):(\d\d):([\d.]+))?(Z|[+-].+)?"
)
_YEARS_IN_CYCLE = 400  # After so many years the calendar repeats.
_DAYS_IN_CYCLE = 146_097
_WIDEST_ZONE_IN_SECONDS = 14 * 3600


class _Moment(NamedTuple):
    """A date or a time, as a number that can be compared."""

    seconds: Decimal
    has_zone: bool


class _Duration(NamedTuple):
    """A duration in its two parts, since a month has no fixed number of days."""

    months: int
    rest: datetime.timedelta


def for_rdflib(text: str, language: str | None, datatype: URIRef | None) -> Literal:
    """An rdflib literal that is ill-typed just if XML Schema says so."""
    literal = exact_literal(text, language, None if datatype == XSD_STRING else datatype)
    if datatype and _is_judged_here(datatype):
        is_faulty = syntax_schemes.fault_in(text, datatype) is not None
        value = literal.value
        if value is None and not is_faulty and str(datatype) in _EXTREMES:
            earliest, latest = _EXTREMES[str(datatype)]
            value = earliest if text.startswith(("-", "0000")) else latest
        overrule(literal, is_ill_typed=is_faulty, value=value)
    return literal


@lru_cache(maxsize=4096)
def is_ill_typed(text: str, datatype: URIRef) -> bool:
    if _is_judged_here(datatype):
        return syntax_schemes.fault_in(text, datatype) is not None
    return bool(exact_literal(text, None, datatype).ill_typed)


def _is_judged_here(datatype: URIRef) -> bool:
    return str(datatype).startswith(XSD) and syntax_schemes.is_known(datatype)


def compare(one: LightTerm, other: LightTerm) -> int | None:
    """-1, 0 or 1 as the first is less, equal or greater. None where the two have no order."""
    if not (is_literal(one) and is_literal(other)):
        return None
    scale, value = _scale_and_value(one)
    other_scale, other_value = _scale_and_value(other)
    if scale is None or scale != other_scale:
        return None
    if isinstance(value, _Moment):
        return _compare_moments(value, other_value)
    if isinstance(value, _Duration):
        return _compare_durations(value, other_value)
    if isinstance(value, float) or isinstance(other_value, float):
        return _sign(float(value), float(other_value))
    return _sign(value, other_value)


def _compare_moments(one: _Moment, other: _Moment) -> int | None:
    """A moment with no zone may be in any, so it has no order with a near one that has a zone."""
    is_near = abs(one.seconds - other.seconds) <= _WIDEST_ZONE_IN_SECONDS
    if one.has_zone != other.has_zone and is_near:
        return None
    return _sign(one.seconds, other.seconds)


def _compare_durations(one: _Duration, other: _Duration) -> int | None:
    """Two durations have no order if one has more months and the other has more of the rest."""
    by_months = _sign(one.months, other.months)
    by_rest = _sign(one.rest, other.rest)
    if by_months and by_rest and by_months != by_rest:
        return None
    return by_months or by_rest


def _sign(one: Any, other: Any) -> int:
    if one > other:
        return 1
    return -1 if one < other else 0


def _scale_and_value(literal: LightLiteral) -> tuple[str | None, Any]:
    """The scale on which a literal can be compared, if any, and its value on that scale.

    An unknown datatype is a scale of its own, on which literals go by their text.
    """
    text, _, datatype = literal
    if not datatype:
        return "text", text
    name = str(datatype)
    if is_ill_typed(text, datatype):
        return None, None
    if name in syntax_schemes.NUMERIC:
        if text == "NaN":
            return None, None
        return "number", float(text) if name.endswith(("float", "double")) else Decimal(text)
    if name in _SCALE_OF_MOMENTS:
        return _SCALE_OF_MOMENTS[name], _moment(text)
    value = exact_literal(*literal).value
    if name in _DURATIONS and value is not None:
        # rdflib gives a plain timedelta for a duration with no years and no months.
        months = getattr(value, "years", 0) * 12 + getattr(value, "months", 0)
        return "duration", _Duration(months, getattr(value, "tdelta", value))
    if isinstance(value, str):
        return "text", text
    return name, value if isinstance(value, bool) else text


def _moment(text: str) -> _Moment:
    match = _MOMENT.fullmatch(text)
    assert match, "the literal is well-typed"
    year, month, day, hour, minute, second, zone = match.groups()
    # Python has only the years 1 to 9999, so the year is moved into the calendar's second cycle.
    cycles, year_in_cycle = divmod(int(year or 0), _YEARS_IN_CYCLE)
    date = datetime.date(year_in_cycle + _YEARS_IN_CYCLE, int(month or 1), int(day or 1))
    days = date.toordinal() + cycles * _DAYS_IN_CYCLE
    minutes = (days * 24 + int(hour or 0)) * 60 + int(minute or 0)
    if zone and zone != "Z":
        sign = zone[0]
        zone_hours, _, zone_minutes = zone[1:].partition(":")
        minutes -= int(sign + zone_hours) * 60 + int(sign + zone_minutes)
    return _Moment(minutes * 60 + Decimal(second or 0), has_zone=bool(zone))
