"""Reading: one description set with `load` and `loads`, or many records with `iter_records`."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any, Unpack

from rdflib import Graph

from dcam_rdf.collection.finding import Inputs, arguments_in
from dcam_rdf.collection.guard import (
    SideFile,
    side_files_in,
    tell_of_arguments,
    tell_of_file,
    tell_of_record,
)
from dcam_rdf.collection.harvests import Harvest, is_about_harvest
from dcam_rdf.collection.inputs import InputFile, InputItem
from dcam_rdf.collection.jobs import ReadJob
from dcam_rdf.collection.run import Run, RunOptions
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError, DcamWarning, EmptyError, FormatError, counted
from dcam_rdf.formats.events import Deletion
from dcam_rdf.formats.opening import OpenSource, check_options
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.records import Provenance, Record, with_built_set
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.mapping.graphs import from_graph, from_union
from dcam_rdf.model import DescriptionSet
from dcam_rdf.notices import WarningHandler, warn, warnings_to, with_warnings_to
from dcam_rdf.option_names import option


def load(
    source: Readable | Graph,
    *,
    on_warning: WarningHandler | None = None,
    **options: Unpack[ReadOptions],
) -> DescriptionSet:
    r"""Read a file that holds one record, and give its description set.

    A fault whose meaning is plain, such as a space in a URI, is repaired. Each repair, each guess
    and each thing that is left out gives a `DcamWarning`. Nothing is ever fetched. For a file of
    several records, a folder or an archive, use `iter_records`.

    Args:
        source: A path, or a file object that is open for text or bytes. The content may be
            compressed with gzip, bzip2 or xz. An rdflib graph is taken as by `from_graph`.
        on_warning: A function that gets each `DcamWarning` of this call, so that the `warnings`
            module gets none. A warning that comes again within a record is given once, with its
            ``count``. The function is called in your own thread. What it raises ends the call, and
            reaches you as it is.
        **options: The reading options below, which the other functions that read records share.

    Reading options:
        format: The format's name, such as "turtle", "rdfxml", "oai_dc" or "csv". A media type or
            rdflib's name for the format will do too, and ``dcam formats`` lists them all. By
            default the content tells it, and the extension settles what the content leaves open.
            So it is with a general media type, such as "text/xml" or "application/json". The
            ``charset`` of a media type is the ``encoding``.
        base: The URI against which relative URIs are resolved. Without it, a file's own URI serves,
            with a warning, and a relative URI in data that comes from no file is an error.
        strict: If true, input that needs a repair is refused. Valid input may still give a warning,
            for example that a column is left out.
        encoding: The character encoding of the bytes, such as "cp850". It overrides what the
            document declares, but not a byte-order mark. Undeclared text is by default read as
            UTF-8, or as Windows-1252 with a warning.
        subject: Where the URI of the described resource comes from, in Dublin Core XML and in
            sheets. With "header", the default, it is the record's own name, such as the identifier
            in its OAI-PMH header or its cell in a column of resource URIs. With "identifier" it is
            the first web address in ``dc:identifier``. With "none" the resource has no URI.
        contexts: A dict from the URL of each remote JSON-LD context to the path of a copy of it.
            A document that needs any other remote context is refused.
        split: True cuts each graph into a record for each main resource, as the function `split`
            does. A class, such as "dcat:Dataset", or a list of classes gives a record for each
            instance. As that usually makes several records, it is of most use in `iter_records`.
        merge_graphs: If true, all the graphs of a TriG, N-Quads or JSON-LD file, or of an rdflib
            `Dataset`, are one record, and their names are left out. Otherwise each is a record.
        columns: A path or a file object with a CSV file that says what a sheet's columns mean.
            `describe_columns` gives such a file for you to edit.
        limits: A `Limits`, to change how large or how deeply nested the input may be.

    Returns:
        The `DescriptionSet`.

    Raises:
        FileError: The file, or one that an option names, cannot be read.
        FormatError: The format or the encoding is unknown, or the file holds several records.
        ParseError: The syntax or the encoding is bad. Its subclass `StrictError` means that
            ``strict`` refused a repair, and `LimitError` that the input is beyond the ``limits``.
        ModelError: DCAM cannot hold the data, or ``base`` or a class to split by is no absolute
            URI. Its subclass `EmptyError` means that the file holds no statement.
        ValueError: ``subject`` is none of its three words.
        TypeError: An argument is of the wrong type, or an option is unknown.

    Example:
        >>> import dcam_rdf as dcam
        >>> import io
        >>> sheet = io.StringIO("Title,Creator,Shelf\nEmma,Jane Austen,A1\n")
        >>> noticed = []
        >>> record = dcam.load(sheet, format="csv", on_warning=noticed.append)
        >>> record.as_dict()
        {'dc:title': ['Emma'], 'dc:creator': ['Jane Austen']}
        >>> print(noticed[0])
        <stream>:1: ... left out: "Shelf"...
    """
    with warnings_to(on_warning):
        if isinstance(source, Graph):
            check_options(options)
            strict = options.get("strict", False)
            if options.get("merge_graphs"):
                return from_union(source, strict=strict)
            return from_graph(source, strict=strict)
        return only_record(Source.of(source), options).description_set


def loads(
    data: str | bytes, *, on_warning: WarningHandler | None = None, **options: Unpack[ReadOptions]
) -> DescriptionSet:
    """Read one record from a string or from bytes, and give its description set.

    Args:
        data: The document itself, as a `str` or as `bytes`.
        on_warning: A function that gets each `DcamWarning`, as in `load`.
        **options: The reading options, which `load` explains. A document with relative URIs needs
            ``base``, unless it declares one.

    Returns:
        The `DescriptionSet`.

    Raises:
        DcamError: The data cannot be read. `load` lists the kinds of error and their causes.
        TypeError: ``data`` is no `str` or `bytes`, or an option is unknown or of the wrong type.
        ValueError: ``subject`` is none of its three words.

    Example:
        >>> import dcam_rdf as dcam
        >>> text = '<emma> <http://purl.org/dc/terms/title> "Emma" .'
        >>> record = dcam.loads(text, base="http://example.org/")
        >>> print(record.primary.uri, record.text("dcterms:title"))
        http://example.org/emma Emma
    """
    with warnings_to(on_warning):
        return only_record(Source.from_data(data), options).description_set


def only_record(source: Source, options: ReadOptions, *, lines: bool = False) -> Record:
    """The source's one record. Its warnings are issued."""
    notices: list[DcamWarning] = []
    records = every_record(source, options, notices, lines=lines)
    record = next(records, None)
    if next(records, None) is not None:
        message = f"the file holds several records; read them with {option('iter_records')}"
        raise FormatError(message, source=source.name)
    if record is None:
        reasons = "".join(f"; {notice.message}" for notice in notices)
        raise EmptyError(f"the file holds no record{reasons}", source=source.name)
    warn(notices)
    return record


