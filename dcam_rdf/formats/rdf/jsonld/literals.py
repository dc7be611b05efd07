"""The text and datatype that JSON's numbers, booleans and JSON literals have in RDF."""

from __future__ import annotations

import json
import math
import re
from typing import Any

from dcam_rdf.errors import ParseError, shorten
from dcam_rdf.formats.rdf.jsonld.tree import Number
from dcam_rdf.model.namespaces import XSD

_NUMBER = re.compile(r"(-?)(\d+)(?:\.(\d+))?(?:[eE]([+-]?\d{1,18}))?")


def typed(value: str | bool | Number, datatype: str | None, line: int) -> tuple[str, str | None]:
    if isinstance(value, str):
        return value, datatype
    if isinstance(value, bool):
        return str(value).lower(), datatype or f"{XSD}boolean"
    sign, digits, point = _parts(value.text, line)
    if len(digits) <= point <= 21 and datatype != f"{XSD}double":
        whole = "0" if digits == "0" else sign + digits.ljust(point, "0")
        return whole, datatype or f"{XSD}integer"
    return f"{sign}{digits[0]}.{digits[1:] or 0}E{point - 1}", datatype or f"{XSD}double"


def _parts(number: str, line: int) -> tuple[str, str, int]:
    """The sign, the significant digits, and how many of them stand before the point."""
    if not (match := _NUMBER.fullmatch(number)):
        raise ParseError(f"the number {shorten(number)} is out of range", line=line)
    sign, whole, fraction, exponent = match.groups("")
    digits = (whole + fraction).lstrip("0")
    if not digits:
        return sign, "0", 1
    return sign, digits.rstrip("0"), len(digits) - len(fraction) + int(exponent or 0)


def canonical_json(value: Any, line: int) -> str:
    """The one spelling that RFC 8785 gives a JSON value."""
    if type(value) is tuple:
        entries = sorted(value, key=lambda entry: entry[0].encode("utf-16-be"))
        pairs = [f"{canonical_json(k, at)}:{canonical_json(item, at)}" for k, item, at in entries]
        return f"{{{','.join(pairs)}}}"
    if type(value) is list:
        return f"[{','.join([canonical_json(item, at) for _, item, at in value])}]"
    if type(value) is not Number:
        return json.dumps(value, ensure_ascii=False)
    number = float(value.text)
    sign, digits, point = _parts(repr(number) if math.isfinite(number) else value.text, line)
    if digits == "0":
        return "0"
    if not -6 < point <= 21:
        return f"{sign}{digits[0]}.{digits[1:]}".rstrip(".") + f"e{point - 1:+}"
    if point <= 0:
        return f"{sign}0.{'0' * -point}{digits}"
    return f"{sign}{digits[:point].ljust(point, '0')}.{digits[point:]}".rstrip(".")
