"""Text in a cell, so that a spreadsheet keeps it as text and a reader gets it back.

An apostrophe goes before what would run as a formula or turn into a number or a date. What a cell
cannot show, such as a control character or a leading space, is an apostrophe and a JSON string.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from contextlib import suppress

FORMULA = tuple("=+-@＝＋－＠")
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
# A short number without needless zeros comes back from a spreadsheet as it went in.
_STABLE = r"(?=.{,11}\Z)(?!0\.0000)(?:0|[1-9][0-9]*)(?:\.[0-9]*[1-9])?\Z"
_RETYPED = rf"""[($€£]?(?:[0-9][0-9,]*(?:\.[0-9]*)?|\.[0-9]+)(?:e[+-]?[0-9]+)?\ ?[)%€]?
    |(?:[0-9]+\ )?[0-9]{{1,2}}[/.\-](?:[0-9]{{1,2}}[/.\-])?[0-9]{{1,4}}(?:\ [0-9:]+)?
    |[0-9]{{4}}[/.][0-9]{{1,2}}[/.][0-9]{{1,2}}
    |(?:[0-9\-]{{10}}\ )?[0-9]+:[0-9:.]+(?:\ ?[ap]m)?
    |(?:[0-9]{{1,2}}[\ .\-]+)?{_MONTH}[\ ,\-]+[0-9][0-9,\ ]*|[0-9]{{1,2}}[\ .\-]+{_MONTH}
    |true|false"""
_ACTIVE = re.compile(
    rf"[{re.escape(''.join(FORMULA))}]|(?!{_STABLE})(?:{_RETYPED})\Z", re.VERBOSE | re.IGNORECASE
)
_INVISIBLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
_NEEDS_QUOTES = re.compile(r'[",;\t\n]')


def escaped(text: str, *, is_typed: bool = False) -> str:
    """``is_typed``: the cell is marked as text, so there is no formula or number to fear."""
    if not text or text != text.strip() or _INVISIBLE.search(text):
        spelled = json.dumps(text, ensure_ascii=False)
        return "'" + _INVISIBLE.sub(lambda found: f"\\u{ord(found[0]):04x}", spelled)
    if text[0] == "'":
        return f"'{text}" if unescaped(text) != text else text
    return f"'{text}" if not is_typed and _ACTIVE.match(text) else text


def unescaped(cell: str) -> str:
    if not cell.startswith("'"):
        return cell
    if cell.startswith("'\""):
        with suppress(ValueError):
            return str(json.loads(cell[1:]).encode().decode())  # no half of a character
    return cell[1:] if cell.startswith("''") or _ACTIVE.match(cell, 1) else cell


def line_of(cells: Iterable[str], delimiter: str) -> str:
    """A row of text. Each usual delimiter is quoted, as a program may split at all of them."""
    quoted = ('"' + c.replace('"', '""') + '"' if _NEEDS_QUOTES.search(c) else c for c in cells)
    return delimiter.join(quoted) + "\n"
