"""What readers give and writers take."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Protocol, TypeAlias

from dcam_rdf.errors import DcamError, DcamWarning
from dcam_rdf.mapping.building import Lines, Unbuilt, built
from dcam_rdf.model import DescriptionSet

if TYPE_CHECKING:
    from dcam_rdf.formats.reading import Reading

DEFAULT_GRAPH = ""
ROW = "#row="  # between a table's file and a number, in the name of a row (RFC 7111)


class LineIn(int):
    """A line of another file than its record's own."""

    file: str

    def __new__(cls, line: int, file: str = "") -> LineIn:
        made = super().__new__(cls, line)
        made.file = file
        return made


@dataclass(frozen=True)
class Record:
    """One description set, and where it came from."""

    description_set: DescriptionSet
    file: str | None = None
    """The file, or the archive and its member."""
    identifier: str | None = None
    """What the file calls the record: an OAI identifier, a graph name, a line's "source"."""
    notices: tuple[DcamWarning, ...] = field(default=(), repr=False, compare=False)
    lines: Lines | None = field(default=None, repr=False, compare=False)
    header_line: int | None = field(default=None, repr=False, compare=False)
    """Where a repository gave it its identifier, which a harvest should hold only once."""

    @property
    def source(self) -> str | None:
        """The record's identifier if it has one, else its file."""
        return self.identifier or self.file


def position_of(line: int | None, record: Record) -> tuple[str | None, int | None]:
    """The file in which one of a record's lines counts, and its number."""
    return line.file if isinstance(line, LineIn) else record.file, line and int(line)


def handed_over(record: Record) -> Record:
    """The record as users get it, with its objects built."""
    if isinstance(record.description_set, Unbuilt):
        return replace(record, description_set=built(record.description_set))
    return record


# A reader steps over a bad record by yielding its error, and yields a warning that belongs to no
# record. Only a fault that ends the whole file is raised.
Item: TypeAlias = Record | DcamWarning | DcamError


class Piece(Protocol):
    """A record or a few, cut out of a large file, that any worker can read by themselves."""

    @property
    def data(self) -> bytes | str: ...

    @property
    def line(self) -> int: ...

    def read(self, reading: Reading) -> Iterator[Item]: ...


# What a format's cutter yields: the pieces, and in their places what it says of the rest.
Cut: TypeAlias = Piece | DcamWarning | DcamError
