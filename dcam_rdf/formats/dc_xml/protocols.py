"""The records and the other parts of OAI-PMH, SRU and CSW replies."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from dcam_rdf.errors import DcamError, DcamWarning, FormatError, ParseError
from dcam_rdf.formats.dc_xml import payloads
from dcam_rdf.formats.dc_xml.paging import Paging
from dcam_rdf.formats.markup import fragments, trees
from dcam_rdf.formats.markup.trees import Element, Tree, name_of
from dcam_rdf.formats.records import Item


@dataclass
class Reply:
    """What a wrapper says beside its records."""

    paging: Paging = field(default_factory=Paging)
    more: str = ""
    """The words for its token."""
    line: int | None = None
    said: list[DcamWarning | DcamError] = field(default_factory=list)

    def continues(self, token: str | None, words: str, line: int) -> None:
        self.paging.token, self.more, self.line = token or None, words, line


def _text(element: Element | None) -> str:
    return "" if element is None else " ".join(trees.own_text(element).split())


def _child(element: Element, local: str) -> Element | None:
    for child in element:
        if str(child.tag).rpartition("}")[2] == local:
            return child
    return None


def guessed_record(tree: Tree) -> Iterator[Item]:
    """An element with Dublin Core in it, of which nothing else is known."""
    found = payloads.payloads_in([tree.root], tree)
    yield tree.reading.record(payloads.description_set(found, None, tree))


def oai_record(tree: Tree) -> Iterator[Item]:
    record, header, parts, is_usual = tree.root, None, [], True
    for part in record:
        if not isinstance(tag := part.tag, str):
            continue
        local = tag.rpartition("}")[2]
        if local == "header" and header is None:
            header = part
        elif local != "about":
            parts.append(part)
            is_usual &= local == "metadata"
        elif next(part.iter(*payloads.DC_TAGS), None) is not None:
            message = "the Dublin Core in <about> describes the record itself, and is left out"
            tree.note("left-out", message, part)
    name = None if header is None else _child(header, "identifier")
    identifier = None if name is None else (name.text or "").strip() or None
    if header is not None and header.get("status") == "deleted":
        tree.note("deleted-records", "1 deleted record passed over", header)
        return
    if header is not None and not is_usual and payloads.has_statements(record):
        # The statements stand beside the header. Their lines are counted before it is emptied.
        _ = tree.lines
        header.clear(keep_tail=True)
        parts = [record]
    found = payloads.description_set(payloads.payloads_in(parts, tree), identifier, tree)
    yield tree.reading.record(found, identifier, tree.first_line if identifier else None)


def oai_part(tree: Tree, reply: Reply) -> None:
    part, local, line = tree.root, name_of(tree.root)[1], tree.first_line
    if local == "request":
        arguments = dict(part.items())
        reply.paging.repository = _text(part).partition("?")[0]
        reply.paging.follows = arguments.pop("resumptionToken", None)
        reply.paging.request = " ".join(sorted(v for k, v in arguments.items() if k != "verb"))
    elif local == "resumptionToken":
        reply.paging.is_first = part.get("cursor") == "0"
        reply.continues(token := _text(part), f"the resumption token {token}", line)
    elif local in ("Identify", "ListIdentifiers", "ListMetadataFormats", "ListSets"):
        message = f"a reply to {local} holds no records; harvest them with ListRecords"
        reply.said.append(FormatError(message, line=line))
    elif local == "error":
        code, text = part.get("code", "without a code"), _text(part)
        message = f"the repository replied with the OAI-PMH error {code}" + (text and f": {text}")
        if code == "noRecordsMatch":
            reply.said.append(DcamWarning(message, rule="no-records", line=line))
        else:
            reply.said.append(ParseError(message, line=line))


def sru_record(tree: Tree) -> Iterator[Item]:
    data, identifier = _child(tree.root, "recordData"), _text(_child(tree.root, "recordIdentifier"))
    if data is not None and not len(data) and (text := data.text or "").lstrip()[:1] == "<":
        line = tree.lines[data] + text[: text.index("<")].count("\n")  # it is packed as a string
        tree = fragments.parse(text.strip().encode(), line, fragments.Context(), tree.reading)
        data = tree.root
    parts = [] if data is None else [data]
    for diagnostic in (d for part in parts for d in part.iter("{*}diagnostic")):
        raise ParseError(f"the server gave no record, but {_diagnosis(diagnostic)}")
    found = payloads.description_set(payloads.payloads_in(parts, tree), None, tree)
    yield tree.reading.record(found, identifier or None)


def _diagnosis(diagnostic: Element) -> str:
    words = (_text(_child(diagnostic, local)) for local in ("uri", "message", "details"))
    return f"the SRU diagnostic {': '.join(filter(None, words))}".strip()


def sru_part(tree: Tree, reply: Reply) -> None:
    part, local, line = tree.root, name_of(tree.root)[1], tree.first_line
    if local == "nextRecordPosition":
        token = _text(part).lstrip("0")
        reply.continues(token, f"the next record position {token}", line)
    elif local == "echoedSearchRetrieveRequest":
        reply.paging.repository = _text(_child(part, "query"))
        reply.paging.follows = _text(_child(part, "startRecord")) or None
    elif local == "diagnostics":
        for diagnostic in part.iter("{*}diagnostic"):
            message = f"the server replied with {_diagnosis(diagnostic)}"
            reply.said.append(ParseError(message, line=tree.lines[diagnostic]))


def csw_part(tree: Tree, reply: Reply) -> None:
    after, returned, matched = (
        int(number) if (number := tree.root.get(name, "")).isdecimal() else 0
        for name in ("nextRecord", "numberOfRecordsReturned", "numberOfRecordsMatched")
    )
    if after and returned:
        reply.paging.follows = str(after - returned)
    if after and not 0 < matched < after:
        reply.continues(str(after), f"the next record position {after}", tree.first_line)
