"""What DCMI's XML Schema for qualified Dublin Core (2008) accepts."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime

from rdflib import URIRef

from dcam_rdf.model import uris
from dcam_rdf.model.namespaces import DCTERMS
from dcam_rdf.vocabulary import dcmi

LOCATION = "http://dublincore.org/schemas/xmls/qdc/2008/02/11/qualifieddc.xsd"
PROPERTIES = set(dcmi.properties())
# Unlike W3CDTF itself, XML Schema wants the seconds.
_DATE = re.compile(
    r"(\d{4})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d):(\d\d):(\d\d)(?:\.\d+)?"
    r"(?:Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))?)?)?)?",
    re.ASCII,
)
_LANGUAGE = re.compile(r"[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*").fullmatch
_ODD_PORT = re.compile(r"[^/]*//[^/?#]*:(?:\d{6,})?(?:[/?#]|$)")  # which validators refuse


def _is_date(text: str) -> bool:
    if not (match := _DATE.fullmatch(text)):
        return False
    try:
        datetime(*(int(part or 1) for part in match.groups()))  # type: ignore[arg-type]
    except ValueError:
        return False
    return True


_TYPES: dict[str, Callable[[str], object]] = {
    **dict.fromkeys(
        "LCSH MESH DDC LCC UDC IMT TGN Period Point Box ISO639-2 ISO639-3 ISO3166".split(), bool
    ),
    **dict.fromkeys(("RFC1766", "RFC3066", "RFC4646"), _LANGUAGE),
    "W3CDTF": _is_date,
    "DCMIType": dcmi.TYPES.__contains__,
    "URI": lambda text: not (uris.fault_of(text) or _ODD_PORT.match(text)),
}


def accepts(scheme: URIRef, text: str) -> bool:
    """Whether it has a type for this scheme, and the text is of that type."""
    namespace, local = uris.split(scheme)
    return namespace == DCTERMS and local in _TYPES and bool(_TYPES[local](text))
