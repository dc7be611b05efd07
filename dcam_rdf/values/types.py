"""The twelve DCMI types, by their names."""

from __future__ import annotations

import re
from difflib import get_close_matches

from dcam_rdf.model import NonLiteralValue
from dcam_rdf.model.namespaces import DCMI_TYPE, DCMITYPE
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict
from dcam_rdf.vocabulary.dcmi import TYPES

_BY_LETTERS = {name.lower(): name for name in TYPES}
_NAME = re.compile(r"(?:https?://purl\.org/dc/dcmitype/|dc(?:mi)?type:)?([a-z _\-]{4,24})[.;]?")


def is_member(text: str) -> bool:
    """A label such as "Still Image", or a term's URI, names a member as well as its name does."""
    return text.removeprefix(DCMITYPE).replace(" ", "") in TYPES


def judge(text: str) -> Verdict:
    if not (parts := _NAME.fullmatch(text.strip().lower())):
        return NOTHING
    letters = re.sub("[ _-]", "", parts[1])
    name = _BY_LETTERS.get(letters)
    value = NonLiteralValue(DCMITYPE + name, scheme=DCMI_TYPE, strings=name) if name else None
    if is_member(text):
        return Verdict(value)
    # Texte and Images are words of their own, so only a slip within a name counts.
    alike = [key for key in _BY_LETTERS if not letters.startswith(key)]
    for near in get_close_matches(letters, alike, 1, 0.92) if not name else ():
        name = _BY_LETTERS[near]
    return Verdict(value, Fault("near-miss-type", "is nearly a DCMI type", name) if name else None)
