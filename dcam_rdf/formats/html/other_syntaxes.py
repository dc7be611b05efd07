"""Finding the metadata that a page holds in syntaxes other than DCMI's, which is not read."""

from __future__ import annotations

import re
from collections.abc import Iterator

from dcam_rdf.formats.html.meta_terms import USUAL, split_prefix
from dcam_rdf.formats.markup.trees import Element

_DCMI = re.compile(r"https?://purl\.org/dc/", re.IGNORECASE)
_MAPPING = re.compile(r"(?<!\S)([^\s:]++):\s++(\S++)")
_SYNTAXES = {"property": "RDFa", "rel": "RDFa", "rev": "a reverse link", "itemprop": "microdata"}


def other_metadata(top: Element) -> Iterator[tuple[str, int | None]]:
    """What to tell of each piece, and its line."""
    prefixes = set(USUAL)
    for element in top.iter("*"):
        line, given = element.sourceline, dict(element.items())
        if element.tag == "rdf:rdf":
            yield "the page's rdf:RDF is left out; -f rdfxml reads it", line
        if not given:
            continue
        if element.tag == "script" and "ld+json" in given.get("type", "").lower():
            yield "the page's JSON-LD is left out; saved as a .jsonld file, it can be read", line
        if _DCMI.match(given.get("vocab", "")):
            yield f"the RDFa in the vocabulary <{given['vocab']}> is left out", line
        prefixes.update(_dcmi_prefixes(given))
        for attribute, syntax in _SYNTAXES.items():
            if attribute in given and (element.tag, attribute) != ("link", "rel"):
                read = (
                    split_prefix(given.get("name", "").lower()) if element.tag == "meta" else None
                )
                for name in given[attribute].split():
                    parts = split_prefix(name.lower())
                    if (parts[0] in prefixes or _DCMI.match(name)) and parts != read:
                        yield f"{name} is {syntax}, and is left out", line


def _dcmi_prefixes(attributes: dict[str, str]) -> Iterator[str]:
    for name, value in attributes.items():
        if name == "prefix":
            yield from (p.lower() for p, uri in _MAPPING.findall(value) if _DCMI.match(uri))
        elif name.startswith("xmlns:") and _DCMI.match(value):
            yield name.removeprefix("xmlns:")
