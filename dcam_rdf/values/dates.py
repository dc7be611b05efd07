"""Reading dates as people write them. What has two meanings, or none, is never guessed.

A string that is already in W3CDTF or EDTF only gains its datatype. Any other is put in lower case
and tried against each form below. A form that fits gives the date in W3CDTF where that can say it,
and otherwise in EDTF:

>>> judge("4 mars 1921").value.text
'1921-03-04'
>>> judge("ca. 1920").value.text
'1920~'

Where a form fits but the meaning is in doubt, the search ends with a fault and no value:

>>> value, fault = judge("1900s")
>>> value, fault.problem
(None, 'may be a decade or a century')
"""

from __future__ import annotations

import calendar
import re
from typing import Literal, TypeAlias

from dcam_rdf.model import ValueString
from dcam_rdf.model.namespaces import DCTERMS, EDTF, W3CDTF
from dcam_rdf.option_names import option
from dcam_rdf.values import edtf
from dcam_rdf.values.syntax_schemes import fault_in, is_w3cdtf
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict

DateOrder: TypeAlias = Literal["dmy", "mdy"]

_LONGEST_DATE = 99  # In characters.
# Any other year is most likely of another calendar, or stands for no date at all.
_LIKELY_YEARS = range(2, 2101)
# Until this year, Britain and its colonies wrote the months before April with two years: 1745/46.
_LAST_DUAL_YEAR = 1752

_MONTH_NAMES = (
    "january february march april may june july august september october november december",
    "jan feb mar apr may jun jul aug sep oct nov dec",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "januari februari maart april mei juni juli augustus september oktober november december",
)
_MONTH_NUMBERS = {
    name: str(number) for names in _MONTH_NAMES for number, name in enumerate(names.split(), 1)
}
_MONTH_NUMBERS["sept"] = "9"
_WEEKDAY_STARTS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

# The parts of a date.
_YEAR = r"(?P<year>[0-9]{4})"
_MONTH = r"(?P<month>[0-9]{1,2})"
_MONTH_NAME = rf"(?P<month>{'|'.join(_MONTH_NUMBERS)})"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er)?"  # 4, 4th, 1er
_MARK = r"(?P<mark>[/.\-])"
_SAME_MARK = r"(?P=mark)"
_GAP = r"(?: de |[ ,.\-]+)"

# The forms that say which number is the year, which the month and which the day.
_YEAR_FIRST = rf"{_YEAR}(?:{_MARK}{_MONTH}{_SAME_MARK}{_DAY})?"  # 1921, 1921/3/4
_YEAR_AND_MONTH = rf"{_YEAR}-(?P<month>0[0-9]|1[0-2])"  # 1921-03
_MONTH_AND_YEAR = rf"{_MONTH}/{_YEAR}"  # 3/1921
_EIGHT_DIGITS = rf"(?=1[5-9]|20){_YEAR}(?P<month>0[1-9]|1[0-2])(?P<day>[0-9]{{2}})"  # 19210304
_DAY_NAME_YEAR = rf"(?:{_DAY}(?: of |{_GAP}))?{_MONTH_NAME}{_GAP}{_YEAR}"  # 4 march 1921, mar 1921
_NAME_DAY_YEAR = rf"{_MONTH_NAME}{_GAP}{_DAY}{_GAP}{_YEAR}"  # march 4, 1921
_YEAR_NAME_DAY = rf"{_YEAR}{_GAP}{_MONTH_NAME}(?:{_GAP}{_DAY})?"  # 1921 march 4, 1921 march
_UNAMBIGUOUS_FORMS = [
    re.compile(_YEAR_FIRST),
    re.compile(_YEAR_AND_MONTH),
    re.compile(_MONTH_AND_YEAR),
    re.compile(_EIGHT_DIGITS),
    re.compile(_DAY_NAME_YEAR),
    re.compile(_NAME_DAY_YEAR),
    re.compile(_YEAR_NAME_DAY),
]
# A day and a month in either order, as in 03/04/1921 or 3.4.21.
_YEAR_LAST = re.compile(
    rf"(?P<first>[0-9]{{1,2}}){_MARK}(?P<second>[0-9]{{1,2}}){_SAME_MARK}"
    r"(?P<year>[0-9]{4}|[0-9]{2})"
)
# The start of "fri, 4 march 1921". Before a year alone, it is not taken for a weekday.
_WEEKDAY = re.compile(
    r"^(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?[,.]* (?![0-9]{4}$)"
)
# A day and a time, as in "4 march 1921 10:00 gmt" or "1921-03-04 10:00:30 +0100".
_DAY_AND_TIME = re.compile(
    r"(?P<day>.+)[ t]"
    r"(?![0-9:]{5} ?-[0-9]{2}:)"  # 10:00-11:00 may be an hour, and not a time with a zone.
    r"(?P<time>[0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?) ?"
    r"(?:(?P<utc>z|gmt|utc?)|(?P<zone_hours>[+-][0-9]{2}):?(?P<zone_minutes>[0-9]{2}))?"
)

