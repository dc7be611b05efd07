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

from rdflib import URIRef

from dcam_rdf.errors import DcamError, ParseError, quoted
from dcam_rdf.formats.tables.cells import escaped, line_of, unescaped
from dcam_rdf.formats.tables.columns import Column, Holds, is_read, name_of, uri_named
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.model import languages, uris
from dcam_rdf.model.namespaces import DC, DCTERMS, EDTF, RDF, RDF_LANG_STRING, XSD
from dcam_rdf.notices import Notices, warn
from dcam_rdf.option_names import option
from dcam_rdf.sheets.rows import Row, column_key
from dcam_rdf.sheets.small_tables import SmallTable, Workbook
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind

_HEADINGS = ("column", "property", "separator", "language", "scheme", "holds", "sample", "note")
# In place of a property, this says that the column is to be left out without a warning.
_UNWANTED = "-"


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
    keys = _checked_keys(table.header)
    rows: dict[str, list[_ColumnRow]] = {}
    has_resource = False
    for row in table.rows:
        try:
            column = _column(_cells_by_key(row, keys))
        except DcamError as error:
            raise error.at(None, row.number) from None
        if column.holds is Holds.RESOURCE:
            if has_resource:
                raise ParseError("only one column can name the resource", line=row.number)
            has_resource = True
        rows.setdefault(_key(column.heading), []).append(_ColumnRow(row.number, column))
    return rows


def _checked_keys(header: Row) -> list[str]:
    keys = []
    for heading in header.cells:
        key = column_key(heading)
        if key and key not in _HEADINGS:
            message = f"the heading {quoted(heading)} is none of {', '.join(_HEADINGS)}"
            raise ParseError(message, line=header.number)
        keys.append(key)
    return keys


def _cells_by_key(row: Row, keys: list[str]) -> dict[str, str]:
    """A cell for each of `_HEADINGS`, which is empty if the row has none."""
    if any(row.cells[len(keys) :]):
        raise ParseError("the row has more cells than the header; quote a comma")
    cells = dict.fromkeys(_HEADINGS, "")
    for key, cell in zip(keys, row.cells, strict=False):
        cells[key] = unescaped(cell)
    return cells


def _column(cells: dict[str, str]) -> Column:
    """The column that one row describes."""
    heading = cells["column"]
    if not heading:
        raise ParseError("the row names no column")
    holds = _holds(cells["holds"])
    name = cells["property"]
    if name in ("", _UNWANTED):
        if holds is Holds.RESOURCE:
            return Column(heading, holds=holds, is_named=True)
        return Column(heading, is_named=name == _UNWANTED)

    property = _property(name)
    language = cells["language"] or None
    if language and not languages.is_well_formed(language):
        raise ParseError(f"{quoted(language)} is not a language tag, such as en or en-GB")
    vocabulary, datatype = _schemes(cells["scheme"])
    if datatype == RDF_LANG_STRING or (language and datatype and holds is not Holds.DSPACE):
        raise ParseError("a string has a language or a syntax encoding scheme, never both")
    return Column(
        heading, property, holds, cells["separator"], language, vocabulary, datatype, is_named=True
    )


def _holds(cell: str) -> Holds:
    try:
        return Holds(cell.lower() or Holds.TEXT)
    except ValueError:
        raise ParseError(f"holds is {quoted(cell)}, not one of: {', '.join(Holds)}") from None


def _property(name: str) -> URIRef:
    """A name in one of DCMI's namespaces must be that of one of its properties."""
    property = _uri(name, "property", DC, TermKind.PROPERTY)
    if not str(property).startswith((DC, DCTERMS)):
        return property
    kind = dcmi.kind_of(property)
    if kind is TermKind.PROPERTY:
        return property
    advice = "" if kind else dcmi.suggestion(*uris.split(property), TermKind.PROPERTY)
    raise ParseError(f"{name} is not one of DCMI's properties{advice}")


def _schemes(text: str) -> tuple[URIRef | None, URIRef | None]:
    """The vocabulary and the datatype in a cell.

    ``in X`` is a vocabulary and ``^^X`` a datatype. A bare name is what it is known to be.
    """
    before, _, after = (part.strip() for part in text.partition("^^"))
    datatype = _uri(after, "scheme", DCTERMS) if after else None
    if not before:
        return None, datatype
    scheme = _uri(before.removeprefix("in "), "scheme", DCTERMS)
    is_bare_name = not datatype and not before.startswith("in ")
    if is_bare_name and _is_datatype(scheme):
        return None, scheme
    return scheme, datatype


def _uri(name: str, role: str, namespace: str, kind: TermKind | None = None) -> URIRef:
    """The URI for a name. For a bare name, the error suggests a term of this namespace and kind."""
    if uri := uri_named(name):
        return uri
    advice = "" if ":" in name else dcmi.suggestion(namespace, name, kind)
    raise ParseError(f"the {role} {quoted(name)} is no URI, nor a name with a known prefix{advice}")


def _is_datatype(uri: URIRef) -> bool:
    if dcmi.kind_of(uri) is TermKind.SYNTAX_ENCODING_SCHEME:
        return True
    return uri == EDTF or str(uri).startswith((XSD, RDF))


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
        return _UNWANTED
    return ""


def _scheme_cell(column: Column) -> str:
    """The inverse of `_schemes`. It has ``in`` or ``^^`` only where a bare name would mislead."""
    words = []
    if column.vocabulary:
        name = name_of(column.vocabulary)
        words.append(f"in {name}" if _is_datatype(column.vocabulary) else name)
    if column.datatype:
        name = name_of(column.datatype)
        can_be_bare = not column.vocabulary and _is_datatype(column.datatype)
        words.append(name if can_be_bare else f"^^{name}")
    return " ".join(words)
