"""Taking all the inputs of a run as one harvest.

Some things can be judged only once every page has been seen: whether a page or a part of the list
is missing, whether a record or a subject comes twice, whether a record that was delivered is then
deleted, and how many of a repository's identifiers are no URIs.
"""

from __future__ import annotations

import os
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import TypeGuard

from dcam_rdf.errors import DcamWarning, counted
from dcam_rdf.formats.events import Deletion, Delivery, HarvestEvent, Page
from dcam_rdf.formats.flat.fields import IDENTIFIER_NOT_URI
from dcam_rdf.io.scratch import Database, Sighting, Sightings, database


def is_about_harvest(item: object) -> TypeGuard[HarvestEvent | DcamWarning]:
    """Whether an item is for `Harvest.add`. One kind of warning waits for its repository's name."""
    if isinstance(item, DcamWarning):
        return item.rule == IDENTIFIER_NOT_URI
    return isinstance(item, HarvestEvent)


class Harvest:
    """Gathers the news of the pages and records, and gives its `warnings` at the end."""

    def __init__(self) -> None:
        self._pages_by_repository: dict[str, list[Page]] = defaultdict(list)
        self._identifiers = Sightings()
        self._subjects = Sightings()
        self._deletions: Database | None = None
        self._not_uris_by_repository: dict[str, DcamWarning] = {}
        # The warning about the current page's identifiers. Only a page's end names its repository.
        self._not_uris_of_page: DcamWarning | None = None

    def add(self, news: HarvestEvent | DcamWarning) -> None:
        if isinstance(news, Delivery):
            if news.identifier:
                self._identifiers.add(Sighting(news.identifier, news.file, news.line))
            if news.subject:
                self._subjects.add(Sighting(news.subject, news.file, news.line, news.identifier))
        elif isinstance(news, Deletion):
            self._add_deletion(news)
        elif isinstance(news, Page):
            self._pages_by_repository[news.repository].append(news)
            self._end_page(news.repository)
        elif self._not_uris_of_page:
            self._not_uris_of_page.count += news.count
        else:
            self._not_uris_of_page = news

    def _add_deletion(self, deletion: Deletion) -> None:
        """Only the last deletion of a record is kept, as it comes after the most deliveries."""
        if not deletion.identifier:
            return
        if self._deletions is None:
            self._deletions = database(self)
            columns = "name PRIMARY KEY, file, line, records_before"
            self._deletions.execute(f"CREATE TABLE deletions ({columns}) WITHOUT ROWID")
        file = os.fsencode(deletion.file)
        row = (deletion.identifier, file, deletion.line, self._identifiers.count)
        self._deletions.execute("REPLACE INTO deletions VALUES (?, ?, ?, ?)", row)

    def _end_page(self, repository: str) -> None:
        notice = self._not_uris_of_page
        self._not_uris_of_page = None
        if notice is None:
            return
        if repository in self._not_uris_by_repository:
            self._not_uris_by_repository[repository].count += notice.count
        else:
            self._not_uris_by_repository[repository] = notice

    def warnings(self) -> Iterator[DcamWarning]:
        """What there is to say, now that all has been seen."""
        yield from self._repeated_records()
        yield from self._repeated_subjects()
        yield from self._delivered_and_deleted()
        self._end_page(repository="")  # A sheet, say, has identifiers but no pages.
        for notice in self._not_uris_by_repository.values():
            # The user knows one rule for every reason why a record has no URI.
            notice.rule = "no-subject"
            yield notice
        for pages in self._pages_by_repository.values():
            yield from _missing_records(pages)

    def _delivered_and_deleted(self) -> Iterator[DcamWarning]:
        """A warning for each record that is in the result, though a later page deletes it."""
        if self._deletions is None:
            return
        query = "SELECT file, line, records_before FROM deletions WHERE name = ?"
        for number, (identifier, source, line, _) in enumerate(self._identifiers):
            deletion = self._deletions.execute(query, (identifier,)).fetchone()
            if deletion is None:
                continue
            file, deleting_line, records_before = deletion
            deleting_source = os.fsdecode(file)
            if number < records_before or _is_earlier_page(source, deleting_source):
                yield DcamWarning(
                    f"the record {identifier} is deleted, but was delivered at {source}:{line}, "
                    "and is kept",
                    rule="delivered-and-deleted",
                    source=deleting_source,
                    line=deleting_line,
                )

    def _repeated_records(self) -> Iterator[DcamWarning]:
        for again, first in self._identifiers.repeats():
            place = f"{first.file}:{first.line}"
            message = f"the record {again.name} also stands at {place}; both are kept"
            yield DcamWarning(
                message, rule="repeated-identifier", source=again.file, line=again.line
            )

    def _repeated_subjects(self) -> Iterator[DcamWarning]:
        for again, first in self._subjects.repeats():
            if again.owner and again.owner == first.owner:
                continue  # It is one record twice, which has its own warning.
            problem = (
                f"<{again.name}> is also the subject of the record at {first.file}:{first.line}"
            )
            message = f"{problem}, so in one graph the two become one resource"
            yield DcamWarning(message, rule="repeated-subject", source=again.file, line=again.line)


