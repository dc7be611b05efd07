"""The twelve DCMI types, by their names."""

from __future__ import annotations

import re
from difflib import get_close_matches

from dcam_rdf.model import NonLiteralValue
from dcam_rdf.model.namespaces import DCMI_TYPE, DCMITYPE
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict
from dcam_rdf.vocabulary.dcmi import TYPES

_NAME_BY_LETTERS = {name.lower(): name for name in TYPES}
# "still image", "dcmitype:text" or "http://purl.org/dc/dcmitype/text"
_POSSIBLE_TYPE = re.compile(
    r"(?:https?://purl\.org/dc/dcmitype/|dc(?:mi)?type:)?(?P<words>[a-z _\-]{4,24})[.;]?"
)
_WORD_SEPARATOR = re.compile("[ _-]")  # still image, still_image, still-image
_LEAST_LIKENESS = 0.92  # How like a name a misspelling must be, as difflib measures it.


def judge(text: str) -> Verdict:
    """The verdict on a type. A DCMI type becomes a value with its URI, scheme and name."""
    match = _POSSIBLE_TYPE.fullmatch(text.strip().lower())
    if not match:
        return NOTHING
    letters = _WORD_SEPARATOR.sub("", match["words"])
    name = _NAME_BY_LETTERS.get(letters)
    value = NonLiteralValue(DCMITYPE + name, scheme=DCMI_TYPE, strings=name) if name else None
    if is_member(text):
        return Verdict(value)
    suggestion = name or _misspelt_name(letters)
    if not suggestion:
        return NOTHING
    return Verdict(value, Fault("near-miss-type", "is nearly a DCMI type", suggestion))


def is_member(text: str) -> bool:
    """A label such as "Still Image", or a term's URI, names a member as well as its name does."""
    return text.removeprefix(DCMITYPE).replace(" ", "") in TYPES


def _misspelt_name(letters: str) -> str | None:
    # Texte and Images are words of their own, so only a slip within a name counts.
    candidates = [known for known in _NAME_BY_LETTERS if not letters.startswith(known)]
    matches = get_close_matches(letters, candidates, n=1, cutoff=_LEAST_LIKENESS)
    return _NAME_BY_LETTERS[matches[0]] if matches else None
