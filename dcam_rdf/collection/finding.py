"""Finding the inputs in what a caller gives: files, folders, archives, records and graphs.

Archives are read as streams, and never unpacked.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeAlias
from urllib.parse import quote

from rdflib import Graph
from rdflib.query import Result

from dcam_rdf.collection.dspace_items import with_companions
from dcam_rdf.collection.graph_inputs import inputs_in_graph
from dcam_rdf.collection.inputs import InputFile, InputItem, InputRecord, PassedOver
from dcam_rdf.errors import DcamError
from dcam_rdf.formats.detection import packages
from dcam_rdf.formats.detection.content import promises_metadata
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.records import Record
from dcam_rdf.io import archives, work_files
from dcam_rdf.io.limits import Limits
from dcam_rdf.io.paths import is_link
from dcam_rdf.io.sources import Readable, Source, file_error, refuse_bytes
from dcam_rdf.mapping.stores import graph_in
from dcam_rdf.model import DescriptionSet

# What a caller may give as the data of a function that takes many records.
Argument: TypeAlias = Readable | Source | Record | DescriptionSet | Graph | Result
Inputs: TypeAlias = Argument | Iterable[Argument]
# The same in fewer kinds: a `str` is a path.
_PlainArgument: TypeAlias = str | Source | Record | Graph

# These can be iterated over, but each is one argument all the same.
_SINGLE_ARGUMENTS = (
    str,
    bytes,
    bytearray,
    memoryview,
    os.PathLike,
    DescriptionSet,
    Graph,
    Result,
    Mapping,
)


def arguments_in(given: Inputs) -> Iterable[Argument]:
    """The arguments in what may be one, or an iterable of several."""
    is_single = isinstance(given, _SINGLE_ARGUMENTS) or hasattr(given, "read")
    if is_single or not isinstance(given, Iterable):
        return [given]  # type: ignore[list-item]
    return given  # type: ignore[return-value]


class _Span(NamedTuple):
    """A stretch of the whole search, which goes from 0 to 1. It serves to report progress."""

    start: float
    length: float


class InputFinder:
    """Finds inputs in a fixed order. In a folder it steps over whatever ``is_output``.

    If the arguments are a list, a missing file is refused at once. An iterator is not read ahead.
    """

    def __init__(
        self, given: Inputs, options: ReadOptions, is_output: Callable[[str], bool] | None = None
    ) -> None:
        self._limits = options.get("limits") or Limits()
        self._options = options
        self._is_output = is_output or (lambda path: False)
        self.paths: list[str] = []
        """The paths that were given, unless an iterator gave them."""
        self.names: list[str] = []
        """The same, and the names of the streams."""
        self.is_one_file = False
        """Whether all that was given is one file, which is no archive."""
        self.progress = 0.0
        """How much has been found, roughly, from 0 to 1."""

        arguments = arguments_in(given)
        plain_arguments = map(_plain, arguments)
        self._arguments: Iterable[_PlainArgument]
        if isinstance(arguments, Sized):
            self._count: int | None = len(arguments)
            self._arguments = self._look_at_all(list(plain_arguments))
        else:
            self._count = None
            self._arguments = map(_file_as_source, plain_arguments)

    def _look_at_all(self, arguments: list[_PlainArgument]) -> list[_PlainArgument]:
        for argument in arguments:
            if isinstance(argument, str):
                self.paths.append(argument)
                self.names.append(argument)
            elif isinstance(argument, Source):
                self.names.append(argument.name)
        arguments = list(map(_file_as_source, arguments))
        if len(arguments) == 1 and isinstance(arguments[0], Source):
            self.is_one_file = not _kind_of_archive(arguments[0])
        return arguments

    def find(self, *, opens_archives: bool = True) -> Iterator[InputItem]:
        """The inputs. Unless it ``opens_archives``, a whole archive is one input."""
        return with_companions(self._in_arguments(opens_archives))

    def find_within(self, file: InputFile) -> Iterator[InputItem]:
        """The members of an archive that was left unopened. Any other file is given as it is."""
        return with_companions(self._in_archive(file, _Span(0, 0)))

    def _in_arguments(self, opens_archives: bool) -> Iterator[InputItem]:
        length = 1 / self._count if self._count else 0
        for position, argument in enumerate(self._arguments):
            span = _Span(position * length, length)
            self.progress = span.start
            if isinstance(argument, str):
                yield from self._in_folder(argument, span, opens_archives)
            elif isinstance(argument, Source):
                place = os.path.basename(argument.name)
                yield from self._in_file(argument, place, span, opens_archives, is_argument=True)
            elif isinstance(argument, Record):
                yield InputRecord(record=argument, place=os.path.basename(argument.file or ""))
            else:
                yield from inputs_in_graph(argument, self._options)

    def _in_folder(self, top: str, whole_span: _Span, opens_archives: bool) -> Iterator[InputItem]:
        # Among several arguments, each folder's own name keeps its files apart from the others'.
        root = top if self._count == 1 else os.path.dirname(os.path.abspath(top))
        waiting = [(top, whole_span)]
        while waiting:
            path, span = waiting.pop()
            self.progress = span.start
            try:
                if os.path.isdir(path) and (path == top or not is_link(path)):
                    waiting += reversed(self._listing(path, span))
                elif os.path.exists(path) and not os.path.isfile(path):
                    yield PassedOver(path)
                elif not self._is_output(path):
                    source = replace(Source.of(path), is_found=True)
                    place = os.path.relpath(path, root)
                    yield from self._in_file(source, place, span, opens_archives, is_argument=False)
            except OSError as error:
                yield file_error("read", path, error)
            except DcamError as error:
                yield error

    def _listing(self, folder: str, span: _Span) -> list[tuple[str, _Span]]:
        """The paths in a folder, each with an equal share of the folder's span."""
        if self._is_output(folder):
            return []
        names = sorted(name for name in os.listdir(folder) if not _is_hidden(name))
        length = span.length / max(1, len(names))
        listing = []
        for position, name in enumerate(names):
            start = span.start + position * length
            listing.append((os.path.join(folder, name), _Span(start, length)))
        return listing

    def _in_file(
        self, source: Source, place: str, span: _Span, opens_archives: bool, *, is_argument: bool
    ) -> Iterator[InputItem]:
        # Many kinds of file are zip files, so within a folder an archive's name must say so.
        may_be_archive = is_argument or archives.is_named(place)
        try:
            kind = _kind_of_archive(source) if may_be_archive else None
        except DcamError as error:
            yield error.at(source.name)
            return
        file = InputFile(source=source, place=place, changed=_changed(source), archive_kind=kind)
        if not (kind and opens_archives):
            yield file
        elif is_argument and self._count == 1:
            # The members of a lone archive need no folder to keep them apart from other inputs.
            yield from self._in_archive(replace(file, place=""), span)
        else:
            yield from self._in_archive(file, span)

    def _in_archive(self, file: InputFile, span: _Span) -> Iterator[InputItem]:
        if not file.archive_kind:
            yield file
            return
        try:
            members = archives.members(file.source, file.archive_kind, self._limits)
            for name, content, share_read in members:
                self.progress = span.start + share_read * span.length
                yield _member(file, name, content)
        except DcamError as error:
            error.ends_file = True
            yield error.at(file.source.name)