def _is_earlier_page(source: str, other: str) -> bool:
    """Whether a file that was read later comes first by its number, as page2 does for page10."""
    return other < source and _natural_order(source) < _natural_order(other)


def _missing_records(pages: list[Page]) -> Iterator[DcamWarning]:
    """The warnings that the pages of one repository hold less than they should."""
    open_ends = list(_pages_without_a_sequel(pages))
    for page in open_ends:
        message = f"the harvest is incomplete: the reply ends with {page.token_in_words}"
        yield _warning_at(page, "resumption-token", message)
    if not open_ends:
        yield from _short_lists(pages)
    if all(page.owes_records and not page.record_count for page in pages):
        for page in pages:
            yield _warning_at(page, "no-records", "the reply's list of records is empty")


def _short_lists(pages: list[Page]) -> Iterator[DcamWarning]:
    """A warning for each list that ends before it has the size that its last page states.

    The records are counted, because some repositories give a page's number as its cursor.
    """
    record_count = sum(page.record_count for page in pages)
    has_first_page = any(page.is_first for page in pages)
    for page in pages:
        if page.token or record_count >= page.list_size:
            continue
        # The end of a list may be looked at by itself.
        if not has_first_page and page.cursor + page.record_count >= page.list_size:
            continue
        stated = counted(page.list_size, "record")
        message = f"the harvest is incomplete: the list ends after {record_count:,} of its {stated}"
        yield _warning_at(page, "short-list", message)


def _warning_at(page: Page, rule: str, message: str) -> DcamWarning:
    return DcamWarning(message, rule=rule, source=page.file, line=page.token_line)


def _pages_without_a_sequel(pages: list[Page]) -> Iterator[Page]:
    """The pages of one repository that end with a token which no other page answers."""
    answers = Counter(page.follows for page in pages)
    in_order = sorted(pages, key=lambda page: _natural_order(page.file))
    for position, page in enumerate(in_order):
        token = page.token
        if not token:
            continue
        # Some repositories give the same token on every page, and a page does not answer itself.
        own_answers = 1 if page.follows == token else 0
        if answers[token] > own_answers:
            continue
        is_last = position == len(in_order) - 1
        if is_last or not _may_follow(in_order[position + 1], page):
            yield page


def _natural_order(name: str) -> list[tuple[int, str]]:
    """A key by which ``page2`` comes before ``page10``."""
    key = []
    for position, text in enumerate(re.split("0*([0-9]+)", name)):
        is_number = position % 2 == 1
        key.append((len(text) if is_number else 0, text))
    return key


def _may_follow(later: Page, page: Page) -> bool:
    """Not every repository repeats the token that it was asked with, so the next file may do."""
    is_other_harvest = later.request and page.request and later.request != page.request
    return not (later.follows or later.is_first or is_other_harvest)
