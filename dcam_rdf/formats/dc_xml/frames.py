"""The elements that stand open around the records, and what each of their children is."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from html import unescape

from dcam_rdf.formats.dc_xml import payloads
from dcam_rdf.formats.dc_xml.protocols import Reply
from dcam_rdf.formats.dc_xml.wrappers import WRAPPERS, Wrapper
from dcam_rdf.formats.markup.fragments import Context
from dcam_rdf.formats.markup.namespaces import DUBLIN_CORE, HTML_ELEMENTS, KNOWN_PREFIXES
from dcam_rdf.formats.markup.spelling import attributes

_INHERITED = re.compile(
    rb"""\s(xmlns(?::[^\s=]+)?|xml:base|xml:lang)\s*=\s*(?:"([^"]*)"|'([^']*)')"""
)
_BARE_ROOTS = ("OAI-PMH", "rss")  # which are known without a namespace
_REFERENCE = re.compile(r"&#?\w+;")


class Role(Enum):
    RECORD = auto()
    HOLDER = auto()
    PART = auto()
    CONTENT = auto()
    """It belongs in a record, and stands outside one."""
    PAYLOAD = auto()
    """A record by its own name, such as ``oai_dc:dc``, whatever it stands in."""
    PROPERTY = auto()
    """A Dublin Core element, which makes a record of its parent."""
    UNKNOWN = auto()
    STRAY = auto()
    """HTML where none belongs, as in a notice from PHP."""


@dataclass
class Frame:
    name: bytes
    line: int
    context: Context
    """What its children inherit."""
    namespaces: dict[str, str]
    namespace: str = ""
    wrapper: Wrapper | None = None
    """The known wrapper that it is, or stands in."""
    reply: Reply | None = None
    is_holder: bool = False
    # An element that is not known may turn out to be a record, so its text is kept.
    text: list[tuple[int, bytes]] = field(default_factory=list)
    children: list[tuple[bytes, int]] = field(default_factory=list)
    """Those that hold text but no Dublin Core, with their lines."""
    loose: tuple[int, bytes] | None = None
    """The first text of its own, with its line."""
    is_record: bool = False
    record_names: set[bytes] = field(default_factory=set)
    """Those of its children that were records or held any."""
    _roles: dict[bytes, tuple[Role, Wrapper | None]] = field(default_factory=dict)

    def child(self, name: bytes, tag: bytes, line: int, entities: dict[str, str]) -> Frame:
        inherited, context = _inherited(tag, entities), self.context
        holders = (*context.holders, attributes(inherited).encode()) if inherited else None
        context = context._replace(holders=holders or context.holders, depth=context.depth + 1)
        declared = {key[6:]: uri for key, uri in inherited.items() if key.startswith("xmlns")}
        namespaces = self.namespaces | declared if declared else self.namespaces
        prefix = name.decode(errors="replace").rpartition(":")[0]
        namespace = namespaces.get(prefix) or KNOWN_PREFIXES.get(prefix, "")
        return Frame(name, line, context, namespaces, namespace, self.wrapper, self.reply)

    def role_of(
        self, name: bytes, tag: bytes, entities: dict[str, str]
    ) -> tuple[Role, Wrapper | None]:
        """What a child is, and in which wrapper's terms."""
        key = tag if b"xmlns" in tag else name
        if key not in self._roles:
            if len(self._roles) > 1000:
                self._roles.clear()
            local = name.decode(errors="replace").rpartition(":")[2]
            self._roles[key] = self._role(self.child(name, tag, 0, entities).namespace, local, key)
        return self._roles[key]

    def _role(self, namespace: str, local: str, key: bytes) -> tuple[Role, Wrapper | None]:
        own = self.wrapper
        if (self.is_holder or not self.name) and key.lower() in HTML_ELEMENTS - {b"table"}:
            return Role.STRAY, None
        for wrapper in WRAPPERS:
            is_its_own = wrapper is own and self.is_holder and namespace == self.namespace
            is_root = not namespace and local in _BARE_ROOTS and local in wrapper.holders.split()
            if namespace not in wrapper.namespaces and not (is_its_own or is_root):
                continue
            for role, names in (
                (Role.RECORD, wrapper.records),
                (Role.HOLDER, wrapper.holders),
                (Role.PART, wrapper.parts if wrapper is own else ""),
                (Role.CONTENT, wrapper.contents if wrapper is own else ""),
            ):
                if local in names.split():
                    return role, wrapper
        if own and self.is_holder and own.parts == "*":
            return Role.PART, own
        if (f"{{{namespace}}}{local}" if namespace else local) in payloads.PAYLOADS:
            return Role.PAYLOAD, None
        if namespace in DUBLIN_CORE and payloads.is_property(namespace, local) and self.name:
            return Role.PROPERTY, None
        return Role.UNKNOWN, None

    def joined(self) -> bytes:
        """Its text, with line ends in place of the records that stood in it."""
        pieces, line = list[bytes](), self.line
        for start, data in self.text:
            pieces += b"\n" * (start - line), data
            line = start + data.count(b"\n")
        return b"".join(pieces)


def _inherited(tag: bytes, entities: dict[str, str]) -> dict[str, str]:
    def meaning(reference: re.Match[str]) -> str:
        return entities.get(reference[0][1:-1]) or unescape(reference[0])

    found = {}
    for key, one, other in _INHERITED.findall(tag) if b"xml" in tag else ():
        value = (one or other).decode(errors="replace")
        found[key.decode(errors="replace")] = _REFERENCE.sub(meaning, value)
    return found
