"""Remembering any number of names in flat memory."""

from __future__ import annotations

import weakref
from itertools import count
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import sqlite3


def database(owner: object) -> sqlite3.Connection:
    """A private database that moves to a temporary file as it grows, and goes with its owner."""
    import sqlite3

    connection = sqlite3.connect("", check_same_thread=False)
    connection.execute("PRAGMA journal_mode = OFF")
    weakref.finalize(owner, connection.close)
    return connection


class UniqueNames:
    """Hands out each name once."""

    def __init__(self, *, ignore_case: bool = False) -> None:
        self._ignore_case = ignore_case
        self._names = database(self)
        self._names.execute("CREATE TABLE names (name PRIMARY KEY, uses) WITHOUT ROWID")

    def claim(self, name: str) -> str:
        """The name itself the first time; after that ``name~2``, ``name~3`` and so on."""
        uses = self._use(name)
        if uses == 1:
            return name
        return next(f"{name}~{n}" for n in count(uses) if self._use(f"{name}~{n}") == 1)

    def _use(self, name: str) -> int:
        key = (name.casefold() if self._ignore_case else name).encode(errors="surrogatepass")
        row = self._names.execute("SELECT uses FROM names WHERE name = ?", (key,)).fetchone()
        uses: int = row[0] + 1 if row else 1
        self._names.execute("REPLACE INTO names VALUES (?, ?)", (key, uses))
        return uses