# The forms of a date that is not known exactly.
_CIRCA = re.compile(  # ca. 1920
    r"(?:c\.|ca\.?|circa|approximately|approx\.?|about|around) ?(?P<date>.+)"
)
_DIGIT_AND_QUESTION_MARK = re.compile(r"(?<![0-9])[0-9] ?\?$")  # The end of 1912-06-2?
_CIRCA_OR_COPYRIGHT = re.compile("c ?[0-9]{4}")  # c1920
_DECADE_OR_CENTURY = re.compile("[0-9]{2}00['’]?s")  # 1900s
_DECADE = re.compile(r"(?P<digits>[12][0-9]{2})(?:0['’]?s|[ux\-])")  # 1920s, 192u, 192-
_CENTURY = re.compile(r"(?P<digits>[12][0-9])(?:uu|xx|--|\?\?)")  # 19uu, 19--
_BETWEEN = re.compile(r"between (?P<start>[0-9]{4}) and (?P<end>[0-9]{4})")  # between 1920 and 1925

# The forms of a span.
_SHORT_SPAN = re.compile(  # 1870-71, 1870/71
    r"(?P<century>[0-9]{2})(?P<start>[0-9]{2})(?P<mark>[/\-])(?P<end>[0-9]{2})"
)
_SPAN_OF_YEARS = re.compile(r"(?P<start>[0-9]{4}) ?[\-–—] ?(?P<end>[0-9]{4})")  # 1916-1918
_DUAL_YEAR = re.compile(  # 1731/1732-02-11
    r"(?P<old>[0-9]{4})/(?P<new>[0-9]{4})-0[1-3](?:-[0-9]{2})?"
)
# What stands between the ends of "1870 to 1871", "1870—1871", "1870 - 1871" and "1870-1871".
_SPAN_SEPARATOR = re.compile(r" to | ?[–—] ?| - |(?<=[0-9]{4})-(?=[0-9]{4}$)")

_ONE_IN_BRACKETS = re.compile(r"\[[^,.]*\]")  # [1876]
_STANDARD_YEAR = re.compile("-?[0-9X]{4,}")  # 1921, -0044, 192X


class _DoubtfulDateError(Exception):
    """The text has the form of a date, but not exactly one meaning."""

    def __init__(self, rule: str, problem: str) -> None:
        self.fault = Fault(rule, problem)


def _ambiguous(problem: str) -> _DoubtfulDateError:
    return _DoubtfulDateError("ambiguous-date", problem)


def _impossible(problem: str) -> _DoubtfulDateError:
    return _DoubtfulDateError("impossible-date", problem)


def judge(text: str, order: DateOrder | None = None) -> Verdict:
    """The verdict on a date. ``order`` settles one such as 03/04/1921."""
    if _is_standard(text):
        return _judge_standard(text)
    if not fault_in(text, DCTERMS + "Period"):
        return NOTHING

    date = None
    if len(text) <= _LONGEST_DATE:
        try:
            date = _read(_tidied(text), order)
        except _DoubtfulDateError as doubt:
            return Verdict(fault=doubt.fault)

    problem = "is not a date in W3CDTF or EDTF"
    if date and _has_likely_years(date):
        return Verdict(_typed(date), Fault("nonstandard-date", problem, date))
    return Verdict(fault=Fault("nonstandard-date", problem))


def _is_standard(text: str) -> bool:
    """Whether it is in W3CDTF or EDTF. The brackets of [1876] are not taken for EDTF's."""
    if is_w3cdtf(text):
        return True
    return edtf.is_edtf(text) and not _ONE_IN_BRACKETS.fullmatch(text)


def _judge_standard(date: str) -> Verdict:
    """The date gains its datatype, if it is likely to mean what the standard says."""
    # EDTF would take 1921-22 for a summer, alone or within 1921-22? or 1921-22/1925-26.
    for span in _SHORT_SPAN.finditer(edtf.without_qualifiers(date)):
        is_season = span["mark"] == "-" and int(span["end"]) in edtf.SEASONS
        if is_season and span["end"] > span["start"]:
            return Verdict(fault=_span_or_part_of_year(span).fault)
    dual = _DUAL_YEAR.fullmatch(date)
    if dual and int(dual["old"]) + 1 == int(dual["new"]) <= _LAST_DUAL_YEAR:
        return Verdict(fault=_span_or_dual_year().fault)
    if edtf.has_unusual_qualifier(date) or not _has_likely_years(date):
        return NOTHING
    return Verdict(_typed(date))


