"""Remembering any number of names in flat memory."""

from __future__ import annotations

import os
import weakref
from collections.abc import Iterator
from itertools import chain, count
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import sqlite3

_BATCH = 300
_REPEATS = """
    SELECT later.name, files.name, later.line, first_files.name, first.line
    FROM places AS later
    JOIN (SELECT name, min(rowid) AS row FROM places GROUP BY name HAVING count(*) > 1) AS repeated
        ON repeated.name = later.name AND later.rowid > repeated.row
    JOIN places AS first ON first.rowid = repeated.row
    JOIN files ON files.rowid = later.file
    JOIN files AS first_files ON first_files.rowid = first.file
    ORDER BY later.rowid"""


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


class Places:
    """Where each name was seen."""

    def __init__(self) -> None:
        self._waiting: list[tuple[str, int, int]] = []
        self._file: tuple[str | None, int] = None, 0
        self._tables = database(self)
        self._tables.execute("CREATE TABLE files (name)")
        self._tables.execute("CREATE TABLE places (name, file, line)")

    def add(self, name: str, file: str, line: int) -> None:
        if file != self._file[0]:
            spelled = os.fsencode(file)
            self._file = (
                file,
                self._tables.execute("INSERT INTO files VALUES (?)", (spelled,)).lastrowid or 0,
            )
        self._waiting.append((name, self._file[1], line))
        if len(self._waiting) == _BATCH:
            self._store()

    def _store(self) -> None:
        rows = ", ".join(["(?, ?, ?)"] * len(self._waiting))
        if rows:
            self._tables.execute(f"INSERT INTO places VALUES {rows}", [*chain(*self._waiting)])
        self._waiting.clear()

    def repeats(self) -> Iterator[tuple[str, str, int, str, int]]:
        """Each name that came again, with its file and line, and those of the first time."""
        self._store()
        for name, file, line, first_file, first_line in self._tables.execute(_REPEATS):
            yield name, os.fsdecode(file), line, os.fsdecode(first_file), first_line
