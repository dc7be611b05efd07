"""The elements that stand open around the records, and the role of each child within them.

The cutter in `reader` keeps a stack of these. It parses nothing, so the namespaces are worked out
here from the bytes of the start tags.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from html import unescape
from typing import NamedTuple

from dcam_rdf.formats.dc_xml import payloads
from dcam_rdf.formats.dc_xml.paging import Reply
from dcam_rdf.formats.dc_xml.wrappers import WRAPPERS, Wrapper
from dcam_rdf.formats.markup.fragments import Context
from dcam_rdf.formats.markup.namespaces import HTML_ELEMENTS, KNOWN_PREFIXES
from dcam_rdf.formats.markup.spelling import attributes
from dcam_rdf.io.lines import count_line_ends

_INHERITED_ATTRIBUTE = re.compile(
    rb"""\s(xmlns(?::[^\s=]+)?|xml:base|xml:lang)\s*=\s*(?:"([^"]*)"|'([^']*)')"""
)
_REFERENCE = re.compile(r"&(#?\w+);")
_ROOTS_KNOWN_BY_NAME = ("OAI-PMH", "rss")
_STRAY_HTML = HTML_ELEMENTS - {b"table"}
# An element forgets the roles of its children when it knows more than this, to keep memory flat.
_MOST_KNOWN_ROLES = 1000


class Role(Enum):
    """What an element is, as far as its start tag shows."""

    RECORD = auto()
    """A record of a known wrapper."""
    HOLDER = auto()
    """An element of a known wrapper that leads to its records, such as ``ListRecords``."""
    PART = auto()
    """An element of a known wrapper beside its records, such as ``resumptionToken``."""
    CONTENT = auto()
    """An element that belongs in a wrapper's record, and stands outside one."""
    PAYLOAD = auto()
    """A record by its own name, such as ``oai_dc:dc``, whatever it stands in."""
    PROPERTY = auto()
    """A Dublin Core element, which makes a record of its parent."""
    STRAY = auto()
    """HTML where none belongs, as in a notice from PHP."""
    UNKNOWN = auto()


class ElementState(Enum):
    """What an open element is, as far as its content has shown. Only the last two ever change."""

    DOCUMENT = auto()
    """No element, but the file itself, at the bottom of the stack."""
    HOLDER = auto()
    """It had the role of that name."""
    UNDECIDED = auto()
    """It is not known, and no child of it has been a Dublin Core element."""
    RECORD = auto()
    """It is not known, but it has a Dublin Core element for a child."""


class TextAtLine(NamedTuple):
    """A piece of the file, and the line on which it starts."""

    line: int
    data: bytes


