"""The text that a workbook's number format makes of a cell's value (ECMA-376, 18.8.31).

A format has up to four sections, between semicolons: for positive numbers, negative numbers, zero
and text. Each is a series of codes and literal text::

    "MS-"0000      7 is MS-0007.
    0.00;(0.00)    823.1 is 823.10, and -2 is (2.00).
    mmm yyyy       36220 is 1999-03.

The order and the language of a date's parts depend on the computer that shows them. So a date with
a year is given in ISO 8601, with the parts that its format has, unless the format adds text of its
own. Conditions, fractions, exponents, eras and other scripts' digits are not applied.
"""

from __future__ import annotations

import datetime
import re
from decimal import ROUND_HALF_UP, Context, Decimal
from enum import Enum, auto
from typing import NamedTuple

# A workbook gives only the ids of these formats (18.8.30). Each country has its own dates and
# currency among them, so a date stands here for its parts, and dollars for any currency.
BUILT_IN_FORMATS = {
    0: "General",
    **dict.fromkeys([1, 59], "0"),
    **dict.fromkeys([2, 60], "0.00"),
    **dict.fromkeys([3, 61], "#,##0"),
    **dict.fromkeys([4, 62], "#,##0.00"),
    **dict.fromkeys([5, 6], "$#,##0;($#,##0)"),
    **dict.fromkeys([7, 8], "$#,##0.00;($#,##0.00)"),
    **dict.fromkeys([9, 67], "0%"),
    **dict.fromkeys([10, 68], "0.00%"),
    11: "0.00E+00",
    **dict.fromkeys([12, 69], "# ?/?"),
    **dict.fromkeys([13, 70], "# ??/??"),
    **dict.fromkeys([14, 15, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58], "yyyy-mm-dd"),
    16: "d-mmm",
    17: "mmm-yy",
    18: "h:mm AM/PM",
    19: "h:mm:ss AM/PM",
    **dict.fromkeys([20, 32], "h:mm"),
    **dict.fromkeys([21, 33], "h:mm:ss"),
    22: "yyyy-mm-dd h:mm",
    **dict.fromkeys([37, 38], "#,##0;(#,##0)"),
    **dict.fromkeys([39, 40], "#,##0.00;(#,##0.00)"),
    41: "#,##0;(#,##0);-",
    42: "$#,##0;$(#,##0);$-",
    43: "#,##0.00;(#,##0.00);-",
    44: "$#,##0.00;$(#,##0.00);$-",
    45: "mm:ss",
    46: "[h]:mm:ss",
    47: "mm:ss.0",
    48: "##0.0E+0",
    49: "@",
    # These are a date in one East Asian country and a time in another, so they are not applied.
    **dict.fromkeys([34, 35, 52, 53, 55, 56], "ge.m.d"),
    # These are Thai dates and times. Programs disagree on which is which, so none is applied.
    **dict.fromkeys(range(71, 82), "d/m/bbbb"),
}
# Some programs store the name that their language has for General.
_NAMES_OF_GENERAL = ("", "general", "standard", "g/標準", "g/通用格式", "g/표준")

# Dates are counted in days from one of these.
EPOCH_1900 = datetime.datetime(1899, 12, 30)
EPOCH_1904 = datetime.datetime(1904, 1, 1)
# Excel gives this number to 29 February 1900, a day that never was.
_FALSE_LEAP_DAY = 60
_SECONDS_IN = {"d": 86_400, "h": 3_600, "m": 60, "s": 1}
_HOURS_ON_A_CLOCK = 12

# A spreadsheet keeps 15 digits of what is typed. Any more in a file come from binary arithmetic.
_DIGITS_KEPT = 15
_AS_TYPED = Context(prec=_DIGITS_KEPT, rounding=ROUND_HALF_UP)
# Excel takes no longer format than this, so none asks for more digits.
_LONGEST_FORMAT = 255
_AS_SHOWN = Context(prec=2 * _LONGEST_FORMAT, rounding=ROUND_HALF_UP)
_SMALLEST_WITHOUT_EXPONENT = Decimal("1E-9")
# Most numbers are of this kind, and need no arithmetic.
_SHORT_WHOLE_NUMBER = re.compile(r"[1-9][0-9]{0,14}")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[Ee][+-]?[0-9]{1,3})?")

