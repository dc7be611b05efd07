"""Repairing and guarding the text of Turtle, TriG, N-Triples and N-Quads, line for line.

The parser is always strict. Mending the text first, instead of asking it to be lenient, keeps every
other syntax error an error.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from dcam_rdf.errors import ModelError, ParseError, shorten
from dcam_rdf.formats.rdf.escapes import STRING, unescape
from dcam_rdf.formats.rdf.quads import NO_URI, TRIPLE_TERM, WITHOUT_URI
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.limits import exceeded
from dcam_rdf.io.sources import cut_after
from dcam_rdf.model.uris import has_scheme

_BASE = r"(?:@base|(?<![\w:\-])(?i:base))(?:\s++|\#[^\n]*+)*+"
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
_NO_BRACKETS = bytes(set(range(256)) - set(b"[]()"))
_WINDOW = 1 << 10
_TERM_CEILING = 100  # the parser frees nested triple terms by recursion


def needs_guarding(reading: Reading) -> bool:
    """A quick, cautious estimate of whether brackets or triple terms may nest too deeply."""
    depth = triple_terms = 0
    for chunk in reading.document.chunks():
        triple_terms += chunk.count(b"<<")
        brackets = chunk.translate(None, _NO_BRACKETS)
        for start in range(0, len(brackets), _WINDOW):
            window = brackets[start : start + _WINDOW]
            depth += window.count(b"[") + window.count(b"(")
            if depth > reading.limits.depth:
                return True
            depth = max(0, depth - window.count(b"]") - window.count(b")"))
    return triple_terms > _TERM_CEILING


def repaired_chunks(reading: Reading, *, allows_relative: bool) -> Iterator[bytes]:
    base, line, depth, terms, held = None, 1, 0, 0, ""
    for chunk in cut_after(b"\n", reading.document.chunks()):
        text, held = held + chunk.decode(), ""
        pieces: list[str] = []
        copied = counted = 0
        for token in _TOKEN.finditer(text):
            kind = token.lastgroup
            if kind is None:
                continue
            line, counted = line + text.count("\n", counted, token.start()), token.start()
            if kind == "unended":  # it goes on in the next chunk
                text, held = text[:counted], text[counted:]
                if len(held) > 10 * reading.limits.literal:
                    reading.check_size(held, line)
                break
            if kind == "doubled":
                raise ParseError(f"{shorten(token[0], 200)} opens with one < too many", line=line)
            if kind in ("open_term", "close_term"):
                terms = terms + 1 if kind == "open_term" else max(0, terms - 1)
                if terms > _TERM_CEILING:
                    raise ModelError(TRIPLE_TERM, line=line)
            elif kind in ("open", "close"):
                depth += 1 if kind == "open" else -1
                if depth > reading.limits.depth:
                    raise exceeded("depth", reading.limits.depth, line)
            elif kind == "tag":
                pieces += text[copied : token.start(kind)], _tag(token["language"], reading, line)
                copied = token.end(kind)
            elif kind == "iri":
                reference = (
                    unescape(token[kind], line) if r"\u" in token[kind].lower() else token[kind]
                )
                if not allows_relative and not has_scheme(reference) and reading.base:
                    problem = f"this format allows no relative URI, such as <{shorten(reference)}>"
                    reading.notices.repair("relative-uri", problem, "resolved all the same", line)
                uri = _uri(reference, base, reading, line)
                base = uri if token["base"] else base
                pieces += text[copied : token.start(kind)], uri
                copied = token.end(kind)
        line += text.count("\n", counted)
        yield "".join([*pieces, text[copied:]]).encode()
    yield held.encode()


def _tag(written: str, reading: Reading, line: int) -> str:
    """The tag with its @, or a space in its place."""
    if not written:
        reading.notices.repair("invalid-language", "an @ has no tag", "read as no language", line)
    direction = written[-5:] if written.endswith(("--ltr", "--rtl")) else ""
    language = reading.language_if_any(written.removesuffix(direction), line)
    return f"@{language or 'und'}{direction}" if language or direction else " "


def _uri(reference: str, base: str | None, reading: Reading, line: int) -> str:
    try:
        return reading.uri(reference, line, base)
    except ModelError as error:
        reading.notices.repair("left-out", error.message, WITHOUT_URI, line)
        return NO_URI
