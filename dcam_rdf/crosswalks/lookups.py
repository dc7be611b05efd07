"""What a lookup is, how texts are compared, and the lookups that are tables."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import NamedTuple, Protocol

from rdflib import URIRef

from dcam_rdf.errors import DcamError, ParseError, quoted
from dcam_rdf.model import uris
from dcam_rdf.model.namespaces import expanded
from dcam_rdf.model.prefixes import advice_on_prefix, is_plainly_uri
from dcam_rdf.sheets.small_tables import SmallTable, Workbook
from dcam_rdf.sheets.term_cells import UNWANTED, any_property_in

# The last two are for people, and mean nothing to a lookup.
HEADINGS = ("text", "uri", "label", "property", "count", "note")
_SPACED_DASHES = re.compile(" ?-- ?")


def key_of(text: str) -> str:
    """The form in which texts are compared.

    >>> key_of("Rome  --  History.")
    'rome--history'
    """
    if text.isascii():
        folded = text.lower()
    else:
        # This is Unicode's canonical caseless matching.
        folded = unicodedata.normalize("NFC", unicodedata.normalize("NFD", text).casefold())
    key = " ".join(folded.split())
    if "--" in key:
        key = _SPACED_DASHES.sub("--", key)
    return key.removesuffix(".").rstrip()


class LookupMatch(NamedTuple):
    """One value that a lookup gives for a text. Without a URI, it is only other text."""

    uri: URIRef | None
    label: str | None
    language: str | None = None
    scheme: URIRef | None = None
    is_from_vocabulary: bool = False
    """Its label is then as the vocabulary has it, and takes nothing from the crosswalk's row."""


class Answer(NamedTuple):
    """What a lookup says of a text that it knows. With no match and no doubt, it is dropped."""

    matches: tuple[LookupMatch, ...] = ()
    doubt: str | None = None
    """What it might be, if it is ambiguous."""


class Lookup(Protocol):
    def answer(self, text: str, language: str | None, property: URIRef | None) -> Answer | None:
        """None if it does not know the text. ``property`` is the one that the text comes from."""

    def concept(self, uri: URIRef, language: str | None) -> LookupMatch | None:
        """The label and the scheme that it gives this URI, if it is a vocabulary that has it."""


def ambiguous(candidates: Iterable[LookupMatch]) -> Answer:
    names = []
    for match in candidates:
        parts = [f"<{match.uri}>" if match.uri else "", quoted(match.label) if match.label else ""]
        names.append(" ".join(filter(None, parts)))
    return Answer(doubt=f"ambiguous: {' or '.join(sorted(set(names)))}")


def uri_in(text: str) -> URIRef | None:
    """The URI that a text plainly is. Words such as "Vol.3:12" only have the form of one."""
    address = expanded(text.strip())
    return uris.uriref(address) if is_plainly_uri(address) else None


class Entry(NamedTuple):
    """A row of a lookup table that decides something. With no match, it drops the value."""

    row_number: int
    text: str
    property: URIRef | None
    match: LookupMatch | None


class TableLookup:
    """A lookup that is a table. A row for one property goes before the rows for all."""

    def __init__(self, name: str, workbook: Workbook) -> None:
        self.name = name
        self._entries: dict[tuple[str, URIRef | None], list[Entry]] = {}
        table = _table_in(workbook)
        for row_number, cells in table.cells_by_heading(HEADINGS):
            try:
                self._add(row_number, cells)
            except DcamError as error:
                raise error.at(None, row_number) from None

    def _add(self, row_number: int, cells: Mapping[str, str]) -> None:
        if not (cells["uri"] or cells["label"]):
            return
        key = key_of(cells["text"])
        if not cells["text"].strip():
            raise ParseError("the row has no text to look up")
        property = any_property_in(cells["property"]) if cells["property"] else None
        entry = Entry(row_number, cells["text"], property, _match_in(cells))
        entries = self._entries.setdefault((key, property), [])
        for earlier in entries:
            if contradiction := _contradiction(entry.match, earlier.match):
                problem = f"this row and row {earlier.row_number} contradict each other"
                raise ParseError(f"{problem} on {quoted(entry.text)}: {contradiction}")
        entries.append(entry)

    def entries(self) -> list[Entry]:
        return sorted(chain.from_iterable(self._entries.values()))

    def answer(self, text: str, language: str | None, property: URIRef | None) -> Answer | None:
        key = key_of(text)
        entries = self._entries.get((key, property)) or self._entries.get((key, None))
        if not entries:
            return None
        matches_by_spelling: dict[str, dict[LookupMatch, None]] = {}
        for entry in entries:
            matches = matches_by_spelling.setdefault(entry.text, {})
            if entry.match:
                matches[entry.match] = None
        if text.strip() in matches_by_spelling:
            return Answer(tuple(matches_by_spelling[text.strip()]))
        first, *others = matches_by_spelling.values()
        if all(other == first for other in others):
            return Answer(tuple(first))
        return ambiguous(entry.match for entry in entries if entry.match)

    def concept(self, uri: URIRef, language: str | None) -> LookupMatch | None:
        return None


def _table_in(workbook: Workbook) -> SmallTable:
    table = workbook.table("text", "uri") or workbook.table("text", "label")
    if table:
        return table
    # One heading may be misspelt, and the others then show where the header is.
    if near_miss := workbook.table_with_any(HEADINGS):
        near_miss.check_headings(HEADINGS)
    problem = "this is no vocabulary in RDF, and no table with the headings text, and uri or label"
    raise ParseError(problem, line=1)


def _match_in(cells: Mapping[str, str]) -> LookupMatch | None:
    label = cells["label"] or None
    if not cells["uri"]:
        return None if label == UNWANTED else LookupMatch(None, label)
    if label == UNWANTED:
        raise ParseError("the row both gives a URI and drops the value")
    return LookupMatch(_uri_in_cell(cells["uri"]), label)


def _uri_in_cell(cell: str) -> URIRef:
    """Angle brackets vouch for a URI of any scheme."""
    if cell.startswith("<") and cell.endswith(">") and not uris.fault_of(cell[1:-1]):
        return uris.uriref(cell[1:-1])
    if uri := uri_in(cell):
        return uri
    problem = f"{quoted(cell)} is no URI, nor a name with a known prefix"
    if uris.fault_of(cell):
        raise ParseError(f"{problem}; other text goes under label")
    raise ParseError(f"{problem}; {advice_on_prefix(cell, {}, 'value')}")


def _contradiction(one: LookupMatch | None, other: LookupMatch | None) -> str | None:
    """Why two rows for one text cannot both hold."""
    if one is None or other is None:
        return None if one is other else "one drops it, and the other gives it a value"
    if one.uri and one.uri == other.uri and one.label != other.label:
        return "they give one URI two labels"
    return None
