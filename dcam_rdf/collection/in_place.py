"""Whether a file of records would lose anything if a run's output took its place.

The file is read once more, by itself. It may be replaced only if it is known to hold nothing but
its records, and if all of those were written. So a warning that is not listed here as harmless
keeps the file, and so does whatever its format's own check finds (see `Format.leftover`).
"""

from __future__ import annotations

import re
import zipfile
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from xml.parsers import expat

from dcam_rdf.collection.jobs import ConvertJob, Transform
from dcam_rdf.collection.run import Run
from dcam_rdf.errors import DcamError, DcamWarning, EmptyError, FormatError, quoted
from dcam_rdf.formats.detection import packages
from dcam_rdf.formats.events import HarvestEvent
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.records import Aside, Record
from dcam_rdf.formats.registry import Format
from dcam_rdf.io import archives
from dcam_rdf.io.sources import Source
from dcam_rdf.mapping.compact import built
from dcam_rdf.model.namespaces import plain_name
from dcam_rdf.operations.difference import diff
from dcam_rdf.option_names import option
from dcam_rdf.vocabulary.dumbing_down import dumb_down

# These repairs change how something is spelled or modelled, and take nothing away.
_HARMLESS_RULES = {
    "guessed-encoding",
    "invalid-language",
    "invalid-uri",
    "line-ends",
    "multiple-schemes",
    "scheme-not-uri",
    "undeclared-prefix",
    "value-string-not-literal",
}


class Replacement(NamedTuple):
    """The output that is to take a file's place."""

    run: Run
    job: ConvertJob
    record_count: int | None
    """How many of the file's records it was given. None if the run read the file itself."""
    is_format_named: bool
    """Whether the user has named the format, which the file's extension would otherwise tell."""


def reason_to_keep(path: str, options: ReadOptions, replacement: Replacement) -> str | None:
    """What is wrong with the replacement, in words such as "would lack a comment", or None."""
    new_format = replacement.job.format
    if replacement.run.summary.has_gaps:
        return "would lack the skipped records"
    if replacement.run.has_losses:
        return f"would lack what {new_format.name} cannot hold"
    source = Source.of(path)
    if archives.kind_of(source) and not packages.is_package(source):
        return "would no longer be an archive"

    try:
        # The file is read graph by graph, to find the names that merging would take away.
        is_merged = options.get("merge_graphs", False)
        options = options | {"merge_graphs": False}
        opened = OpenSource(source, options)
        own_format = opened.format
        if own_format.name != new_format.name and not replacement.is_format_named:
            return _change_of_format(own_format, new_format)
        lacking = _lacking_from_records(opened, replacement, is_merged)
        if lacking is None:
            lacking = own_format.first_leftover(OpenSource(source, options, opened.detection))
    except (DcamError, expat.ExpatError, zipfile.BadZipFile, ValueError, RecursionError):
        lacking = "what could not be read"
    return f"would lack {lacking}" if lacking else None


def _change_of_format(old: Format, new: Format) -> str:
    advice = f" ({option('to', old.name)} keeps its format)" if old.writer else ""
    return f"would turn from {old.name} into {new.name}{advice}"


def _lacking_from_records(
    opened: OpenSource, replacement: Replacement, is_merged: bool
) -> str | None:
    """What the reader itself tells of: bad records, warnings, and the names of records."""
    may_drop_names = _may_drop_names(opened, replacement, is_merged)
    count = 0
    for item in opened.items():
        if isinstance(item, DcamError):
            return "the skipped records"
        if isinstance(item, HarvestEvent):
            return "what a harvest says beside its records"
        notices = [item] if isinstance(item, DcamWarning) else item.notices
        for notice in notices:
            if lacking := _lacking_after(notice, opened):
                return lacking
        if isinstance(item, Record):
            count += 1
            if item.identifier and not may_drop_names:
                return f"the header or the name of the record {quoted(item.identifier)}"
            if discarded := _discarded_by(replacement.job.transform, item):
                return discarded
    if replacement.record_count is not None and count > replacement.record_count:
        return "some of its records"
    return None


def _lacking_after(notice: DcamWarning, opened: OpenSource) -> str | None:
    # Text that fits UTF-8 is surely that, but nearly any bytes fit Windows-1252.
    if notice.rule == "guessed-encoding" and opened.reading.document.encoding == "cp1252":
        return f"its own bytes, whose encoding is only a guess until {option('encoding')} names it"
    if notice.rule not in _HARMLESS_RULES:
        return f"what was left out or guessed ({notice.message})"
    return None


def _may_drop_names(opened: OpenSource, replacement: Replacement, is_merged: bool) -> bool:
    """Whether the records' identifiers stay in the output, or were never in the file."""
    is_one_graph = opened.format.is_rdf and not opened.format.has_records
    if opened.format.is_table or is_one_graph:
        # An identifier is then a row's number, or a resource that ``--split`` has chosen.
        return True
    if opened.reading.options.get("split") or (is_merged and opened.format.is_rdf):
        return False
    if opened.format.name == "jsonl" and replacement.run.summary.records == 1:
        # The source in a lone line is our own note, and keeps it apart from no other record.
        return True
    return replacement.job.format.keeps_identifiers


def _discarded_by(transform: Transform | None, record: Record) -> str | None:
    """`dumb_down` takes away. Any other transform is an edit that the user has asked for."""
    function: object = transform
    keywords: dict[str, Any] = {}
    if isinstance(transform, partial):
        function = transform.func
        # A tally of the caller's has counted this record already.
        keywords = {**transform.keywords, "tally": None}
    if function is not dumb_down:
        return None
    original = built(record.description_set)
    simple = dumb_down(original, **keywords)
    for _, statement in diff(original, simple).removed:
        return f"what dumbing down takes from {plain_name(statement.property)}"
    return None


def may_hold_records(path: str) -> bool:
    """False for a file that a run would pass over as not metadata, and for a report of ours."""
    source = replace(Source.of(path), is_found=True)
    try:
        if archives.kind_of(source):
            return True
        opened = OpenSource(source, {})
        if _OUR_SHACL_REPORT.match(opened.reading.document.head):
            return False
        return any(not isinstance(item, Aside) for item in opened.items())
    except DcamError as error:
        return not isinstance(error, FormatError | EmptyError)


_OUR_SHACL_REPORT = re.compile(r"(?:@prefix .*\n|\n)*\S* ?a sh:ValidationReport\b")
