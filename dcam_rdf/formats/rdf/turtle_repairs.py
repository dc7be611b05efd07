"""Repairing and guarding the text of Turtle, TriG, N-Triples and N-Quads, line for line.

The parser is always strict. Mending the text first, instead of asking it to be lenient, keeps every
other syntax error an error.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from dcam_rdf.errors import ModelError, shorten
from dcam_rdf.formats.rdf.escapes import STRING, unescape
from dcam_rdf.formats.rdf.quads import BASE_DIRECTION, TRIPLE_TERM
from dcam_rdf.formats.reading import Reading
from dcam_rdf.io.limits import exceeded
from dcam_rdf.io.sources import cut_after
from dcam_rdf.model.uris import has_scheme

_BASE = r"(?:@base|(?<![\w:\-])(?i:base))(?:\s++|\#[^\n]*+)*+"
_TOKEN = re.compile(
    rf"""(?P<string>{STRING})(?:@(?P<language>[\w\-]++))?
    | (?P<unended>\"\"\"|'''|{_BASE}\Z)
    | (?P<triple_term><<|\{{\|)
    | (?P<base>{_BASE})?<(?P<iri>[^<>\n]*+)>
    | (?P<open>[\[(]) | (?P<close>[\])])
    | \\. | :[\w.\-:%]*+ | \#[^\n\r]*+""",
    re.VERBOSE,
)
_NO_BRACKETS = bytes(set(range(256)) - set(b"[]()"))
_WINDOW = 1 << 10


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
    return triple_terms > 100  # the parser frees nested ones by recursion


def repaired_chunks(reading: Reading, *, allows_relative: bool) -> Iterator[bytes]:
    base, line, depth, held = None, 1, 0, ""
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
            if kind == "triple_term":
                raise ModelError(TRIPLE_TERM, line=line)
            if kind in ("open", "close"):
                depth += 1 if kind == "open" else -1
                if depth > reading.limits.depth:
                    raise exceeded("depth", reading.limits.depth, line)
            elif kind == "language":
                if token[kind].endswith(("--ltr", "--rtl")):
                    raise ModelError(BASE_DIRECTION, line=line)
                pieces += (
                    text[copied : token.start(kind)],
                    reading.language(token[kind], line) or "",
                )
                copied = token.end(kind)
            elif kind == "iri":
                reference = (
                    unescape(token[kind], line) if r"\u" in token[kind].lower() else token[kind]
                )
                if not allows_relative and not has_scheme(reference) and reading.base:
                    problem = f"this format allows no relative URI, such as <{shorten(reference)}>"
                    reading.notices.repair("relative-uri", problem, "resolved all the same", line)
                uri = reading.uri(reference, line, base)
                base = uri if token["base"] else base
                pieces += text[copied : token.start(kind)], uri
                copied = token.end(kind)
        line += text.count("\n", counted)
        yield "".join([*pieces, text[copied:]]).encode()
    yield held.encode()