@dataclass
class OpenElement:
    """An element whose start tag the cutter has passed, and whose end tag it has not."""

    name: bytes
    line: int
    context: Context
    """What its children inherit."""
    namespaces: dict[str, str]
    """The namespaces in scope, by their prefixes."""
    namespace: str = ""
    wrapper: Wrapper | None = None
    """The known wrapper that it is, or stands in."""
    reply: Reply | None = None
    state: ElementState = ElementState.UNDECIDED
    kept_text: list[tuple[int, bytes]] = field(default_factory=list)
    """Its start tag and its content with their lines, in case it proves to be a record."""
    loose_text: TextAtLine | None = None
    """The first text that stands directly in it."""
    other_children: list[tuple[bytes, int]] = field(default_factory=list)
    """The names and lines of the children that hold text but no Dublin Core."""
    record_names: set[bytes] = field(default_factory=set)
    """The names of the children that were records, or held some."""
    _known_roles: dict[bytes, tuple[Role, Wrapper | None]] = field(default_factory=dict)

    def may_be_record(self) -> bool:
        return self.state is ElementState.UNDECIDED or self.state is ElementState.RECORD

    def only_holds_records(self) -> bool:
        """Whether it leads to records, and is none itself."""
        if self.record_names:
            return self.state is not ElementState.RECORD
        return self.state is ElementState.HOLDER

    def expects_record(self, name: bytes) -> bool:
        """Whether a child of this name is meant as a record, even if it holds no Dublin Core."""
        if name in self.record_names:
            return True
        if self.state is not ElementState.HOLDER or self.wrapper is None:
            return False
        return self.wrapper.other_children_are_records

    def count_record(self) -> None:
        """Count a record, be it good, bad or deleted, for the reply that this element is in."""
        if self.reply:
            self.reply.page.record_count += 1

    def keep(self, line: int, text: bytes) -> None:
        self.kept_text.append((line, text))

    def forget_content(self) -> None:
        """Drop the kept text, all but the start tag."""
        del self.kept_text[1:]

    def record_text(self) -> bytes:
        """The kept text, with line ends in place of any records that stood within it."""
        pieces = []
        line = self.line
        for first_line, data in self.kept_text:
            pieces.append(b"\n" * (first_line - line))
            pieces.append(data)
            line = first_line + count_line_ends(data)
        return b"".join(pieces)

    def child(self, name: bytes, tag: bytes, line: int, entities: dict[str, str]) -> OpenElement:
        """The element that this start tag opens within it."""
        holders = self.context.holders
        namespaces = self.namespaces
        if inherited := _inherited_attributes(tag, entities):
            holders = (*holders, attributes(inherited).encode())
            namespaces = namespaces | _declared_namespaces(inherited)
        context = self.context._replace(holders=holders, depth=self.context.depth + 1)
        prefix, _, _ = name.decode(errors="replace").rpartition(":")
        namespace = namespaces.get(prefix) or KNOWN_PREFIXES.get(prefix, "")
        return OpenElement(name, line, context, namespaces, namespace, self.wrapper, self.reply)

    def role_of(
        self, name: bytes, tag: bytes, entities: dict[str, str]
    ) -> tuple[Role, Wrapper | None]:
        """The role of a child, and the wrapper that gives it that role, if any does."""
        # The name settles the role, unless the tag declares a namespace.
        key = tag if b"xmlns" in tag else name
        if key not in self._known_roles:
            if len(self._known_roles) > _MOST_KNOWN_ROLES:
                self._known_roles.clear()
            self._known_roles[key] = self._find_role(name, tag, entities)
        return self._known_roles[key]

    def _find_role(
        self, name: bytes, tag: bytes, entities: dict[str, str]
    ) -> tuple[Role, Wrapper | None]:
        is_html = b"xmlns" not in tag and name.lower() in _STRAY_HTML
        if is_html and not self.may_be_record():
            return Role.STRAY, None

        namespace = self.child(name, tag, 0, entities).namespace
        _, _, local = name.decode(errors="replace").rpartition(":")
        for wrapper in WRAPPERS:
            if role := self._role_in(wrapper, namespace, local):
                return role, wrapper
        is_holder = self.state is ElementState.HOLDER
        if is_holder and self.wrapper and self.wrapper.other_children_are_parts:
            return Role.PART, self.wrapper

        if payloads.is_payload(namespace, local):
            return Role.PAYLOAD, None
        if self.state is not ElementState.DOCUMENT and payloads.is_property(namespace, local):
            return Role.PROPERTY, None
        return Role.UNKNOWN, None

    def _role_in(self, wrapper: Wrapper, namespace: str, local: str) -> Role | None:
        if not self._may_belong_to(wrapper, namespace, local):
            return None
        if local in wrapper.records:
            return Role.RECORD
        if local in wrapper.holders:
            return Role.HOLDER
        if wrapper is self.wrapper and local in wrapper.parts:
            return Role.PART
        if wrapper is self.wrapper and local in wrapper.record_contents:
            return Role.CONTENT
        return None

    def _may_belong_to(self, wrapper: Wrapper, namespace: str, local: str) -> bool:
        if namespace in wrapper.namespaces:
            return True
        if local in _ROOTS_KNOWN_BY_NAME and local in wrapper.holders:
            return True
        # A root that was known by its name alone has its children in the same namespace.
        is_its_holder = self.state is ElementState.HOLDER and wrapper is self.wrapper
        return is_its_holder and namespace == self.namespace


def _inherited_attributes(tag: bytes, entities: dict[str, str]) -> dict[str, str]:
    """The namespace declarations, ``xml:base`` and ``xml:lang`` of a start tag."""
    if b"xml" not in tag:
        return {}

    def expansion(reference: re.Match[str]) -> str:
        return entities.get(reference[1]) or unescape(reference[0])

    found = {}
    for name, double_quoted, single_quoted in _INHERITED_ATTRIBUTE.findall(tag):
        value = (double_quoted or single_quoted).decode(errors="replace")
        found[name.decode(errors="replace")] = _REFERENCE.sub(expansion, value)
    return found


def _declared_namespaces(inherited: dict[str, str]) -> dict[str, str]:
    """The namespaces by their prefixes. That of the default namespace is empty."""
    declared = {}
    for name, value in inherited.items():
        keyword, _, prefix = name.partition(":")
        if keyword == "xmlns":
            declared[prefix] = value
    return declared
