"""DOIs, and the check digits of ISBNs and ISSNs."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import cycle
from urllib.parse import quote

from dcam_rdf.model import ValueString, uris
from dcam_rdf.model.namespaces import DCTERMS
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict

_URI_SCHEME = uris.uriref(DCTERMS + "URI")
_RESOLVER = "https://doi.org/"
_ALLOWED_IN_PATH = "/:@!$&'()*+,;="

_ANY_RESOLVER = r"(?:https?://)?(?:dx\.|www\.)?doi\.org/"
# 10.1000/182, doi:10.1000/182, http://dx.doi.org/10.1000/182
_DOI = re.compile(
    r"(?:doi:? ?|info:doi/|urn:doi:)?"
    rf"(?P<surplus>(?:{_ANY_RESOLVER})+(?={_ANY_RESOLVER}))?(?P<resolver>{_ANY_RESOLVER})?"
    r"(?P<name>10\.[0-9]{4,9}(?:\.[0-9]+)*/\S*[^\s.,;:])",
    re.IGNORECASE,
)
# 10.1987/12 looks like a DOI, but is more likely a month, a year and a number.
_SHELF_MARK = re.compile(r"10\.(?:19|20)[0-9]{2}/[0-9]+")
# The start of the second identifier in 10.1000/182;10.1000/183.
_NEXT_IDENTIFIER = re.compile(r"\||[;,](?:10\.[0-9]{4}|doi:|https?:)")
# What was copied with a DOI: a tag, a quotation mark, or parameters such as ?via=ihub.
_COPIED_WITH_DOI = re.compile(r"""</|["“”]|[?#]\w+=""")
_BRACKETS = (("(", ")"), ("[", "]"), ("<", ">"))

# Eight or ten digits could be any number, so they need a label, as in "eISSN: 0378-5955" or
# "ISBN-10 0-306-40615-2 (pbk.)".
_LABELLED_NUMBER = re.compile(
    r"(?:urn:)?(?:[ep]-?)?(?P<kind>is[bs]n)(?:-1[03](?=[: ])|[ ]?1[03](?=:| [0-9\-]{9}))?:? ?"
    r"(?P<number>[0-9][0-9 \-]{1,16}[0-9x])(?: \(.*\))?",
    re.IGNORECASE,
)
_BARE_ISBN_13 = re.compile(r"97[89](?:-?[0-9]){10}")  # 978-0-306-40615-7
# The name of a field may serve as the label: dc.identifier.eissn[en], "ISBN 13" or bibo:issn.
_KIND_IN_NAME = re.compile(r"(?<![a-z])[ep]?(?P<kind>is[bs]n)l?(?![a-z])", re.IGNORECASE)


def judge(text: str) -> Verdict:
    """The verdict on an identifier. A DOI gets its URI, and an ISBN or ISSN is checked."""
    text = text.strip()
    doi = _DOI.fullmatch(text)
    if not doi or _SHELF_MARK.fullmatch(text):
        return judge_check_digit(text)
    uri = _uri_of_doi(doi["name"], is_from_address=bool(doi["resolver"]))
    if not uri:
        return NOTHING
    fault = Fault("near-miss-doi", "has its resolver twice", uri) if doi["surplus"] else None
    return Verdict(ValueString(uri, datatype=_URI_SCHEME), fault)


def _uri_of_doi(name: str, *, is_from_address: bool) -> str | None:
    """The URI, or None if the name may hold more than a DOI, or its spelling is in doubt."""
    if _NEXT_IDENTIFIER.search(name) or _COPIED_WITH_DOI.search(name):
        return None
    if any(name.count(opening) != name.count(closing) for opening, closing in _BRACKETS):
        return None
    if is_from_address:
        has_query_or_fragment = "?" in name or "#" in name
        return None if has_query_or_fragment else uris.percent_encoded(_RESOLVER + name)
    may_be_encoded_already = "%" in name
    return None if may_be_encoded_already else _RESOLVER + quote(name, safe=_ALLOWED_IN_PATH)


def judge_check_digit(text: str) -> Verdict:
    """A fault if the text is a wrong ISBN or ISSN. Such a number is never changed."""
    labelled = _LABELLED_NUMBER.fullmatch(text)
    if labelled:
        return _judge_number(labelled["kind"].upper(), labelled["number"])
    if _BARE_ISBN_13.fullmatch(text):
        return _judge_number("ISBN", text)
    return NOTHING


@lru_cache(maxsize=1024)
def label_in(field_name: str) -> str | None:
    """ISBN or ISSN, if the name of a field says that it holds the one and not the other."""
    kinds = {kind.upper() for kind in _KIND_IN_NAME.findall(field_name)}
    return kinds.pop() if len(kinds) == 1 else None


def _judge_number(kind: str, number: str) -> Verdict:
    digits = number.replace(" ", "").replace("-", "").upper()
    check_digit_of = _CHECK_DIGITS.get((kind, len(digits)))
    if check_digit_of is None:
        first, _, rest = number.partition(" ")
        if (kind, len(first.replace("-", ""))) in _CHECK_DIGITS and rest:
            return _judge_number(kind, first)  # What follows is another number, or a volume.
        return Verdict(fault=Fault("check-digit", f"has the wrong number of digits for an {kind}"))
    wanted = check_digit_of([int(digit) for digit in digits[:-1]])
    if digits[-1] == wanted:
        return NOTHING
    problem = f"is no {kind}: its other digits ask for the check digit {wanted}"
    return Verdict(fault=Fault("check-digit", problem))


def _modulo_10(digits: list[int]) -> str:
    """The digit that makes the sum a multiple of 10, with the weights 1, 3, 1, 3 and so on."""
    total = sum(digit * weight for digit, weight in zip(digits, cycle((1, 3))))
    return str(-total % 10)


def _modulo_11(digits: list[int]) -> str:
    """The digit that makes the sum a multiple of 11, with weights that fall to 2. X is ten."""
    total = sum(digit * weight for weight, digit in enumerate(reversed(digits), 2))
    return "0123456789X"[-total % 11]


# How the last digit follows from the others, by the kind of number and its length.
_CHECK_DIGITS = {("ISBN", 13): _modulo_10, ("ISBN", 10): _modulo_11, ("ISSN", 8): _modulo_11}
