"""The addresses of Creative Commons' tools and of RightsStatements.org's statements.

"Tool" is Creative Commons' word for a licence or a mark of the public domain. The patterns here
are for text in lower case.
"""

from __future__ import annotations

import re

from dcam_rdf.model import NonLiteralValue
from dcam_rdf.values import code_lists
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict

_START = r"(?:https?://)?(?:www\.)?"

# https://creativecommons.org/licenses/by/4.0/, or anything else below licenses or publicdomain
_TOOL_ADDRESS = re.compile(
    rf"{_START}creativecommons\.org/(?P<path>(?:licen[cs]es?|publicdomain)/\S+)"
)
_LICENCE_4 = r"licenses/by(?:-nc)?(?:-sa|-nd)?/4\.0"  # licenses/by-nc-sa/4.0
_LICENCE_2_OR_3 = r"licenses/by(?:-nc)?(?:-sa|-nd)?/(?:2\.[015]|3\.0)"  # licenses/by-nc-nd/2.5
_LICENCE_1 = r"licenses/by(?:(?:-nc)?(?:-sa)?|-nd|-nd-nc)/1\.0"  # licenses/by-nd-nc/1.0
# A licence before 4.0 may have been ported to a jurisdiction, as licenses/by/3.0/de was.
_PORT = r"/(?:uk|igo|scotland|(?P<country>[a-z]{2}))"
_PUBLIC_DOMAIN = r"publicdomain/(?:zero|mark)/1\.0"  # publicdomain/zero/1.0
# What leads to one page about a tool, such as /legalcode.de or /deed.es-419.
_PAGE = r"(?:/(?:legalcode|deed|rdf)(?:\.[a-z][\w\-]*)?)?/?(?:#[\w\-]*)?"
# A query that says only where the link was made, such as ref=chooser-v1.
_REFERRER = re.compile(r"ref=[\w\-]+(?:#[\w\-]*)?")
_TOOL_PATH = re.compile(
    rf"(?P<tool>{_LICENCE_4}|(?:{_LICENCE_2_OR_3}|{_LICENCE_1})(?:{_PORT})?|{_PUBLIC_DOMAIN}){_PAGE}"
)
# The start of a tool that has been retired, such as licenses/sampling+/1.0. It is left as it is.
_RETIRED_TOOL = re.compile(
    r"licenses/(?:publicdomain|devnations|(?:nc-)?sampling|l?gpl|bsd|mit|n[cd]|sa|by-nd-nc/2\.0)"
    r"|publicdomain/cert"
)

# http://rightsstatements.org/vocab/inc/1.0/, or anything else below vocab, page or data
_STATEMENT_ADDRESS = re.compile(rf"{_START}rightsstatements\.org/(?:vocab|page|data)/(?P<path>\S*)")
_STATEMENT_PATH = re.compile(  # inc-edu/1.0/?language=en
    r"(?P<name>[a-z\-]+)/1\.0/?(?:\?language=[a-z\-]+|(?P<details>\?.+))?"
)
# The list of the statements, its three parts, and a statement's file of RDF.
_OTHER_STATEMENT_PAGE = re.compile(
    r"(?:collection-(?:ic|nc|other)/)?1\.0/?(?:[?#].*)?|[a-z\-]+/1\.0\.(?:json|jsonld|ttl)"
)
_STATEMENTS = "InC InC-OW-EU InC-EDU InC-NC InC-RUU NoC-CR NoC-NC NoC-OKLR NoC-US CNE UND NKC"
_STATEMENT_NAMES = {name.lower(): name for name in _STATEMENTS.split()}

_NO_SUCH_ADDRESS = Verdict(
    fault=Fault("near-miss-rights", "is not an address that its publisher has")
)


def judge(text: str) -> Verdict:
    """The verdict on a string about rights. A known address becomes its canonical URI."""
    bare = text.strip().lower().rstrip(".;")
    address = _TOOL_ADDRESS.fullmatch(bare)
    if address:
        return _judge_tool(text, address["path"])
    address = _STATEMENT_ADDRESS.fullmatch(bare)
    if address:
        return _judge_statement(text, address["path"])
    return NOTHING


def _judge_tool(text: str, path: str) -> Verdict:
    path, _, query = path.partition("?")
    match = _TOOL_PATH.fullmatch(path)
    if match and (not match["country"] or code_lists.is_iso3166(match["country"])):
        if query and not _REFERRER.fullmatch(query):
            return NOTHING  # The page exists with any query, which the URI could not keep.
        uri = f"https://creativecommons.org/{match['tool']}/"
        # Creative Commons' own RDF has http, so that is no fault.
        return _canonical(uri, is_right=text in (uri, uri.replace("https:", "http:")))
    if _RETIRED_TOOL.match(path):
        return NOTHING
    return _NO_SUCH_ADDRESS


def _judge_statement(text: str, path: str) -> Verdict:
    if _OTHER_STATEMENT_PAGE.fullmatch(path):
        return NOTHING
    match = _STATEMENT_PATH.fullmatch(path)
    if not match or match["name"] not in _STATEMENT_NAMES:
        return _NO_SUCH_ADDRESS
    if match["details"]:
        return NOTHING  # It gives a date or a related page, which the URI could not keep.
    uri = f"http://rightsstatements.org/vocab/{_STATEMENT_NAMES[match['name']]}/1.0/"
    return _canonical(uri, is_right=text == uri)


def _canonical(uri: str, *, is_right: bool) -> Verdict:
    fault = None if is_right else Fault("near-miss-rights", "is not the canonical address", uri)
    return Verdict(NonLiteralValue(uri), fault)
