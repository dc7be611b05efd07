"""Reading dates as people write them. What has two meanings, or none, is never guessed."""

from __future__ import annotations

import re
from typing import Literal, TypeAlias

from dcam_rdf.model import ValueString
from dcam_rdf.model.namespaces import DCTERMS, EDTF, W3CDTF
from dcam_rdf.values import edtf
from dcam_rdf.values.syntax_schemes import fault_in
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict

DateOrder: TypeAlias = Literal["dmy", "mdy"]

_MONTH_NAMES = """
    january february march april may june july august september october november december
    jan feb mar apr may jun jul aug sep oct nov dec
    janvier février mars avril mai juin juillet août septembre octobre novembre décembre
    januar februar märz april mai juni juli august september oktober november dezember
    enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
    janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro
    gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre
    januari februari maart april mei juni juli augustus september oktober november december"""
_MONTHS = {name: n % 12 + 1 for n, name in enumerate(_MONTH_NAMES.split())} | {"sept": 9}

_YEAR, _GAP = r"(?P<year>[0-9]{4})", r"(?: de |[ ,.\-]+)"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er)?"
_NAME, _MONTH = rf"(?P<month>{'|'.join(_MONTHS)})", "(?P<month>[0-9]{1,2})"
_EXACT = [
    re.compile(pattern)
    for pattern in (
        rf"{_YEAR}(?:(?P<mark>[/.\-]){_MONTH}(?P=mark){_DAY})?",
        rf"{_YEAR}-(?P<month>0[0-9]|1[0-2])",
        rf"{_MONTH}/{_YEAR}",
        rf"(?=1[5-9]|20){_YEAR}(?P<month>0[1-9]|1[0-2])(?P<day>[0-9]{{2}})",
        rf"(?:{_DAY}(?: of |{_GAP}))?{_NAME}{_GAP}{_YEAR}",
        rf"{_NAME}{_GAP}{_DAY}{_GAP}{_YEAR}",
        rf"{_YEAR}{_GAP}{_NAME}(?:{_GAP}{_DAY})?",
    )
]
_NUMBERS = re.compile(r"([0-9]{1,2})([/.\-])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})")
_WEEKDAY = re.compile(
    r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?[,.]* (?![0-9]{4}$)"
)
_TIMED = re.compile(
    r"(.+)[ t](?![0-9:]{5} ?-[0-9]{2}:)"  # 10:00-11:00 is an hour, and has no zone
    r"([0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?) ?"
    r"(?:(z|gmt|utc?)|([+-][0-9]{2}):?([0-9]{2}))?"
)
_ABOUT = re.compile(r"(?:c\.|ca\.?|circa|approx\.?|approximately|about|around) ?(.+)")
_SHORT_SPAN = re.compile(r"([0-9]{2})([0-9]{2})([/\-])([0-9]{2})")
_SPAN = re.compile(r" to | ?[–—] ?| - |(?<=[0-9]{4})-(?=[0-9]{4}$)")
_BETWEEN = re.compile(r"between ([0-9]{4}) and ([0-9]{4})")
_UNSPECIFIED = re.compile(r"([12][0-9]{2})(?:0['’]?s|[ux\-])|([12][0-9])(?:uu|xx|--|\?\?)")
_YEARS = range(2, 2101)  # any other is most likely of another calendar, or stands for no date


class _Doubt(Exception):
    def __init__(self, rule: str, problem: str) -> None:
        self.fault = Fault(rule, problem)


def judge(text: str, order: DateOrder | None = None) -> Verdict:
    try:
        if _is_standard(text):
            return Verdict(_typed(text)) if _is_likely(text) else NOTHING
        if not fault_in(text, DCTERMS + "Period"):
            return NOTHING
        meant = _read(" ".join(text.lower().split()), order) if len(text) < 100 else None
    except _Doubt as doubt:
        return Verdict(fault=doubt.fault)
    if meant and not _is_likely(meant):
        meant = None
    fault = Fault("nonstandard-date", "is not a date in W3CDTF or EDTF", meant)
    return Verdict(_typed(meant) if meant else None, fault)


def _is_likely(date: str) -> bool:
    years = re.findall("-?[0-9X]{4,}", date.partition("T")[0])
    return all(int(year.replace("X", "0")) in _YEARS for year in years)


def _typed(text: str) -> ValueString:
    return ValueString(text, datatype=EDTF if fault_in(text, W3CDTF) else W3CDTF)


