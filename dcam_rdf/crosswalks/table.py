"""A crosswalk's table, read into a rule for each of its rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from rdflib import URIRef

from dcam_rdf.crosswalks.lookups import Answer, Lookup, LookupMatch, uri_in
from dcam_rdf.errors import DcamError, ParseError, counted, quoted
from dcam_rdf.model.namespaces import DC, DCTERMS, short_name
from dcam_rdf.model.uris import split
from dcam_rdf.sheets import term_cells
from dcam_rdf.sheets.small_tables import Workbook
from dcam_rdf.sheets.term_cells import UNWANTED, name_of
from dcam_rdf.vocabulary import dcmi

# The last is for people, and means nothing to a crosswalk.
_HEADINGS = "from property separator language scheme holds lookup value note".split()
_HEADINGS_ABOUT_TEXT = ("separator", "language", "scheme", "holds", "lookup", "value")
_BETWEEN_LOOKUPS = "|"
_MOST_KNOWN_ANSWERS = 10_000
_NOT_ASKED = Answer()

# A function that gives the lookup in a file, by its name as the table has it.
OpenLookup: TypeAlias = Callable[[str], Lookup]


@dataclass(frozen=True)
class CrosswalkRule:
    """One row of the table. docs/crosswalks.md explains each heading."""

    row_number: int
    source: URIRef | None
    """The property under ``from``."""
    target: URIRef | None
    """The new property, or None if the statements are dropped."""
    separator: str = ""
    language: str | None = None
    vocabulary: URIRef | None = None
    datatype: URIRef | None = None
    holds_uri: bool = False
    lookups: tuple[Lookup, ...] = ()
    default_text: str = ""
    """The text under ``value``."""

    @cached_property
    def name(self) -> str:
        """What a tally calls it, such as "row 3, dc:type to dcterms:type"."""
        properties = dict.fromkeys(name_of(uri) for uri in (self.source, self.target) if uri)
        return f"row {self.row_number}, {' to '.join(properties)}"

    @cached_property
    def seeks_matches(self) -> bool:
        return bool(self.lookups) or self.holds_uri

    @cached_property
    def only_renames(self) -> bool:
        says_more = self.separator or self.language or self.vocabulary or self.datatype
        return not (says_more or self.seeks_matches)

    def answer(self, text: str, language: str | None) -> Answer | None:
        """What the first lookup that knows a text says of it. The same few come again and again."""
        known = self._known_answers
        answer = known.get((text, language), _NOT_ASKED)
        if answer is _NOT_ASKED:
            if len(known) > _MOST_KNOWN_ANSWERS:
                known.clear()
            answer = self._new_answer(text, language)
            known[text, language] = answer
        return answer

    @cached_property
    def _known_answers(self) -> dict[tuple[str, str | None], Answer | None]:
        return {}

    def _new_answer(self, text: str, language: str | None) -> Answer | None:
        for lookup in self.lookups:
            answer = lookup.answer(text, language, self.source)
            if answer is not None:
                matches = [self._completed(match, language) for match in answer.matches]
                return answer._replace(matches=tuple(matches))
        uri = uri_in(text) if self.holds_uri else None
        return Answer((self._completed(LookupMatch(uri, None), language),)) if uri else None

    def _completed(self, match: LookupMatch, language: str | None) -> LookupMatch:
        """A URI from elsewhere gets the scheme, and any missing label, that a vocabulary has."""
        if match.uri is None or match.is_from_vocabulary:
            return match
        for lookup in self.lookups:
            if concept := lookup.concept(match.uri, language):
                return match._replace(scheme=concept.scheme) if match.label else concept
        return match


class Crosswalk:
    r"""A table that gives flat strings a property, a scheme and a URI, with its lookups.

    `load_crosswalk` makes one, and `crosswalk` applies it. It cannot be changed, so any number of
    calls, threads and workers may share it.

    Attributes:
        name: The name of the table's file.

    Example:
        >>> import dcam_rdf as dcam
        >>> from io import StringIO
        >>> dcam.load_crosswalk(StringIO("from,property\ndc:title,dcterms:title\n"))
        <Crosswalk of 1 row from <stream>>
    """

    name: str

    def __init__(
        self, name: str, _rules: Sequence[CrosswalkRule], _origins: tuple[object, ...]
    ) -> None:
        self.name = name
        self._rules = tuple(_rules)
        # The files of the table and its lookups, which no output may replace.
        self._origins = _origins
        self._rules_by_source: dict[URIRef, list[CrosswalkRule]] = {}
        for rule in self._rules:
            if rule.source:
                self._rules_by_source.setdefault(rule.source, []).append(rule)

    def __repr__(self) -> str:
        return f"<Crosswalk of {counted(len(self._rules), 'row')} from {self.name}>"


def rules_in(workbook: Workbook, open_lookup: OpenLookup) -> list[CrosswalkRule]:
    """The table's rules. Its first fault is an error that names the row."""
    table = workbook.table("from", "property") or workbook.table_with_any(_HEADINGS)
    if table is None:
        raise ParseError("no row has the headings of a crosswalk: from, property and so on", line=1)
    rows = list(table.cells_by_heading(_HEADINGS))
    rules: list[CrosswalkRule] = []
    lookup_names = []
    for row_number, cells in rows:
        if not any(cells[heading] for heading in _HEADINGS if heading != "note"):
            continue
        try:
            rule = _rule(row_number, cells)
            _refuse_contradiction(rule, rules)
        except DcamError as error:
            raise error.at(None, row_number) from None
        rules.append(rule)
        lookup_names.append(term_cells.pieces_of(cells["lookup"], _BETWEEN_LOOKUPS))
    if not rules:
        raise ParseError("the table has no row, so it changes nothing", line=table.header.number)
    # A vocabulary may take long to read, so the whole table is checked first.
    return [_with_lookups(*pair, open_lookup) for pair in zip(rules, lookup_names, strict=True)]


