"""Cutting a file of Dublin Core XML into records, so that each is parsed by itself.

Only a record's own text is parsed for it. So damage costs no other record, and the records of a
large file can go to many workers.

The cutter goes from tag to tag, and keeps a stack of the elements that are open. It asks the
innermost of them for the `Role` of each start tag, and then does one of three things:

- A record is taken whole, up to its end tag, and is yielded as an `XmlSegment`.
- An element that leads to records, or one that is not known, is opened and goes on the stack.
- Any other element is taken whole, and is read or reported on the spot.

An element that is not known may still prove to be a record, so its text is kept while it is open::

    <shelf>                       opened as UNDECIDED
      <book>                      opened as UNDECIDED
        <dc:title>A</dc:title>    a Dublin Core element, so <book> becomes a RECORD
      </book>                     yielded as a segment, from the text that was kept
      <note>B</note>              opened and closed; it is reported, as <shelf> holds records
    </shelf>

Those are the `ElementState` of each open element. The cutter has two states of its own, `_Progress`
and `_Stretch`, by which one piece of damage gets one message and not one for each tag.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from dcam_rdf.errors import DcamError, FormatError, MalformedXmlError, ParseError, counted, quoted
from dcam_rdf.formats.dc_xml.open_elements import ElementState, OpenElement, Role, TextAtLine
from dcam_rdf.formats.dc_xml.paging import Reply
from dcam_rdf.formats.dc_xml.wrappers import (
    OAI_PMH,
    RecordReader,
    Wrapper,
    oai_deletion,
    oai_identifier_in,
    read_bare_record,
    read_mets,
)
from dcam_rdf.formats.events import DELETED_RECORDS
from dcam_rdf.formats.markup import fragments, mending
from dcam_rdf.formats.markup.fragments import DEPTH_CEILING, Context
from dcam_rdf.formats.markup.namespaces import DUBLIN_CORE, HTML_ELEMENTS
from dcam_rdf.formats.markup.parsing import CUT_OFF, XmlParser
from dcam_rdf.formats.markup.scanning import CLOSERS, MARKUP, Scanner
from dcam_rdf.formats.markup.text import STANDALONE
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.records import Item
from dcam_rdf.io.encodings import UTF8_BYTE_ORDER_MARK
from dcam_rdf.io.limits import exceeded
from dcam_rdf.io.lines import count_line_ends
from dcam_rdf.notices import Notices

_DOCTYPE = re.compile(
    rb"""<!DOCTYPE(?:[^\[<>"']|"[^"]*+"|'[^']*+')*+"""
    rb"""(?P<subset>\[(?:[^\]"'<]|"[^"]*+"|'[^']*+'|<!--.*?-->|<\?.*?\?>|<)*+\]\s*+)?>""",
    re.DOTALL | re.IGNORECASE,
)
_HEADER_END = re.compile(rb"</(?:[\w.\-]+:)?(?:header|record)\s*>")
_SIGN_OF_OAI_HEADER = re.compile(rb"<(?:[\w.\-]+:)?(?:identifier[\s>]|header\s[^<>]*status)")
# How many bytes into a record the end of its header is looked for.
_LONGEST_HEADER = 1 << 16
# An element that is no record may be this many times as long as the longest literal.
_LITERALS_IN_AN_ELEMENT = 5
# Warnings about what stands between the records are held back until there are more than this.
_MOST_HELD_NOTICES = 1000
_BLANK_BYTES = b" \t\n\r" + UTF8_BYTE_ORDER_MARK
# Within stray text, even the names that HTML shares with metadata are taken for HTML.
_HTML_IN_STRAY_TEXT = {*HTML_ELEMENTS, b"title", b"meta"}


def cut(reading: Reading) -> Iterator[ItemOrSegment]:
    """The reader of every format in this package. It yields a segment for each record."""
    return _XmlCutter(reading).items()


class XmlSegment(NamedTuple):
    """A `Segment`: the unparsed XML of one record, from its start tag to its end tag."""

    data: bytes
    line: int
    context: Context
    """What it inherits from the elements around it."""
    read_record: RecordReader
    """One of the ``read_`` functions in `wrappers` or `feeds`, such as `read_oai_record`."""

    def read(self, reading: Reading) -> Iterator[Item]:
        reading.start_line = self.line
        try:
            tree = fragments.parse(self.data, self.line, self.context, reading)
            yield from self.read_record(tree)
        except DcamError as error:
            # A METS document is one segment, but may hold any number of records.
            is_mets = self.read_record is read_mets
            error.ends_file = is_mets and isinstance(error, MalformedXmlError)
            if identifier := oai_identifier_in(self.data):
                error.message += f" (record {identifier})"
            yield error.at(None, self.line)


class _Progress(Enum):
    """What the cutter has found so far."""

    NOTHING_FOUND = auto()
    """It has met no record and no wrapper. A file that ends so is refused."""
    AMONG_RECORDS = auto()
    IN_BROKEN_RECORD = auto()
    """It has reported a record without a start tag. Until the next record, no other is reported."""


class _Stretch(Enum):
    """What kind of text the cutter is passing through."""

    DOCUMENT = auto()
    STRAY = auto()
    """Text that is no part of the document, such as a notice from PHP. It has been reported, and
    it lasts until the next tag that belongs to the document."""


class _XmlCutter:
    """The cutting of one file. The module's docstring says how it works."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._scanner = Scanner(reading.document.chunks())
        self._notices = reading.notices.fresh()
        self._longest_element = _LITERALS_IN_AN_ELEMENT * reading.limits.literal
        self._document = OpenElement(b"", 1, Context(), {}, state=ElementState.DOCUMENT)
        self._stack = [self._document]
        self._entities: dict[str, str] = {}
        self._root_name = b""
        self._deleted_count = 0
        self._progress = _Progress.NOTHING_FOUND
        self._stretch = _Stretch.DOCUMENT

    def items(self) -> Iterator[ItemOrSegment]:
        scanner = self._scanner
        while markup := scanner.search(MARKUP):
            # The match is good only until something is taken from the scanner.
            token = bytes(markup[0])
            slash, name = markup.groups()
            if markup.start():
                self._on_text(scanner.line, scanner.take(markup.start()))

            if not name:
                self._on_section(token)
            elif slash:
                yield from self._on_end_tag(bytes(name), token)
            else:
                yield from self._on_start_tag(bytes(name), token)

            if len(self._notices) > _MOST_HELD_NOTICES:
                yield from self._notices.take()
        yield from self._on_end_of_file()

    def _on_end_of_file(self) -> Iterator[Item]:
        scanner = self._scanner
        self._on_text(scanner.line, scanner.take(len(scanner.data)))
        if self._deleted_count:
            deleted = counted(self._deleted_count, "deleted record")
            self._notices.note(DELETED_RECORDS, f"{deleted} passed over")

        is_cut_off = self._stack[-1] is not self._document
        if self._progress is _Progress.NOTHING_FOUND and not is_cut_off:
            raise FormatError(f"this XML (<{_shown(self._root_name)}>) holds no Dublin Core record")
        yield from self._notices.take()
        if is_cut_off:
            raise MalformedXmlError(f"not well-formed XML: {CUT_OFF}", line=scanner.line)

    # What stands between the tags.

    def _on_text(self, line: int, text: bytes) -> None:
        element = self._stack[-1]
        if not text.strip(_BLANK_BYTES):
            if element.kept_text and not element.record_names:
                element.keep(line, text)
        elif element.may_be_record() and self._stretch is _Stretch.DOCUMENT:
            element.keep(line, text)
            if element.loose_text is None:
                element.loose_text = TextAtLine(line, text)
        else:
            leading_space = text[: -len(text.lstrip())]
            self._report_stray(text, line + count_line_ends(leading_space))

    def _report_stray(self, text: bytes, line: int) -> None:
        """Give one warning for each stretch of what is no part of the document."""
        if self._stretch is _Stretch.STRAY:
            return
        is_outside = self._stack[-1] is self._document
        where = "outside the document" if is_outside else "between the records"
        problem = f"there is text {where}, from {quoted(_shown(text))}"
        self._notices.repair(mending.RULE, problem, "it is left out", line)
        self._stretch = _Stretch.STRAY

    def _on_section(self, opener: bytes) -> None:
        """Take a comment, a CDATA section, a processing instruction or a DOCTYPE."""
        if opener not in CLOSERS:
            self._on_doctype()
            return
        scanner = self._scanner
        element = self._stack[-1]
        line = scanner.line
        end = scanner.section_end(opener, len(opener))
        if end is None:  # It is never closed, so its opener is mere text.
            self._on_text(line, scanner.take(len(opener)))
            return
        section = scanner.take(end)
        if opener == b"<![CDATA[":
            self._on_text(line, section)
        elif element.kept_text:
            element.keep(line, section)

    def _on_doctype(self) -> None:
        scanner = self._scanner
        line = scanner.line
        match = self._match_doctype()
        if match is None:
            self._on_text(line, scanner.take(len(b"<!")))
            return
        has_subset = bool(match["subset"])
        doctype = scanner.take(match.end())
        if self._root_name:  # It comes too late to be the document's own.
            self._on_text(line, doctype)
        elif has_subset:
            self._declare_entities(doctype, line)

    def _match_doctype(self) -> re.Match[bytes] | None:
        scanner = self._scanner
        while True:
            if match := _DOCTYPE.match(scanner.data):
                return match
            if len(scanner.data) >= self._longest_element or not scanner.read_on():
                return None

    def _declare_entities(self, doctype: bytes, line: int) -> None:
        """Have the guarded parser reckon what the entities expand to in the whole file."""
        empty_document = STANDALONE + b"\n" * (line - 1) + doctype + b"<w/>"
        guard = XmlParser(self._reading, Notices())
        for _ in guard.steps(iter([empty_document])):
            pass
        self._entities = guard.entities
        self._document.context = Context(STANDALONE + doctype, frozenset(guard.entities))

    # Start tags.

    def _on_start_tag(self, name: bytes, tag: bytes) -> Iterator[ItemOrSegment]:
        role, wrapper = self._role_of(name, tag)
        if role is Role.STRAY:
            self._report_stray(tag, self._scanner.line)
            self._scanner.take(len(tag))
            return

        self._stretch = _Stretch.DOCUMENT
        if not self._root_name:
            self._root_name = name
        if role is Role.RECORD or role is Role.PAYLOAD:
            yield from self._take_record(name, tag, wrapper)
        elif role is Role.HOLDER or role is Role.UNKNOWN:
            yield from self._open(name, tag, wrapper)
        else:
            yield from self._take_other_element(name, tag, role, wrapper)

    def _role_of(self, name: bytes, tag: bytes) -> tuple[Role, Wrapper | None]:
        """The role of an element by its name, or else by what stands around it."""
        role, wrapper = self._stack[-1].role_of(name, tag, self._entities)
        if role is not Role.UNKNOWN:
            return role, wrapper
        if self._is_oai_record_without_namespace(name, tag):
            return Role.RECORD, OAI_PMH
        looks_like_html = b"xmlns" not in tag and name.lower() in _HTML_IN_STRAY_TEXT
        if looks_like_html and self._stretch is _Stretch.STRAY:
            return Role.STRAY, None
        return Role.UNKNOWN, None

    def _is_oai_record_without_namespace(self, name: bytes, tag: bytes) -> bool:
        """Harvesters often save a record so. It is known by its header."""
        scanner = self._scanner
        if _local_name(name) != b"record" or tag.endswith(b"/>"):
            return False
        first_child = scanner.first_child(len(tag))
        if first_child is None or _local_name(first_child) != b"header":
            return False
        header_end = scanner.search(_HEADER_END, 0, _LONGEST_HEADER)
        if header_end is None:
            return False
        return _SIGN_OF_OAI_HEADER.search(scanner.data, 0, header_end.end()) is not None

    def _take_record(
        self, name: bytes, tag: bytes, wrapper: Wrapper | None
    ) -> Iterator[ItemOrSegment]:
        scanner = self._scanner
        parent = self._stack[-1]
        end = self._end_of_record(name, tag)
        if end is None:  # The end of the file will report that it is cut off.
            scanner.take(len(scanner.data))
            return
        line = scanner.line
        data = scanner.take(end)
        self._progress = _Progress.AMONG_RECORDS
        parent.count_record()

        if wrapper is None:
            yield XmlSegment(data, line, parent.context, read_bare_record)
        elif wrapper.deleted_record and wrapper.deleted_record.match(data):
            self._deleted_count += 1
            yield oai_deletion(data, self._reading.source.name, line)
        elif parent.reply and parent.wrapper is wrapper:
            parent.reply.has_records = True
            read_record = parent.reply.read_record or wrapper.read_record
            yield XmlSegment(data, line, parent.context, read_record)
        else:
            yield XmlSegment(data, line, parent.context, wrapper.read_record)
        if parent.state is not ElementState.HOLDER:
            yield from self._note_record_in(parent, name)

    def _end_of_record(self, name: bytes, tag: bytes) -> int | None:
        """Where the record that starts here ends, or None if the file is cut off within it."""
        if tag.endswith(b"/>"):
            return len(tag)
        scanner = self._scanner
        parent = self._stack[-1]
        end, is_closed = scanner.element_end(name, len(tag))
        if is_closed or end != len(scanner.data) or parent is self._document:
            return end
        # The last record has no end tag, so it ends where its parent does.
        end_of_parent = scanner.data.find(b"</" + parent.name)
        return end_of_parent if end_of_parent >= 0 else None

    def _take_other_element(
        self, name: bytes, tag: bytes, role: Role, wrapper: Wrapper | None
    ) -> Iterator[Item]:
        """Take a whole element whose role is PART, CONTENT or PROPERTY."""
        parent = self._stack[-1]
        line = self._scanner.line
        data = self._scanner.take(self._end_of_other_element(name, tag))
        if role is Role.CONTENT:
            yield from self._report_broken_record(
                f"<{_shown(name)}> stands outside any record", line
            )
        elif wrapper:
            yield from self._read_part(wrapper, data, line, parent)
        elif parent.state is ElementState.HOLDER:
            self._note_left_out(f"<{_shown(name)}>", line)
        else:
            parent.state = ElementState.RECORD
            parent.keep(line, data)

    def _end_of_other_element(self, name: bytes, tag: bytes) -> int:
        """Where the element that starts here ends. One that is never closed is just its tag."""
        if tag.endswith(b"/>"):
            return len(tag)
        end, is_closed = self._scanner.element_end(name, len(tag), self._longest_element)
        return end if is_closed else len(tag)

    def _read_part(
        self, wrapper: Wrapper, data: bytes, line: int, holder: OpenElement
    ) -> Iterator[Item]:
        """Read what a wrapper says beside its records, such as a resumption token or an error."""
        reading = self._reading.reporting_to(self._notices)
        reply = holder.reply or Reply()
        try:
            wrapper.read_part(fragments.parse(data, line, holder.context, reading), reply)
        except ParseError as error:
            if self._notices.strict:
                raise
            self._notices.note(mending.RULE, f"{error.message}; this part is left out", error.line)
        for item in reply.pending:
            reply.page.owes_records = False
            item.source = reading.source.name
            yield item
        reply.pending.clear()

    def _open(self, name: bytes, tag: bytes, wrapper: Wrapper | None) -> Iterator[ItemOrSegment]:
        """Put an element on the stack: a holder of this wrapper, or else one that is not known."""
        scanner = self._scanner
        element = self._stack[-1].child(name, tag, scanner.line, self._entities)
        depth_limit = self._reading.limits.depth
        if len(self._stack) > min(depth_limit, DEPTH_CEILING):
            raise exceeded("depth", depth_limit, scanner.line, ceiling=DEPTH_CEILING)

        if wrapper:
            yield from self._make_holder(element, tag, wrapper)
        else:
            element.keep(element.line, tag)
        self._stack.append(element)
        scanner.take(len(tag))
        if tag.endswith(b"/>"):
            yield from self._close()

    def _make_holder(self, element: OpenElement, tag: bytes, wrapper: Wrapper) -> Iterator[Item]:
        starts_reply = wrapper is not element.wrapper or element.name == self._root_name
        if starts_reply:
            element.reply = Reply()
            element.reply.page.owes_records = wrapper.is_reply
            if wrapper is OAI_PMH and element.namespace not in ("", *wrapper.namespaces):
                problem = f"<{element.namespace}> is not OAI-PMH's namespace"
                remedy = f"it is taken for <{wrapper.namespaces[0]}>"
                self._notices.repair("guessed", problem, remedy, element.line)
        element.wrapper = wrapper
        element.state = ElementState.HOLDER
        if self._progress is _Progress.NOTHING_FOUND:
            self._progress = _Progress.AMONG_RECORDS
        # Its attributes may tell of the next page, so its start tag is read as an empty element.
        empty_element = tag.removesuffix(b">").rstrip(b"/") + b"/>"
        yield from self._read_part(wrapper, empty_element, element.line, element)

    # End tags.

    def _on_end_tag(self, name: bytes, tag: bytes) -> Iterator[ItemOrSegment]:
        line = self._scanner.line
        self._scanner.take(len(tag))
        if not any(element.name == name for element in reversed(self._stack)):
            yield from self._on_unmatched_end_tag(name, tag, line)
            return
        self._stretch = _Stretch.DOCUMENT
        while self._stack[-1].name != name:
            yield from self._close_without_end_tag()
        self._stack[-1].keep(line, tag)
        yield from self._close()

    def _on_unmatched_end_tag(self, name: bytes, tag: bytes, line: int) -> Iterator[Item]:
        element = self._stack[-1]
        role, _ = element.role_of(name, name, self._entities)
        is_like_its_records = name in element.record_names and element is not self._document
        if role is not Role.RECORD and not is_like_its_records:
            self._on_text(line, tag)
            return
        # Whatever made the open element seem a record belongs to the record that ends here.
        if element.state is ElementState.RECORD:
            element.state = ElementState.UNDECIDED
        element.forget_content()
        problem = f"{_shown(tag)} ends a record that never started"
        yield from self._report_broken_record(problem, line)

    def _close_without_end_tag(self) -> Iterator[ItemOrSegment]:
        element = self._stack[-1]
        parent = self._stack[-2]
        if parent.state is ElementState.RECORD and element.name not in parent.record_names:
            # The damage lies within a record, and is reported when that record is parsed.
            parent.kept_text += element.kept_text
            self._stack.pop()
            return
        if element.state is not ElementState.RECORD:
            problem = f"<{_shown(element.name)}> is never closed"
            self._notices.repair(mending.RULE, problem, "it ends with its parent", element.line)
        yield from self._close()

    def _close(self) -> Iterator[ItemOrSegment]:
        """Take the innermost element off the stack. By now it is plain what it was."""
        element = self._stack.pop()
        parent = self._stack[-1]
        if element.reply and element.reply is not parent.reply:
            element.reply.page.file = self._reading.source.name
            yield element.reply.page

        if element.state is ElementState.RECORD:
            self._progress = _Progress.AMONG_RECORDS
            parent.count_record()
            yield XmlSegment(element.record_text(), element.line, parent.context, read_bare_record)
            yield from self._note_record_in(parent, element.name)
        elif element.only_holds_records():
            yield from self._report_leftovers(element)
            yield from self._note_record_in(parent, element.name)
        else:
            yield from self._pass_to_parent(element, parent)

    def _pass_to_parent(self, element: OpenElement, parent: OpenElement) -> Iterator[Item]:
        """An element that is no record and holds none is part of its parent's content."""
        is_misspelt_property = element.namespace in DUBLIN_CORE and not element.other_children
        if is_misspelt_property and parent.state is ElementState.UNDECIDED:
            parent.state = ElementState.RECORD
        parent.kept_text += element.kept_text
        if element.other_children or element.loose_text:
            parent.other_children.append((element.name, element.line))
        if parent.only_holds_records():
            yield from self._report_leftovers(parent)

    # Accounting for what is in no record.

    def _note_record_in(self, parent: OpenElement, name: bytes) -> Iterator[Item]:
        """Remember that a child of this name was a record, or held some."""
        parent.record_names.add(name)
        if parent.only_holds_records():
            yield from self._report_leftovers(parent)

    def _report_leftovers(self, element: OpenElement) -> Iterator[Item]:
        """Account for the other content of an element that holds records, and is none itself."""
        for name, line in element.other_children:
            tag = f"<{_shown(name)}>"
            if element.expects_record(name):
                element.count_record()
                yield ParseError(f"the record {tag} holds no Dublin Core", line=line)
            else:
                self._note_left_out(tag, line)
        if element.loose_text:
            line, text = element.loose_text
            self._note_left_out(f"the text {quoted(_shown(text))}", line, "text in no record")
        element.other_children = []
        element.loose_text = None
        element.forget_content()

    def _note_left_out(self, what: str, line: int, topic: str | None = None) -> None:
        self._notices.note(
            "left-out", f"{what} is in no record, and is left out", line, topic=topic
        )

    def _report_broken_record(self, problem: str, line: int) -> Iterator[Item]:
        """Give one error for all the remains of a record that has lost its start tag."""
        if self._progress is not _Progress.IN_BROKEN_RECORD:
            self._progress = _Progress.IN_BROKEN_RECORD
            self._stack[-1].count_record()
            yield MalformedXmlError(f"not well-formed XML: {problem}", line=line)


def _local_name(name: bytes) -> bytes:
    _, _, local = name.rpartition(b":")
    return local


def _shown(text: bytes) -> str:
    """Bytes as a message shows them. Only a record's own are checked, so these may be no UTF-8."""
    return text.decode(errors="replace").strip()
