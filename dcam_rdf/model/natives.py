"""Python's numbers, truth values and dates as XML Schema writes them, and back."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import ModelError, quoted
from dcam_rdf.model.namespaces import DCTERMS, XSD, short_name
from dcam_rdf.model.uris import uriref

Native: TypeAlias = bool | int | float | Decimal | date | time

_ZONE = r"(?:Z|[+-]\d\d:\d\d)?"
_DAY = r"\d{4}-\d\d-\d\d"
_TIME = r"\d\d:\d\d(?::\d\d(?:\.\d+)?)?"
_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)"
_FLOAT = rf"{_DECIMAL}(?:[eE][+-]?\d+)?|[+-]?INF|NaN"
_INTEGER_TYPES = """
    integer long int short byte nonNegativeInteger positiveInteger nonPositiveInteger
    negativeInteger unsignedLong unsignedInt unsignedShort unsignedByte
""".split()
_XML_WHITESPACE = " \t\r\n"
# NumPy's letters for truth values, signed and unsigned integers, floats and times.
_NUMPY_KINDS = "biufM"


class _Conversion(NamedTuple):
    """How to read a datatype. The pattern refuses what only Python allows, such as ``1_000``."""

    pattern: str
    convert: Callable[[str], Native]


def _to_boolean(text: str) -> bool:
    return text in ("true", "1")


def _to_date(text: str) -> date:
    """The date without its time zone, which Python's dates cannot hold."""
    return date.fromisoformat(text[: len("YYYY-MM-DD")])


_CONVERSIONS = {
    **{XSD + name: _Conversion(r"[+-]?\d+", int) for name in _INTEGER_TYPES},
    XSD + "double": _Conversion(_FLOAT, float),
    XSD + "float": _Conversion(_FLOAT, float),
    XSD + "decimal": _Conversion(_DECIMAL, Decimal),
    XSD + "boolean": _Conversion("true|false|1|0", _to_boolean),
    XSD + "date": _Conversion(_DAY + _ZONE, _to_date),
    XSD + "dateTime": _Conversion(f"{_DAY}T{_TIME}{_ZONE}", datetime.fromisoformat),
    XSD + "time": _Conversion(_TIME + _ZONE, time.fromisoformat),
}


def is_missing(value: object) -> bool:
    """Whether it is None, or one of the marks of an empty cell in a data frame: NaN, NaT or NA.

    Each mark is unequal to itself, so they are told without importing pandas.
    """
    if value is None:
        return True
    if isinstance(value, Native) or is_numpy_scalar(value):
        return bool(value != value)
    # pandas' NA is neither equal nor unequal to anything.
    return type(value).__name__ == "NAType"


def is_numpy_scalar(value: Any) -> bool:
    """Whether it is a truth value, a number or a time of NumPy's, as a data frame's cells are."""
    if type(value).__module__ != "numpy":
        return False
    return getattr(value, "shape", None) == () and value.dtype.kind in _NUMPY_KINDS


def spelled(value: Any) -> tuple[str, URIRef]:
    """The text and the datatype of a `Native`, or of a scalar of NumPy."""
    if is_missing(value):
        name = "NaN" if isinstance(value, float | Decimal) else value
        raise ModelError(f"{name} is no value; leave the statement out")
    if is_numpy_scalar(value):
        return _spelled_scalar(value)
    # The order matters, since a bool is also an int, and a datetime is also a date.
    if isinstance(value, bool):
        return str(value).lower(), _xsd("boolean")
    if isinstance(value, int):
        return str(int(value)), _xsd("integer")
    if isinstance(value, Decimal) and value.is_finite():
        return format(value, "f"), _xsd("decimal")
    if isinstance(value, datetime):
        return value.isoformat(), _xsd("dateTime")
    if isinstance(value, date):
        return value.isoformat(), _xsd("date")
    if isinstance(value, time):
        return value.isoformat(), _xsd("time")
    return repr(float(value)).replace("inf", "INF"), _xsd("double")


def _spelled_scalar(scalar: Any) -> tuple[str, URIRef]:
    """NumPy's own text is used where the nearest Python value would have other digits."""
    if scalar.dtype.kind == "f":
        return spelled(float(str(scalar)))
    if scalar.dtype.kind == "M" and not isinstance(scalar.item(), date):
        return str(scalar), _xsd("dateTime")  # Python's times have no nanoseconds.
    return spelled(scalar.item())


def _xsd(local_name: str) -> URIRef:
    return uriref(XSD + local_name)


def parsed(text: str, datatype: URIRef | None) -> Native | str:
    """The Python value of typed text, or the text itself if Python has no type for it."""
    if datatype is None:
        return text
    trimmed = text.strip(_XML_WHITESPACE)
    read_as = str(datatype)
    # A year or a month alone is valid W3CDTF, but is no Python date, and so stays text.
    if read_as == DCTERMS + "W3CDTF" and len(trimmed) > len("YYYY-MM"):
        read_as = XSD + ("dateTime" if "T" in trimmed else "date")
    conversion = _CONVERSIONS.get(read_as)
    if conversion is None:
        return text
    try:
        if re.fullmatch(conversion.pattern, trimmed, re.ASCII):
            return conversion.convert(trimmed)
    except ValueError:
        pass  # The form is right but the value is not, as with 30 February.
    raise ModelError(f"{quoted(text)} is no {short_name(datatype)} that Python can hold")
