"""The graphs of a document as they are gathered, each with its own faults."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import TypeAlias

from dcam_rdf.errors import DcamError, ModelError, StrictError
from dcam_rdf.formats.rdf.quads import WITHOUT_URI
from dcam_rdf.formats.reading import Reading
from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple
from dcam_rdf.model.namespaces import XSD_STRING
from dcam_rdf.notices import Notices

# A URI that is yet to be checked, a blank node as "_:b", or a text, its language and its datatype.
Value: TypeAlias = str | tuple[str, str | None, str | None]
Put: TypeAlias = Callable[[Value, int], None]

_STRING = str(XSD_STRING)


@dataclass(eq=False, slots=True)
class Graph:
    name: str | None
    line: int
    notices: Notices
    runs: Runs
    run: int = -1
    """The number of the last stretch of its triples among those of the other graphs."""
    error: DcamError | None = None
    statements: list[tuple[str, str, Value, int]] = field(default_factory=list)

    def add(self, subject: str, predicate: str, value: Value, line: int) -> None:
        if self.runs.graph is not self:
            self.runs.graph, self.run = self, next(self.runs.numbers)
        self.statements.append((subject, predicate, value, line))

    def repair(self, rule: str, problem: str, remedy: str, line: int) -> None:
        try:
            self.notices.repair(rule, problem, remedy, line)
        except StrictError as error:
            self.error = self.error or error

    def leave_out(self, problem: str, line: int, remedy: str = "it is left out") -> None:
        self.repair("left-out", problem, remedy, line)

    def blanks(self) -> set[str]:
        terms = (term for statement in self.statements for term in statement[::2])
        return {term for term in terms if type(term) is str and term[:2] == "_:"}

    def triples(self, reading: Reading) -> Iterator[LightTriple[int]]:
        """The statements, with their URIs and languages checked."""
        known, uri = reading.known_uris.get, reading.uri

        def node(name: str, line: int) -> LightNode:
            return name if name[:2] == "_:" else uri(name, line)

        term: LightTerm
        for name, key, value, line in self.statements:
            try:
                if isinstance(value, str):
                    term = known(value) or node(value, line)
                else:
                    text, language, datatype = value
                    reading.check_size(text, line)
                    term = (
                        text,
                        reading.language_if_any(language, line) if language else None,
                        None if datatype is None or datatype == _STRING else uri(datatype, line),
                    )
                yield known(name) or node(name, line), known(key) or uri(key, line), term, line
            except ModelError as error:
                reading.notices.repair("left-out", error.message, WITHOUT_URI, line)


@dataclass(slots=True)
class Runs:
    graph: Graph | None = None
    numbers: Iterator[int] = field(default_factory=count)
