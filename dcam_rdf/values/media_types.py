"""Finding media types among formats, which may also be sizes, materials or anything else."""

from __future__ import annotations

import re
from collections.abc import Iterable
from difflib import get_close_matches

from dcam_rdf.model import NonLiteralValue
from dcam_rdf.model.namespaces import IMT
from dcam_rdf.model.values import MEDIA_TYPE
from dcam_rdf.values.verdicts import NOTHING, Fault, Verdict

# "image/photograph" has the form of a media type too, so only what is known counts: the usual
# registered subtypes, and those whose own form marks them.
_SUBTYPES = {
    "application": """dicom fits gzip javascript json marc mathematica mbox mp4 msword mxf n-quads
        n-triples octet-stream ogg pdf postscript rtf sgml sql trig warc xml yaml zip""",
    "audio": "aac ac3 basic flac matroska mp4 mpeg ogg opus vorbis",
    "example": "",
    "font": "otf ttf woff woff2",
    "haptics": "",
    "image": "avif bmp cgm fits gif heic heif jp2 jpeg jpx jxl png tiff webp",
    "message": "rfc822",
    "model": "gltf-binary iges mesh obj step stl vrml",
    "multipart": "alternative form-data mixed related",
    "text": """calendar css csv html javascript markdown n3 plain richtext rtf sgml
        tab-separated-values turtle vcard vtt xml""",
    "video": "3gpp matroska mj2 mp4 mpeg ogg quicktime",
}
_KNOWN = {f"{kind}/{name}" for kind, names in _SUBTYPES.items() for name in names.split()}
# application/vnd.ms-excel, application/x-tar and image/svg+xml are marked, but image/x-ray is not.
_MARKED_BY_FORM = re.compile(r"[^/]+/(?:(?:vnd\.|prs\.|x-(?!rays?$)).+|.+\+(?:xml|json|zip))")
_USUAL_MISTAKES = {"audio/mp3": "audio/mpeg", "image/jpg": "image/jpeg", "image/tif": "image/tiff"}

_TOP_LEVEL = "|".join(_SUBTYPES)
# The start of text/plain, chemical/x-pdb or x-world/x-vrml.
_TYPE_AND_SLASH = re.compile(rf"(?:{_TOP_LEVEL}|chemical|x-[\w\-]+)/", re.IGNORECASE)
# A media type that may be badly written, such as "text\html", "text/ html" or "text/html; utf8".
_ATTEMPTED = re.compile(rf"(?i:{_TOP_LEVEL})[/\\] ?[^\s,]*(; ?\w+)?")

# How like a known name a misspelt one must be, as difflib measures it. A short subtype with one
# other letter is more likely another subtype.
_TYPE_LIKENESS = 0.85
_SUBTYPE_LIKENESS = 0.88


def judge(text: str) -> Verdict:
    """The verdict on a format. A known media type becomes a value in ``dcterms:IMT``."""
    bare = text.strip().rstrip(";")
    if not is_well_formed(bare):
        return NOTHING
    given_name, semicolon, parameters = bare.partition(";")
    name = given_name.rstrip().lower()
    name = _USUAL_MISTAKES.get(name, name)

    right: str | None
    if name in _KNOWN or _MARKED_BY_FORM.fullmatch(name):
        name = name.replace("macroenabled", "macroEnabled")  # Microsoft registered it so.
        right = name + semicolon + parameters
        value = NonLiteralValue(scheme=IMT, strings=right)
    else:
        right = nearest(name)
        value = None
    if right is None or right == text:
        return Verdict(value)
    return Verdict(value, Fault("near-miss-media-type", "is nearly a media type", right))


def is_well_formed(text: str) -> bool:
    """Whether it has the syntax of a media type, and a top-level type that is in use."""
    return bool(MEDIA_TYPE.fullmatch(text) and _TYPE_AND_SLASH.match(text))


def is_meant(text: str) -> bool:
    """Whether a format is plainly meant as a media type, however badly it is written."""
    given_type, slash, _ = text.partition("/")
    if slash and " " not in text and _closest(given_type, _SUBTYPES, _TYPE_LIKENESS):
        return True
    return bool(_ATTEMPTED.fullmatch(text))


def nearest(text: str) -> str | None:
    """The known media type that the text is, or is a misspelling of."""
    given_type, _, given_subtype = text.lower().replace("\\", "/").partition("/")
    top_level = _closest(given_type, _SUBTYPES, _TYPE_LIKENESS)
    if not top_level:
        return None
    # A subtype that only goes on from a known one is more likely another subtype.
    candidates = [
        known
        for known in _SUBTYPES[top_level].split()
        if known == given_subtype or not given_subtype.startswith(known)
    ]
    subtype = _closest(given_subtype.strip(), candidates, _SUBTYPE_LIKENESS)
    return f"{top_level}/{subtype}" if subtype else None


def _closest(word: str, names: Iterable[str], least_likeness: float) -> str | None:
    matches = get_close_matches(word.lower(), names, n=1, cutoff=least_likeness)
    return matches[0] if matches else None
