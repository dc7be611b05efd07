"""The MARC relators of the Library of Congress, and the elements that they refine."""

from __future__ import annotations

import re
from collections import defaultdict

from rdflib import URIRef

from dcam_rdf.model.namespaces import DC, MARCREL
from dcam_rdf.model.uris import uriref
from dcam_rdf.vocabulary.terms import Term, TermKind

_EARLIER_NAMESPACE = "http://www.loc.gov/loc.terms/relators/"  # with codes in upper case
_CODES = {
    "contributor": """
        act adi adp aft anm ann ape apl aqt arc arr art ato aud aui aus aut brd brl cas ccp chr cll
        clt cmm cmp cnd cng com cor cou cre crp crt csl csp cst ctb ctg ctr cur cwt dgs dis dln dnc
        drm drt dsr edc edm edt egr eng enj etr fac fds flm fmd fmk fmp frg his hst ill ilu inv isb
        itr ive ivr jud jug lbt lgd lsa ltg lyr med mfr mod mte mtk mus nrt org orm osp pan pht plt
        ppt pra prd pre prf prg prm prn pro prs rce rdd ren res rev rpc rpt rpy rsg rsr rth rtm sad
        sce scl scr sec sgd sll sng spk srv std stl stn tch tld tlp trc trl vac vdg wac wal wam wat
        wdc wde win wpr wst""",
    "creator": "cre",
    "publisher": "dst pbl",
    "subject": "dpc",
}
_RELATOR = re.compile(
    f"{re.escape(MARCREL)}([a-z]{{3}})|{re.escape(_EARLIER_NAMESPACE)}([A-Z]{{3}})"
)
_PLACES = frozenset("dbp evp mfp pad prp pup stg uvp".split())


def names_agent(property: str) -> bool:
    """Whether it is a relator for a person or a body. The list grows, so any code will do."""
    match = _RELATOR.fullmatch(property)
    return match is not None and (match[1] or match[2]).lower() not in _PLACES


def terms() -> list[Term]:
    parents: dict[str, list[URIRef]] = defaultdict(list)
    for element, codes in _CODES.items():
        for code in codes.split():
            for uri in (MARCREL + code, _EARLIER_NAMESPACE + code.upper()):
                parents[uri].append(uriref(DC + element))
    return [Term(uriref(uri), TermKind.PROPERTY, tuple(found)) for uri, found in parents.items()]
