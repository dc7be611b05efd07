"""The small table in which a user says what a sheet's columns mean.

`dcam columns` writes it, and ``--columns`` reads it. It has a row for each column of the sheet::

    column,property,separator,language,scheme,holds
    Keywords,dc:subject,;,en,dcterms:LCSH,text
    Staff notes,-
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dcam_rdf.errors import DcamError, ParseError, quoted
from dcam_rdf.formats.tables.columns import Column, Holds, is_read
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.notices import Notices, warn
from dcam_rdf.option_names import option
from dcam_rdf.sheets import term_cells
from dcam_rdf.sheets.cells import escaped, line_of
from dcam_rdf.sheets.small_tables import SmallTable, Workbook
from dcam_rdf.sheets.term_cells import UNWANTED, is_datatype, name_of

_HEADINGS = ("column", "property", "separator", "language", "scheme", "holds", "sample", "note")


class _ColumnRow(NamedTuple):
    """One row of a column file."""

    number: int
    column: Column


@dataclass(frozen=True)
class ColumnFile:
    """What a user has said of some columns."""

    name: str
    rows: dict[str, list[_ColumnRow]]
    """The rows about each heading, by its `_key`."""

    def applied(self, columns: Sequence[Column]) -> list[Column]:
        """A sheet's columns, with the user's word in place of what their headings suggest.

        A heading that stands several times takes its rows in turn, and then the last again.
        """
        uses_of_heading: Counter[str] = Counter()
        uses_of_kind: Counter[object] = Counter()
        result = []
        for position, column in enumerate(columns):
            key = _key(title_of(column, position))
            rows = self.rows.get(key)
            if not rows:
                result.append(column)
                continue
            said = rows[min(uses_of_heading[key], len(rows) - 1)].column
            uses_of_heading[key] += 1

            # Labels and URIs pair up in order, unless their headings have numbers.
            kind = (said.property, said.holds, said.vocabulary, said.language, said.datatype)
            uses_of_kind[kind] += 1
            keeps_its_number = column.holds is said.holds and column.property is not None
            number = column.number if keeps_its_number else uses_of_kind[kind]
            result.append(said._replace(heading=column.heading, number=number))
        return result

    def unmatched(self, columns: Sequence[Column]) -> Iterator[tuple[int, str]]:
        """The number and heading of each row about a column that this sheet lacks."""
        keys = {_key(title_of(column, position)) for position, column in enumerate(columns)}
        for key, (first_row, *_) in self.rows.items():
            if key not in keys:
                yield first_row.number, first_row.column.heading

    def passes_over(self, columns: Sequence[Column]) -> bool:
        """Whether a column is neither understood nor mentioned."""
        unread = [column for column in columns if column.heading and not is_read(column)]
        return any(_key(column.heading) not in self.rows for column in unread)


def title_of(column: Column, position: int) -> str:
    """What a column file calls a column, even one without a heading."""
    return column.heading or f"(column {position + 1})"


def _key(heading: str) -> str:
    return " ".join(heading.casefold().split())


def read(readable: Readable) -> ColumnFile:
    """Read a column file. Its first fault is an error that names the row."""
    source = Source.of(readable)
    notices = Notices(source.name)
    try:
        table = Workbook(Document(source, Limits()), notices).table("column", "property")
        if table is None:
            message = "no row has the headings column and property"
            raise ParseError(f"{message}; {option('describe_columns')} writes them", line=1)
        rows = _rows_by_heading(table)
    except DcamError as error:
        raise error.at(source.name) from None
    warn(notices)
    return ColumnFile(source.name, rows)


def _rows_by_heading(table: SmallTable) -> dict[str, list[_ColumnRow]]:
    rows: dict[str, list[_ColumnRow]] = {}
    has_resource = False
    for row_number, cells in table.cells_by_heading(_HEADINGS):
        try:
            column = _column(cells)
        except DcamError as error:
            raise error.at(None, row_number) from None
        if column.holds is Holds.RESOURCE:
            if has_resource:
                raise ParseError("only one column can name the resource", line=row_number)
            has_resource = True
        rows.setdefault(_key(column.heading), []).append(_ColumnRow(row_number, column))
    return rows


def _column(cells: dict[str, str]) -> Column:
    """The column that one row describes."""
    heading = cells["column"]
    if not heading:
        raise ParseError("the row names no column")
    holds = _holds(cells["holds"])
    name = cells["property"]
    if name in ("", UNWANTED):
        if holds is Holds.RESOURCE:
            return Column(heading, holds=holds, is_named=True)
        return Column(heading, is_named=name == UNWANTED)

    property = term_cells.property_in(name)
    language = term_cells.language_in(cells["language"])
    # In DSpace's fields, only a text that fits the datatype gets it, and any other the language.
    vocabulary, datatype = term_cells.schemes_in(
        cells["scheme"], None if holds is Holds.DSPACE else language
    )
    return Column(
        heading, property, holds, cells["separator"], language, vocabulary, datatype, is_named=True
    )


def _holds(cell: str) -> Holds:
    try:
        return Holds(cell.lower() or Holds.TEXT)
    except ValueError:
        raise ParseError(f"holds is {quoted(cell)}, not one of: {', '.join(Holds)}") from None


class SampledColumn(NamedTuple):
    """A column, and the text of one of its cells."""

    column: Column
    sample: str


def written(sheets: Iterable[Sequence[SampledColumn]]) -> Iterator[str]:
    """The lines of a column file for the columns of these sheets.

    One row serves a heading in every sheet, so a later sheet adds only those that are new.
    """
    yield line_of(_HEADINGS, ",")
    rows_written: Counter[str] = Counter()
    for columns in sheets:
        uses: Counter[str] = Counter()
        for position, (column, sample) in enumerate(columns):
            if not (column.heading or sample):
                continue
            title = title_of(column, position)
            key = _key(title)
            uses[key] += 1
            if uses[key] > rows_written[key]:
                rows_written[key] += 1
                yield _line_for(title, column, sample)


def _line_for(title: str, column: Column, sample: str) -> str:
    cells = [
        title,
        _property_cell(column),
        column.separator,
        column.language,
        _scheme_cell(column),
        column.holds,
        sample,
        column.remark,
    ]
    return line_of((escaped(cell) if cell else "" for cell in cells), ",")


def _property_cell(column: Column) -> str:
    if column.property:
        return name_of(column.property)
    if column.is_named and column.holds is not Holds.RESOURCE:
        return UNWANTED
    return ""


def _scheme_cell(column: Column) -> str:
    """The inverse of `term_cells.schemes_in`. It has ``in`` or ``^^`` only if it must."""
    words = []
    if column.vocabulary:
        name = name_of(column.vocabulary)
        words.append(f"in {name}" if is_datatype(column.vocabulary) else name)
    if column.datatype:
        name = name_of(column.datatype)
        can_be_bare = not column.vocabulary and is_datatype(column.datatype)
        words.append(name if can_be_bare else f"^^{name}")
    return " ".join(words)
