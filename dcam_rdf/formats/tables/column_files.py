"""The small table in which a user says what a sheet's columns mean."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rdflib import URIRef

from dcam_rdf.errors import DcamError, ParseError, quoted
from dcam_rdf.formats.tables.cells import escaped, line_of, unescaped
from dcam_rdf.formats.tables.columns import Column, Holds, is_read, name_of, uri_named
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.rows import column_key
from dcam_rdf.io.small_tables import Workbook
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.model import languages, uris
from dcam_rdf.model.namespaces import DC, DCTERMS, EDTF, RDF, RDF_LANG_STRING, XSD
from dcam_rdf.notices import Notices, warn
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind

_HEADINGS = ("column", "property", "separator", "language", "scheme", "holds", "sample", "note")
_UNWANTED = "-"


@dataclass(frozen=True)
class ColumnFile:
    name: str
    rows: dict[str, list[tuple[int, Column]]]
    """With their numbers, by `_key`."""

    def applied(self, columns: Sequence[Column]) -> list[Column]:
        """A heading that stands several times takes its rows in turn, and then the last again."""
        seen: Counter[str] = Counter()
        result = []
        for position, column in enumerate(columns):
            if rows := self.rows.get(key := _key(title_of(column, position))):
                said = rows[min(seen[key], len(rows) - 1)][1]
                # Labels and URIs pair up in order, unless their headings have numbers.
                kind = (said.property, said.holds, said.vocabulary, said.language, said.datatype)
                is_kept = column.holds is said.holds and column.property is not None
                seen.update([key, str(kind)])
                number = column.number if is_kept else seen[str(kind)]
                column = said._replace(heading=column.heading, number=number)
            result.append(column)
        return result

    def unmatched(self, columns: Sequence[Column]) -> Iterator[tuple[int, str]]:
        """The rows about columns that this sheet lacks."""
        keys = {_key(title_of(column, position)) for position, column in enumerate(columns)}
        for key, ((number, said), *_) in self.rows.items():
            if key not in keys:
                yield number, said.heading

    def passes_over(self, columns: Sequence[Column]) -> bool:
        """Whether a column is neither understood nor mentioned."""
        return any(
            c.heading and not is_read(c) and _key(c.heading) not in self.rows for c in columns
        )


def title_of(column: Column, position: int) -> str:
    return column.heading or f"(column {position + 1})"


def _key(heading: str) -> str:
    return " ".join(heading.casefold().split())


def read(readable: Readable) -> ColumnFile:
    source = Source.of(readable)
    notices, rows = Notices(source.name), dict[str, list[tuple[int, Column]]]()
    try:
        table = Workbook(Document(source, Limits()), notices).table("column", "property")
        if table is None:
            message = "no row has the headings column and property; `dcam columns` writes them"
            raise ParseError(message, line=1)
        keys = list(map(column_key, table.header.cells))
        for key, heading in zip(keys, table.header.cells, strict=True):
            if key and key not in _HEADINGS:
                message = f"the heading {quoted(heading)} is none of {', '.join(_HEADINGS)}"
                raise ParseError(message, line=table.header.number)
        has_resource = False
        for row in table.rows:
            cells = dict.fromkeys(_HEADINGS, "") | dict(
                zip(keys, map(unescaped, row.cells), strict=False)
            )
            try:
                if any(row.cells[len(keys) :]):
                    raise ParseError("the row has more cells than the header; quote a comma")
                column = _column(cells)
                if column.holds is Holds.RESOURCE and has_resource:
                    raise ParseError("only one column can name the resource")
            except DcamError as error:
                raise error.at(None, row.number) from None
            has_resource |= column.holds is Holds.RESOURCE
            rows.setdefault(_key(column.heading), []).append((row.number, column))
    except DcamError as error:
        raise error.at(source.name) from None
    warn(notices)
    return ColumnFile(source.name, rows)


def _column(cells: dict[str, str]) -> Column:
    heading, name, language = cells["column"], cells["property"], cells["language"] or None
    if not heading:
        raise ParseError("the row names no column")
    try:
        holds = Holds(cells["holds"].lower() or "text")
    except ValueError:
        raise ParseError(
            f"holds is {quoted(cells['holds'])}, not one of: {', '.join(Holds)}"
        ) from None
    if name in ("", _UNWANTED):
        holds = holds if holds is Holds.RESOURCE else Holds.TEXT
        return Column(heading, holds=holds, is_named=bool(name) or holds is Holds.RESOURCE)
    property = _uri(name, "property")
    if str(property).startswith((DC, DCTERMS)) and dcmi.kind_of(property) is not TermKind.PROPERTY:
        advice = (
            ""
            if dcmi.kind_of(property)
            else dcmi.suggestion(*uris.split(property), TermKind.PROPERTY)
        )
        raise ParseError(f"{name} is not one of DCMI's properties{advice}")
    if language and not languages.is_well_formed(language):
        raise ParseError(f"{quoted(language)} is not a language tag, such as en or en-GB")
    vocabulary, datatype = _schemes(cells["scheme"])
    if datatype == RDF_LANG_STRING or (language and datatype and holds is not Holds.DSPACE):
        raise ParseError("a string has a language or a syntax encoding scheme, never both")
    return Column(
        heading, property, holds, cells["separator"], language, vocabulary, datatype, is_named=True
    )


def _uri(name: str, role: str) -> URIRef:
    if uri := uri_named(name):
        return uri
    namespace, kind = (DC, TermKind.PROPERTY) if role == "property" else (DCTERMS, None)
    advice = "" if ":" in name else dcmi.suggestion(namespace, name, kind)
    raise ParseError(f"the {role} {quoted(name)} is no URI, nor a name with a known prefix{advice}")


def _is_datatype(uri: URIRef) -> bool:
    is_dcmi_s = dcmi.kind_of(uri) is TermKind.SYNTAX_ENCODING_SCHEME
    return is_dcmi_s or uri == EDTF or str(uri).startswith((XSD, RDF))


def _schemes(text: str) -> tuple[URIRef | None, URIRef | None]:
    """``in X`` is a vocabulary and ``^^X`` a datatype. A bare name is what it is known to be."""
    first, _, second = (part.strip() for part in text.partition("^^"))
    datatype = _uri(second, "scheme") if second else None
    scheme = _uri(first.removeprefix("in "), "scheme") if first else None
    if scheme and not datatype and not first.startswith("in ") and _is_datatype(scheme):
        return None, scheme
    return scheme, datatype


def _scheme_text(column: Column) -> str:
    vocabulary, datatype, parts = column.vocabulary, column.datatype, []
    if vocabulary:
        parts.append("in " * _is_datatype(vocabulary) + name_of(vocabulary))
    if datatype:
        parts.append("^^" * bool(vocabulary or not _is_datatype(datatype)) + name_of(datatype))
    return " ".join(parts)


def written(columns: Sequence[Column], samples: Sequence[str]) -> Iterator[str]:
    yield line_of(_HEADINGS, ",")
    for position, (column, sample) in enumerate(zip(columns, samples, strict=True)):
        is_unwanted = column.is_named and column.holds is not Holds.RESOURCE
        cells = [
            title_of(column, position),
            name_of(column.property) if column.property else _UNWANTED * is_unwanted,
            column.separator,
            column.language,
            _scheme_text(column),
            column.holds,
            sample,
            column.remark,
        ]
        if column.heading or sample:
            yield line_of((escaped(cell) if cell else "" for cell in cells), ",")
