"""Writing a web page whose head follows DCMI's ``meta`` and ``link`` profile."""

from __future__ import annotations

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
    main, fields = flatten(writing)
    # Prefixes are read without regard to case, and some are taken for Dublin Core regardless.
    own = {prefix.lower(): ns for prefix, ns in writing.description_set.prefixes.items()}
    names = Names({p: ns for p, ns in own.items() if WELL_KNOWN.get(p, ns) == ns})
    elements = [element for field in fields if (element := _element(field, names))]
    links = [{"rel": f"schema.{p.upper()}", "href": names.used[p]} for p in sorted(names.used)]
    links += [{"rel": "canonical", "href": main.uri}] if main.uri else []
    title = spellable(writing.description_set.label(main) or "Untitled")[0]
    lines = [
        "<!DOCTYPE html>",
        '<html xmlns="http://www.w3.org/1999/xhtml">',
        f'<head profile="{_PROFILE}">',
        '  <meta charset="utf-8" />',
        f"  <title>{escape_text(title)}</title>",
        *(f"  <link{attributes(link)} />" for link in links),
        *(f"  {element}" for element in elements),
        "</head>",
        "<body></body>",
        "</html>",
    ]
    return writing.serialized(f"{line}\n" for line in lines)


def _name(uri: URIRef, names: Names, *, is_scheme: bool = False) -> str | None:
    """The prefixed name of a URI, if it has one that reads back as that URI."""
    namespace, local = split(uri)
    if not local or fault_of(namespace) or local != "".join(local.split()):
        return None
    prefix = names.prefix(namespace)
    read = meta_terms.scheme_named if is_scheme else meta_terms.property_named
    meaning = read(f"{prefix}.{local}", {prefix: namespace})
    return f"{prefix.upper()}.{local}" if meaning and str(meaning.uri) == str(uri) else None


def _language(field: Field) -> dict[str, str | None]:
    """An HTML parser reads only the one attribute, and an XML parser only the other."""
    return {"lang": field.language, "xml:lang": field.language}


def _element(field: Field, names: Names) -> str | None:
    name = _name(field.statement.property, names)
    if name is None:
        field.lose("the whole statement, as its property has no name that reads back unchanged")
        return None
    if field.uri:
        field.drop_scheme()
        field.drop_datatype()
        given = {"rel": name, "href": field.uri, **_language(field), "title": field.text}
        return f"<link{attributes(given)} />"
    scheme = field.one_scheme()
    field.check_blank()
    scheme_name = _name(scheme, names, is_scheme=True) if scheme else None
    if scheme_name is None:
        field.drop_datatype()
    given = {"name": name, "scheme": scheme_name, **_language(field), "content": field.text}
    return f"<meta{attributes(given)} />"
