"""All use of the temporary folder: databases and long streams, which keep memory flat."""

from __future__ import annotations

import io
import os
import unicodedata
import weakref
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import chain
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from dcam_rdf.errors import FileError
from dcam_rdf.io import windows

if TYPE_CHECKING:
    import sqlite3

_MOST_BYTES_IN_MEMORY = 16 << 20
_DISK_FAULTS = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN")
_ROWS_FETCHED_AT_ONCE = 100
_SIGHTINGS_STORED_AT_ONCE = 240
_COUNTS_STORED_AT_ONCE = 5000
_STEPS_BETWEEN_SIGNALS = 1_000_000
_SIGHTINGS = """
    SELECT places.name, files.name, line, owner FROM places JOIN files ON files.rowid = places.file
    ORDER BY places.rowid"""
_REPEATS = """
    SELECT later.name, files.name, later.line, later.owner,
        first_files.name, first.line, first.owner
    FROM places AS later
    JOIN (SELECT name, min(rowid) AS row FROM places GROUP BY name HAVING count(*) > 1) AS repeated
        ON repeated.name = later.name AND later.rowid > repeated.row
    JOIN places AS first ON first.rowid = repeated.row
    JOIN files ON files.rowid = later.file
    JOIN files AS first_files ON first_files.rowid = first.file
    ORDER BY later.rowid"""


class ScratchError(FileError):
    """The temporary folder is full or unusable. No record is to blame, so it ends the run."""


def _blame_folder(error: Exception) -> None:
    """Raise `ScratchError` if the error is a fault of the disk. Return if it is the caller's."""
    code = getattr(error, "sqlite_errorname", "")
    if code == "SQLITE_INTERRUPT":  # A signal's handler has stopped the statement.
        raise KeyboardInterrupt from None
    if isinstance(error, OSError) or code.startswith(_DISK_FAULTS):
        cause = getattr(error, "strerror", None) or error
        variable = "TEMP and TMP" if windows.IS_WINDOWS else "TMPDIR"
        advice = f"make room there, or set {variable} to another"
        raise ScratchError(f"cannot write to the temporary folder ({cause}); {advice}") from None


@contextmanager
def temporary_folder() -> Iterator[None]:
    """For a block that touches no other file: a fault of the disk becomes a `ScratchError`."""
    try:
        yield
    except Exception as error:
        _blame_folder(error)
        raise


class Spool:
    """Bytes that are kept in memory while they are few, and then in a temporary file."""

    def __init__(self) -> None:
        import tempfile

        # The file stays open until `finish` hands it on, or the spool is dropped.
        self._file = tempfile.SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY)  # noqa: SIM115
        self._closing = weakref.finalize(self, _close_quietly, self._file)

    def write(self, data: bytes) -> None:
        with temporary_folder():
            self._file.write(data)
            self._file.flush()

    def finish(self) -> tuple[bytes | IO[bytes], int]:
        """The bytes, or if they are many a file for the caller to close; and their number."""
        self._closing.detach()
        size = self._file.tell()
        if size > _MOST_BYTES_IN_MEMORY:
            return self._file, size
        with self._file:
            self._file.seek(0)
            return self._file.read(), size


def _close_quietly(file: IO[bytes]) -> None:
    # Closing tries once more to write, which fails again if the disk is full.
    with suppress(OSError):
        file.close()


def spooled(chunks: Iterable[bytes]) -> tuple[bytes | IO[bytes], int]:
    """The bytes, or a temporary file of them if they are many; and their number."""
    spool = Spool()
    for chunk in chunks:
        spool.write(chunk)
    return spool.finish()


def as_stream(content: bytes | IO[bytes]) -> IO[bytes]:
    """What `spooled` gives, to be read at any position."""
    return io.BytesIO(content) if isinstance(content, bytes) else content


class QueryResult:
    """The result of a statement. SQLite may still write while its rows are being read."""

    def __init__(self, cursor: sqlite3.Cursor) -> None:
        self._cursor = cursor
        self.lastrowid = cursor.lastrowid

    def __iter__(self) -> Iterator[Any]:
        with temporary_folder():
            while rows := self._cursor.fetchmany(_ROWS_FETCHED_AT_ONCE):
                yield from rows

    def fetchone(self) -> Any:
        try:
            return self._cursor.fetchone()
        except Exception as error:
            _blame_folder(error)
            raise


