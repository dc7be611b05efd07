"""The table of value rules, by the element that a property refines."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.model import Value, ValueString
from dcam_rdf.model.namespaces import DC, DCMI_TYPE, DCTERMS, IMT, W3CDTF, XSD_ANY_URI, XSD_STRING
from dcam_rdf.values import dates, identifiers, languages, media_types, rights, texts, types
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict
from dcam_rdf.vocabulary.elements import element_finder
from dcam_rdf.vocabulary.vocabularies import Vocabulary

_ADDRESSES = (DCTERMS + "URI", str(XSD_ANY_URI))
_LONGEST = 300  # no date, code or address is longer


class Rule(NamedTuple):
    name: str = ""
    """What `refine` calls its changes."""
    judge: Callable[[str], Verdict] | None = None
    schemes: tuple[str, ...] = ()
    """A value in any other scheme has said what it is, and is left alone."""
    takes_lists: bool = True
    """A semicolon in it is no sign of several values."""
    is_title: bool = False


def _table(order: dates.DateOrder | None) -> dict[str, Rule]:
    one = Rule(takes_lists=False)
    return {
        "date": Rule("date", partial(dates.judge, order=order), (str(W3CDTF),), False),
        "language": Rule("language", languages.judge, (DCTERMS + "RFC5646",), False),
        "type": Rule("type", types.judge, (str(DCMI_TYPE),), False),
        "format": Rule("media-type", media_types.judge, (str(IMT),)),
        "rights": Rule("rights", rights.judge, _ADDRESSES),
        "identifier": Rule("doi", identifiers.judge, _ADDRESSES),
        "title": Rule(is_title=True),
        "relation": Rule(judge=identifiers.checked),
        "source": Rule(judge=identifiers.checked),
        **dict.fromkeys(("contributor", "coverage", "creator", "subject"), one),
    }


class Rules:
    """Remembers what it has judged, since the same few values come again and again."""

    def __init__(self, order: dates.DateOrder | None, vocabulary: Vocabulary | None = None) -> None:
        self._element_of = element_finder(vocabulary, True)
        self._by_element = {
            name: rule._replace(judge=rule.judge and lru_cache(4096)(rule.judge))
            for name, rule in _table(order).items()
        }
        self.of = lru_cache(4096)(self._of)

    def _of(self, property: URIRef) -> Rule | None:
        """None for a property that refines none of the fifteen elements."""
        element = self._element_of(property).uri
        return self._by_element.get(element.removeprefix(DC), Rule()) if element else None


@lru_cache
def built_in(order: dates.DateOrder | None) -> Rules:
    return Rules(order)


def is_plain(string: ValueString) -> bool:
    return string.datatype is None or string.datatype == XSD_STRING


def identity(property: URIRef, value: Value) -> object:
    """The same for two statements that say the same. Outside a scheme, two blank values may be
    namesakes."""
    if isinstance(value, ValueString):
        return str(property), value.text, value.language and value.language.lower(), value.datatype
    is_identified = value.uri or value.ref or (value.scheme and value.strings)
    return str(property), value if is_identified else id(value)


def judged(value: Value, rule: Rule) -> tuple[str, Verdict]:
    """The text by which a value is judged, and the verdict."""
    text = None
    if isinstance(value, ValueString):
        text = value.text if is_plain(value) or str(value.datatype) in rule.schemes else None
    elif value.uri:
        text = str(value.uri) if rule.name == "rights" else None
    elif str(value.scheme) in rule.schemes and len(value.strings) == 1 and not value.ref:
        text = value.strings[0].text if is_plain(value.strings[0]) else None
    if text is None or not rule.judge or len(text) > _LONGEST or texts.is_placeholder(text):
        return "", NOTHING
    return text, rule.judge(text)


def faults_in(string: ValueString, rule: Rule | None) -> Iterator[Fault]:
    """Those of a plain string as text, whatever it stands for."""
    text = string.text
    if string.datatype and not is_plain(string):
        return
    if texts.may_be_damaged(text):
        yield from texts.faults(text)
    if string.language and (fault := languages.of_tag(string.language)[1]):
        yield fault
    if rule and texts.is_placeholder(text):
        yield Fault("placeholder", "stands in for a value that is missing")
    elif rule and not rule.takes_lists and (parts := texts.pieces(text)) != [text]:
        if len(parts) == 1:
            yield Fault("list-in-value", "ends as a list does", parts[0])
        else:
            yield Fault("list-in-value", f"seems to be a list of {len(parts)} values")
