"""Understanding a header as DSpace, Omeka, Archivematica, CONTENTdm or a person wrote it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.formats.flat import crosswalk
from dcam_rdf.formats.tables.columns import RESOURCE, Column, Holds, is_read, uri_named
from dcam_rdf.io.rows import column_key
from dcam_rdf.model import languages, uris
from dcam_rdf.model.namespaces import DC, DCTERMS, RDF_LANG_STRING, TITLES, short_name
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind

UNQUALIFIED = "read without its qualifier"

_DSPACE = re.compile(
    r"(?i)(dc|dcterms)[.:]([a-z]+)(?:\.([a-z][\w.\-]*?))?(?:[._ ]?\d+)?"
    r"(?: ?\[([^\]]*)\]| ([a-z]{2}(?:[_-][a-z]+)?))?"
)
_HEADING = re.compile(
    r"(?P<name>.+?)(?: (?P<number>[0-9]{1,6}))?(?: ?\((?P<holds>(?i:uri|label))\))?"
    r"(?: in (?P<vocabulary>[^ :]+:[^ ]+))?"
    r"(?: ?@(?P<language>[\w\-]+)| ?\[(?P<tag>[A-Za-z]{2,3}(?:[_\-][\w\-]+)?)\])?"
    r"(?: ?\^\^(?P<type>[^ ]+))?(?: ?§(?P<visibility>[a-z]+))?",
    re.DOTALL,
)
_LABEL = re.compile(
    r"(?i)(?:(?P<set>dublin ?core ?:|dc(?:terms)?[ _:.\-]) *)?"
    r"(?P<words>[a-z][a-z _\-]*?)[ _.#:*\-]*(?:\d+|\(\d+\)|\[\d+\])?"
)
# DCMI's labels, past and present, that are not the term's name in words.
_LABELS = {
    **{f"date{name}": name for name in ("available", "created", "issued", "modified", "valid")},
    "alternativetitle": "alternative",
    "audienceeducationlevel": "educationLevel",
    "spatialcoverage": "spatial",
    "temporalcoverage": "temporal",
    "resourceidentifier": "identifier",
    "resourcetype": "type",
    "rightsmanagement": "rights",
    "subjectandkeywords": "subject",
}
_LONGEST = 2000
_RECORD_DATES = ("datecreated", "datemodified")
_OF_CONTENTDM = re.compile("oclcnumber|datecreated|datemodified|referenceurl|contentdm")


def is_own(headings: Sequence[str]) -> bool:
    return RESOURCE in headings


def is_contentdm(headings: Sequence[str]) -> bool:
    """Users delete some of its own columns, so what is left of them counts."""
    keys = list(map(column_key, headings))
    has_link = "referenceurl" in keys and not {"oclcnumber", "datemodified"}.isdisjoint(keys)
    return has_link or any(key.startswith("contentdm") for key in keys)


def understood(headings: Sequence[str], first_row: Sequence[str] = ()) -> list[Column]:
    own = is_own(headings)
    columns = [_column(h, own) if len(h) < _LONGEST or own else Column(h) for h in headings]
    if _is_archivematica(headings, first_row):  # it has DSpace's names, but never splits a cell
        columns = [_whole(c) if c.holds is Holds.DSPACE else c for c in columns]
    for position in _record_dates(headings) if is_contentdm(headings) else ():
        remark = "it is the date of CONTENTdm's record, not of the object"
        columns[position] = Column(headings[position], remark=remark)
    return columns


def is_plainly_dublin_core(columns: Sequence[Column]) -> bool:
    """Many a data file has a title, a date and a type, so bare labels must be more, or most."""
    read = [column for column in columns if is_read(column)]
    if any(c.is_named and str(c.property or DC).startswith((DC, DCTERMS)) for c in read):
        return True
    terms, headed = {column.property for column in read}, sum(bool(c.heading) for c in columns)
    is_most = len(terms) >= 3 and 2 * len(read) > headed
    is_enough = len(terms) >= 4 or is_most or (len(terms) > 1 and len(read) == headed)
    return bool(terms & TITLES) and (is_enough or is_contentdm([c.heading for c in columns]))


def say_the_same(columns: Sequence[Column], others: Sequence[Column]) -> bool:
    """Whether two rows name the same terms in several places, as no row of data would."""
    pairs = ((a.property, b.property) for a, b in zip(columns, others, strict=False))
    return sum(_term_name(a) == _term_name(b) != "" for a, b in pairs) > 1


def _term_name(property: URIRef | None) -> str:
    return uris.split(property)[1] if property and dcmi.kind_of(property) else ""


def _is_archivematica(headings: Sequence[str], first_row: Sequence[str]) -> bool:
    heading, path = ("".join(cells[:1]).lower() for cells in (headings, first_row))
    return heading in ("filename", "parts") and path.partition("/")[0] == "objects"


def _whole(column: Column) -> Column:
    """A datatype stays under DSpace's rule, which gives it only to the text that fits it."""
    return column._replace(separator="", holds=Holds.DSPACE if column.datatype else Holds.TEXT)


