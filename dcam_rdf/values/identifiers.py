"""DOIs, and the check digits of ISBNs and ISSNs."""

from __future__ import annotations

import re
from itertools import cycle
from urllib.parse import quote

from dcam_rdf.model import ValueString, uris
from dcam_rdf.model.namespaces import DCTERMS
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict

_URI = uris.uriref(DCTERMS + "URI")
_DOI = re.compile(
    r"(?i)(?:doi:? ?|info:doi/|urn:doi:)?(?P<resolver>(?:https?://)?(?:dx\.|www\.)?doi\.org/)?"
    r"(?P<name>10\.[0-9]{4,9}(?:\.[0-9]+)*/\S*[^\s.,;:])"
)
_SHELF_MARK = re.compile(r"10\.(?:19|20)[0-9]{2}/[0-9]+")  # a month, a year and a number
# Eight or ten digits could be any number, so they need a label.
_LABELLED = re.compile(
    r"(?i)(?:urn:)?(?:[ep]-?)?(?P<kind>is[bs]n)(?:-1[03](?=[: ]))?:? ?"
    r"(?P<digits>[0-9][0-9 \-]{1,16}[0-9x])(?: \(.*\))?"
)
_BOOK_NUMBER = re.compile(r"97[89](?:-?[0-9]){10}")


def judge(text: str) -> Verdict:
    text = text.strip()
    doi = _DOI.fullmatch(text)
    if not doi or _SHELF_MARK.fullmatch(text):
        return checked(text)
    name = doi["name"]
    are_several = re.search(r"\||[;,](?:10\.[0-9]{4}|doi:|https?:)", name)
    if are_several or any(name.count(pair[0]) != name.count(pair[1]) for pair in ("()", "[]")):
        return NOTHING
    if doi["resolver"]:
        if re.search("[?#]", name):
            return NOTHING
        path = uris.percent_encoded(f"https://doi.org/{name}")
    elif "%" in name:  # which may have been encoded already
        return NOTHING
    else:
        path = "https://doi.org/" + quote(name, safe="/:@!$&'()*+,;=")
    return Verdict(ValueString(path, datatype=_URI))


def checked(text: str) -> Verdict:
    if labelled := _LABELLED.fullmatch(text):
        kind, given = labelled["kind"].upper(), labelled["digits"]
    elif _BOOK_NUMBER.fullmatch(text):
        kind, given = "ISBN", text
    else:
        return NOTHING
    digits = re.sub("[ -]", "", given).upper()
    numbers, last = list(map(int, digits[:-1])), digits[-1]
    if (kind, len(numbers)) == ("ISBN", 12):
        wanted = str(-sum(n * weight for n, weight in zip(numbers, cycle((1, 3)))) % 10)
    elif (kind, len(numbers)) in (("ISBN", 9), ("ISSN", 7)):
        total = sum(n * weight for weight, n in enumerate(reversed(numbers), 2))
        wanted = "0123456789X"[-total % 11]
    else:
        return Verdict(fault=Fault("check-digit", f"has the wrong number of digits for an {kind}"))
    problem = f"is no {kind}: its other digits ask for the check digit {wanted}"
    return NOTHING if last == wanted else Verdict(fault=Fault("check-digit", problem))