def _has_likely_years(date: str) -> bool:
    without_time, _, _ = date.partition("T")
    years = _STANDARD_YEAR.findall(without_time)
    return all(int(year.replace("X", "0")) in _LIKELY_YEARS for year in years)


def _typed(date: str) -> ValueString:
    return ValueString(date, datatype=W3CDTF if is_w3cdtf(date) else EDTF)


def _tidied(text: str) -> str:
    """The text in lower case and with single spaces, less closing punctuation and round brackets.

    Square brackets say that the cataloguer supplied the date, which no standard form can.
    """
    text = " ".join(text.lower().split())
    # Only one full stop is taken off, since more of them would leave a span open.
    text = text.rstrip(";, ").removesuffix(".").rstrip()
    if text[:1] + text[-1:] == "()":
        return text[1:-1].strip()
    return text


# Each function that reads a form gives the date in W3CDTF or EDTF, or None if the text does not
# have that form. It raises `_DoubtfulDateError` if the text has the form, but no one meaning.


def _read(text: str, order: DateOrder | None) -> str | None:
    return (
        _read_alone(text, order)
        or _read_qualified(text, order)
        or _read_vague_year(text)
        or _read_day_and_time(text, order)
        or _read_span(text, order)
    )


def _read_alone(text: str, order: DateOrder | None) -> str | None:
    """Read an exact date that is no end of a span. In "ca. 1901-02" it may be a span itself."""
    date = _read_exact(text, order)
    span = _SHORT_SPAN.fullmatch(text)
    if date and span and span["end"] > span["start"]:
        raise _span_or_part_of_year(span)
    return date


def _read_exact(text: str, order: DateOrder | None) -> str | None:
    """Read a year, a month or a day, which W3CDTF can always say."""
    weekday = _WEEKDAY.match(text)
    if not weekday:
        return _read_without_weekday(text, order)
    date = _read_without_weekday(text[weekday.end() :], order)
    if not date or len(date) != len("YYYY-MM-DD"):
        return None
    year, month, day = map(int, date.split("-"))
    if not text.startswith(_WEEKDAY_STARTS[calendar.weekday(year, month, day)]):
        raise _ambiguous(f"has another weekday than {date}, so it may be of another calendar")
    return date


def _read_without_weekday(text: str, order: DateOrder | None) -> str | None:
    match = _YEAR_LAST.fullmatch(text)
    if match:
        return _read_year_last(match["first"], match["second"], match["year"], order)
    for form in _UNAMBIGUOUS_FORMS:
        match = form.fullmatch(text)
        if match:
            month = _MONTH_NUMBERS.get(match["month"], match["month"])
            date = _spelled(match["year"], month, match.groupdict().get("day"))
            if not is_w3cdtf(date):
                raise _not_in_calendar()
            return date
    return None


def _read_year_last(first: str, second: str, year: str, order: DateOrder | None) -> str:
    """Read 03/04/1921. The order is needed only where both readings are days, and differ."""
    if len(year) == 2:
        raise _ambiguous("does not say its century")
    day_first = _spelled(year, month=second, day=first)
    month_first = _spelled(year, month=first, day=second)
    possible = {date for date in (day_first, month_first) if is_w3cdtf(date)}
    if not possible:
        raise _not_in_calendar()
    if len(possible) == 1:
        return possible.pop()
    if not order:
        advice = f"{option('date_order')} settles it"
        raise _ambiguous(f"may be {day_first} or {month_first}; {advice}")
    return month_first if order == "mdy" else day_first


def _spelled(year: str, month: str | None, day: str | None) -> str:
    return "-".join(part.zfill(2) for part in (year, month, day) if part)


def _not_in_calendar() -> _DoubtfulDateError:
    return _impossible("is no day or month of the calendar")


def _read_qualified(text: str, order: DateOrder | None) -> str | None:
    """Read "ca. 1920", "1920?" and "ca. 1920?". In EDTF they are 1920~, 1920? and 1920%."""
    is_uncertain = text.endswith("?")
    bare = text.removesuffix("?").rstrip()
    circa = _CIRCA.fullmatch(bare)
    if circa and is_uncertain:
        date = _with_qualifier(_read_alone(circa["date"], order), "%")
    elif circa:
        date = _read_approximate(circa["date"], order)
    elif is_uncertain:
        date = _with_qualifier(_read_alone(bare, order) or _read_span_of_years(bare), "?")
    else:
        return None
    if date and _DIGIT_AND_QUESTION_MARK.search(text):
        raise _ambiguous("may be uncertain, or lack its last digit")
    return date


def _read_approximate(text: str, order: DateOrder | None) -> str | None:
    """Read what follows "ca.": 1920 as 1920~, 1890s as 189X~, and 1916-1918 as 1916~/1918~."""
    span = _read_span_of_years(text)
    if span:
        start, end = span.split("/")
        return f"{start}~/{end}~"
    if text.endswith("s") and _DECADE.fullmatch(text):
        return _with_qualifier(_read_vague_year(text), "~")
    return _with_qualifier(_read_alone(text, order), "~")


