"""What every reader works with: the document, the user's options, and the shared repairs.

A reader is a function that takes a `Reading` and yields items: a `Record` for each record, and in
their places the errors of bad records and the warnings that belong to no record. The reader of a
format with many records to a file may yield a `Segment` in place of a record.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias, TypedDict, TypeVar

from rdflib import URIRef

from dcam_rdf.errors import ModelError, ParseError, shorten
from dcam_rdf.formats.records import Item, Record
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.mapping.from_rdf import LightGraph, from_triples
from dcam_rdf.mapping.triples import LightTriple, new_uri_table
from dcam_rdf.model import DescriptionSet, Statement, ValueString, languages, uris
from dcam_rdf.model.source_lines import SourceLines
from dcam_rdf.notices import Notices
from dcam_rdf.option_names import option

if TYPE_CHECKING:
    from dcam_rdf.formats.tables.column_files import ColumnFile

_StatementOrString = TypeVar("_StatementOrString", Statement, ValueString)
# Between two records, a table of URIs that has grown beyond this is dropped, to keep memory flat.
_MOST_KNOWN_URIS = 10_000


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of every function that reads."""

    format: str | None
    base: str | None
    strict: bool
    encoding: str | None
    contexts: Mapping[str, str | os.PathLike[str]] | None
    subject: Literal["header", "identifier", "none"]
    limits: Limits | None
    split: bool | str | Iterable[str] | None
    merge_graphs: bool
    columns: Readable | ColumnFile | None


class Segment(Protocol):
    """The unparsed text of one record or a few, which can be read without the rest of its file.

    Finding where a record starts and ends is far quicker than parsing it. So one process can cut a
    large file into segments, and share them among many workers.
    """

    @property
    def data(self) -> bytes | str:
        """Its text, by whose length the work is shared out."""

    @property
    def line(self) -> int:
        """The line of its file on which it starts."""

    def read(self, reading: Reading) -> Iterator[Item]:
        """Parse it."""


ItemOrSegment: TypeAlias = Item | Segment


