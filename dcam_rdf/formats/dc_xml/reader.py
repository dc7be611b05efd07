"""Dublin Core in XML: finding the records' boundaries, so that each is read by itself.

Only a record's own text is parsed for it. So damage costs no other record, and the records of a
large file can go to many workers.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from dcam_rdf.errors import DcamError, FormatError, ParseError, counted, quoted
from dcam_rdf.formats.dc_xml.frames import Frame, Role
from dcam_rdf.formats.dc_xml.paging import Page
from dcam_rdf.formats.dc_xml.protocols import Reply, guessed_record
from dcam_rdf.formats.dc_xml.repositories import mets
from dcam_rdf.formats.dc_xml.wrappers import OAI_PMH, Wrapper
from dcam_rdf.formats.markup import fragments, mending
from dcam_rdf.formats.markup.fragments import DEPTH_CEILING, Context
from dcam_rdf.formats.markup.namespaces import DUBLIN_CORE, HTML_ELEMENTS
from dcam_rdf.formats.markup.parsing import CUT_OFF, XmlParser
from dcam_rdf.formats.markup.scanning import CLOSERS, MARKUP, Scanner
from dcam_rdf.formats.markup.text import STANDALONE
from dcam_rdf.formats.markup.trees import Tree
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.records import Item
from dcam_rdf.io.limits import exceeded
from dcam_rdf.notices import Notices

_DOCTYPE = re.compile(
    rb"""<!DOCTYPE(?:[^\[<>"']|"[^"]*+"|'[^']*+')*+"""
    rb"""(\[(?:[^\]"'<]|"[^"]*+"|'[^']*+'|<!--.*?-->|<\?.*?\?>|<)*+\]\s*+)?>""",
    re.DOTALL | re.IGNORECASE,
)
_IDENTIFIER = re.compile(rb"<(?:[\w.\-]+:)?header[\s>][^<]*<(?:[\w.\-]+:)?identifier>([^<]+)</")
_HEADER_END = re.compile(rb"</(?:[\w.\-]+:)?(?:header|record)\s*>")
_OAI_HEADER = re.compile(rb"<(?:[\w.\-]+:)?(?:identifier[\s>]|header\s[^<>]*status)")
_PADDING = b" \t\n\r\xef\xbb\xbf"  # with the bytes of a byte-order mark
_REMEMBERED = 1000  # warnings about what stands between the records


class Element(NamedTuple):
    """The text of one record."""

    data: bytes
    line: int
    context: Context
    reader: Callable[[Tree], Iterator[Item]]

    def read(self, reading: Reading) -> Iterator[Item]:
        try:
            yield from self.reader(fragments.parse(self.data, self.line, self.context, reading))
        except DcamError as error:
            error.ends_file = self.reader is mets and error.message.startswith("not well-formed")
            if identifier := _IDENTIFIER.search(self.data):
                error.message += f" (record {_shown(identifier[1])})"
            yield error.at(None, self.line)


def _shown(text: bytes) -> str:
    """For a message. Only a record's own bytes are ever checked, so these may be stray."""
    return text.decode(errors="replace").strip()


def cut(reading: Reading) -> Iterator[ItemOrSegment]:
    return _Cutter(reading).run()


class _Cutter:
    def __init__(self, reading: Reading) -> None:
        self._reading, self._scanner = reading, Scanner(reading.document.chunks())
        self._notices = reading.notices.fresh()
        self._frames = [Frame(b"", 1, Context(), {})]
        self._entities: dict[str, str] = {}
        self._longest = 5 * reading.limits.literal  # of an element that is no record
        self._root = b""
        self._has_found = self._is_astray = self._has_blamed = False
        self._deleted = 0

    def run(self) -> Iterator[ItemOrSegment]:
        scanner = self._scanner
        while markup := scanner.search(MARKUP):
            token, is_end, name = bytes(markup[0]), markup[1], bytes(markup[2] or b"")
            if markup.start():
                self._text(scanner.line, scanner.take(markup.start()))
            if not name:
                self._section(token)
            elif is_end:
                yield from self._end(name, token)
            else:
                yield from self._start(name, token)
            if len(self._notices) > _REMEMBERED:
                yield from self._notices.take()
        self._text(scanner.line, scanner.take(len(scanner.data)))
        is_cut_off = len(self._frames) > 1
        if self._deleted:
            passed = counted(self._deleted, "deleted record")
            self._notices.note("deleted-records", f"{passed} passed over")
        if not (self._has_found or is_cut_off):
            raise FormatError(f"this XML (<{_shown(self._root)}>) holds no Dublin Core record")
        yield from self._notices.take()
        if is_cut_off:
            raise ParseError(f"not well-formed XML: {CUT_OFF}", line=scanner.line)

    def _text(self, line: int, text: bytes) -> None:
        frame = self._frames[-1]
        if not text.strip(_PADDING):
            if frame.text and not frame.record_names:
                frame.text.append((line, text))
        elif frame.name and not frame.is_holder and not self._is_astray:
            frame.text.append((line, text))
            frame.loose = frame.loose or (line, text)
        else:
            self._stray(text, line + text[: -len(text.lstrip())].count(b"\n"))

    def _stray(self, text: bytes, line: int) -> None:
        """One warning for each stretch of what is no part of the document."""
        if not self._is_astray:
            where = "between the records" if self._frames[1:] else "outside the document"
            problem = f"there is text {where}, from {quoted(_shown(text))}"
            self._notices.repair(mending.RULE, problem, "it is left out", line)
        self._is_astray = True

    def _section(self, opener: bytes) -> None:
        scanner, frame = self._scanner, self._frames[-1]
        if opener not in CLOSERS:
            self._doctype()
            return
        line, end = scanner.line, scanner.section_end(opener, len(opener))
        text = scanner.take(end or len(opener))
        if end is None or opener == b"<![CDATA[":
            self._text(line, text)
        elif frame.text:
            frame.text.append((line, text))

    def _doctype(self) -> None:
        scanner, top = self._scanner, self._frames[0]
        while not (match := _DOCTYPE.match(scanner.data)) and len(scanner.data) < self._longest:
            if not scanner.read_on():
                break
        line, has_subset = scanner.line, bool(match and match[1])
        text = scanner.take(match.end() if match else 2)
        if self._root or not match:
            self._text(line, text)
        elif has_subset:  # the guard reckons what its entities expand to in the whole file
            guard = XmlParser(self._reading, Notices())
            for _ in guard.steps(iter([STANDALONE + b"\n" * (line - 1) + text + b"<w/>"])):
                pass
            self._entities = guard.entities
            top.context = Context(STANDALONE + text, frozenset(guard.entities))

    def _start(self, name: bytes, tag: bytes) -> Iterator[ItemOrSegment]:
        scanner, frame = self._scanner, self._frames[-1]
        role, wrapper = frame.role_of(name, tag, self._entities)
        if role is Role.UNKNOWN and self._is_bare_oai_record(name, tag):
            role, wrapper = Role.RECORD, OAI_PMH
        is_astray = self._is_astray and role is Role.UNKNOWN and b"xmlns" not in tag
        if role is Role.STRAY or (
            is_astray and name.lower() in (*HTML_ELEMENTS, b"title", b"meta")
        ):
            self._stray(tag, scanner.line)
            scanner.take(len(tag))
            return
        self._is_astray, self._root = False, self._root or name
        if role is Role.RECORD or role is Role.PAYLOAD:
            yield from self._record(name, tag, wrapper)
        elif role is Role.HOLDER or role is Role.UNKNOWN:
            yield from self._open(name, tag, wrapper)
        else:
            yield from self._beside(name, tag, role, wrapper)

    def _is_bare_oai_record(self, name: bytes, tag: bytes) -> bool:
        """Harvesters often save a record without its namespace."""
        if name.rpartition(b":")[2] != b"record" or tag.endswith(b"/>"):
            return False
        scanner = self._scanner
        if (scanner.first_child(len(tag)) or b"").rpartition(b":")[2] != b"header":
            return False
        end = scanner.search(_HEADER_END, 0, 1 << 16)
        return bool(end and _OAI_HEADER.search(scanner.data, 0, end.end()))

    def _record(self, name: bytes, tag: bytes, wrapper: Wrapper | None) -> Iterator[ItemOrSegment]:
        scanner, frame = self._scanner, self._frames[-1]
        end, is_closed = (
            (len(tag), True) if tag[-2:] == b"/>" else scanner.element_end(name, len(tag))
        )
        if not is_closed and end == len(scanner.data) and frame.name:
            end = scanner.data.find(b"</" + frame.name)
            if end < 0:  # the file is cut off within it
                scanner.take(len(scanner.data))
                return
        line, data = scanner.line, scanner.take(end)
        self._has_found, self._has_blamed = True, False
        if wrapper and wrapper.deleted and wrapper.deleted.match(data):
            self._deleted += 1
        else:
            yield Element(data, line, frame.context, wrapper.read if wrapper else guessed_record)
        if not frame.is_holder:
            yield from self._holds_records(frame, name)

    def _blamed(self, problem: str, line: int) -> Iterator[ItemOrSegment]:
        """The one error for the remains of a record."""
        if not self._has_blamed:
            yield ParseError(f"not well-formed XML: {problem}", line=line)
        self._has_found = self._has_blamed = True

    def _beside(
        self, name: bytes, tag: bytes, role: Role, wrapper: Wrapper | None
    ) -> Iterator[ItemOrSegment]:
        """Take a whole element that is no record."""
        scanner, frame, end = self._scanner, self._frames[-1], len(tag)
        if not tag.endswith(b"/>"):
            end, is_closed = scanner.element_end(name, end, self._longest)
            end = end if is_closed else len(tag)
        line, data = scanner.line, scanner.take(end)
        if role is Role.CONTENT:
            yield from self._blamed(f"<{_shown(name)}> stands outside any record", line)
        elif wrapper:
            yield from self._tell(wrapper, data, line, frame)
        elif frame.is_holder:
            self._notices.note(
                "left-out", f"<{_shown(name)}> is in no record, and is left out", line
            )
        else:
            frame.is_record = True
            frame.text.append((line, data))

    def _tell(
        self, wrapper: Wrapper, data: bytes, line: int, frame: Frame
    ) -> Iterator[ItemOrSegment]:
        reading, reply = self._reading.reporting_to(self._notices), frame.reply or Reply()
        try:
            wrapper.tell(fragments.parse(data, line, frame.context, reading), reply)
        except ParseError as error:
            if self._notices.strict:
                raise
            self._notices.note(mending.RULE, f"{error.message}; this part is left out", error.line)
        for said in reply.said:
            said.source = reading.source.name
            yield said
        reply.said.clear()

    def _open(self, name: bytes, tag: bytes, wrapper: Wrapper | None) -> Iterator[ItemOrSegment]:
        scanner, limit = self._scanner, self._reading.limits.depth
        frame = self._frames[-1].child(name, tag, scanner.line, self._entities)
        if len(self._frames) > min(limit, DEPTH_CEILING):
            raise exceeded("depth", limit, scanner.line, ceiling=DEPTH_CEILING)
        if wrapper:
            if wrapper is not frame.wrapper or name == self._root:
                frame.reply = Reply()
            frame.wrapper, frame.is_holder, self._has_found = wrapper, True, True
            yield from self._tell(wrapper, tag[:-1].rstrip(b"/") + b"/>", frame.line, frame)
        else:
            frame.text.append((frame.line, tag))
        self._frames.append(frame)
        scanner.take(len(tag))
        if tag.endswith(b"/>"):
            yield from self._close()

    def _end(self, name: bytes, tag: bytes) -> Iterator[ItemOrSegment]:
        frames, line = self._frames, self._scanner.line
        self._scanner.take(len(tag))
        if not any(frame.name == name for frame in reversed(frames)):
            role = frames[-1].role_of(name, name, self._entities)[0]
            if role is Role.RECORD or (name in frames[-1].record_names and frames[-1].name):
                frames[-1].is_record = False  # what made it seem one belongs to the lost record
                del frames[-1].text[1:]
                yield from self._blamed(f"{_shown(tag)} ends a record that never started", line)
            else:
                self._text(line, tag)
            return
        self._is_astray = False
        while (frame := frames[-1]).name != name:
            parent = frames[-2]
            if parent.is_record and frame.name not in parent.record_names:  # the damage is its
                parent.text += frames.pop().text
                continue
            if not frame.is_record:
                problem = f"<{_shown(frame.name)}> is never closed"
                self._notices.repair(mending.RULE, problem, "it ends with its parent", frame.line)
            yield from self._close()
        frame.text.append((line, tag))
        yield from self._close()

    def _close(self) -> Iterator[ItemOrSegment]:
        frame, parent = self._frames.pop(), self._frames[-1]
        if frame.reply and frame.reply is not parent.reply:
            message = f"the harvest is incomplete: the reply ends with {frame.reply.more}"
            source, line = self._reading.source.name, frame.reply.line
            page = Page(message, rule="resumption-token", source=source, line=line)
            page.paging = frame.reply.paging
            yield page
        is_leaf = not (frame.children or frame.record_names or frame.is_holder)
        if is_leaf and frame.namespace in DUBLIN_CORE and not frame.is_record and parent.name:
            parent.is_record = not parent.is_holder  # a misspelt element is a statement too
        if frame.is_record:
            self._has_found, self._has_blamed = True, False
            yield Element(frame.joined(), frame.line, parent.context, guessed_record)
        elif frame.record_names or frame.is_holder:
            yield from self._leave_out(frame)
        else:
            parent.text += frame.text
            if frame.children or frame.loose:
                parent.children.append((frame.name, frame.line))
            if parent.is_holder or (parent.record_names and not parent.is_record):
                yield from self._leave_out(parent)
            return
        yield from self._holds_records(parent, frame.name)

    def _holds_records(self, frame: Frame, name: bytes) -> Iterator[ItemOrSegment]:
        frame.record_names.add(name)
        if not frame.is_record:
            yield from self._leave_out(frame)

    def _leave_out(self, frame: Frame) -> Iterator[ItemOrSegment]:
        """Account for the children of an element that holds records, and is none itself."""
        for name, line in frame.children:
            tag = f"<{_shown(name)}>"
            if name in frame.record_names or (
                frame.is_holder and frame.wrapper and frame.wrapper.takes_any
            ):
                yield ParseError(f"the record {tag} holds no Dublin Core", line=line)
            else:
                self._notices.note("left-out", f"{tag} is in no record, and is left out", line)
        if frame.loose:
            text = quoted(_shown(frame.loose[1]))
            self._notices.note(
                "left-out", f"the text {text} is in no record, and is left out", frame.loose[0]
            )
        frame.children, frame.loose = [], None
        del frame.text[1:]