# One piece of a format. "_x" is a space as wide as x, and "*x" fills the cell with x.
_TOKEN = re.compile(
    r"""  "(?P<quoted>[^"]*)"? | \\(?P<escaped>.)
    | \[\$ (?P<currency>[^\]-]*) (?:-(?P<locale>[^\]]*))? \]
    | (?P<space>_.)
    | (?P<decoration> \*. | \[(?:black|blue|cyan|green|magenta|red|white|yellow|color\ ?\d+)\] )
    | (?P<code> general | am/pm | a/p | 上午/下午 | \[[^\]]*\] | e[+-]
        | y+ | m+ | d+ | h+ | s+ | a{3,} | [a-z0#?.,%@;] )
    | (?P<other>.)""",
    re.VERBOSE | re.IGNORECASE | re.DOTALL | re.ASCII,
)
# The digits before a locale's last four choose another calendar or other numerals.
_OTHER_CALENDAR = re.compile(r"(?!0*(?:10?1|1)?[0-9a-f]{4}$)[0-9a-f]{5,8}|.*,.*")
_ENGLISH = re.compile(r"[0-9a-f]*09|en(?:-.*)?")

_SECTIONS_FOR_NUMBERS = 3
_PLACEHOLDERS = ("0", "#", "?")
# The codes of a plain number: digits, perhaps in groups, then decimals, then a per cent sign.
_PLAIN_NUMBER = re.compile(r"(?:[0#?]+(?:,[0#?]+)*)?(?:\.[0#?]*)?%?")
_TIME_CODE = re.compile(r"y+|m+|d+|h+|s+|a{3,}|am/pm|a/p|上午/下午|\[(?:h+|m+|s+)\]")
_ERA_CODES = frozenset("gebr")
# Languages put these around the parts of any date, so they say nothing that ISO 8601 does not.
_DATE_PUNCTUATION = re.compile(r"[\s.,/:年月日년월일時时시分분秒초-]+")
_DATE_WORDS = frozenset(
    [
        *("t", "at", "of", "de", "del", "den", "le", "h", "kl", "uhr", "gada", "m", "d", "r"),
        *("yil", "ngày", "tháng", "năm", "г", "года", "р", "року", "ж"),
    ]
)
_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)


class Shortfall(Enum):
    """Why a text is not both what a cell shows and all that it holds."""

    NOT_APPLIED = auto()
    HIDES_PART = auto()
    TOO_LONG = auto()


class Shown(NamedTuple):
    """The text of a cell."""

    text: str
    shortfall: Shortfall | None = None


class _Token(NamedTuple):
    """A piece of a format."""

    text: str
    code: str = ""
    """The text in lower case if it is a code, and empty if it is literal."""


class NumberFormat:
    """One format of a workbook whose dates are counted from ``epoch``.

    >>> NumberFormat('"MS-"0000').of_number("7").text
    'MS-0007'
    """

    def __init__(self, code: str, epoch: datetime.datetime = EPOCH_1900) -> None:
        self.code = code
        self._epoch = epoch
        self._sections = _sections_of(code[:_LONGEST_FORMAT] or "General")
        self._text_section = None
        last = self._sections[-1]
        if "@" in last.codes or len(self._sections) > _SECTIONS_FOR_NUMBERS:
            self._text_section = self._sections.pop()
        self._has_condition = any(section.has_condition for section in self._sections)
        self._is_general = code.lower() in _NAMES_OF_GENERAL or not self._sections
        self._zeros = 0 if code.strip("0") else len(code[:_LONGEST_FORMAT])
        self._only_pads = self._is_general or self._zeros > 0
        self.changes_text = self._text_section is not None and last.with_text("@", "@") != "@"
        """Whether `of_text` can give anything but the text itself."""

    def of_text(self, text: str) -> Shown:
        """What a cell of text shows."""
        section = self._text_section
        if section is None:
            return Shown(text)
        if section.codes.count("@") > 1:
            return Shown(text, Shortfall.NOT_APPLIED)
        shortfall = None if "@" in section.codes else Shortfall.HIDES_PART
        return Shown(section.with_text("@", text), shortfall)

    def of_number(self, stored: str) -> Shown:
        """What a number shows, given as the file spells it. Any other text is a `ValueError`."""
        if self._only_pads and _SHORT_WHOLE_NUMBER.fullmatch(stored):
            return Shown(stored.zfill(self._zeros))
        stored = stored.strip()
        if not _NUMBER.fullmatch(stored):
            raise ValueError(f"{stored} is not a number")
        number = _AS_TYPED.create_decimal(stored)
        if number and number.adjusted() >= _DIGITS_KEPT:
            # A program may have written all the digits, though no spreadsheet would show them.
            is_in_full = stored.lstrip("-").isdigit()
            return Shown(stored if is_in_full else _general(number), Shortfall.TOO_LONG)
        if self._is_general:
            return Shown(_general(number))
        shown = None if self._has_condition else self._by_its_section(number)
        return shown or Shown(_general(number), Shortfall.NOT_APPLIED)

    def of_iso_date(self, stored: str) -> Shown:
        """What a date shows that the file spells in ISO 8601, as the strict form of XLSX does."""
        section = self._sections[0] if self._sections else None
        if section is None or not section.is_time or self._has_condition:
            return Shown(re.sub(r"T00:00:00(\.0+)?Z?$", "", stored))
        try:
            return _shown_date(datetime.datetime.fromisoformat(stored.removesuffix("Z")), section)
        except (ValueError, OverflowError):  # It may be a time of day, or a duration.
            return Shown(stored)

    def _by_its_section(self, number: Decimal) -> Shown | None:
        """None if the section for a number of this sign cannot be applied."""
        section, *others = self._sections
        if number < 0 and others:
            section = others[0]
            if not section.is_time:
                number = -number  # Such a section has its own way to show the sign.
        elif number == 0 and len(others) > 1:
            section = others[1]
        if not section.is_time:
            return _shown_number(number, section)
        try:
            return _shown_time(number, section, self._epoch)
        except OverflowError:  # No date has this number.
            return None


