"""The MARC relators of the Library of Congress, and the elements that they refine."""

from __future__ import annotations

import re
from collections import defaultdict

from rdflib import URIRef

from dcam_rdf.model.namespaces import DC, MARCREL
from dcam_rdf.model.uris import uriref
from dcam_rdf.vocabulary.terms import Term, TermKind

_EARLIER_NAMESPACE = "http://www.loc.gov/loc.terms/relators/"  # Its codes are in upper case.
# The codes of the relators that refine each element.
_CODES_BY_ELEMENT = {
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
_CURRENT_RELATOR = re.compile(f"{re.escape(MARCREL)}(?P<code>[a-z]{{3}})")  # .../relators/ill
_EARLIER_RELATOR = re.compile(f"{re.escape(_EARLIER_NAMESPACE)}(?P<code>[A-Z]{{3}})")  # .../ILL
# These relators give a place, such as that of publication.
_PLACE_CODES = frozenset("dbp evp mfp pad prp pup stg uvp".split())
# The relators that neither refine an element nor give a place. The Library has withdrawn clb and
# grt, but older books have them.
_OTHER_CODES = """
    abr acp anc anl ant app ard asg asn att auc aue aup bdd bjd bka bkd bkp blw bnd bpd bsl cad
    clb cli clr cmt cns coe col con cop cos cot cov cpc cpe cph cpl cpt crf crr cte cts ctt dbd
    dfd dfe dft dgc dgg djo dnr dpt dtc dte dtm dto dub edd elg elt exp fld fmo fnd fon fpy gdv
    gis grt hnr ink ins lbr ldr led lee lel len let lie lil lit lse lso ltr mcp mdc mem mka mon
    mrb mrk msd mup mxe nan onp opn oth own pat pbd pdr pfr pma pmn pnc pop ppm prc prt prv pta
    pte ptf pth ptt rap rbr rcd rcp red rps rse rsp rst rxa sde sds sfx sgn sht spn spy stm str
    swd tad tau tcd ths tlg tlh tyd tyg vfx voc waw wfs wft wfw wit wts
""".split()
_ALL_CODES = _PLACE_CODES.union(_OTHER_CODES, *map(str.split, _CODES_BY_ELEMENT.values()))


def is_code(text: str) -> bool:
    """Whether a text is known as the code of a relator, in upper or lower case."""
    return text.lower() in _ALL_CODES


def names_agent(property: str) -> bool:
    """Whether it is a relator for a person or a body. The list grows, so any code will do."""
    relator = _CURRENT_RELATOR.fullmatch(property) or _EARLIER_RELATOR.fullmatch(property)
    return relator is not None and relator["code"].lower() not in _PLACE_CODES


def terms() -> list[Term]:
    """The relators that refine an element, in both namespaces."""
    elements_of: dict[str, list[URIRef]] = defaultdict(list)
    for element, codes in _CODES_BY_ELEMENT.items():
        for code in codes.split():
            for uri in (MARCREL + code, _EARLIER_NAMESPACE + code.upper()):
                elements_of[uri].append(uriref(DC + element))
    return [
        Term(uriref(uri), TermKind.PROPERTY, sub_property_of=tuple(elements))
        for uri, elements in elements_of.items()
    ]