def every_record(
    source: Source, options: ReadOptions, notices: list[DcamWarning], *, lines: bool = False
) -> Iterator[Record]:
    """The source's records, of which none may be bad. ``notices`` gains the warnings."""
    check_options(options)
    harvest = Harvest()
    for item in OpenSource(source, options, lines=lines).items():
        if isinstance(item, DcamError):
            raise item
        if isinstance(item, Record):
            notices += item.notices
            yield with_built_set(item)
        elif is_about_harvest(item):
            harvest.add(item)
        elif isinstance(item, DcamWarning):
            notices.append(item)
    notices += harvest.warnings()


def iter_records(
    *inputs: Inputs,
    on_error: Callable[[DcamError], object] | None = None,
    on_deleted: Callable[[Deletion], object] | None = None,
    on_warning: WarningHandler | None = None,
    **options: Unpack[ReadOptions],
) -> Iterator[Record]:
    r"""Read any number of records, one at a time, from files, folders, archives or graphs.

    A bad record costs only itself, and the others are still read. A file that is not metadata is
    passed over, unless it is the only input, and a warning at the end counts such files.

    Args:
        *inputs: Each is one of the following, or any iterable of them:

            - the path of a file, of a folder, or of a tar or zip archive;
            - a file object;
            - a `Record` or a `DescriptionSet`;
            - an rdflib `Graph`, or the result of a CONSTRUCT or DESCRIBE query, as one record;
            - an rdflib `Dataset`, which gives a record for each graph that is not empty.
        on_error: A function that gets the `DcamError` of each bad record. It may raise the error to
            stop the reading. Without it, a bad record is skipped with a warning, or its error is
            raised under ``strict=True``. If the inputs give one error and no record, that error is
            always raised.
        on_deleted: A function that gets a `Deletion` for each record that an OAI-PMH reply marks as
            deleted, in its turn among the records. Without it, a warning counts them for each file.
        on_warning: A function that gets each `DcamWarning` as it arises, as in `load`. It is called
            as you take the records, and does not get the warnings of what you do between them.
            Without it, warnings that repeat are grouped, and some come only at the end.
        **options: The reading options, which `load` explains.

    Yields:
        A `Record` for each record, in the order of the inputs, and by name within a folder. It has
        the ``description_set``, its ``file`` and its ``identifier``. Its ``source`` is the
        identifier if there is one, and otherwise the file. From a harvest, it also has its
        ``datestamp`` and its ``sets``.

    Raises:
        FileError: A path that you gave does not exist, or the temporary folder is full.
        DcamError: A record is bad, in the cases that ``on_error`` names. `load` lists the kinds of
            error, and those for a wrong option.
        TypeError: An input is none of the above. The result of a SELECT or ASK query is none.

    Example:
        >>> import dcam_rdf as dcam
        >>> import io
        >>> sheet = io.StringIO("Title,Creator\nEmma,Jane Austen\nNana,Émile Zola\n")
        >>> damaged = io.StringIO("<http://example.org/a> <http://example.org/b>")
        >>> errors = []
        >>> for record in dcam.iter_records(sheet, damaged, on_error=errors.append):
        ...     print(record.description_set.text("dc:title"))
        Emma
        Nana
        >>> [(type(error).__name__, error.line) for error in errors]
        [('ParseError', 1)]
    """
    given: Inputs
    if len(inputs) == 1:
        (given,) = inputs  # It may be an iterator, which must not be read ahead.
    else:
        given = list(chain.from_iterable(map(arguments_in, inputs)))
    # The run is made here and not in the generator, so that wrong arguments are refused at once.
    side_files = tuple(side_files_in(options))
    with warnings_to(on_warning):
        run = Run(given, on_error=on_error, on_deleted=on_deleted, **options)
    records = with_warnings_to(on_warning, _records_of(run, side_files))
    return _GuardedRecords(records, partial(tell_of_arguments, run, side_files))