def _plain(argument: Argument) -> _PlainArgument:
    if isinstance(argument, Source | Record):
        return argument
    if isinstance(argument, str | os.PathLike):
        return os.fsdecode(argument)
    if isinstance(argument, DescriptionSet):
        return Record(argument)
    if isinstance(argument, Graph | Result):
        return graph_in(argument)
    if hasattr(argument, "read"):
        return Source.from_stream(argument)
    refuse_bytes(argument)
    wanted = "a path, a file object, a Record, a DescriptionSet or an rdflib Graph"
    raise TypeError(f"an input must be {wanted}, not {type(argument).__name__}")


def _file_as_source(argument: _PlainArgument) -> _PlainArgument:
    """After this, a `str` is a folder. A file that is missing is refused."""
    if isinstance(argument, str) and not os.path.isdir(argument):
        return Source.of(argument)
    return argument


def _kind_of_archive(source: Source) -> str | None:
    """An EPUB or a workbook is a zip file too, but is one document."""
    kind = archives.kind_of(source)
    if kind == "zip" and packages.is_package(source):
        return None
    return kind


def _is_hidden(name: str) -> bool:
    """Version control's folders, and the output that this run is still writing."""
    return name in (".git", ".hg", ".svn") or name.startswith(work_files.PREFIX)


def _member(archive: InputFile, name: str, content: bytes | DcamError) -> InputItem:
    full_name = f"{archive.source.name}/{name}"
    if isinstance(content, archives.NoTextError) and not promises_metadata(name):
        return PassedOver(full_name)
    if isinstance(content, DcamError):
        return content.at(full_name)
    uri = None
    if archive.source.uri:
        uri = f"{archive.source.uri}/{quote(name, errors='surrogateescape')}"
    source = Source(
        full_name, content, len(content), uri, is_found=True, origin=archive.source.origin
    )
    return InputFile(source=source, place=f"{archive.place}/{name}", changed=archive.changed)


def _changed(source: Source) -> float:
    if source.origin and isinstance(source.content, Path):
        return source.origin.changed
    return 0.0
