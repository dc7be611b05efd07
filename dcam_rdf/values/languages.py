"""Languages by their names and codes, as tags (RFC 5646)."""

from __future__ import annotations

import re
from collections import Counter
from functools import cache, lru_cache

from dcam_rdf.model import ValueString, uris
from dcam_rdf.model.languages import conventional_case
from dcam_rdf.model.namespaces import DCTERMS
from dcam_rdf.values import code_lists
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict

_RFC5646 = uris.uriref(DCTERMS + "RFC5646")
_OWN_NAMES = {
    "català": "ca",
    "dansk": "da",
    "deutsch": "de",
    "español": "es",
    "français": "fr",
    "italiano": "it",
    "nederlands": "nl",
    "polski": "pl",
    "português": "pt",
    "suomi": "fi",
    "svenska": "sv",
    "türkçe": "tr",
    "русский": "ru",
    "中文": "zh",
    "日本語": "ja",
}
# The codes with no shorter form that catalogues often use, and that are not words as well.
_USUAL = """ang arc ceb chr cop dsb dum enm fil frm fro gez gmh goh grc gsw haw hmn hsb kok lad
    mis moh mul nah nds nso scn sco sga syc syr tpi und yap yue zxx""".split()
_ALSO_CODES = re.compile(
    r"(?i:na|nd)|No|Ga"  # words
    r"|BE|BR|CH|KR|SE|SI|TW|UK"  # countries, whose language has another code
    r"|([a-z]{2})[_-](?!\1)(?:de|es|fr|it|pt|ru)"  # two languages
)
_TAG = re.compile(r"(?i)([a-z]{2,3})(?:[_-]([a-z]{4}))?(?:[_-]([a-z]{2}|[0-9]{3}))?", re.ASCII)


@cache
def _by_name() -> tuple[dict[str, str], dict[str, str]]:
    """The tags of the major languages, and of the others, whose names may mean anything."""
    import pycountry

    def bare(name: str) -> str:
        return name.partition(" (")[0].lower()

    major, minor = dict(_OWN_NAMES), dict[str, str]()
    namesakes = Counter(bare(entry.name) for entry in pycountry.languages)
    for entry in pycountry.languages:
        names = [entry.name.lower()]
        if namesakes[bare(entry.name)] == 1 or "(macrolanguage)" in entry.name:
            names.append(bare(entry.name))
        tag = code_lists.shorter_codes().get(entry.alpha_3)
        (major if tag else minor).update(dict.fromkeys(names, tag or entry.alpha_3))
    return major, minor


def _of_code(text: str) -> str | None:
    if not (parts := _TAG.fullmatch(text)):
        return None
    code, script, region = parts[1].lower(), parts[2], parts[3]
    tag = "-".join(filter(None, (code_lists.shorter_codes().get(code, code), script, region)))
    is_known = code_lists.is_bcp47(tag) and code_lists.are_subtags(script, region)
    return conventional_case(tag) if is_known else None


def _is_code(text: str) -> bool:
    """In any case, with three letters where two would do, and with any variants."""
    if _TAG.fullmatch(text):
        return "_" not in text and bool(_of_code(text))
    return code_lists.is_bcp47(text)


def _may_mean_otherwise(code: str) -> bool:
    """Nearly half of all three letters are a code, as are nil, unk and ing (for inglés)."""
    if len(code) != 3:
        return bool(_ALSO_CODES.fullmatch(code))
    lower = code.lower()
    if code != lower and lower in _by_name()[1]:  # Mon is a language, but mon is Mongolian
        return True
    return lower not in code_lists.shorter_codes() and lower not in _USUAL


def judge(text: str) -> Verdict:
    bare = text.strip().rstrip(".;")
    tag = _of_code(bare)
    if tag and _may_mean_otherwise(bare):
        return NOTHING
    tag = tag or _by_name()[0].get(bare.lower())
    value = ValueString(tag, datatype=_RFC5646) if tag else None
    if _is_code(text) or not uris.fault_of(text):
        return Verdict(value)
    right = tag or (_by_name()[1].get(bare.lower()) if len(bare) > 3 else None)
    return Verdict(value, Fault("language-not-code", "is not a language code", right))


@lru_cache(1024)
def of_tag(tag: str) -> tuple[str, Fault | None]:
    """The tag that a string should have, and what is wrong with its own."""
    if _is_code(tag):
        return tag, None
    meant = _by_name()[0].get(tag.lower())
    problem = f"has the language tag {tag}, which is no code"
    return meant or tag, Fault("language-not-code", problem, meant)
