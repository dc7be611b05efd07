"""Text in a cell, so that a spreadsheet keeps it as text and a reader gets it back.

An apostrophe goes before what would run as a formula or turn into a number or a date. What a cell
cannot show, such as a control character or a leading space, is an apostrophe and a JSON string.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from contextlib import suppress

FORMULA_STARTS = tuple("=+-@＝＋－＠")

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
# A spreadsheet turns each of these kinds of text into a value, and shows that in its own way.
_RETYPED = (
    # These are numbers, such as 007, 1,000, 1e5, $5, (5) and 5%.
    r"[($€£]?(?:[0-9][0-9,]*(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)? ?[)%€]?",
    # These are fractions and dates, such as 1 1/2, 3-4 and 3/4/1921 10:30.
    r"(?:[0-9]+ )?[0-9]{1,2}[/.\-](?:[0-9]{1,2}[/.\-])?[0-9]{1,4}(?: [0-9:]+)?",
    # These are dates such as 1921/3/4.
    r"[0-9]{4}[/.][0-9]{1,2}[/.][0-9]{1,2}",
    # These are times, such as 10:30 pm and 1921-03-04 10:30.
    r"(?:[0-9\-]{10} )?[0-9]+:[0-9:.]+(?: ?[ap]m)?",
    # These are dates in words, such as March 4, 1921 and 4 Mar.
    r"(?:[0-9]{1,2}[ .\-]+)?" + _MONTH + r"[ ,\-]+[0-9][0-9, ]*",
    r"[0-9]{1,2}[ .\-]+" + _MONTH,
    "true|false",
)
# A short number without needless zeros comes back from a spreadsheet as it went in.
_STABLE_NUMBER = r"(?=.{,11}\Z)(?!0\.0000)(?:0|[1-9][0-9]*)(?:\.[0-9]*[1-9])?\Z"
_FORMULA = f"[{re.escape(''.join(FORMULA_STARTS))}]"
_NEEDS_APOSTROPHE = re.compile(
    rf"{_FORMULA}|(?!{_STABLE_NUMBER})(?:{'|'.join(_RETYPED)})\Z", re.IGNORECASE
)
_INVISIBLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
_NEEDS_QUOTES = re.compile(r'[",;\t\n]')


def escaped(text: str, *, is_typed: bool = False) -> str:
    """The cell for a text.

    With ``is_typed``, the cell is marked as text, so there is no formula or number to fear.

    >>> print(escaped("Maps"), escaped("007"), escaped(" Maps"))
    Maps '007 '" Maps"
    """
    if not text or text != text.strip() or _INVISIBLE.search(text):
        json_string = json.dumps(text, ensure_ascii=False)
        return "'" + _INVISIBLE.sub(_json_escape, json_string)
    if text[0] == "'":
        looks_escaped = unescaped(text) != text
        return f"'{text}" if looks_escaped else text
    if not is_typed and _NEEDS_APOSTROPHE.match(text):
        return f"'{text}"
    return text


def _json_escape(character: re.Match[str]) -> str:
    return f"\\u{ord(character[0]):04x}"


def unescaped(cell: str) -> str:
    """The inverse of `escaped`. An apostrophe that it would not have added is kept."""
    if not cell.startswith("'"):
        return cell
    rest = cell[1:]
    if rest.startswith('"'):
        with suppress(ValueError):
            text: str = json.loads(rest)
            text.encode()  # This refuses half of a surrogate pair.
            return text
    if rest.startswith("'") or _NEEDS_APOSTROPHE.match(rest):
        return rest
    return cell


def line_of(cells: Iterable[str], delimiter: str) -> str:
    """A row of text. Each usual delimiter is quoted, as a program may split at all of them."""
    written = [in_quotes(cell) if _NEEDS_QUOTES.search(cell) else cell for cell in cells]
    return delimiter.join(written) + "\n"


def in_quotes(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"'
