"""Repairing and guarding the text of Turtle, TriG, N-Triples and N-Quads, line for line.

The parser is always strict. Mending the text first, instead of asking it to be lenient, keeps every
other syntax error an error. The text is scanned for the few tokens that matter: URIs and language
tags, which are mended, and brackets, whose depth is limited. So ``<a:b c> <a:p> "x"@en_GB .``
reaches the parser as ``<a:b%20c> <a:p> "x"@en-GB .``, on the same line.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from dcam_rdf.errors import ModelError, ParseError, shorten
from dcam_rdf.formats.rdf.escapes import STRING, unescape_uri
from dcam_rdf.formats.rdf.quads import NO_URI, TRIPLE_TERM, WITHOUT_URI
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.encodings import checked_utf8
from dcam_rdf.io.limits import exceeded
from dcam_rdf.io.lines import count_line_ends
from dcam_rdf.io.sources import cut_after
from dcam_rdf.model.uris import has_scheme

_BASE = r"(?:@base|(?<![\w:\-])(?i:base))(?:\s++|\#[^\n]*+)*+"
# The tokens of the last line have no name. They are matched so that nothing is found inside them.
_TOKEN = re.compile(
    rf"""(?P<string>{STRING})(?P<tag>[ \t]*+@(?P<language>[\w\-]*+))?
    | (?P<unended>\"\"\"|'''|{_BASE}\Z)
    | (?P<doubled><<[^<>\s"']*+>(?!>))
    | (?P<open_term><<) | (?P<close_term>>>)
    | (?P<base>{_BASE})?<(?P<iri>[^<>\n]*+)>
    | (?P<open>[\[(]) | (?P<close>[\])])
    | \\. | :[\w.\-:%]*+ | \#[^\n\r]*+""",
    re.VERBOSE,
)
_ALL_BUT_BRACKETS = bytes(set(range(256)) - set(b"[]()"))
_BRACKETS_AT_ONCE = 1024
_DEEPEST_TRIPLE_TERM = 100  # The parser frees nested triple terms by recursion.
_LONGEST_ESCAPE = len(r"\U0001F600")
_DIRECTIONS = ("--ltr", "--rtl")


def needs_guarding(reading: Reading) -> bool:
    """A quick, cautious estimate of whether brackets or triple terms may nest too deeply.

    It counts the brackets in strings too, and takes those of each batch to open before any closes.
    """
    depth = 0
    triple_terms = 0
    for chunk in reading.document.chunks():
        triple_terms += chunk.count(b"<<")
        brackets = chunk.translate(None, _ALL_BUT_BRACKETS)
        for start in range(0, len(brackets), _BRACKETS_AT_ONCE):
            batch = brackets[start : start + _BRACKETS_AT_ONCE]
            depth += batch.count(b"[") + batch.count(b"(")
            if depth > reading.limits.depth:
                return True
            depth = max(0, depth - batch.count(b"]") - batch.count(b")"))
    return triple_terms > _DEEPEST_TRIPLE_TERM


def repaired_chunks(
    reading: Reading, chunks: Iterable[bytes], *, allows_relative: bool
) -> Iterator[bytes]:
    repairer = _TurtleRepairer(reading, allows_relative)
    for chunk in cut_after(b"\n", iter(chunks)):
        yield repairer.repaired(chunk).encode()
    yield repairer.unended.encode()


class _TurtleRepairer:
    """Repairs the chunks of one document in turn. Each must end at the end of a line."""

    def __init__(self, reading: Reading, allows_relative: bool) -> None:
        self.unended = ""
        """The start of a long string or a base directive, which waits for the next chunk."""
        self._reading = reading
        self._allows_relative = allows_relative
        self._base: str | None = None
        self._line = 1
        self._bracket_depth = 0
        self._triple_term_depth = 0

    def repaired(self, chunk: bytes) -> str:
        text = self.unended + checked_utf8(chunk, self._line)
        self.unended = ""
        pieces: list[str] = []
        copied_up_to = 0
        counted_up_to = 0
        for token in _TOKEN.finditer(text):
            kind = token.lastgroup
            if kind is None or kind == "string":
                continue
            start = token.start()
            self._line += text.count("\n", counted_up_to, start)  # Too hot for a `LineCounter`.
            counted_up_to = start
            if kind == "iri" or kind == "tag":
                mended = self._uri(token) if kind == "iri" else self._tag(token["language"])
                pieces += (text[copied_up_to : token.start(kind)], mended)
                copied_up_to = token.end(kind)
            elif kind == "unended":
                self._hold_back(text[start:])
                text = text[:start]
                break
            else:
                self._check_bracket(kind, token[0])
        self._line += count_line_ends(text, counted_up_to)
        pieces.append(text[copied_up_to:])
        return "".join(pieces)

    def _hold_back(self, text: str) -> None:
        self.unended = text
        # At this length a string is too long, even if it is made of nothing but escapes.
        if len(text) > _LONGEST_ESCAPE * self._reading.limits.literal:
            self._reading.check_size(text, self._line)

    def _check_bracket(self, kind: str, token: str) -> None:
        if kind == "open":
            self._bracket_depth += 1
            if self._bracket_depth > self._reading.limits.depth:
                raise exceeded("depth", self._reading.limits.depth, self._line)
        elif kind == "close":
            self._bracket_depth -= 1
        elif kind == "open_term":
            self._triple_term_depth += 1
            if self._triple_term_depth > _DEEPEST_TRIPLE_TERM:
                raise ModelError(TRIPLE_TERM, line=self._line)
        elif kind == "close_term":
            self._triple_term_depth = max(0, self._triple_term_depth - 1)
        elif kind == "doubled":
            raise ParseError(f"{shorten(token, 200)} opens with one < too many", line=self._line)

    def _tag(self, written: str) -> str:
        """The tag with its @, or a space in its place."""
        if not written:
            remedy = "read as no language"
            self._reading.notices.repair("invalid-language", "an @ has no tag", remedy, self._line)
        direction = next(filter(written.endswith, _DIRECTIONS), "")
        language = self._reading.language_if_any(written.removesuffix(direction), self._line)
        if not language and not direction:
            return " "
        return f"@{language or 'und'}{direction}"

    def _uri(self, token: re.Match[str]) -> str:
        """The absolute, valid URI for a token, or `NO_URI`."""
        reading = self._reading
        line = self._line
        reference = unescape_uri(token["iri"], line)
        if not self._allows_relative and not has_scheme(reference) and reading.base:
            problem = f"this format allows no relative URI, such as <{shorten(reference)}>"
            reading.notices.repair("relative-uri", problem, "resolved all the same", line)
        uri: str
        try:
            uri = reading.uri(reference, line, self._base)
        except ModelError as error:
            reading.notices.repair(
                "left-out", error.message, WITHOUT_URI, line, topic="a statement with a bad URI"
            )
            uri = NO_URI
        if token["base"]:
            self._base = uri
        return uri
