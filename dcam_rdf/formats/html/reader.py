"""Reading Dublin Core from the ``meta`` and ``link`` elements of a web page."""

from __future__ import annotations

from collections.abc import Iterator

from rdflib import URIRef

from dcam_rdf.errors import DcamWarning, FormatError, quoted
from dcam_rdf.formats.html import meta_terms
from dcam_rdf.formats.html.other_syntaxes import other_metadata
from dcam_rdf.formats.html.parsing import parsed
from dcam_rdf.formats.markup.spelling import PADDING
from dcam_rdf.formats.markup.trees import Element
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Item
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, Value, uris
from dcam_rdf.model.namespaces import short_name
from dcam_rdf.vocabulary import dcmi

_TAGS = ("meta", "link", "base")
# What a warning says was lost, from the most to the least.
_VALUE, _PART, _NOTHING = range(3)


def read(reading: Reading) -> Iterator[Item]:
    roots = parsed(b"".join(reading.document.chunks()), reading.limits)
    page = _Page(reading, [element for top in roots for element in top.iter(*_TAGS)])
    statements = list(page.statements())
    others = [found for top in roots for found in other_metadata(top)]
    if not statements:
        unread = f" ({others[0][0]})" if others else ""
        raise FormatError(f"the page has no Dublin Core meta or link element with a value{unread}")
    for message, line in others:
        page.lose(_VALUE, "left-out", message, line)
    page.put_losses_first()
    description = Description(statements, uri=page.subject and reading.uri(*page.subject))
    yield reading.record(DescriptionSet([description], prefixes=page.declared))


class _Page:
    def __init__(self, reading: Reading, elements: list[Element]) -> None:
        self._reading, self._elements, self._note = reading, elements, reading.notices.note
        self.declared: dict[str, str] = {}
        self._losses: dict[str, int] = {}
        addresses: dict[str, tuple[str, int | None]] = {}
        for element in elements:
            if href := element.get("href", "").strip():
                roles = (
                    ["base"] if element.tag == "base" else element.get("rel", "").lower().split()
                )
                for role in roles:
                    addresses.setdefault(role, (href, element.sourceline))
                    if role.startswith("schema."):
                        self.declared[role.removeprefix("schema.")] = href
        self._base = reading.base
        self.subject: tuple[str, int | None] | None = (reading.base, None) if reading.base else None
        for role in ("base", "canonical"):
            href, line = addresses.get(role, ("", None))
            if href and (self._base or uris.has_scheme(href)):
                address = uris.resolve(href, self._base or "")
                if role == "base":  # a base URI has no fragment (RFC 3986, section 5.1)
                    address = address.partition("#")[0]
                self._base = address if role == "base" else self._base or address
                self.subject = self.subject or (address, line)
                if role == "canonical" and not reading.base and address != self.subject[0]:
                    message = f"the described resource is taken from <base>, not <{address}>"
                    self._note("guessed", f"{message}; --base gives another", line)
            elif href and not self.subject:
                self._note("no-subject", f"the {role} address {quoted(href)} needs --base", line)

    def lose(self, extent: int, rule: str, message: str, line: int | None) -> None:
        self._losses[message] = extent
        self._note(rule, message, line)

    def put_losses_first(self) -> None:
        """Only the first few warnings of each rule are shown."""

        def extent(notice: DcamWarning) -> int:
            return self._losses.get(
                notice.message, _PART if notice.rule == "left-out" else _NOTHING
            )

        self._reading.notices.sort(key=extent)

    def statements(self) -> Iterator[Statement]:
        for element in self._elements:
            line, is_link = element.sourceline, element.tag == "link"
            own_name = element.get("name") or element.get("http-equiv", "")
            for name in element.get("rel", "").split() if is_link else [own_name]:
                meaning = meta_terms.property_named(name, self.declared)
                if meaning and meaning.is_detail:
                    if text := element.get("href" if is_link else "content", "").strip():
                        message = f"{name} {quoted(text)} is no {short_name(meaning.uri)}"
                        self.lose(_VALUE, "left-out", f"{message}, and is left out", line)
                    continue
                value = meaning and (self._link(name, element) if is_link else self._meta(element))
                if meaning and value:
                    prefix = meta_terms.split_prefix(name)[0]
                    if prefix not in self.declared:
                        guess = f"no schema link declares {prefix.upper()}, which is read as"
                        self._note("guessed", f"{guess} <{meta_terms.USUAL[prefix]}>", line)
                    yield self._reading.mark(Statement(self._uri(meaning, line), value), line)

    def _uri(self, meaning: meta_terms.Meaning, line: int | None) -> URIRef:
        if meaning.guess:
            self.lose(
                _PART if meaning.loses_qualifier else _NOTHING, "guessed", meaning.guess, line
            )
        return self._reading.uri(meaning.uri, line, self._base)

    def _language(self, element: Element) -> str | None:
        tag = element.get("xml:lang") or element.get("lang")
        return self._reading.language_if_any(tag, element.sourceline)

    def _link(self, name: str, element: Element) -> Value | None:
        line, href = element.sourceline, element.get("href")
        if href is None:
            self.lose(_VALUE, "left-out", f"the link {name} has no href, and is left out", line)
            return None
        if element.get("hreflang"):
            self._note("left-out", f"the hreflang of the link {name} is left out", line)
        title = element.get("title", "").strip(PADDING)
        strings = [self._reading.string(title, line, self._language(element))] if title else []
        return NonLiteralValue(self._reading.uri(href.strip(), line, self._base), strings=strings)

    def _meta(self, element: Element) -> Value | None:
        line, text = element.sourceline, element.get("content", "").strip(PADDING)
        if not text:
            if element.get("value"):
                message = f"{element.get('name')} has no content attribute"
                self.lose(_VALUE, "left-out", message, line)
            return None
        language, scheme = self._language(element), None
        if name := element.get("scheme", "").strip():
            if meaning := meta_terms.scheme_named(name, self.declared):
                scheme = self._uri(meaning, line)
            else:
                self._note("left-out", f"the scheme {name} has no known URI, and is left out", line)
        if scheme and dcmi.is_vocabulary_scheme(scheme):
            return NonLiteralValue(
                scheme=scheme, strings=self._reading.string(text, line, language)
            )
        if scheme and language:
            self._note("left-out", f"the language is left out beside the scheme {name}", line)
        return self._reading.string(text, line, None if scheme else language, scheme)
