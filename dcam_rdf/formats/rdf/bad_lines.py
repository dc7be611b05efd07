"""Finding the lines of N-Triples and N-Quads that cannot be read, even with the usual repairs.

These formats have one statement to a line, so a bad line says nothing about the others. The reader
comes here only after the whole text has failed, and then reads it again with those lines blank.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from pyoxigraph import RdfFormat, parse

from dcam_rdf.errors import DcamWarning, LimitError, ModelError, ParseError
from dcam_rdf.formats.rdf.quads import ParserPass
from dcam_rdf.formats.rdf.turtle_repairs import repaired_chunks
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import BAD_LINE
from dcam_rdf.io.sources import cut_after

# The last term of a line that has three before it. The third may be a damaged string.
_GRAPH_NAME = re.compile(
    rb"""(?: [^"]*+ ".*[\s"] | \s*+ (?:\S++\s++){3} )
    (?P<name> <[^<>\s]*+> | _:[\w\-]++ ) \s*+ \.?+ \s*+ \Z""",
    re.VERBOSE,
)
# Of a very long line, the name of the graph is not looked for.
_LONGEST_SEARCHED_LINE = 1 << 20
_WHOLE_STATEMENT = re.compile(r"(?:<[^<>]*+>|_:\S++)\s*+<[^<>]*+>.*\.")
_DIRECTIVE_OR_GRAPH = re.compile(r"(?i:@?prefix|@?base|graph)\b|[^\"]*+(?<=\{)$|\}")


def is_damaged_list(head: str) -> bool:
    """Whether a text starts mostly with a statement to a line, and yet is no Turtle or TriG."""
    lines = [line.strip() for line in head.split("\n")]
    lines = [line for line in lines if line and not line.startswith("#")]
    whole = [line for line in lines if _WHOLE_STATEMENT.fullmatch(line)]
    if 2 * len(whole) < len(lines) or any(map(_DIRECTIVE_OR_GRAPH.match, lines)):
        return False
    # The head may stop within a statement. The parser must not meet triple terms of any depth.
    text = head[: head.rfind(".\n") + 1].replace("<<", "<")
    try:
        deque(parse(text, RdfFormat.TRIG, base_iri="file:///", lenient=True), maxlen=0)
    except SyntaxError:
        return True
    return False


class BadLine(NamedTuple):
    error: ParseError
    graph: str | None
    """The name of its graph as it is written, if that can still be told."""

    def as_warning(self, source: str) -> DcamWarning:
        message = f"{self.error.message}; the line is left out"
        return DcamWarning(message, rule=BAD_LINE, source=source, line=self.error.line)


class BadLines:
    """The bad lines of one document."""

    def __init__(self, reading: Reading, syntax: RdfFormat) -> None:
        self._reading = reading
        self._syntax = syntax
        self.by_number: dict[int, BadLine] = {}
        self.has_good_line = False
        self.cut_off: ParseError | None = None
        """The error of a last line that stops in the middle, so that more may be missing."""
        for first_number, lines in self._blocks():
            for number, line in enumerate(lines, first_number):
                self._check(line, number)

    def _blocks(self) -> Iterator[tuple[int, list[bytes]]]:
        """The lines of each chunk, with their line ends, and the number of the first."""
        first_number = 1
        for chunk in cut_after(b"\n", self._reading.document.chunks()):
            lines = re.findall(rb"[^\n]*\n|[^\n]+", chunk)
            yield first_number, lines
            first_number += len(lines)

    def _check(self, line: bytes, number: int) -> None:
        text = line.strip()
        if not text or text.startswith(b"#"):
            return
        error = self._error_in(line, number)
        if error is None:
            self.has_good_line = True
            return
        match = _GRAPH_NAME.match(text) if len(text) < _LONGEST_SEARCHED_LINE else None
        graph = match["name"].decode(errors="replace") if match else None
        self.by_number[number] = BadLine(error, graph)
        if not line.endswith(b"\n") and not text.endswith(b"."):
            error.message += "; the file seems to be cut off here"
            self.cut_off = error

    def _error_in(self, line: bytes, number: int) -> ParseError | None:
        # Triple terms must pass the guard in the repairs before the parser sees them.
        if b"<<" not in line and self._parse(iter([line]), number) is None:
            return None
        trial = self._reading.trial()
        return self._parse(repaired_chunks(trial, [line], allows_relative=False), number)

    def _parse(self, chunks: Iterator[bytes], number: int) -> ParseError | None:
        parser = ParserPass(self._reading, self._syntax, chunks, lines=False)
        try:
            with parser.errors():
                deque(parser.quads, maxlen=0)
        except (LimitError, ModelError) as error:
            error.line = number
            raise
        except ParseError as error:
            column = error.column if error.line == 1 else None
            cause = error.message.replace("end of file", "end of the line")
            return ParseError(cause, line=number, column=column)
        return None

    def other_lines(self) -> Iterator[bytes]:
        """The text, in which each bad line is empty."""
        for first_number, lines in self._blocks():
            numbered = enumerate(lines, first_number)
            yield b"".join(b"\n" if number in self.by_number else line for number, line in numbered)