def _with_qualifier(date: str | None, qualifier: str) -> str | None:
    return date + qualifier if date else None


def _read_vague_year(text: str) -> str | None:
    """Read "1920s" as 192X, and "between 1920 and 1925" as [1920..1925]."""
    if _CIRCA_OR_COPYRIGHT.fullmatch(text):
        raise _ambiguous("may mean circa or copyright")
    if _DECADE_OR_CENTURY.fullmatch(text):
        raise _ambiguous("may be a decade or a century")
    partial_year = _DECADE.fullmatch(text) or _CENTURY.fullmatch(text)
    if partial_year:
        return partial_year["digits"].ljust(len("YYYY"), "X")
    between = _BETWEEN.fullmatch(text)
    if between and between["start"] < between["end"]:
        return f"[{between['start']}..{between['end']}]"
    return None


def _read_day_and_time(text: str, order: DateOrder | None) -> str | None:
    """W3CDTF needs a zone. EDTF does without one, but then it needs whole seconds."""
    match = _DAY_AND_TIME.fullmatch(text)
    if not match:
        return None
    day = _read_exact(match["day"], order)
    if not day or len(day) != len("YYYY-MM-DD"):
        return None
    local_time = f"{day}T{match['time']}"
    zone = _zone_of(match)
    if not is_w3cdtf(local_time + (zone or "Z")):
        raise _impossible("is no time of day")
    if zone:
        return local_time + zone
    return local_time if edtf.is_edtf(local_time) else None


def _zone_of(day_and_time: re.Match[str]) -> str | None:
    if day_and_time["utc"]:
        return "Z"
    if day_and_time["zone_hours"]:
        return f"{day_and_time['zone_hours']}:{day_and_time['zone_minutes']}"
    return None


def _read_span(text: str, order: DateOrder | None) -> str | None:
    """Read "1870 to 1871" or "march 1870 - may 1871" as an EDTF interval."""
    short_span = _SHORT_SPAN.fullmatch(text)
    if short_span:
        return _read_short_span(short_span)
    ends = _SPAN_SEPARATOR.split(text)
    if len(ends) != 2:
        ends = text.split("/")
    if len(ends) != 2:
        return None
    start_text, end_text = ends
    start = _read_exact(start_text, order)
    if not start:
        return None
    end = _read_exact(end_text, order)
    if not end:
        return None
    if _is_year(start) != _is_year(end) and " to " not in text:
        raise _span_or_dual_year()
    if _may_be_two_years(start_text) and _may_be_two_years(end_text):
        raise _ambiguous("may be a span of months, or of years such as school years")
    return _interval(start, end)


def _span_or_dual_year() -> _DoubtfulDateError:
    """The two years of "february 11, 1731/1732" are one year, in the old and the new style."""
    return _ambiguous("may be a span, or one date with two years")


def _may_be_two_years(text: str) -> bool:
    """Whether it is like 1905-06, whose month is also the end of the next year's number."""
    span = _SHORT_SPAN.fullmatch(text)
    return span is not None and int(span["end"]) == int(span["start"]) + 1


def _is_year(date: str) -> bool:
    return len(date) == len("YYYY")


def _read_span_of_years(text: str) -> str | None:
    span = _SPAN_OF_YEARS.fullmatch(text)
    return _interval(span["start"], span["end"]) if span else None


def _interval(start: str, end: str) -> str:
    if not edtf.in_order(start, end):
        raise _impossible("ends before it starts")
    return f"{start}/{end}"


def _read_short_span(span: re.Match[str]) -> str | None:
    """Read 1870-71 as 1870/1871, unless the last two digits may be a part of the one year."""
    century, start, mark, end = span.groups()
    if end <= start:
        if mark == "-":
            raise _impossible("is no month, and no span of years")
        return None
    if mark == "-" and int(end) < min(edtf.SEASONS):
        raise _impossible(f"has no such month; as a span of years it is {_in_full(span)}")
    may_be_season = int(end) <= max(edtf.SEASONS)
    may_be_week = century == "20"
    is_next_year = int(end) == int(start) + 1
    may_be_dual_year = mark == "/" and is_next_year and int(century + end) <= _LAST_DUAL_YEAR
    if may_be_season or may_be_week or may_be_dual_year:
        raise _span_or_part_of_year(span)
    return _in_full(span)


def _in_full(short_span: re.Match[str]) -> str:
    century, start, _, end = short_span.groups()
    return f"{century}{start}/{century}{end}"


def _span_or_part_of_year(short_span: re.Match[str]) -> _DoubtfulDateError:
    return _ambiguous(f"may be {_in_full(short_span)}, or a part of one year")