def _is_standard(text: str) -> bool:
    """EDTF would take 1921-22 for a summer, and [1876] for a choice of one year."""
    if not fault_in(text, W3CDTF):
        return True
    span = _SHORT_SPAN.fullmatch(text)
    is_meant_otherwise = (span and span[4] > span[2]) or re.fullmatch(r"\[[^,.]*\]", text)
    return not is_meant_otherwise and edtf.is_edtf(text)


def _read(text: str, order: DateOrder | None) -> str | None:
    text = text.rstrip(";, ").removesuffix(".").rstrip()  # more dots would leave a span open
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    if exact := _exact(text, order):
        return exact
    if (about := _ABOUT.fullmatch(text)) and (exact := _exact(about[1].removesuffix("?"), order)):
        return exact + ("%" if text.endswith("?") else "~")
    if text.endswith("?") and (exact := _exact(text[:-1].rstrip(), order)):
        return f"{exact}?"
    if re.fullmatch("c ?[0-9]{4}", text):
        raise _Doubt("ambiguous-date", "may mean circa or copyright")
    if re.fullmatch("[0-9]{2}00'?s", text):
        raise _Doubt("ambiguous-date", "may be a decade or a century")
    if partial := _UNSPECIFIED.fullmatch(text):
        return (partial[1] or partial[2]).ljust(4, "X")
    if (between := _BETWEEN.fullmatch(text)) and between[1] < between[2]:
        return f"[{between[1]}..{between[2]}]"
    return _with_time(text, order) or _span(text, order)


def _exact(text: str, order: DateOrder | None) -> str | None:
    """A year, a month or a day, in W3CDTF."""
    text = _WEEKDAY.sub("", text)
    if numbers := _NUMBERS.fullmatch(text):
        return _by_order(numbers[1], numbers[3], numbers[4], order)
    for pattern in _EXACT:
        if found := pattern.fullmatch(text):
            parts = found.groupdict()
            month = str(_MONTHS.get(parts["month"], parts["month"] or ""))
            return _existing([_spelled(parts["year"], month, parts.get("day"))])[0]
    return None


def _spelled(year: str, month: str, day: str | None) -> str:
    return "-".join(part.zfill(2) for part in (year, month, day) if part)


def _existing(dates: list[str]) -> list[str]:
    if found := [date for date in dict.fromkeys(dates) if not fault_in(date, W3CDTF)]:
        return found
    raise _Doubt("impossible-date", "is no day or month of the calendar")


def _by_order(first: str, second: str, year: str, order: DateOrder | None) -> str:
    if len(year) == 2:
        raise _Doubt("ambiguous-date", "does not say its century")
    readings = _existing([_spelled(year, second, first), _spelled(year, first, second)])
    if len(readings) == 2 and not order:
        advice = "`dcam refine --date-order` settles it"
        raise _Doubt("ambiguous-date", f"may be {readings[0]} or {readings[1]}; {advice}")
    return readings[-1 if order == "mdy" else 0]


def _with_time(text: str, order: DateOrder | None) -> str | None:
    timed = _TIMED.fullmatch(text)
    if not (timed and (day := _exact(timed[1], order)) and len(day) == len("1921-03-04")):
        return None
    zone = "Z" if timed[3] else f"{timed[4]}:{timed[5]}" if timed[4] else ""
    moment = f"{day}T{timed[2]}{zone}"
    if fault_in(moment + "Z" * (not zone), W3CDTF):
        raise _Doubt("impossible-date", "is no time of day")
    return moment if zone or edtf.is_edtf(moment) else None


def _span(text: str, order: DateOrder | None) -> str | None:
    if short := _SHORT_SPAN.fullmatch(text):
        century, start, mark, end = short.groups()
        if end <= start:
            if mark == "-":
                raise _Doubt("impossible-date", "is no month, and no span of years")
            return None
        if mark == "-" and int(end) < 21:
            span = f"{century}{start}/{century}{end}"
            raise _Doubt("impossible-date", f"has no such month; as a span of years it is {span}")
        if int(end) <= 41 or century == "20":  # one of EDTF's seasons, or else a week
            raise _Doubt(
                "ambiguous-date", f"may be {century}{start}/{century}{end}, or a part of one year"
            )
        return f"{century}{start}/{century}{end}"
    ends = _SPAN.split(text)
    ends = ends if len(ends) == 2 else text.split("/")
    if len(ends) != 2 or not (
        (first := _exact(ends[0], order)) and (last := _exact(ends[1], order))
    ):
        return None
    if not edtf.in_order(first, last):
        raise _Doubt("impossible-date", "ends before it starts")
    return f"{first}/{last}"
