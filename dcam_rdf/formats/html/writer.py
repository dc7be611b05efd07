"""Writing a web page whose head follows DCMI's ``meta`` and ``link`` profile."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from rdflib import URIRef

from dcam_rdf.formats.flat.fitting import Field, flatten
from dcam_rdf.formats.html import meta_terms
from dcam_rdf.formats.markup.spelling import attributes, escape_text, spellable
from dcam_rdf.formats.prefixes import Names
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.model.namespaces import WELL_KNOWN
from dcam_rdf.model.uris import fault_of, split

_PROFILE = "http://dublincore.org/documents/2008/08/04/dc-html/"


def write(writing: Writing) -> SerializedRecord:
    """Write a page that is both HTML and well-formed XML, with an element for each statement.

    A fragment is just the ``link`` and ``meta`` elements, for a template that has the rest.
    """
    main, fields = flatten(writing)
    names = Names(_usable_prefixes(writing.description_set.prefixes))
    elements = []
    for field in fields:
        if element := _element(field, names):
            elements.append(element)

    links = []
    for prefix, namespace in sorted(names.used.items()):
        links.append({"rel": f"schema.{prefix.upper()}", "href": namespace})
    if main.uri:
        links.append({"rel": "canonical", "href": main.uri})
    elements = [*(f"<link{attributes(link)} />" for link in links), *elements]
    if writing.layout.fragment:
        return writing.serialized(f"{element}\n" for element in elements)

    title, _ = spellable(writing.description_set.label(main) or "Untitled")
    lines = [
        "<!DOCTYPE html>",
        '<html xmlns="http://www.w3.org/1999/xhtml">',
        f'<head profile="{_PROFILE}">',
        '  <meta charset="utf-8" />',
        f"  <title>{escape_text(title)}</title>",
        *(f"  {element}" for element in elements),
        "</head>",
        "<body></body>",
        "</html>",
    ]
    return writing.serialized(f"{line}\n" for line in lines)


def _usable_prefixes(prefixes: Mapping[str, str]) -> dict[str, str]:
    """Prefixes are read without regard to case, and a well-known one must keep its meaning."""
    in_lower_case = {prefix.lower(): namespace for prefix, namespace in prefixes.items()}
    return {
        prefix: namespace
        for prefix, namespace in in_lower_case.items()
        if WELL_KNOWN.get(prefix, namespace) == namespace
    }


def _element(field: Field, names: Names) -> str | None:
    """A ``link`` for a value with a URI, and a ``meta`` for any other."""
    name = _prefixed_name(field.statement.property, names, meta_terms.property_named)
    if name is None:
        field.lose("the whole statement, as its property has no name that reads back unchanged")
        return None
    # An HTML parser reads only the one attribute, and an XML parser only the other.
    language = {"lang": field.language, "xml:lang": field.language}
    if field.uri:
        field.drop_scheme()
        field.drop_datatype()
        given = {"rel": name, "href": field.uri, **language, "title": field.text}
        return f"<link{attributes(given)} />"

    scheme = field.one_scheme()
    field.check_blank()
    scheme_name = _prefixed_name(scheme, names, meta_terms.scheme_named) if scheme else None
    if scheme_name is None:
        field.drop_datatype()
    given = {"name": name, "scheme": scheme_name, **language, "content": field.text}
    return f"<meta{attributes(given)} />"


def _prefixed_name(
    uri: URIRef,
    names: Names,
    resolve: Callable[[str, Mapping[str, str]], meta_terms.ResolvedName | None],
) -> str | None:
    """A name such as ``DC.title``, if the URI has one that ``resolve`` reads back unchanged."""
    namespace, local = split(uri)
    is_one_word = local.split() == [local]
    if not is_one_word or fault_of(namespace):
        return None
    prefix = names.prefix(namespace)
    read_back = resolve(f"{prefix}.{local}", {prefix: namespace})
    if read_back is None or str(read_back.uri) != str(uri):
        return None
    return f"{prefix.upper()}.{local}"
