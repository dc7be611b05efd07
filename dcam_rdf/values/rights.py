"""The addresses of Creative Commons' tools and of RightsStatements.org's statements."""

from __future__ import annotations

import re

from dcam_rdf.model import NonLiteralValue
from dcam_rdf.values import code_lists
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict

_ADDRESS = re.compile(
    r"(?:https?://)?(?:www\.)?"
    r"(?:creativecommons\.org/(?=(?:licen[cs]es?|publicdomain)/\S)(?P<tool>\S*)"
    r"|rightsstatements\.org/(?:vocab|page|data)/(?P<statement>\S*))"
)
_TOOL = re.compile(
    r"(licenses/by(?:-nc)?(?:-sa|-nd)?/4\.0"  # which has no ports
    r"|licenses/by(?:(?:-nc)?(?:-sa|-nd)?/(?:2\.[015]|3\.0)|(?:(?:-nc)?(?:-sa)?|-nd|-nd-nc)/1\.0)"
    r"(?:/(?:uk|igo|scotland|(?P<country>[a-z]{2})))?"
    r"|publicdomain/(?:zero|mark)/1\.0)"
    r"(?:/(?:legalcode|deed|rdf)(?:\.[a-z_\-]+)?)?/?(?:\?ref=[\w\-]+)?(?:#[\w\-]*)?"
)
# Tools that Creative Commons has retired, and that are right as they stand.
_RETIRED = re.compile(
    r"licenses/(?:publicdomain|devnations|(?:nc-)?sampling|l?gpl|bsd|mit|n[cd]|sa)|publicdomain/cert"
)
_NAMES = "InC InC-OW-EU InC-EDU InC-NC InC-RUU NoC-CR NoC-NC NoC-OKLR NoC-US CNE UND NKC".split()
_STATEMENTS = {name.lower(): name for name in _NAMES}
_STATEMENT = re.compile(r"([a-z\-]+)/1\.0/?(?:\?language=[a-z\-]+|(?P<details>\?.+))?")


def judge(text: str) -> Verdict:
    if not (address := _ADDRESS.fullmatch(text.strip().lower().rstrip(".;"))):
        return NOTHING
    uri, also_right = None, None
    tool = _TOOL.fullmatch(address["tool"] or "")
    if tool and (not tool["country"] or code_lists.is_iso3166(tool["country"])):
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
