"""Looking through the pages of a harvest that an earlier run has finished.

``--resume`` does not convert them again. But the other pages can be judged only together with them:
a finished page may answer a token, end with one, or hold a record that is deleted later. So each is
cut into its records, which is quick, and none of those is parsed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress

from dcam_rdf.collection.inputs import InputFile
from dcam_rdf.errors import DcamError
from dcam_rdf.formats.events import Deletion, Delivery, HarvestEvent, Page
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.reading import Reading, ReadOptions

_SIGN_OF_A_PAGE = re.compile(r"[<:](?:OAI-PMH|header|searchRetrieveResponse|GetRecordsResponse)\b")


def may_be_page(file: InputFile, options: ReadOptions) -> bool:
    """Whether the start of a file looks like a server's reply, or like a record from one."""
    try:
        head = Reading(file.source, options).document.head
    except DcamError:
        return False
    return _SIGN_OF_A_PAGE.search(head) is not None


def harvest_events(file: InputFile, options: ReadOptions) -> Iterator[HarvestEvent]:
    """What a `Harvest` must know of a finished file. The earlier run has reported its faults."""
    from dcam_rdf.formats.dc_xml.reader import XmlSegment
    from dcam_rdf.formats.dc_xml.wrappers import oai_identifier_in

    with suppress(DcamError):
        opened = OpenSource(file.source, options)
        if not opened.format.yields_segments:
            return
        for item in opened.segments():
            if isinstance(item, Page | Deletion):
                yield item
            elif isinstance(item, XmlSegment):
                identifier = oai_identifier_in(item.data)
                if identifier:
                    yield Delivery(identifier, None, file.source.name, item.line)
