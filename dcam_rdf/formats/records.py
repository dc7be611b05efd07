"""The record, which readers give and writers take."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from dcam_rdf.errors import DcamError, DcamWarning
from dcam_rdf.formats.events import HarvestEvent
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
    """One description set, and where it came from.

    `iter_records` gives records. You can also make one, to give a set an identifier in the output
    of `dump_records` or `convert`. Each attribute is an argument of the constructor, and only the
    first is required. ``==`` compares the first three.

    Attributes:
        description_set: The `DescriptionSet`.
        file: The name of the file, or of the archive and its member. It is None for a set or a
            graph that was given in memory.
        identifier: What the file calls the record, or None. That may be an OAI identifier, the name
            of a graph, the URI or the place of a sheet's row, or the "source" in JSON Lines. For
            the default graph of a dataset it is the empty string.
        notices: A `DcamWarning` for each thing that was repaired, guessed or left out in reading.
        lines: The line of each statement, for the library's own use. It is None unless the work at
            hand, such as validation, has asked for them.
        header_line: The line of its OAI-PMH record, or of a sheet's row that names its resource, or
            None. The library uses it to warn of an identifier that comes twice in a run.
        datestamp: The datestamp in its OAI-PMH header, as it is written there, or None.
        sets: A tuple with each ``setSpec`` in that header.

    Example:
        >>> import dcam_rdf as dcam
        >>> from io import StringIO
        >>> text = '<urn:example:emma> <http://purl.org/dc/terms/title> "Emma" <urn:example:1> .'
        >>> for record in dcam.iter_records(StringIO(text), format="nquads"):
        ...     print(record.identifier, record.description_set.text("dcterms:title"))
        urn:example:1 Emma
    """

    description_set: DescriptionSet
    file: str | None = None
    identifier: str | None = None
    notices: tuple[DcamWarning, ...] = field(default=(), repr=False, compare=False)
    lines: SourceLines | None = field(default=None, repr=False, compare=False)
    header_line: int | None = field(default=None, repr=False, compare=False)
    # A record from an earlier release's pickle lacks the rest, and so has their defaults.
    datestamp: str | None = field(default=None, repr=False, compare=False)
    sets: tuple[str, ...] = field(default=(), repr=False, compare=False)
    _start_line: int | None = field(default=None, repr=False, compare=False, kw_only=True)
    """Where it starts, in a format in which the reader gives each record its subject."""
    _is_one_of_graphs: bool = field(default=False, repr=False, compare=False, kw_only=True)
    """Whether it is one graph of a dataset that has others."""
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
Item: TypeAlias = Record | DcamWarning | HarvestEvent | DcamError
# The items that stand for no record, be it good or bad.
Aside: TypeAlias = DcamWarning | HarvestEvent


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
