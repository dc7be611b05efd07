"""Reading JSON-LD. A context given by URL comes only from a file that the user names."""

from __future__ import annotations

import json
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pyoxigraph import Quad, RdfFormat

from dcam_rdf.errors import DcamError, ModelError, ParseError, shorten
from dcam_rdf.formats.json import syntax as json_text
from dcam_rdf.formats.rdf.datasets import Survey, records
from dcam_rdf.formats.rdf.quads import BASE_DIRECTION, Parse
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Item
from dcam_rdf.io.limits import exceeded
from dcam_rdf.io.sources import Source
from dcam_rdf.model.triples import Triple

_KEYWORDS = frozenset(
    """base container direction graph id import included index json language list nest none prefix
    propagate protected reverse set type value version vocab""".split()
)
_LIKE_KEYWORD = re.compile(r"@[A-Za-z]+")
_ESCAPE = re.compile(r"\\u00([0-9A-Fa-f]{2})")
_KEY = re.compile(rf"({json_text.STRING})(\s*+:\s*+)?")
_CHAIN_CEILING = 250  # the parser follows terms defined by other terms with recursion in Rust
_CONTEXT_CEILING = 32


def read(reading: Reading) -> Iterator[Item]:
    text = reading.document.text()
    json_text.check_depth(text, reading.limits)
    text = _with_local_contexts(text, reading)
    data = text.encode()

    def parse(syntax: RdfFormat) -> Parse:
        # A strict parser drops the triples with an invalid or relative URI, without a word.
        kind = Parse if reading.lines is None else partial(_Located, text)
        return kind(reading, syntax, iter([data]), lines=True, lenient=True)

    # The streaming parser gives true lines, but needs @context and @type to come first.
    syntax = RdfFormat.STREAMING_JSON_LD
    try:
        survey = Survey(parse(syntax))
    except ParseError:
        survey = Survey(parse(syntax := RdfFormat.JSON_LD))
    return records(reading, survey, parse(syntax))


class _Located(Parse):
    """The parser holds an object's triples back until it knows their subject. This moves each
    triple's line up to where its value last stood."""

    def __init__(self, text: str, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._lines: dict[str, list[int]] = defaultdict(list)
        for number, line in enumerate(text.split("\n"), 1):
            for token in _KEY.finditer(line):
                self._lines[token[1]].append(number)

    def triples(self, quads: Iterable[Quad]) -> Iterator[Triple[int]]:
        for subject, predicate, term, line in super().triples(quads):
            spelled = json.dumps(term[0] if isinstance(term, tuple) else term, ensure_ascii=False)
            lines = self._lines.get(spelled, [])
            earlier = bisect_right(lines, line)
            yield subject, predicate, term, lines[earlier - 1] if earlier else line


def _with_local_contexts(text: str, reading: Reading) -> str:
    """The text with each context checked and, if it names a URL, filled in on the same line."""
    pieces: list[str] = []
    copied = position = counted = 0
    line = 1
    while token := _KEY.search(text, position):
        position, key = (
            token.end(),
            _ESCAPE.sub(lambda match: chr(int(match[1], 16)), token[1])[1:-1],
        )
        if not token[2] or not _LIKE_KEYWORD.fullmatch(key):
            continue
        line, counted = line + text.count("\n", counted, token.start()), token.start()
        if key != "@context":
            _check_keyword(key, text[position : position + 40], reading, line)
            continue
        try:
            context, position = json_text.value_at(text, token.end())
            filled = _filled(context, reading, 0, line)
        except DcamError as error:
            raise error.at(None, line) from None
        if filled != context:
            line_ends = "\n" * text.count("\n", token.end(), position)
            pieces += text[copied : token.end()], json.dumps(filled), line_ends
            copied = position
    return "".join([*pieces, text[copied:]])


def _check_keyword(key: str, value: str, reading: Reading, line: int) -> None:
    """Name what a JSON-LD processor would drop without a word."""
    if key == "@direction" and not value.startswith("null"):
        raise ModelError(BASE_DIRECTION, line=line)
    if key[1:] not in _KEYWORDS:
        problem = f"{key} is no JSON-LD keyword"
        reading.file_notices.repair("left-out", problem, "its values are left out", line)
    elif key == "@id" and (name := re.match(r'"(@[A-Za-z]+)"', value)):
        problem = f"the @id {name[1]} looks like a keyword"
        reading.file_notices.repair("left-out", problem, "it is left out", line)


def _filled(context: Any, reading: Reading, depth: int, line: int) -> Any:
    """A context without URLs. The recursion ends at `_CONTEXT_CEILING`."""
    if depth > _CONTEXT_CEILING:
        raise exceeded("depth", _CONTEXT_CEILING, ceiling=_CONTEXT_CEILING)
    if isinstance(context, str):
        return _filled(_supplied(context, reading), reading, depth + 1, line)
    if isinstance(context, list):
        parts = [_filled(part, reading, depth + 1, line) for part in context]
        return [one for part in parts for one in (part if isinstance(part, list) else [part])]
    if not isinstance(context, dict):
        return context
    terms = dict(context)
    for term, definition in context.items():
        if isinstance(definition, dict) and "@context" in definition:
            scoped = _filled(definition["@context"], reading, depth + 1, line)
            terms[term] = definition | {"@context": scoped}
    if isinstance(terms.get("@import"), str):
        imported = _filled(terms.pop("@import"), reading, depth + 1, line)
        if not isinstance(imported, dict):
            raise ParseError("@import must name a context that is one JSON object")
        terms = imported | terms
    for reference in (terms.get("@base"), terms.get("@vocab")):
        is_relative = isinstance(reference, str) and ":" not in reference and reference not in terms
        if is_relative and not reading.base and ":" not in str(terms.get("@base") or ""):
            reading.base = str(reading.uri("", line))  # the file's own URI, with a warning
    _check_chains(terms)
    return terms


def _supplied(url: str, reading: Reading) -> Any:
    path = (reading.options.get("contexts") or {}).get(url)
    if path is None:
        raise ParseError(
            f"the @context <{shorten(url, 200)}> is remote, and nothing is ever fetched; "
            "supply it from a file with --context URL=FILE or contexts={url: path}"
        )
    file = Reading(Source.of(path), {"limits": reading.limits})
    try:
        file.document.decode(reading.notices)
        document = json_text.loads(file.document.text(), reading.limits)
    except DcamError as error:
        raise error.at(file.source.name) from None
    return document.get("@context", document) if isinstance(document, dict) else document


def _check_chains(terms: dict[str, Any]) -> None:
    needs = {}
    for term, definition in terms.items():
        values = definition.values() if isinstance(definition, dict) else [definition]
        names = [name for name in (term, *values) if isinstance(name, str)]
        used = {*names, *(name.partition(":")[0] for name in names)}
        needs[term] = [name for name in used if name in terms and name != term]
    lengths: dict[str, int] = {}
    try:
        for term in TopologicalSorter(needs).static_order():
            lengths[term] = 1 + max((lengths[name] for name in needs[term]), default=0)
    except CycleError:  # the parser names a true cycle, but must not walk a long way to it
        lengths = {"": sum(1 for names in needs.values() if any(needs[name] for name in names))}
    if max(lengths.values(), default=0) > _CHAIN_CEILING:
        raise exceeded("depth", _CHAIN_CEILING, ceiling=_CHAIN_CEILING)
