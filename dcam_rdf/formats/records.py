"""The record, which readers give and writers take."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from dcam_rdf.errors import DcamError, DcamWarning
from dcam_rdf.io.origins import Origin
from dcam_rdf.mapping.compact import built
from dcam_rdf.model import DescriptionSet
from dcam_rdf.model.source_lines import SourceLines

# The identifier of the record that a dataset's default graph gives.
DEFAULT_GRAPH = ""
# What stands between a table's file and a number, in the identifier of a row (RFC 7111).
ROW = "#row="
# The rule of the warning that a line of N-Triples or N-Quads is left out.
BAD_LINE = "bad-line"


class Provenance(NamedTuple):
    """How a file of records was read, for the guard of a run that may write over it."""

    origin: Origin | None
    options: Mapping[str, object] | None = None
    """Those that it was read with. None means the options of the run that writes."""
    side_files: tuple[tuple[Origin, str], ...] = ()
    """The further files that were read for it, each with what a message calls it."""


@dataclass(frozen=True)
class Record:
    """One description set, and where it came from."""

    description_set: DescriptionSet
    file: str | None = None
    """The file, or the archive and its member."""
    identifier: str | None = None
    """What the file calls the record: an OAI identifier, a graph name, a line's "source"."""
    notices: tuple[DcamWarning, ...] = field(default=(), repr=False, compare=False)
    """What was repaired, guessed or left out while it was read."""
    lines: SourceLines | None = field(default=None, repr=False, compare=False)
    """The line of each statement, if the job asked for them."""
    header_line: int | None = field(default=None, repr=False, compare=False)
    """The line of its OAI-PMH record, or of a sheet's row that names its resource. Such an
    identifier should stand only once in a run, and the line serves to warn of a second."""
    _provenance: Provenance | None = field(default=None, repr=False, compare=False, kw_only=True)
    """Only `iter_records` sets it."""

    def __getstate__(self) -> dict[str, object]:
        """A pickle leaves out the provenance, which is true of this machine alone."""
        return {name: value for name, value in vars(self).items() if name != "_provenance"}

    @property
    def source(self) -> str | None:
        """The record's identifier if it has one, else its file."""
        return self.identifier or self.file


# What reading a source gives. A reader steps over a bad record by yielding its error, and yields a
# warning that belongs to no record. Only a fault that ends the whole file is raised.
Item: TypeAlias = Record | DcamWarning | DcamError


def with_built_set(record: Record) -> Record:
    """The record as users get it: with a plain `DescriptionSet` in place of a lazy one."""
    plain_set = built(record.description_set)
    if plain_set is record.description_set:
        return record
    return replace(record, description_set=plain_set)


class LineIn(int):
    """A line of another file than its record's own, as in a DSpace item of several files."""

    file: str

    def __new__(cls, line: int, file: str = "") -> LineIn:
        made = super().__new__(cls, line)
        made.file = file
        return made


def position_of(line: int | None, record: Record) -> tuple[str | None, int | None]:
    """The file in which one of a record's lines counts, and its number."""
    if isinstance(line, LineIn):
        return line.file, int(line)
    return record.file, line
