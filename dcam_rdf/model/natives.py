"""Python's numbers, truth values and dates as XML Schema writes them, and back."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from datetime import date, datetime, time
from decimal import Decimal
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import ModelError, quoted
from dcam_rdf.model.namespaces import DCTERMS, XSD, short_name
from dcam_rdf.model.uris import uriref

Native: TypeAlias = bool | int | float | Decimal | date | time

_ZONE = r"(?:Z|[+-]\d\d:\d\d)?"
_DAY, _TIME = r"\d{4}-\d\d-\d\d", r"\d\d:\d\d(?::\d\d(?:\.\d+)?)?"
_DECIMAL = r"[+-]?(?:\d+\.?\d*|\.\d+)"
_INTEGERS = """integer long int short byte nonNegativeInteger positiveInteger nonPositiveInteger
    negativeInteger unsignedLong unsignedInt unsignedShort unsignedByte"""
_READERS: dict[str, tuple[str, Callable[[str], Native]]] = {
    **{XSD + name: (r"[+-]?\d+", int) for name in _INTEGERS.split()},
    **{
        XSD + name: (rf"{_DECIMAL}(?:[eE][+-]?\d+)?|[+-]?INF|NaN", float)
        for name in ("double", "float")
    },
    XSD + "decimal": (_DECIMAL, Decimal),
    XSD + "boolean": ("true|false|1|0", ("true", "1").__contains__),
    XSD + "date": (_DAY + _ZONE, lambda text: date.fromisoformat(text[:10])),
    XSD + "dateTime": (f"{_DAY}T{_TIME}{_ZONE}", datetime.fromisoformat),
    XSD + "time": (_TIME + _ZONE, time.fromisoformat),
}


def spelled(value: Native) -> tuple[str, URIRef]:
    """Its text and its datatype."""
    if isinstance(value, bool):
        text, kind = str(value).lower(), "boolean"
    elif isinstance(value, int):
        text, kind = str(int(value)), "integer"
    elif isinstance(value, Decimal) and value.is_finite():
        text, kind = format(value, "f"), "decimal"
    elif isinstance(value, date):
        text, kind = value.isoformat(), "dateTime" if isinstance(value, datetime) else "date"
    elif isinstance(value, time):
        text, kind = value.isoformat(), "time"
    elif math.isnan(value):  # which is how a data frame says that a cell is empty
        raise ModelError("NaN is no value; leave the statement out")
    else:
        text, kind = repr(float(value)).replace("inf", "INF"), "double"
    return text, uriref(XSD + kind)


def parsed(text: str, datatype: URIRef | None) -> Native | str:
    kind, bare = str(datatype), text.strip(" \t\r\n")
    if kind == DCTERMS + "W3CDTF" and len(bare) > len("YYYY-MM"):
        kind = XSD + ("dateTime" if "T" in bare else "date")
    if datatype is None or kind not in _READERS:
        return text
    pattern, read = _READERS[kind]
    try:
        if re.fullmatch(pattern, bare, re.ASCII):
            return read(bare)
    except ValueError:
        pass
    raise ModelError(f"{quoted(text)} is no {short_name(datatype)} that Python can hold")