class _Section:
    """The part of a format that serves for one kind of value."""

    def __init__(self, tokens: list[_Token], locale: str) -> None:
        self.tokens = tokens
        self.codes = [token.code for token in tokens if token.code]
        self.has_condition = any(code.startswith(("[<", "[>", "[=")) for code in self.codes)
        self.is_english = not locale or bool(_ENGLISH.fullmatch(locale))
        has_other_numerals = any(code.startswith(("[dbnum", "[natnum")) for code in self.codes)
        self.has_other_calendar = has_other_numerals or bool(_OTHER_CALENDAR.fullmatch(locale))
        self.has_era = not _ERA_CODES.isdisjoint(self.codes)
        has_time_code = self.has_era or any(map(_TIME_CODE.fullmatch, self.codes))
        # In a format such as "0 kg", the letters only lack their quotation marks.
        starts_as_number = any(code in _PLACEHOLDERS for code in self.codes[:1])
        self.is_time = has_time_code and not starts_as_number
        self.units = _units_of(tokens)
        """What each code of a date or a time counts, by its position among the tokens."""
        self.shown_units = frozenset(self.units.values())
        self.is_date = self.has_era or not self.shown_units.isdisjoint(["y", "M", "d", "weekday"])
        self.has_own_text = self._has_own_text()
        is_special = self.has_era or self.has_other_calendar or self.has_own_text
        self.is_ordinary_date = self.shown_units >= {"y", "M", "d"} and not is_special

    def _has_own_text(self) -> bool:
        """Whether a date has more around its parts than any date has, such as "ca." or "?"."""
        literals = [
            " " if position in self.units or token.code == "0" else token.text
            for position, token in enumerate(self.tokens)
        ]
        text = "".join(literals).lower()
        if "weekday" in self.shown_units:
            text = re.sub("[()]", " ", text)
        whole = "".join(token.text for token in self.tokens).strip()
        is_open_range = whole.startswith("-") or whole.endswith("-")
        return is_open_range or not _DATE_WORDS.issuperset(_DATE_PUNCTUATION.sub(" ", text).split())

    def with_text(self, code: str, text: str) -> str:
        """The section with a text in place of one code."""
        pieces = (text if token.code == code else token.text for token in self.tokens)
        return "".join(pieces).strip()


def _sections_of(code: str) -> list[_Section]:
    sections = []
    tokens: list[_Token] = []
    locale = ""
    for found in _TOKEN.finditer(code):
        locale = (found["locale"] or locale).lower()
        if found["code"] == ";":
            sections.append(_Section(tokens, locale))
            tokens = []
        elif found["code"]:
            tokens.append(_Token(found["code"], found["code"].lower()))
        elif found["space"]:
            tokens.append(_Token(" "))
        elif text := found["quoted"] or found["escaped"] or found["currency"] or found["other"]:
            # An unquoted slash is a code among digits, where it makes a fraction.
            tokens.append(_Token(text, "/" if found["other"] == "/" else ""))
    return [*sections, _Section(tokens, locale)]


# Numbers.


def _general(number: Decimal) -> str:
    """A number without a format: all its digits, and no zeros at the end of its decimals."""
    if not number:
        return "0"
    number = number.normalize(_AS_TYPED)
    if number.adjusted() >= _DIGITS_KEPT or number.copy_abs() < _SMALLEST_WITHOUT_EXPONENT:
        return f"{number:E}"
    return f"{number:f}"


