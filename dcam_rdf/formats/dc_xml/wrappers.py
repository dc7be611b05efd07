"""The table of known wrappers: which elements are records, and what else stands there."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from dcam_rdf.formats.dc_xml import feeds, protocols, repositories
from dcam_rdf.formats.dc_xml.protocols import Reply
from dcam_rdf.formats.markup.namespaces import ATOM, CSW, FOXML, METS, OAI, OPEN_DOCUMENT, SRU
from dcam_rdf.formats.markup.trees import Tree
from dcam_rdf.formats.records import Item


@dataclass(frozen=True)
class Wrapper:
    """Elements go by their local names, with spaces between them."""

    namespaces: tuple[str, ...]
    holders: str
    """The elements that lead to the records. The first is the root."""
    records: str
    read: Callable[[Tree], Iterator[Item]]
    parts: str = ""
    """The elements beside the records, or ``*`` for all others. These and the holders' start tags
    go to ``tell``."""
    tell: Callable[[Tree, Reply], None] = lambda tree, reply: None
    contents: str = ""
    """The elements that belong in a record, and show that one has lost its start tag."""
    deleted: re.Pattern[bytes] | None = None
    """How a record starts that only says that it is gone."""
    takes_any: bool = False
    """Whatever else stands in a holder is a record too, in some other schema."""


OAI_PMH = Wrapper(
    (OAI,),
    holders="OAI-PMH ListRecords GetRecord",
    records="record",
    read=protocols.oai_record,
    parts="""responseDate request resumptionToken error header Identify ListIdentifiers
        ListMetadataFormats ListSets""",
    tell=protocols.oai_part,
    contents="metadata about",
    deleted=re.compile(rb"""<[^<]*<(?:[\w.\-]+:)?header\s[^<>]*?\bstatus\s*=\s*["']deleted["']"""),
)
WRAPPERS = [
    OAI_PMH,
    Wrapper(
        SRU,
        holders="searchRetrieveResponse records",
        records="record",
        read=protocols.sru_record,
        parts="""version numberOfRecords resultSetId resultSetIdleTime resultSetTTL diagnostics
            resultCountPrecision nextRecordPosition echoedSearchRetrieveRequest extraResponseData
            facetedResults recordSchema recordPacking recordXMLEscaping recordPosition""",
        tell=protocols.sru_part,
        contents="recordData",
    ),
    Wrapper(
        CSW,
        holders="GetRecordsResponse SearchResults GetRecordByIdResponse",
        records="Record SummaryRecord BriefRecord",
        read=protocols.guessed_record,
        parts="RequestId SearchStatus",
        tell=protocols.csw_part,
        takes_any=True,
    ),
    Wrapper(
        (ATOM,), holders="feed", records="entry", read=feeds.entry, parts="*", tell=feeds.feed_part
    ),
    Wrapper(
        (), holders="rss channel", records="item", read=feeds.entry, parts="*", tell=feeds.feed_part
    ),
    # Which of their descriptions are current shows only in the whole, so each is read as one.
    Wrapper(METS, holders="", records="mets", read=repositories.mets),
    Wrapper((FOXML,), holders="", records="digitalObject", read=repositories.foxml),
    Wrapper(
        (OPEN_DOCUMENT.format("office"),),
        holders="document-meta document",
        records="meta",
        read=protocols.guessed_record,
        parts="*",
    ),
]
