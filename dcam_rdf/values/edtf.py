"""Whether a string is in the Extended Date/Time Format (Library of Congress, 2019)."""

from __future__ import annotations

import re

from dcam_rdf.model.namespaces import W3CDTF, XSD
from dcam_rdf.values.syntax_schemes import fault_in

_MARK = "[?~%]?"  # uncertain, approximate, or both
_DATE = re.compile(
    rf"{_MARK}(-?[0-9X]{{4}}){_MARK}(?:-{_MARK}([0-9X]{{2}}){_MARK}(?:-{_MARK}([0-9X]{{2}}){_MARK})?)?"
)
_RARE_YEAR = re.compile(r"Y-?(?:[1-9][0-9]{4,}|[1-9][0-9]*E[1-9][0-9]*)(?:S[0-9]+)?|[0-9]{4}S[1-4]")
_TIMED = re.compile(r"([0-9\-]{10}T[0-9:]{8})(?:Z|[+-](?:0[0-9]|1[0-4])(?::[0-5][0-9])?)?")
_SEASONS = range(21, 42)


def is_edtf(text: str) -> bool:
    if timed := _TIMED.fullmatch(text):
        return not fault_in(timed[1], XSD + "dateTime")
    if text[:1] + text[-1:] in ("[]", "{}"):
        members = text[1:-1].removeprefix("..").removesuffix("..").split(",")
        return all(_is_date(end) for member in members for end in member.split("..", 1))
    start, slash, end = text.partition("/")
    if not slash:
        return _is_date(text) or bool(_RARE_YEAR.fullmatch(text))
    ends = [one for one in (start, end) if one not in ("", "..")]
    return bool(ends) and all(map(_is_date, ends)) and (len(ends) == 1 or in_order(start, end))


def in_order(start: str, end: str) -> bool:
    first, last = (re.sub("[?~%]", "", one) for one in (start, end))
    shared = min(len(first), len(last))
    return "X" in first + last or first.startswith("-") or first[:shared] <= last[:shared]


def _is_date(text: str) -> bool:
    if not (parts := _DATE.fullmatch(text)):
        return False
    year, month, day = parts.groups()
    if month and not day and month.isdigit() and int(month) in _SEASONS:
        return True
    # What is unspecified stands for whatever lets the rest be a date.
    year = "2000" if "X" in year else year.lstrip("-")
    month, day = (
        part and part.replace("XX", "01").replace("0X", "01").replace("X", "0")
        for part in (month, day)
    )
    return not fault_in("-".join(filter(None, (year, month, day))), W3CDTF)