def _rule(row_number: int, cells: Mapping[str, str]) -> CrosswalkRule:
    source = term_cells.any_property_in(cells["from"]) if cells["from"] else None
    is_dropped = cells["property"] == UNWANTED
    if source is None and (is_dropped or not (cells["property"] and cells["value"])):
        raise ParseError("a row with nothing under from needs a property and a value to add")
    if is_dropped:
        for heading in _HEADINGS_ABOUT_TEXT:
            if cells[heading]:
                raise ParseError(f"the row drops its statements, so it has no use for {heading}")
        return CrosswalkRule(row_number, source, None)

    language = term_cells.language_in(cells["language"])
    vocabulary, datatype = term_cells.schemes_in(cells["scheme"], language)
    for scheme in filter(None, (vocabulary, datatype)):
        _refuse_if_misspelt(scheme)
    holds = cells["holds"].lower() or "text"
    if holds not in ("text", "uri"):
        raise ParseError(f"holds is {quoted(cells['holds'])}, not one of: text, uri")
    return CrosswalkRule(
        row_number,
        source,
        term_cells.property_in(cells["property"]) if cells["property"] else source,
        cells["separator"],
        language,
        vocabulary,
        datatype,
        holds_uri=holds == "uri",
        default_text=cells["value"],
    )


def _refuse_if_misspelt(scheme: URIRef) -> None:
    namespace, local = split(scheme)
    if namespace in (DC, DCTERMS) and not dcmi.kind_of(scheme):
        advice = dcmi.suggestion(namespace, local)
        raise ParseError(f"{short_name(scheme)} is not one of DCMI's schemes{advice}")


def _refuse_contradiction(rule: CrosswalkRule, earlier_rules: list[CrosswalkRule]) -> None:
    for earlier in earlier_rules:
        if rule.source and earlier.source == rule.source and not (rule.target and earlier.target):
            problem = f"this row and row {earlier.row_number} both take {name_of(rule.source)}"
            raise ParseError(f"{problem}, but a property that is dropped has only that row")


def _with_lookups(
    rule: CrosswalkRule, names: Iterable[str], open_lookup: OpenLookup
) -> CrosswalkRule:
    try:
        return replace(rule, lookups=tuple(map(open_lookup, names)))
    except DcamError as error:
        if error.line is None:
            # Nothing within the lookup is at fault, so the place to look is the row that names it.
            error.message = f"the lookup {error.source}: {error.message}"
            error.source = None
            error.line = rule.row_number
        raise
