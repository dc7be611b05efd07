"""Reading JSON-LD. A context given by URL comes only from a file that the user names."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import Any

from pyoxigraph import RdfFormat

from dcam_rdf.errors import DcamError, ParseError, shorten
from dcam_rdf.formats import json_text
from dcam_rdf.formats.limits import exceeded
from dcam_rdf.formats.rdf.datasets import Survey, records
from dcam_rdf.formats.rdf.quads import Parse
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Item
from dcam_rdf.formats.sources import Source

_CONTEXT_KEY = re.compile(rf"({json_text.STRING})(\s*+:\s*+)?")
_CHAIN_CEILING = 250  # the parser follows terms defined by other terms with recursion in Rust
_CONTEXT_CEILING = 32


def read(reading: Reading) -> Iterator[Item]:
    text = reading.document.text()
    json_text.check_depth(text, reading.limits)
    data = _with_local_contexts(text, reading).encode()

    def parse(syntax: RdfFormat) -> Parse:
        # A strict parser drops the triples with an invalid or relative URI, without a word.
        return Parse(reading, syntax, iter([data]), lines=True, lenient=True)

    # The streaming parser gives true lines, but needs @context and @type to come first.
    syntax = RdfFormat.STREAMING_JSON_LD
    try:
        survey = Survey(parse(syntax))
    except ParseError:
        survey = Survey(parse(syntax := RdfFormat.JSON_LD))
    return records(reading, survey, parse(syntax))


def _with_local_contexts(text: str, reading: Reading) -> str:
    """The text with each context checked and, if it names a URL, filled in on the same line."""
    pieces: list[str] = []
    copied = position = 0
    while token := _CONTEXT_KEY.search(text, position):
        position = token.end()
        if not token[2] or not _is_context_key(token[1]):
            continue
        try:
            context, position = json_text.value_at(text, token.end())
            filled = _filled(context, reading, 0)
        except DcamError as error:
            raise error.at(None, text.count("\n", 0, token.start()) + 1) from None
        if filled != context:
            line_ends = "\n" * text.count("\n", token.end(), position)
            pieces += text[copied : token.end()], json.dumps(filled), line_ends
            copied = position
    return "".join([*pieces, text[copied:]])


def _is_context_key(token: str) -> bool:
    if "\\u" in token:
        token = re.sub(r"\\u00([0-9A-Fa-f]{2})", lambda match: chr(int(match[1], 16)), token)
    return token == '"@context"'


def _filled(context: Any, reading: Reading, depth: int) -> Any:
    """A context without URLs. The recursion ends at `_CONTEXT_CEILING`."""
    if depth > _CONTEXT_CEILING:
        raise exceeded("depth", _CONTEXT_CEILING, ceiling=_CONTEXT_CEILING)
    if isinstance(context, str):
        return _filled(_supplied(context, reading), reading, depth + 1)
    if isinstance(context, list):
        parts = [_filled(part, reading, depth + 1) for part in context]
        return [one for part in parts for one in (part if isinstance(part, list) else [part])]
    if not isinstance(context, dict):
        return context
    terms = dict(context)
    for term, definition in context.items():
        if isinstance(definition, dict) and "@context" in definition:
            scoped = _filled(definition["@context"], reading, depth + 1)
            terms[term] = definition | {"@context": scoped}
    if isinstance(terms.get("@import"), str):
        imported = _filled(terms.pop("@import"), reading, depth + 1)
        if not isinstance(imported, dict):
            raise ParseError("@import must name a context that is one JSON object")
        terms = imported | terms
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
