"""The addresses of Creative Commons' tools and of RightsStatements.org's statements."""

from __future__ import annotations

import re

from dcam_rdf.model import NonLiteralValue
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict

_ADDRESS = re.compile(
    r"(?:https?://)?(?:www\.)?(?:creativecommons\.org/(?=licen|publicdomain)(?P<tool>\S*)"
    r"|rightsstatements\.org/(?:vocab|page|data)/(?P<statement>\S*))"
)
_LICENCE = r"licenses/by(?:-nc)?(?:-sa|-nd)?"
_PORT = r"(?:/(?:[a-z]{2}|igo|scotland))?"  # version 4.0 has none
_TOOL = re.compile(
    rf"({_LICENCE}/(?:4\.0|(?:2\.[015]|3\.0){_PORT})"
    rf"|licenses/(?:by-nd-nc|(?!by-nc-nd)(?:by|nc|nd|sa)(?:-nc|-nd|-sa)*)/1\.0{_PORT}"
    r"|publicdomain/(?:zero|mark)/1\.0)"
    r"(?:/(?:legalcode|deed)(?:\.[a-z_\-]+)?)?/?(?:\?ref=[\w\-]+)?"
)
# Tools that Creative Commons has retired, and that are right as they stand.
_RETIRED = re.compile(
    r"licenses/(?:publicdomain|devnations|(?:nc-)?sampling|l?gpl|bsd|mit|n[cd]|sa)|publicdomain/cert"
)
_NAMES = "InC InC-OW-EU InC-EDU InC-NC InC-RUU NoC-CR NoC-NC NoC-OKLR NoC-US CNE UND NKC".split()
_STATEMENTS = {name.lower(): name for name in _NAMES}
_STATEMENT = re.compile(r"([a-z\-]+)/1\.0/?(?:\?language=[a-z\-]+|(?P<details>\?.+))?")


def judge(text: str) -> Verdict:
    if not (address := _ADDRESS.fullmatch(text.strip().lower().removesuffix("."))):
        return NOTHING
    uri, also_right = None, None
    if tool := _TOOL.fullmatch(address["tool"] or ""):
        uri = f"https://creativecommons.org/{tool[1]}/"
        also_right = uri.replace("https:", "http:")  # as its own RDF has it
    elif _RETIRED.match(address["tool"] or ""):
        return NOTHING
    elif (parts := _STATEMENT.fullmatch(address["statement"] or "")) and parts[1] in _STATEMENTS:
        if parts["details"]:  # a date or a related page, which the URI could not keep
            return NOTHING
        uri = f"http://rightsstatements.org/vocab/{_STATEMENTS[parts[1]]}/1.0/"
    problem = "is not the canonical address" if uri else "is not an address that its publisher has"
    fault = None if text in (uri, also_right) else Fault("near-miss-rights", problem, uri)
    return Verdict(NonLiteralValue(uri) if uri else None, fault)