class _GuardedRecords(Generator[Record, None, None]):
    """A generator that tells the guard of its inputs even when it is half or wholly used up."""

    def __init__(self, records: Generator[Record, None, None], tell: Callable[[], None]) -> None:
        self._records = records
        self._tell = tell

    def send(self, value: None) -> Record:
        self._tell()
        return next(self._records)

    def throw(self, *error: Any) -> Record:
        return self._records.throw(*error)


def visit_records(
    inputs: Inputs,
    visit: Callable[[Record, bool], object],
    *,
    may_be_empty: bool = False,
    **options: Unpack[RunOptions],
) -> Summary:
    """As `iter_records`, for a caller that wants the progress and the summary too.

    ``visit`` gets each record, and whether it is the only one of the only file.
    """
    with Run(inputs, **options) as run:
        found = run.find_inputs()
        for result in run.results(found, ReadJob()):
            visit(result.product, run.summary.is_one_file and result.is_alone)
        if not may_be_empty:
            run.require_something()
    return run.finish()


def _records_of(run: Run, side_files: tuple[SideFile, ...]) -> Generator[Record, None, None]:
    """Each record has the provenance of the input that is being read."""
    provenance: Provenance | None = None

    def note(item: InputItem) -> InputItem:
        nonlocal provenance
        provenance = None
        if isinstance(item, InputFile):
            provenance = _provenance_of(item.source, run.options, side_files)
            tell_of_file(provenance)
        return item

    with run:
        inputs = map(note, run.find_inputs())
        for result in run.results(inputs, ReadJob()):
            record = result.product
            tell_of_record(provenance or record._provenance)
            yield replace(record, _provenance=provenance) if provenance else record
    summary = run.finish()
    if summary.passed_over:
        message = f"{counted(summary.passed_over, 'file')} passed over as not metadata"
        warn([DcamWarning(message, rule="passed-over")])


def _provenance_of(
    source: Source, options: ReadOptions, side_files: tuple[SideFile, ...]
) -> Provenance:
    for companion in source.companions:
        if companion.origin:
            side_files += (SideFile(companion.origin, "file of a DSpace item"),)
    return Provenance(source.origin, options, side_files)
