"""Loading a crosswalk with its lookups."""

from __future__ import annotations

import os

from dcam_rdf.crosswalks.concepts import Concepts
from dcam_rdf.crosswalks.doubts import doubts_about
from dcam_rdf.crosswalks.lookups import Lookup, TableLookup
from dcam_rdf.crosswalks.table import Crosswalk, rules_in
from dcam_rdf.errors import DcamError, DcamWarning, FormatError, ParseError
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.registry import format_of_file
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.encodings import is_utf8
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.origins import Origin
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.notices import Notices, WarningHandler, warn, warnings_to
from dcam_rdf.sheets.small_tables import Workbook


def load_crosswalk(
    source: Readable, *, encoding: str | None = None, on_warning: WarningHandler | None = None
) -> Crosswalk:
    r"""Read and check a crosswalk's table, and the lookups that it names.

    The table has a row for each thing to do, under the headings from, property, separator,
    language, scheme, holds, lookup and value. The manual's page on crosswalks explains them.

    Args:
        source: A path or a file object with a CSV, TSV or XLSX file. Its lookups are named relative
            to its folder, or if it is no file to the working folder.
        encoding: The character encoding of the table, as in `load`, and of each lookup table that
            is not UTF-8.
        on_warning: A function that gets each `DcamWarning`, as in `load`.

    Returns:
        A `Crosswalk`, to give to `crosswalk`.

    Raises:
        ParseError: The table or a lookup has a fault. The error's ``line`` is the row.
        FileError: The table or a lookup cannot be read.
        DcamError: A vocabulary cannot be read, for one of the causes that `load` lists.

    Example:
        >>> import dcam_rdf as dcam
        >>> from io import StringIO
        >>> try:
        ...     dcam.load_crosswalk(StringIO("from,property\ndc:title,dctrems:title\n"))
        ... except dcam.ParseError as error:
        ...     print(error)
        <stream>:2: the property "dctrems:title" is no URI, ...; did you mean dcterms:title?
    """
    table = Source.of(source)
    lookups = _LookupFiles(table, encoding)
    with warnings_to(on_warning):
        notices = Notices(table.name)
        try:
            workbook = Workbook(Document(table, Limits(), encoding), notices)
            rules = rules_in(workbook, lookups.open)
        except DcamError as error:
            raise error.at(table.name) from None
        warn([*notices, *lookups.notices, *doubts_about(table.name, rules)])
    origins = tuple(filter(None, [table.origin, *lookups.origins]))
    return Crosswalk(table.name, rules, origins)


class _LookupFiles:
    """Reads each lookup of a table once, however many rows name it."""

    def __init__(self, table: Source, encoding: str | None) -> None:
        is_file = table.origin is not None and table.origin.path is not None
        self._folder = os.path.dirname(table.name) if is_file else ""
        self._encoding = encoding
        self._by_path: dict[str, Lookup] = {}
        self.origins: list[Origin | None] = []
        self.notices = Notices()

    def open(self, name: str) -> Lookup:
        path = os.path.join(self._folder, name)
        real_path = os.path.realpath(path)
        if real_path not in self._by_path:
            try:
                source = Source.of(path)
                self._by_path[real_path] = self._read(source)
            except DcamError as error:
                raise error.at(path) from None
            self.origins.append(source.origin)
        return self._by_path[real_path]

    def _read(self, source: Source) -> Lookup:
        if opened := _opened_as_rdf(source):
            return self._vocabulary(opened)
        limits = Limits()
        encoding = None if is_utf8(lambda: source.chunks(limits)) else self._encoding
        notices = Notices(source.name)
        lookup = TableLookup(source.name, Workbook(Document(source, limits, encoding), notices))
        self.notices.extend(notices)
        return lookup

    def _vocabulary(self, opened: OpenSource) -> Concepts:
        concepts = Concepts()
        opened.reading.take_triples = concepts.add
        for item in opened.items():
            if isinstance(item, DcamError):
                raise item
            if isinstance(item, DcamWarning):
                self.notices.extend([item])
        if not concepts.has_labels_for(None):
            labels = "skos:prefLabel, skos:altLabel, skos:hiddenLabel or rdfs:label"
            raise ParseError(f"this vocabulary has no labels: no URI in it has a {labels}")
        concepts.finish()
        return concepts


def _opened_as_rdf(source: Source) -> OpenSource | None:
    by_name = format_of_file(source.name)
    if by_name and by_name.is_table:
        return None
    try:
        opened = OpenSource(source, {"merge_graphs": True})
    except FormatError:
        return None
    return opened if opened.format.is_rdf else None