def _shown_number(number: Decimal, section: _Section) -> Shown | None:
    """None if the section is not a plain one."""
    sign = "-" if number < 0 else ""
    number = number.copy_abs()
    pattern = "".join(section.codes)
    if pattern == "general":
        return Shown(sign + section.with_text("general", _general(number)))
    if section.has_other_calendar or not _PLAIN_NUMBER.fullmatch(pattern):
        return None
    if not pattern.strip(".%"):
        return Shown(section.with_text("@", ""), Shortfall.HIDES_PART if number else None)

    if pattern.endswith("%"):
        number = number.scaleb(2, _AS_SHOWN)
    _, _, decimal_places = pattern.removesuffix("%").partition(".")
    rounded = number.quantize(Decimal(f"1E-{len(decimal_places)}"), context=_AS_SHOWN)
    whole, _, decimals = f"{rounded:f}".partition(".")
    tokens = section.tokens
    point = next((at for at, token in enumerate(tokens) if token.code == "."), len(tokens))
    text = _whole_part(whole.lstrip("0"), tokens[:point])
    text += _decimal_part(decimals.rstrip("0"), tokens[point:])
    shortfall = None if rounded == number else Shortfall.HIDES_PART
    return Shown((sign if rounded else "") + text.strip(), shortfall)


def _padding(placeholder: str) -> str:
    """What stands where a number has no digit."""
    return {"0": "0", "?": " "}.get(placeholder, "")


def _whole_part(digits: str, tokens: list[_Token]) -> str:
    """Fill the placeholders from the right. The leftmost takes all the digits that remain."""
    places = [position for position, token in enumerate(tokens) if token.code in _PLACEHOLDERS]
    pieces = ["" if token.code == "," else token.text for token in tokens]
    if not places:
        return "".join(pieces) + digits
    for position in reversed(places):
        taken = digits if position == places[0] else digits[-1:]
        digits = digits.removesuffix(taken)
        pieces[position] = taken or _padding(tokens[position].code)
    if any(token.code == "," for token in tokens):
        digit_span = slice(places[0], places[-1] + 1)
        pieces[digit_span] = [re.sub(r"(?<=\d)(?=(?:\d{3})+$)", ",", "".join(pieces[digit_span]))]
    return "".join(pieces)


def _decimal_part(digits: str, tokens: list[_Token]) -> str:
    """Fill the placeholders from the left. The tokens start with the point, if there are any."""
    places = "".join(token.code for token in tokens if token.code in _PLACEHOLDERS)
    digits = digits.ljust(places.rfind("0") + 1, "0")
    remaining = iter(digits)
    pieces = [
        next(remaining, _padding(token.code)) if token.code in _PLACEHOLDERS else token.text
        for token in tokens
    ]
    if tokens and not digits:
        del pieces[0]  # No decimals follow the point.
    return "".join(pieces)


# Dates and times.


def _units_of(tokens: list[_Token]) -> dict[int, str]:
    """The unit of each code of a date or a time, which is mostly its letter.

    The code "m" is minutes after hours or before seconds. Otherwise it is the month, here "M".
    """
    letters = {
        position: token.code.strip("[]")[0]
        for position, token in enumerate(tokens)
        if _TIME_CODE.fullmatch(token.code)
    }
    in_order = ["", *letters.values(), ""]
    units = {}
    for turn, (position, letter) in enumerate(letters.items(), 1):
        code = tokens[position].code
        is_minutes = code.startswith("[") or in_order[turn - 1] == "h" or in_order[turn + 1] == "s"
        if code.startswith("mmm") or (letter == "m" and not is_minutes):
            units[position] = "M"
        elif code.startswith(("ddd", "aaa")):
            units[position] = "weekday"
        else:
            units[position] = letter
    return units


def _shown_time(days: Decimal, section: _Section, epoch: datetime.datetime) -> Shown | None:
    """None if the section cannot be applied to this number."""
    milliseconds = round(float(days) * _SECONDS_IN["d"] * 1000)
    elapsed = datetime.timedelta(milliseconds=milliseconds)
    if not section.is_date:
        return _shown_clock(elapsed, section)
    if 0 <= elapsed.days <= _FALSE_LEAP_DAY and epoch == EPOCH_1900:
        if elapsed.days in (0, _FALSE_LEAP_DAY):
            return None
        elapsed += datetime.timedelta(days=1)
    return _shown_date(epoch + elapsed, section)