class Reading:
    """The reading of one source. With ``lines``, each record gets the lines of its statements."""

    def __init__(self, source: Source, options: ReadOptions, *, lines: bool = False) -> None:
        self.source = source
        self.options = options
        self.base = str(options.get("base") or "") or None
        self.limits = options.get("limits") or Limits()
        self.document = Document(source, self.limits, options.get("encoding"))
        self.notices = Notices(source.name, strict=options.get("strict", False))
        """The warnings about the record that is being read."""
        self.file_notices = self.notices.fresh()
        """The warnings that are about the file and not about one record: that a sheet repeats its
        header, say, or that the identifiers of a repository are no URIs."""
        self.lines = SourceLines() if lines else None
        """The lines of the record that is being read, if they are wanted."""
        self.start_line: int | None = None
        """Where that record starts. The readers that give a record its subject keep it current."""
        self.take_triples: Callable[[Iterable[LightTriple[int]]], None] | None = None
        """A function to which an RDF reader is to give its triples, in place of making records."""
        self.has_several_graphs = False
        """Whether the source is a dataset, of which each graph is a record."""
        self.known_uris = new_uri_table()
        self._has_warned_of_base = False

    @property
    def ignores_names(self) -> bool:
        """Whether the option ``subject`` sets aside the URI by which the file names a resource."""
        return self.options.get("subject", "header") != "header"

    def uri(self, reference: str, line: int | None, base: str | None = None) -> URIRef:
        """Resolve, check and if need be repair a URI reference."""
        if known := self.known_uris.get(reference):
            return known
        if uris.has_scheme(reference):
            return self._absolute_uri(reference, line)

        trimmed = reference.strip()
        if trimmed != reference:
            problem = f"<{shorten(reference)}> is not a valid URI (it has white space around it)"
            self.notices.repair("invalid-uri", problem, "that is trimmed", line)
            return self.uri(trimmed, line, base)

        base = base or self.base or self._own_uri_as_base(reference, line)
        resolved = uris.resolve(reference, base)
        return self.known_uris.get(resolved) or self._absolute_uri(resolved, line)

    def _absolute_uri(self, text: str, line: int | None) -> URIRef:
        uri = uris.repaired(text, self.notices, line)
        # A repaired URI is kept under its new text, so each use of the faulty text is reported.
        return self.known_uris.setdefault(str(uri), uri)

    def _own_uri_as_base(self, reference: str, line: int | None) -> str:
        problem = f"the URI <{shorten(reference)}> is relative, and no {option('base')} is given"
        if self.source.uri is None:
            raise ParseError(problem, line=line)
        if not self._has_warned_of_base:
            remedy = f"relative URIs are resolved against <{self.source.uri}>"
            self.notices.repair("relative-uri", problem, remedy, line)
            self._has_warned_of_base = True
        return self.source.uri

    def language(self, tag: str | None, line: int | None) -> str | None:
        """Check and if need be repair a language tag. One beyond repair is a `ModelError`."""
        return languages.repaired(tag, self.notices, line)

    def language_if_any(self, tag: str | None, line: int | None) -> str | None:
        """As `language`, where a tag beyond repair is no reason to lose the whole record."""
        try:
            return self.language(tag, line)
        except ModelError as error:
            topic = "a language tag that is not valid"
            self.notices.repair("left-out", error.message, "it is left out", line, topic=topic)
            return None

    def check_size(self, text: str, line: int | None) -> None:
        if len(text) > self.limits.literal:
            raise exceeded("literal", self.limits.literal, line)

    def string(
        self, text: str, line: int | None, language: str | None = None, datatype: str | None = None
    ) -> ValueString:
        """A value string, checked and with its line remembered."""
        self.check_size(text, line)
        try:
            string = ValueString(text, language=self.language(language, line), datatype=datatype)
        except ModelError as error:
            raise error.at(None, line) from None
        return self.mark(string, line)

    def mark(self, made: _StatementOrString, line: int | None) -> _StatementOrString:
        """Remember the line of a statement or value string, if lines are wanted."""
        if self.lines is not None and line:
            self.lines.add(made, line)
        return made

    def description_set(self, graph: LightGraph, prefixes: Mapping[str, str]) -> DescriptionSet:
        """The description set of the triples that a reader has found for the current record."""
        return from_triples(graph, self.notices, prefixes, lines=self.lines)

    def record(
        self,
        description_set: DescriptionSet,
        identifier: str | None = None,
        header_line: int | None = None,
        datestamp: str | None = None,
        sets: tuple[str, ...] = (),
    ) -> Record:
        """Finish a record. It takes the warnings and lines gathered since the one before."""
        notices = tuple(self.notices.take())
        record = Record(
            description_set,
            self.source.name,
            identifier,
            notices,
            self.lines,
            header_line,
            datestamp,
            sets,
            _start_line=self.start_line,
            _is_one_of_graphs=self.has_several_graphs and not self.options.get("split"),
        )
        if self.lines is not None:
            self.lines = SourceLines()
        self.forget_uris_if_many()
        return record

    def forget_uris_if_many(self) -> None:
        if len(self.known_uris) > _MOST_KNOWN_URIS:
            self.known_uris = new_uri_table()

    def reporting_to(self, notices: Notices) -> Reading:
        """The same reading, but with its warnings going elsewhere."""
        other = copy(self)
        other.notices = notices
        return other

    def trial(self) -> Reading:
        """A reading for a pass that may come to nothing, and whose warnings are then dropped."""
        return self.reporting_to(self.notices.fresh())

    def beside(self, source: Source) -> Reading:
        """The reading of a further file of the same record."""
        other = Reading(source, self.options)
        other.lines = self.lines
        other.file_notices = other.notices
        return other
