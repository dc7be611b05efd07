"""Reading: one description set with `load` and `loads`, or many records with `iter_records`."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from dataclasses import replace
from itertools import chain
from typing import Unpack

from dcam_rdf.collection.finding import Inputs, arguments_in
from dcam_rdf.collection.guard import SideFile, side_files_in, tell_of_file, tell_of_paths
from dcam_rdf.collection.harvests import Harvest, is_about_harvest
from dcam_rdf.collection.inputs import InputFile, InputItem
from dcam_rdf.collection.jobs import ReadJob
from dcam_rdf.collection.run import Run, RunOptions
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError, DcamWarning, EmptyError, FormatError, counted
from dcam_rdf.formats.opening import OpenSource, check_options
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.records import Provenance, Record, with_built_set
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.model import DescriptionSet
from dcam_rdf.notices import WarningHandler, warn, warnings_to, with_warnings_to


def load(
    source: Readable, *, on_warning: WarningHandler | None = None, **options: Unpack[ReadOptions]
) -> DescriptionSet:
    """Read the one description set in a file, given as a path or a file object.

    Without ``format`` the content tells it. Each repair is a `DcamWarning`, or with
    ``strict=True`` an error. ``base`` resolves relative URIs.

    ``on_warning`` is a function that gets each `DcamWarning` of this call, in place of the
    `warnings` module. What it raises ends the call.
    """
    with warnings_to(on_warning):
        return only_record(Source.of(source), options).description_set


def loads(
    data: str | bytes, *, on_warning: WarningHandler | None = None, **options: Unpack[ReadOptions]
) -> DescriptionSet:
    """Read the one description set in a string or in bytes. The options are those of `load`."""
    with warnings_to(on_warning):
        return only_record(Source.from_data(data), options).description_set


def only_record(source: Source, options: ReadOptions, *, lines: bool = False) -> Record:
    """The source's one record. Its warnings are issued."""
    notices: list[DcamWarning] = []
    records = every_record(source, options, notices, lines=lines)
    record = next(records, None)
    if next(records, None) is not None:
        message = "the file holds several records; read them with iter_records"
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
            harvest.add_notice(item)
        else:
            notices.append(item)
    notices += harvest.warnings()


def iter_records(
    *inputs: Inputs,
    on_error: Callable[[DcamError], object] | None = None,
    on_warning: WarningHandler | None = None,
    **options: Unpack[ReadOptions],
) -> Iterator[Record]:
    """Each record in files, folders and tar or zip archives, one at a time.

    A bad record is skipped with a `DcamWarning`, or handed to ``on_error``, which may raise it.
    It is raised under ``strict=True``, and when it is all that there is. The other options are
    those of `load`.
    """
    given: Inputs
    if len(inputs) == 1:
        (given,) = inputs  # It may be an iterator, which must not be read ahead.
    else:
        given = list(chain.from_iterable(map(arguments_in, inputs)))
    # The run is made here and not in the generator, so that wrong arguments are refused at once.
    side_files = tuple(side_files_in(options))
    with warnings_to(on_warning):
        run = Run(given, on_error=on_error, **options)
    return with_warnings_to(on_warning, _records_of(run, side_files))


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
        tell_of_paths(run.finder.paths)
        inputs = map(note, run.find_inputs())
        for result in run.results(inputs, ReadJob()):
            record = result.product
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
