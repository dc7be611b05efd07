"""A workbook's names for its columns: A to Z, then AA, AB and so on."""

from __future__ import annotations

import re
from functools import lru_cache
from string import ascii_uppercase

_LETTERS = re.compile("[A-Za-z]{1,3}")
_BASE = len(ascii_uppercase)


def letters_of(number: int) -> str:
    """The letters of a column, counted from 1."""
    letters = ""
    while number > 0:
        number, position = divmod(number - 1, _BASE)
        letters = ascii_uppercase[position] + letters
    return letters


@lru_cache(maxsize=1 << 14)
def number_of(reference: str) -> int:
    """The number of a column such as ``AB`` or ``$AB``. It is 0 if that is missing or damaged."""
    letters = reference.replace("$", "")
    if not _LETTERS.fullmatch(letters):
        return 0
    number = 0
    for letter in letters.upper():
        number = number * _BASE + ascii_uppercase.index(letter) + 1
    return number
