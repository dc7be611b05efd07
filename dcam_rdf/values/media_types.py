"""Media types, among all else that a format may be."""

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
_TOP_LEVEL = "|".join(_SUBTYPES)
_START = re.compile(rf"(?:{_TOP_LEVEL}|chemical|x-[\w\-]+)/", re.IGNORECASE)
_MARKED = re.compile(r"[^/]+/(?:(?:vnd\.|prs\.|x-(?!rays?$)).+|.+\+(?:xml|json|zip))")
_MEANT = {"audio/mp3": "audio/mpeg", "image/jpg": "image/jpeg", "image/tif": "image/tiff"}


def is_well_formed(text: str) -> bool:
    return bool(MEDIA_TYPE.fullmatch(text) and _START.match(text))


def is_meant(text: str) -> bool:
    """A format may be anything, so only what is plainly meant as a media type is held to be one."""
    is_misspelt = "/" in text and " " not in text and _like(text.partition("/")[0], _SUBTYPES, 0.85)
    return bool(is_misspelt or re.fullmatch(rf"(?i:{_TOP_LEVEL})[/\\] ?[^\s,]*(; ?\w+)?", text))


def nearest(text: str) -> str | None:
    """A short name with one other letter, or a longer name, is more likely another type."""
    given_kind, _, given = text.lower().replace("\\", "/").partition("/")
    kind = _like(given_kind, _SUBTYPES, 0.85)
    names = _SUBTYPES[kind].split() if kind else []
    alike = [name for name in names if name == given or not given.startswith(name)]
    name = _like(given.strip(), alike, 0.88)
    return name and f"{kind}/{name}"


def _like(word: str, names: Iterable[str], likeness: float) -> str | None:
    return next(iter(get_close_matches(word.lower(), names, 1, likeness)), None)


def judge(text: str) -> Verdict:
    bare = text.strip().rstrip(";")
    if not is_well_formed(bare):
        return NOTHING
    given, mark, parameters = bare.partition(";")
    name = _MEANT.get(lower := given.rstrip().lower(), lower)
    value = None
    if name in _KNOWN or _MARKED.fullmatch(name):
        name = name.replace("macroenabled", "macroEnabled")  # as Microsoft registered it
        value = NonLiteralValue(scheme=IMT, strings=name + mark + parameters)
    right = str(value) if value else nearest(name)
    if right in (None, text):
        return Verdict(value)
    return Verdict(value, Fault("near-miss-media-type", "is nearly a media type", right))