def _shown_date(moment: datetime.datetime, section: _Section) -> Shown:
    units = section.shown_units
    if section.is_ordinary_date and moment.time() == datetime.time.min:
        return Shown(moment.date().isoformat())
    if moment.microsecond and "h" in units and "0" not in section.codes:
        moment = (moment + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
    precision = "milliseconds" if moment.microsecond else "seconds"
    in_full = moment.isoformat(timespec=precision).removesuffix("T00:00:00")
    not_applied = Shown(in_full, Shortfall.NOT_APPLIED)
    if section.has_era or section.has_other_calendar:
        return not_applied
    if "y" not in units or section.has_own_text:
        return _date_as_written(moment, section) or not_applied

    if units >= {"M", "d", "h"}:
        return Shown(in_full)
    if units >= {"M", "d"}:
        text = moment.date().isoformat()
    elif units == {"y", "M"}:
        text = f"{moment.year:04}-{moment.month:02}"
    elif units == {"y"}:
        text = f"{moment.year:04}"
    else:
        return not_applied
    return Shown(text, Shortfall.HIDES_PART if _hides_part(moment, units) else None)


def _hides_part(moment: datetime.datetime, units: frozenset[str]) -> bool:
    """Whether a part that is not shown differs from what a spreadsheet fills in for it."""
    beyond_start = {
        "M": moment.month - 1,
        "d": moment.day - 1,
        "h": moment.hour,
        "m": moment.minute,
        "s": moment.second,
    }
    return any(amount for unit, amount in beyond_start.items() if unit not in units)


def _date_as_written(moment: datetime.datetime, section: _Section) -> Shown | None:
    """A date letter for letter. None if that takes a weekday, or a month in another language."""
    numbers = {
        "M": moment.month,
        "d": moment.day,
        "h": moment.hour,
        "m": moment.minute,
        "s": moment.second,
    }
    names = {"yyyy": f"{moment.year:04}", "yy": f"{moment.year % 100:02}"}
    if section.is_english:
        month = _MONTHS[moment.month - 1]
        names |= {"mmm": month[:3], "mmmm": month}

    pieces = []
    for position, token in enumerate(section.tokens):
        unit = section.units.get(position)
        if token.code in names:
            pieces.append(names[token.code])
        elif unit in numbers and token.code in (unit.lower(), 2 * unit.lower()):
            pieces.append(str(numbers[unit]).zfill(len(token.code)))
        elif unit or token.code in _PLACEHOLDERS or token.code.startswith("["):
            return None
        else:
            pieces.append(token.text)
    is_whole = "yyyy" in section.codes and not _hides_part(moment, section.shown_units)
    return Shown("".join(pieces).strip(), None if is_whole else Shortfall.HIDES_PART)


def _shown_clock(elapsed: datetime.timedelta, section: _Section) -> Shown | None:
    """A time of day or a duration as it is shown. None if it is negative, or not a plain one."""
    others = {code for code in section.codes if not _TIME_CODE.fullmatch(code)}
    if elapsed.days < 0 or not others <= set("0.,/"):
        return None
    if "a/p" in section.codes or "上午/下午" in section.codes:
        return None
    places = section.codes.count("0")
    exact = f"{elapsed.total_seconds():.{places}f}"
    whole, _, decimals = exact.partition(".")
    seconds = int(whole)
    remaining_decimals = iter(decimals)
    pieces = []
    seconds_shown = 0
    for position, token in enumerate(section.tokens):
        if token.code == "0":
            pieces.append(next(remaining_decimals))
        elif token.code == "am/pm":
            is_morning = seconds % _SECONDS_IN["d"] < _HOURS_ON_A_CLOCK * _SECONDS_IN["h"]
            pieces.append("AM" if is_morning else "PM")
        elif position in section.units:
            unit = section.units[position]
            count = _count_of(unit, seconds, is_total=token.code.startswith("["))
            seconds_shown += count * _SECONDS_IN[unit]
            if unit == "h" and "am/pm" in section.codes:
                count = count % _HOURS_ON_A_CLOCK or _HOURS_ON_A_CLOCK
            pieces.append(str(count).zfill(len(token.code.strip("[]"))))
        else:
            pieces.append(token.text)
    shortfall = None if seconds_shown == seconds else Shortfall.HIDES_PART
    return Shown("".join(pieces).strip(), shortfall)


def _count_of(unit: str, seconds: int, *, is_total: bool) -> int:
    """The hours, minutes or seconds: all of them, or those that make up no larger unit."""
    if not is_total:
        larger_unit = {"h": "d", "m": "h", "s": "m"}[unit]
        seconds %= _SECONDS_IN[larger_unit]
    return seconds // _SECONDS_IN[unit]