class Database:
    """What we use of an SQLite connection, with `ScratchError` for a fault of the disk."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection = connection

    def execute(self, statement: str, values: Sequence[object] = ()) -> QueryResult:
        # Entering `temporary_folder` would take as long as a short statement does.
        try:
            return QueryResult(self._connection.execute(statement, values))
        except Exception as error:
            _blame_folder(error)
            raise

    def executemany(self, statement: str, rows: Iterable[Sequence[object]]) -> None:
        with temporary_folder():
            self._connection.executemany(statement, rows)


def database(owner: object) -> Database:
    """A private database that moves to a temporary file as it grows, and goes with its owner."""
    import sqlite3

    connection = sqlite3.connect("", check_same_thread=False)
    connection.execute("PRAGMA journal_mode = OFF")
    # Python handles signals only while it runs, so a long sort would otherwise ignore Ctrl-C.
    connection.set_progress_handler(lambda: 0, _STEPS_BETWEEN_SIGNALS)
    weakref.finalize(owner, connection.close)
    return Database(connection)


def _folded(name: str) -> str:
    """The same for all the spellings that macOS or Windows takes for one file name."""
    return unicodedata.normalize("NFD", unicodedata.normalize("NFD", name).casefold())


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
        number = uses
        while self._use(f"{name}~{number}") > 1:
            number += 1
        return f"{name}~{number}"

    def _use(self, name: str) -> int:
        """Count one more use of a name, and return how many it has had."""
        if self._ignore_case:
            name = _folded(name)
        key = name.encode(errors="surrogatepass")
        row = self._names.execute("SELECT uses FROM names WHERE name = ?", (key,)).fetchone()
        uses = 1
        if row:
            (earlier_uses,) = row
            uses += earlier_uses
        self._names.execute("REPLACE INTO names VALUES (?, ?)", (key, uses))
        return uses


class Sighting(NamedTuple):
    name: str
    file: str
    line: int
    owner: str | None = None
    """What had the name there."""


class Sightings:
    """Where each name was seen, to find the names that come again."""

    def __init__(self) -> None:
        self.count = 0
        self._waiting: list[tuple[str, int, int, str | None]] = []
        self._file: str | None = None
        self._file_id = 0

    @cached_property
    def _tables(self) -> Database:
        tables = database(self)
        tables.execute("CREATE TABLE files (name)")
        tables.execute("CREATE TABLE places (name, file, line, owner)")
        return tables

    def add(self, sighting: Sighting) -> None:
        name, file, line, owner = sighting
        if file != self._file:
            added = self._tables.execute("INSERT INTO files VALUES (?)", (os.fsencode(file),))
            self._file = file
            self._file_id = added.lastrowid or 0
        self.count += 1
        self._waiting.append((name, self._file_id, line, owner))
        if len(self._waiting) == _SIGHTINGS_STORED_AT_ONCE:
            self._store()

    def _store(self) -> None:
        if not self._waiting:
            return
        placeholders = ", ".join(["(?, ?, ?, ?)"] * len(self._waiting))
        values = list(chain.from_iterable(self._waiting))
        self._tables.execute(f"INSERT INTO places VALUES {placeholders}", values)
        self._waiting.clear()

    def __iter__(self) -> Iterator[Sighting]:
        """The sightings in their order."""
        self._store()
        for name, file, line, owner in self._tables.execute(_SIGHTINGS):
            yield Sighting(name, os.fsdecode(file), line, owner)

    def repeats(self) -> Iterator[tuple[Sighting, Sighting]]:
        """Each sighting of a name that was seen before, with the first of that name."""
        if self.count < 2:
            return
        self._store()
        for row in self._tables.execute(_REPEATS):
            name, file, line, owner, first_file, first_line, first_owner = row
            again = Sighting(name, os.fsdecode(file), line, owner)
            yield again, Sighting(name, os.fsdecode(first_file), first_line, first_owner)


class Tally:
    """Exact counts of any number of texts."""

    def __init__(self) -> None:
        self._waiting: Counter[str] = Counter()
        self._counts = database(self)
        self._counts.execute("CREATE TABLE counts (text, number)")

    def add(self, text: str, number: int) -> None:
        self._waiting[text] += number
        if len(self._waiting) >= _COUNTS_STORED_AT_ONCE:
            self._store()

    def _store(self) -> None:
        for text, number in self._waiting.items():
            self._counts.execute("INSERT INTO counts VALUES (?, ?)", (text, number))
        self._waiting.clear()

    def commonest(self) -> Iterator[tuple[str, int]]:
        """Each text with its count, the highest first."""
        self._store()
        query = "SELECT text, sum(number) AS n FROM counts GROUP BY text ORDER BY n DESC, text"
        yield from self._counts.execute(query)
