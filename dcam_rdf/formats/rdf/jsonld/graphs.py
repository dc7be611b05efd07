"""The graphs of a document as they are gathered, each with its own faults.

A graph may go on anywhere in its document, so none becomes a record before the whole is walked.
Until then its terms are *raw*: their URIs and languages are checked only when its record is made,
so that the warnings go to that record.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

from dcam_rdf.errors import DcamError, ModelError, StrictError
from dcam_rdf.formats.rdf.jsonld.contexts import BLANK_PREFIX
from dcam_rdf.formats.rdf.quads import WITHOUT_URI
from dcam_rdf.formats.reading import Reading
from dcam_rdf.mapping.triples import LightLiteral, LightNode, LightTerm, LightTriple
from dcam_rdf.model.namespaces import XSD_STRING
from dcam_rdf.notices import Notices

RawNode: TypeAlias = str  # A URI reference, or a blank node such as "_:b".
RawLiteral: TypeAlias = tuple[str, str | None, str | None]  # A text, a language and a datatype.
RawTerm: TypeAlias = RawNode | RawLiteral

_XSD_STRING = str(XSD_STRING)


@dataclass(slots=True)
class LatestStretch:
    """A stretch is a series of triples of one graph. A document's graphs share this counter."""

    graph: GatheredGraph | None = None
    number: int = -1


@dataclass(eq=False, slots=True)
class GatheredGraph:
    """The raw triples of one graph. The default graph has no name."""

    name: RawNode | None
    line: int
    notices: Notices
    latest: LatestStretch
    last_stretch: int = -1
    """The number of its last stretch. Records come in the order in which their graphs end."""
    error: DcamError | None = None
    """The first repair that strict reading refused, which costs this graph alone."""
    raw_triples: list[tuple[RawNode, str, RawTerm, int]] = field(default_factory=list)

    def add(self, subject: RawNode, predicate: str, term: RawTerm, line: int) -> None:
        if self.latest.graph is not self:
            self.latest.graph = self
            self.latest.number += 1
            self.last_stretch = self.latest.number
        self.raw_triples.append((subject, predicate, term, line))

    def repair(
        self, rule: str, problem: str, remedy: str, line: int, *, topic: str | None = None
    ) -> None:
        try:
            self.notices.repair(rule, problem, remedy, line, topic=topic)
        except StrictError as error:
            if self.error is None:
                self.error = error

    def leave_out(
        self, problem: str, line: int, remedy: str = "it is left out", *, topic: str | None = None
    ) -> None:
        self.repair("left-out", problem, remedy, line, topic=topic)

    def blank_nodes(self) -> set[RawNode]:
        found = set()
        for subject, _, term, _ in self.raw_triples:
            if subject.startswith(BLANK_PREFIX):
                found.add(subject)
            if isinstance(term, RawNode) and term.startswith(BLANK_PREFIX):
                found.add(term)
        return found

    def triples(self, reading: Reading) -> Iterator[LightTriple[int]]:
        """The triples, with their URIs and languages checked, and their blank nodes numbered.

        A label in JSON-LD may hold spaces or control characters, and those that the reader makes
        hold a surrogate. The index that splits a graph can store none of these.
        """
        known_uri = reading.known_uris.get
        labels: dict[RawNode, str] = {}

        def checked_node(name: RawNode, line: int) -> LightNode:
            if name in labels:
                return labels[name]
            if not name.startswith(BLANK_PREFIX):
                return reading.uri(name, line)
            labels[name] = f"b{len(labels)}"
            return labels[name]

        term: LightTerm
        for raw_subject, raw_predicate, raw_term, line in self.raw_triples:
            try:
                if isinstance(raw_term, RawNode):
                    term = known_uri(raw_term) or checked_node(raw_term, line)
                else:
                    term = _checked_literal(raw_term, reading, line)
                subject = known_uri(raw_subject) or checked_node(raw_subject, line)
                predicate = known_uri(raw_predicate) or reading.uri(raw_predicate, line)
                yield subject, predicate, term, line
            except ModelError as error:
                reading.notices.repair(
                    "left-out", error.message, WITHOUT_URI, line, topic="a statement with a bad URI"
                )


def _checked_literal(literal: RawLiteral, reading: Reading, line: int) -> LightLiteral:
    text, tag, datatype = literal
    reading.check_size(text, line)
    language = reading.language_if_any(tag, line) if tag else None
    if datatype is None or datatype == _XSD_STRING:
        return text, language, None
    return text, language, reading.uri(datatype, line)
