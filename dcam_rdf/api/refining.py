"""Refining a sheet, and giving back the same sheet."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Unpack

from dcam_rdf.collection.change_lists import change_list
from dcam_rdf.collection.guard import Guard
from dcam_rdf.collection.run import Run, RunOptions
from dcam_rdf.collection.sheet_copies import SheetCopy
from dcam_rdf.collection.summary import Summary
from dcam_rdf.errors import DcamError, FileError, FormatError
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.registry import FORMATS, Format, format_named, format_of_file
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.io.targets import Writable, is_folder, is_path, takes_only_text, writing_to
from dcam_rdf.notices import WarningHandler, warnings_to
from dcam_rdf.values.dates import DateOrder
from dcam_rdf.values.refining import Settings, checked_settings

# These options shape records or share them out, and no records are made here.
_OPTIONS_FOR_RECORDS = ("base", "contexts", "merge_graphs", "scheduler", "split", "subject")


def refine_sheet(
    source: Readable | Source,
    target: Writable,
    *,
    separate: Iterable[str] | str = (),
    date_order: DateOrder | None = None,
    ignore: Iterable[str] | str = (),
    changes: Writable | None = None,
    on_warning: WarningHandler | None = None,
    **options: Unpack[RunOptions],
) -> Summary:
    r"""Copy a sheet with its values mended, as ``dcam refine --keep-columns`` does.

    The rules are those of `refine`. Only the text of the values on which lint has a note changes,
    so the copy can be imported where the sheet came from. A row that cannot be read is copied as it
    stands, and counts as skipped. After an error, a target that is a path is as it was.

    Args:
        source: A path or a file object with a CSV, TSV or XLSX file.
        target: A path or a file object. CSV and TSV keep their delimiter and encoding, and may
            replace their source. A workbook's text goes to a new file: XLSX or TSV if the name says
            so, and otherwise CSV.
        separate: The properties whose lists are to be split at ``;`` and ``|``. The column's own
            separator then stands between their values.
        date_order: How to read a date such as 03/04/1921: "dmy" or "mdy".
        ignore: The names of the rules to leave out, such as "language".
        changes: A path or a file object that gets a CSV list of the changes.
        on_warning: A function that gets each `DcamWarning`, as in `load`, such as that a cell could
            not be mended safely.
        **options: ``columns``, ``encoding``, ``format``, ``strict`` and ``limits``, which `load`
            explains, and ``on_error`` and ``on_progress``, which `convert` explains.

    Returns:
        A `Summary`, whose ``tally`` counts the changes.

    Raises:
        FormatError: The source is no sheet of Dublin Core, or the target's name asks for another
            format.
        ParseError: The source cannot be decoded, or its header is damaged.
        FileError: A file cannot be read or written, or an output would destroy an input.
        ModelError: A property in ``separate`` is neither a URI nor a prefixed name.
        DcamError: A rule in ``ignore`` is unknown.
        ValueError: ``date_order`` is wrong, or an option such as ``split`` applies only to records.

    Example:
        >>> import dcam_rdf as dcam
        >>> import io
        >>> sheet = io.StringIO("id,dc.date.issued,dc.language\n7,4 March 1921,English||French\n")
        >>> mended = io.StringIO()
        >>> dcam.refine_sheet(sheet, mended).tally.total()
        3
        >>> print(mended.getvalue())
        id,dc.date.issued,dc.language
        7,1921-03-04,en||fr
    """
    settings = checked_settings(separate, date_order, ignore)
    with warnings_to(on_warning):
        return write_refined_sheet(source, target, settings, changes, options)


def write_refined_sheet(
    given: Readable | Source,
    target: Writable,
    settings: Settings,
    changes: Writable | None,
    options: RunOptions,
    expected_format: str | None = None,
) -> Summary:
    """The work of `refine_sheet`. A copy that would not be in the expected format is refused."""
    for name in _OPTIONS_FOR_RECORDS:
        if options.get(name):
            raise ValueError(f"{name} applies to records, and not to a sheet that is kept")
    _refuse_folder(target, "the mended sheet is one file, and this is a folder")
    _refuse_folder(given, "only one sheet can keep its columns, and this is a folder")
    source = given if isinstance(given, Source) else Source.of(given)

    with Run(source, 1, None, **options) as run:
        try:
            opened = _opened_sheet(source, run)
            _check_outputs(opened, target, changes, options)
            format = _format_of_copy(opened, target, expected_format)
            copy = SheetCopy(opened.reading, settings, run)
            # The list is finished first, so that no sheet is replaced without its list.
            with writing_to(target) as write, ExitStack() as stack:
                if changes is not None:
                    copy.list_changes = stack.enter_context(change_list(changes))
                write(_pieces(copy, opened, format, target))
        except DcamError as error:
            raise error.at(source.name) from None
    return run.finish()


def _refuse_folder(given: object, problem: str) -> None:
    if isinstance(given, str | os.PathLike) and is_folder(given):
        raise FileError(problem, source=os.fspath(given))


def _opened_sheet(source: Source, run: Run) -> OpenSource:
    opened = OpenSource(replace(source, on_read=run.report_progress), run.options)
    if not opened.format.is_table:
        problem = f"this is {opened.format.title}, and only CSV, TSV or XLSX can keep its columns"
        raise FormatError(problem)
    return opened


def _check_outputs(
    opened: OpenSource, target: Writable, changes: Writable | None, options: RunOptions
) -> None:
    """Only the copy of a whole text has all that its source had, and so may take its place."""
    source = opened.reading.source
    is_whole = source.origin is None or source.origin.is_whole
    keeps_all = is_whole and not opened.reading.document.is_zip
    guard = Guard(target, changes=changes, holds_records=keeps_all)
    guard.add_options(options)
    guard.add_kept_input(source)


def _format_of_copy(opened: OpenSource, target: Writable, expected: str | None) -> Format:
    name = os.fspath(target) if is_path(target) else str(getattr(target, "name", ""))
    named = format_of_file(name)
    if opened.reading.document.is_zip:
        format = named or FORMATS["csv"]
        if not format.is_table:
            raise FormatError("a mended workbook is written as XLSX, CSV or TSV", source=name)
    else:
        format = opened.format
        # A file of tabs that is called .csv may go on being called so.
        if named and named not in (format, format_of_file(opened.reading.source.name)):
            problem = f"the mended sheet stays {format.title}, but this name says {named.title}"
            raise FormatError(problem, source=name)

    if expected and format_named(expected) is not format:
        raise FormatError(f"the mended sheet would be {format.title}, which -t cannot change")
    return format


def _pieces(
    copy: SheetCopy, opened: OpenSource, format: Format, target: Writable
) -> Iterator[str | bytes]:
    if not opened.reading.document.is_zip:
        return copy.text(is_encoded=not takes_only_text(target))
    if format.name == "xlsx":
        return copy.workbook()
    return copy.text_of_workbook("\t" if format.name == "tsv" else ",")