def _record_dates(headings: Sequence[str]) -> Iterator[int]:
    """CONTENTdm's own dates stand between its other columns, and a user's field may be so named."""
    keys = list(map(column_key, headings))
    for position in reversed(range(len(keys))):
        beside = {*keys[position - 1 : position], *keys[position + 1 : position + 2]}
        is_last = keys[position] not in keys[position + 1 :]
        if keys[position] in _RECORD_DATES and is_last and any(map(_OF_CONTENTDM.match, beside)):
            yield position


@lru_cache(1024)
def _column(heading: str, is_exact: bool) -> Column:
    """``is_exact``: we wrote the table, so a name is what it says, even if it is no term."""
    if heading.lower() in (RESOURCE.lower(), "rdf:about", "@id"):
        return Column(heading, holds=Holds.RESOURCE, is_named=heading == RESOURCE)
    is_dotted = "." in heading and not (is_exact and ":" in heading)
    if is_dotted and (field := _DSPACE.fullmatch(heading)):
        return _of_dspace(heading, *field.groups())
    if not (parts := _HEADING.fullmatch(heading)):
        return Column(heading)
    column = _named(Column(heading, number=int(parts["number"] or 1)), parts["name"], is_exact)
    if parts["visibility"] == "private":
        return Column(heading, remark="it is marked as private")
    if not column.property:
        return column
    if parts["holds"]:
        column = column._replace(holds=Holds(parts["holds"].lower()))
    if parts["vocabulary"]:
        if not (vocabulary := uri_named(parts["vocabulary"])):
            return Column(heading, remark=f"the scheme {parts['vocabulary']} is not known")
        column = column._replace(vocabulary=vocabulary)
    if parts["tag"] and not column.is_named:  # it may be a unit or a note
        column = column._replace(
            remark=f"{quoted(parts['tag'])} in {heading} is taken for a language"
        )
    column = _in_language(column, parts["language"] or parts["tag"])
    return _typed(column, parts["type"]) if parts["type"] else column


def _of_dspace(
    heading: str, schema: str, element: str, qualifier: str | None, *tags: str | None
) -> Column:
    property, scheme, remark, reason = crosswalk.meaning(schema, element, qualifier)
    if property is None:
        return Column(heading, remark=reason)
    remark = remark and UNQUALIFIED
    column = Column(heading, property, Holds.DSPACE, "||", remark=remark, is_named=True)
    if scheme and dcmi.is_vocabulary_scheme(scheme):
        column = column._replace(vocabulary=scheme)
    else:
        column = column._replace(datatype=scheme)
    return _in_language(column, next(filter(None, tags), None))


def _named(column: Column, name: str, is_exact: bool) -> Column:
    uri = uri_named(name)
    if uri and (is_exact or dcmi.kind_of(uri) is TermKind.PROPERTY):
        return column._replace(property=uri, is_named=True)
    if (label := _LABEL.fullmatch(name)) and (term := _labelled(label["words"], label["set"])):
        column = column._replace(property=term, is_named=bool(label["set"]))
    elif uri and not dcmi.kind_of(uri):
        column = column._replace(property=dcmi.meant_property(uri) or uri, is_named=True)
    if uri and column.property and uris.split(uri)[0] != uris.split(column.property)[0]:
        return column._replace(remark=f"{name} is read as {short_name(column.property)}")
    return column


def _labelled(words: str, prefix: str | None) -> URIRef | None:
    namespaces = (DCTERMS,) if "terms" in (prefix or "").lower() else (DC, DCTERMS)
    term = dcmi.property_like(_LABELS.get(column_key(words), words), *namespaces)
    return term.uri if term else None


def _in_language(column: Column, given: str | None) -> Column:
    tag = crosswalk.language(given)
    if tag and not languages.is_well_formed(tag):
        return column._replace(remark=f"{quoted(tag)} in {column.heading} is taken for no language")
    return column._replace(language=tag)


def _typed(column: Column, name: str) -> Column:
    """A datatype, or one of the types of Omeka S's bulk import."""
    if name in ("uri", "uri-label"):
        return column._replace(holds=Holds.URI_AND_LABEL, separator="|")
    datatype = uri_named(name)
    if datatype and datatype != RDF_LANG_STRING and not column.language:
        return column._replace(datatype=datatype)
    remark = None if name == "literal" else f"{column.heading} is read as text, without its type"
    return column._replace(remark=remark or column.remark)
