"""Dumb-down: from qualified Dublin Core to the fifteen elements with plain strings."""

from __future__ import annotations

import html
import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from html.parser import HTMLParser

from rdflib import URIRef

from dcam_rdf.errors import EmptyError, ModelError, expect
from dcam_rdf.mapping.mapper import canonical
from dcam_rdf.model import Description, DescriptionSet, Value, ValueString, labels, unchecked
from dcam_rdf.model.namespaces import DC
from dcam_rdf.model.values import RICH_DATATYPES
from dcam_rdf.vocabulary.dcmi import ELEMENTS
from dcam_rdf.vocabulary.vocabularies import Vocabulary, known_terms

# Where two elements are equally near, these give way: a creator is a kind of contributor, and a
# source a kind of relation.
_BROAD = (DC + "contributor", DC + "relation")
_CDATA = re.compile(r"<!\[CDATA\[(.*?)(?:\]\]>|\Z)", re.DOTALL)


def dumb_down(
    description_set: DescriptionSet,
    *,
    informed_properties: bool = True,
    informed_values: bool = True,
    language: str | None = None,
    primary: bool | str = False,
    vocabulary: Vocabulary | None = None,
    tally: Counter[str] | None = None,
) -> DescriptionSet:
    """Simple Dublin Core: one simple description for each description that has something to give.

    ``primary`` keeps only the main description, or the one with that URI. ``language`` picks among
    a value's strings. ``vocabulary`` adds to the built-in terms. ``tally`` counts the discards.
    """
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    source, terms = canonical(description_set), known_terms(vocabulary)
    tally = Counter() if tally is None else tally

    @cache
    def element_for(property: URIRef) -> URIRef | None:
        reach = terms.super_properties(property) if informed_properties else {property: 0}
        elements = (uri for uri in reach if uri in ELEMENTS)
        return min(elements, key=lambda uri: (reach[uri], str(uri) in _BROAD, uri), default=None)

    strings: dict[int, ValueString | None] = {}  # a shared value is worked out once
    simple = []
    for description in _chosen(source, primary, informed_values):
        statements = {}
        for statement in description.statements:
            if (element := element_for(statement.property)) is None:
                tally["statements discarded, their property being outside simple DC"] += 1
                continue
            string = value = statement.value
            if type(value) is not ValueString or value.datatype in RICH_DATATYPES:
                if id(value) not in strings:
                    strings[id(value)] = _string_for(
                        value, source, informed_values, language, tally
                    )
                string = strings[id(value)]  # type: ignore[assignment]
            if not isinstance(string, ValueString) or not (text := string.text.strip()):
                tally["statements discarded, their value giving no string"] += 1
                continue
            if string.datatype:
                tally["encoding schemes discarded"] += 1
            plain = unchecked.value_string(text, string.language, None)
            statements[element, text, string.language] = unchecked.statement(element, plain)
        if statements:
            simple.append(unchecked.description(statements.values(), description.uri, None))
    if not simple:
        raise EmptyError("no statement is left after dumb-down to the fifteen elements")
    tally["descriptions discarded"] += len(source) - len(simple)
    return unchecked.description_set(simple, source.prefixes, is_canonical=True)


def _chosen(source: DescriptionSet, primary: bool | str, related: bool) -> Sequence[Description]:
    if isinstance(primary, str):
        if described := source.description(primary):
            return [described]
        raise ModelError(f"the record has no description of <{primary}>")
    if primary:
        return [source.primary]
    if related:
        return source.descriptions
    links = ((d, source.description_of(s.value)) for d in source for s in d.statements)
    of_values = {id(target) for holder, target in links if target is not holder}
    return [d for d in source.descriptions if d is source.primary or id(d) not in of_values]


def _string_for(
    value: Value, source: DescriptionSet, informed: bool, language: str | None, tally: Counter[str]
) -> ValueString | None:
    uri, given = None, (value,) if isinstance(value, ValueString) else value.strings
    if not isinstance(value, ValueString):
        uri = unchecked.value_string(str(value.uri), None, None) if value.uri else None
        tally["encoding schemes discarded"] += value.scheme is not None
    plain = [s for s in given if s.text.strip() and not labels.is_rich(s)]
    chosen: ValueString | None
    if informed:
        chosen = labels.best_label(plain, source.description_of(value), language)
        if chosen is None or labels.is_rich(chosen):
            chosen = next(filter(None, map(_text_in, [chosen] if chosen else given)), uri)
    else:
        chosen = uri or labels.best_string(plain, language)
    if uri and chosen is not uri:
        tally["value URIs discarded"] += 1
    if unused := len(given) - any(string is chosen for string in given):
        tally["value strings and rich representations discarded"] += unused
    return chosen


def _text_in(string: ValueString) -> ValueString | None:
    """The words of a rich representation that is text or markup."""
    for rich in string.rich_representations:
        kind = rich.media_type.partition(";")[0].lower()
        try:
            text = rich.data.decode()
        except UnicodeDecodeError:
            return None
        if kind.endswith(("xml", "html")):
            text = _Words(text).text
        elif kind != "text/plain":
            return None
        return ValueString(text) if text.strip() else None
    return None


class _Words(HTMLParser):
    _BLOCKS = frozenset("br dd div dt h1 h2 h3 h4 h5 h6 li p td th tr".split())

    def __init__(self, markup: str) -> None:
        super().__init__()
        self._pieces: list[str] = []
        markup = _CDATA.sub(lambda section: html.escape(section[1]), markup)
        self.feed(markup.replace("<![", "<!-"))  # other marked sections can make the parser raise
        self.close()
        self.text = " ".join("".join(self._pieces).split())

    def handle_data(self, data: str) -> None:
        if not self.cdata_elem:  # within <script> or <style>
            self._pieces.append(data)

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag in self._BLOCKS:
            self._pieces.append(" ")
