"""What every reader works with: the document, the user's options, and the shared repairs."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from copy import copy
from typing import TYPE_CHECKING, Literal, TypedDict, TypeVar

from rdflib import URIRef

from dcam_rdf.errors import ModelError, ParseError, expect, shorten
from dcam_rdf.formats.records import Record
from dcam_rdf.io.decoding import Document
from dcam_rdf.io.limits import Limits, exceeded
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.mapping.building import Lines
from dcam_rdf.mapping.mapper import STRUCTURAL_BY_TEXT, Mapper
from dcam_rdf.model import DescriptionSet, ValueString, languages, uris
from dcam_rdf.notices import Notices

if TYPE_CHECKING:
    from dcam_rdf.formats.tables.column_files import ColumnFile

_T = TypeVar("_T")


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
    columns: Readable | ColumnFile | None


_OPTION_TYPES: dict[str, tuple[type, str]] = {
    "format": (str, "a format's name"),
    "encoding": (str, "an encoding's name"),
    "contexts": (Mapping, "a dict of URL to path"),
    "limits": (Limits, "a Limits"),
}


def check_keywords(options: Mapping[str, object], kind: type) -> None:
    if unknown := sorted(options.keys() - kind.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")


def check_options(options: ReadOptions) -> None:
    check_keywords(options, ReadOptions)
    for name, (kind, wanted) in _OPTION_TYPES.items():
        expect(options.get(name) or None, kind | None, name, wanted)
    if options.get("subject", "header") not in ("header", "identifier", "none"):
        raise ValueError("subject must be 'header', 'identifier' or 'none'")
    if (by := options.get("split")) and by is not True:
        from dcam_rdf.mapping.splitting import classes_of

        options["split"] = classes_of(by)
    if (columns := options.get("columns")) is not None:
        from dcam_rdf.formats.tables import column_files

        if not isinstance(columns, column_files.ColumnFile):
            options["columns"] = column_files.read(columns)
    if base := options.get("base"):
        uris.checked(base, "the base")


class Reading:
    """The reading of one source."""

    def __init__(self, source: Source, options: ReadOptions, *, lines: bool = False) -> None:
        self.source = source
        self.options = options
        self.base = str(options.get("base") or "") or None
        self.limits = options.get("limits") or Limits()
        self.notices = Notices(source.name, strict=options.get("strict", False))
        # For the passes that run ahead of the records, and cannot say which one is concerned.
        self.file_notices = Notices(source.name, strict=self.notices.strict)
        self.document = Document(source, self.limits, options.get("encoding"))
        self.lines: Lines | None = {} if lines else None
        self.known_uris = dict(STRUCTURAL_BY_TEXT)  # one URIRef for each URI
        self._warned_of_base = False
        self.indexer: Callable[[Reading], Mapper] | None = None
        """What takes the mapper's place, where a graph is to be split."""

    def start_again(self) -> None:
        """Forget a pass that came to nothing, so that the next one reports all that it repairs."""
        self.notices.drain()
        self.lines = None if self.lines is None else {}
        self.known_uris, self._warned_of_base = dict(STRUCTURAL_BY_TEXT), False

    def uri(self, reference: str, line: int | None, base: str | None = None) -> URIRef:
        """Resolve, check and if need be repair a URI reference."""
        if known := self.known_uris.get(reference):
            return known
        if not uris.has_scheme(reference):
            if (bare := reference.strip()) != reference:
                problem = (
                    f"<{shorten(reference)}> is not a valid URI (it has white space around it)"
                )
                self.notices.repair("invalid-uri", problem, "that is trimmed", line)
                return self.uri(bare, line, base)
            reference = uris.resolve(reference, base or self.base or self._own_uri(reference, line))
            if known := self.known_uris.get(reference):
                return known
        if uris.fault_of(reference) is None:
            uri = self.known_uris[reference] = uris.uriref(reference)
            return uri
        uri = uris.repaired(reference, self.notices, line)
        return self.known_uris.setdefault(str(uri), uri)

    def _own_uri(self, reference: str, line: int | None) -> str:
        problem = f"the URI <{shorten(reference)}> is relative, and no --base is given"
        if self.source.uri is None:
            raise ParseError(problem, line=line)
        if not self._warned_of_base:
            remedy = f"relative URIs are resolved against <{self.source.uri}>"
            self.notices.repair("relative-uri", problem, remedy, line)
            self._warned_of_base = True
        return self.source.uri

    def language(self, tag: str | None, line: int | None) -> str | None:
        return languages.repaired(tag, self.notices, line)

    def language_if_any(self, tag: str | None, line: int | None) -> str | None:
        """As `language`, where a tag beyond repair is no reason to lose the whole record."""
        try:
            return self.language(tag, line)
        except ModelError as error:
            self.notices.repair("left-out", error.message, "it is left out", line)
            return None

    def check_size(self, text: str, line: int | None) -> None:
        if len(text) > self.limits.literal:
            raise exceeded("literal", self.limits.literal, line)

    def string(
        self, text: str, line: int | None, language: str | None = None, datatype: str | None = None
    ) -> ValueString:
        self.check_size(text, line)
        try:
            string = ValueString(text, language=self.language(language, line), datatype=datatype)
        except ModelError as error:
            raise error.at(None, line) from None
        return self.mark(string, line)

    def mark(self, part: _T, line: int | None) -> _T:
        """Remember the line of a statement or value string, if lines are wanted."""
        if self.lines is not None and line:
            self.lines[id(part)] = line
        return part

    def reporting_to(self, notices: Notices) -> Reading:
        other = copy(self)
        other.notices = notices
        return other

    def beside(self, source: Source) -> Reading:
        """The reading of a further file of the same record."""
        other = Reading(source, self.options)
        other.lines, other.file_notices = self.lines, other.notices
        return other

    def mapper(self) -> Mapper:
        return self.indexer(self) if self.indexer else Mapper(self.notices, self.lines)

    def record(
        self,
        description_set: DescriptionSet,
        identifier: str | None = None,
        header_line: int | None = None,
    ) -> Record:
        """Finish a record. It takes the warnings and lines gathered since the one before."""
        notices = tuple(self.notices.drain())
        record = Record(
            description_set, self.source.name, identifier, notices, self.lines, header_line
        )
        self.lines = None if self.lines is None else {}
        if len(self.known_uris) > 10_000:
            self.known_uris = dict(STRUCTURAL_BY_TEXT)
        return record
