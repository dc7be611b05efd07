"""Taking all the inputs of a run as one harvest: its pages, and its records' identifiers."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from dcam_rdf.errors import DcamWarning
from dcam_rdf.io.scratch import Places

UNNAMED = "identifier-not-uri"


@dataclass
class Paging:
    """What a reply says of its place in a harvest."""

    repository: str = ""
    request: str = ""
    """The arguments that chose the records, if the reply repeats them."""
    follows: str | None = None
    """The token that it answers, if it says."""
    is_first: bool = False
    token: str | None = None
    """What to ask with for more."""


class Page(DcamWarning):
    """The end of a reply. Its message is given only if its token leads to no other page."""

    paging: Paging


def is_about_harvest(notice: DcamWarning) -> bool:
    return isinstance(notice, Page) or notice.rule == UNNAMED


class Harvest:
    def __init__(self) -> None:
        self._pages: dict[str, list[Page]] = defaultdict(list)  # by repository
        self._identifiers: Places | None = None
        self._unnamed: dict[str, DcamWarning] = {}
        self._waiting: DcamWarning | None = None  # for its page's end, which names its repository

    def holds_back(self, notice: DcamWarning) -> bool:
        """Whether this is to be judged by `warnings`, once all has been seen."""
        if not is_about_harvest(notice):
            return False
        if isinstance(notice, Page):
            self._pages[notice.paging.repository].append(notice)
            self._settle(notice.paging.repository)
        elif self._waiting:
            self._waiting.count += notice.count
        else:
            self._waiting = notice
        return True

    def _settle(self, repository: str) -> None:
        if notice := self._waiting:
            first, self._waiting = self._unnamed.setdefault(repository, notice), None
            first.count += notice.count * (first is not notice)

    def saw(self, identifier: str, source: str | None, line: int) -> None:
        self._identifiers = self._identifiers or Places()
        self._identifiers.add(identifier, source or "", line)

    def warnings(self) -> Iterator[DcamWarning]:
        for name, source, line, *first in self._identifiers.repeats() if self._identifiers else ():
            message = f"the record {name} also stands at {first[0]}:{first[1]}; both are kept"
            yield DcamWarning(message, rule="repeated-identifier", source=source, line=line)
        self._settle("")
        for notice in self._unnamed.values():
            notice.rule = "no-subject"
            yield notice
        for pages in self._pages.values():
            answered = Counter(page.paging.follows for page in pages)
            for page, later in pairwise([*sorted(pages, key=_in_order), None]):
                if page is None or not (token := page.paging.token):
                    continue
                is_answered = answered[token] > (page.paging.follows == token)  # some keep theirs
                if not (is_answered or (later and _may_follow(later.paging, page.paging))):
                    yield DcamWarning(
                        page.message, rule=page.rule, source=page.source, line=page.line
                    )


def _in_order(page: Page) -> list[tuple[int, str]]:
    """``page2`` before ``page10``."""
    parts = re.split("0*([0-9]+)", page.source or "")
    return [(len(part) * (position % 2), part) for position, part in enumerate(parts)]


def _may_follow(later: Paging, page: Paging) -> bool:
    """Not every repository repeats the token that it was asked with."""
    is_other_harvest = later.request and page.request and later.request != page.request
    return not (later.follows or later.is_first or is_other_harvest)
