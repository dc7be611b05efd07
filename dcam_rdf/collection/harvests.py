"""Taking all the inputs of a run as one harvest.

Three things can be judged only once every page has been seen: whether a resumption token leads to
a page that is missing, whether a record comes twice, and how many of a repository's identifiers
are no URIs.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from dcam_rdf.errors import DcamWarning
from dcam_rdf.formats.dc_xml.paging import Page, Paging
from dcam_rdf.formats.flat.fields import IDENTIFIER_NOT_URI
from dcam_rdf.io.scratch import Sightings


def is_about_harvest(notice: DcamWarning) -> bool:
    """Whether a warning is for `Harvest.add_notice`, and not yet for the user."""
    return isinstance(notice, Page) or notice.rule == IDENTIFIER_NOT_URI


class Harvest:
    """Gathers what the readers say of the pages and records, and gives its `warnings` at the end.

    A reader reports the end of every page as a `Page`. That is a `DcamWarning` only so that it can
    travel between the records, and most pages turn out to need no warning at all.
    """

    def __init__(self) -> None:
        self._pages_by_repository: dict[str, list[Page]] = defaultdict(list)
        self._identifiers: Sightings | None = None
        self._not_uris_by_repository: dict[str, DcamWarning] = {}
        # The warning about the current page's identifiers. Only a page's end names its repository.
        self._not_uris_of_page: DcamWarning | None = None

    def add_record(self, identifier: str, source: str | None, line: int) -> None:
        if self._identifiers is None:
            self._identifiers = Sightings()
        self._identifiers.add(identifier, source or "", line)

    def add_notice(self, notice: DcamWarning) -> None:
        if isinstance(notice, Page):
            self._pages_by_repository[notice.paging.repository].append(notice)
            self._end_page(notice.paging.repository)
        elif self._not_uris_of_page:
            self._not_uris_of_page.count += notice.count
        else:
            self._not_uris_of_page = notice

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
        self._end_page(repository="")  # A sheet, say, has identifiers but no pages.
        for notice in self._not_uris_by_repository.values():
            # The user knows one rule for every reason why a record has no URI.
            notice.rule = "no-subject"
            yield notice
        for pages in self._pages_by_repository.values():
            for page in _pages_without_a_sequel(pages):
                yield DcamWarning(page.message, rule=page.rule, source=page.source, line=page.line)

    def _repeated_records(self) -> Iterator[DcamWarning]:
        if self._identifiers is None:
            return
        for identifier, source, line, first_source, first_line in self._identifiers.repeats():
            first = f"{first_source}:{first_line}"
            message = f"the record {identifier} also stands at {first}; both are kept"
            yield DcamWarning(message, rule="repeated-identifier", source=source, line=line)


def _pages_without_a_sequel(pages: list[Page]) -> Iterator[Page]:
    """The pages of one repository that end with a token which no other page answers."""
    answers = Counter(page.paging.follows for page in pages)
    in_order = sorted(pages, key=_natural_order)
    for position, page in enumerate(in_order):
        token = page.paging.token
        if not token:
            continue
        # Some repositories give the same token on every page, and a page does not answer itself.
        own_answers = 1 if page.paging.follows == token else 0
        if answers[token] > own_answers:
            continue
        is_last = position == len(in_order) - 1
        if is_last or not _may_follow(in_order[position + 1].paging, page.paging):
            yield page


def _natural_order(page: Page) -> list[tuple[int, str]]:
    """A key by which ``page2`` comes before ``page10``."""
    key = []
    for position, text in enumerate(re.split("0*([0-9]+)", page.source or "")):
        is_number = position % 2 == 1
        key.append((len(text) if is_number else 0, text))
    return key


def _may_follow(later: Paging, page: Paging) -> bool:
    """Not every repository repeats the token that it was asked with, so the next file may do."""
    is_other_harvest = later.request and page.request and later.request != page.request
    return not (later.follows or later.is_first or is_other_harvest)
