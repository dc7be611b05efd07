"""The tables of what a transform changed, and of what it could not match, for a spreadsheet."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeAlias

from dcam_rdf.crosswalks.unmatched import UnmatchedTexts, refuse_if_filled_in
from dcam_rdf.errors import shorten
from dcam_rdf.formats.records import Record, position_of
from dcam_rdf.formats.tables.listings import listed, listing
from dcam_rdf.io.targets import Writable, is_path, replacing, write_to, writing_to
from dcam_rdf.model import Statement
from dcam_rdf.model.namespaces import plain_name
from dcam_rdf.values.changes import Change, Unmatched

# A file, and a line of it.
_Place: TypeAlias = tuple[str | None, int | None]

_HEADINGS = ("record", "line", "property", "rule", "before", "after", "scheme", "file")
_LONGEST_REPEATED_LIST = 60  # In characters.


def rows_of(record: Record, changes: list[Change]) -> str:
    """The rows of CSV for the changes to one record."""

    def place_of(statement: Statement) -> _Place:
        line = record.lines.line_of(statement) if record.lines else None
        return position_of(line, record)

    return _rows(record.source, changes, place_of)


def rows_of_line(record_name: str, changes: list[Change], file: str, line: int) -> str:
    """The same for a record that is one row of a sheet."""
    return _rows(record_name, changes, lambda _: (file, line))


def _rows(
    record_name: str | None, changes: list[Change], place_of: Callable[[Statement], _Place]
) -> str:
    """A list has a row for each of its values.

    Only the first shows a long list whole, or the table would grow with the square of its length.
    """
    rows = []
    shown_lists: set[tuple[int, str]] = set()
    for statement, rule, before, after, scheme in changes:
        if rule == "list":
            if (id(statement), before) in shown_lists:
                before = shorten(before, _LONGEST_REPEATED_LIST)
            else:
                shown_lists.add((id(statement), before))
        file, line = place_of(statement)
        property = plain_name(statement.property)
        scheme_name = plain_name(scheme) if scheme else None
        rows.append(listed([record_name, line, property, rule, before, after, scheme_name, file]))
    return "".join(rows)


@contextmanager
def change_list(target: Writable) -> Iterator[Callable[[str], object]]:
    """A function that takes rows as they come. A file is kept only if the block ends well."""
    with ExitStack() as stack:
        stream = stack.enter_context(replacing(target)) if is_path(target) else target
        write_to(stream, listing([_HEADINGS]))
        yield lambda rows: write_to(stream, [rows])


@contextmanager
def unmatched_list(target: Writable) -> Iterator[Callable[[Counter[Unmatched]], object]]:
    """The same for a crosswalk's unmatched texts, which are written once all are counted."""
    if is_path(target):
        refuse_if_filled_in(os.fspath(target))
    texts = UnmatchedTexts()
    with writing_to(target) as write:
        yield texts.add
        write(texts.lines())
