"""Understanding a header as DSpace, Omeka, Archivematica, CONTENTdm or a person wrote it.

Each heading is read by itself, as one of these:

- the name of the resource's column, such as ``Resource URI``;
- a field of DSpace, such as ``dc.date.issued[en]``;
- a name with additions, such as ``dcterms:subject 2 (label) in dcterms:LCSH @en``. The name may be
  a URI, a prefixed name, or a label such as ``Date Created``;
- failing those, a loose form of one: ``date.issued``, ``field_subject`` or ``Title (as printed)``.

Then the header as a whole may show which program wrote it, and that changes some of its columns.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.formats.flat import dspace_fields
from dcam_rdf.formats.tables.columns import RESOURCE, Column, Holds, is_read
from dcam_rdf.model import languages, uris
from dcam_rdf.model.namespaces import DC, DCTERMS, RDF_LANG_STRING, TITLES, short_name
from dcam_rdf.sheets.rows import column_key
from dcam_rdf.sheets.term_cells import uri_named
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import TermKind

_RESOURCE_HEADINGS = (RESOURCE.lower(), "rdf:about", "@id")
_DSPACE_FIELD = re.compile(
    r"(?i)(?P<schema>dc|dcterms)[.:](?P<element>[a-z]+)(?:\.(?P<qualifier>[a-z][\w.\-]*?))?"
    r"(?:[._ ]?\d+)?"
    r"(?: ?\[(?P<bracketed_tag>[^\]]*)\]| (?P<bare_tag>[a-z]{2}(?:[_-][a-z]+)?))?"
)
_DSPACE_SEPARATOR = "||"
_HEADING = re.compile(
    r"(?P<name>.+?)(?: (?P<number>[0-9]{1,6}))?(?: ?\((?P<holds>(?i:uri|label))\))?"
    r"(?: in (?P<vocabulary>[^ :]+:[^ ]+))?"
    r"(?: ?@(?P<language>[\w\-]+)| ?\[(?P<tag>[A-Za-z]{2,3}(?:[_\-][\w\-]+)?)\])?"
    r"(?: ?\^\^(?P<type>[^ ]+))?(?: ?§(?P<visibility>[a-z]+))?",
    re.DOTALL,
)
# A label may have a prefix and a number, as in "Dublin Core: Subject (2)".
_LABEL = re.compile(
    r"(?i)(?:(?P<prefix>dublin ?core ?:|dc(?:terms)?[ _:.\-]) *)?"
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
_LONGEST_HEADING = 2000

# Drupal starts the name of each field with this, and Islandora Workbench joins values with a bar.
_WORKBENCH_PREFIX = "field_"
_WORKBENCH_SEPARATOR = "|"
# Each of Workbench's tasks needs one of these columns.
_WORKBENCH_COLUMNS = frozenset({"id", "node_id", "file"})
# A remark follows a label in brackets, on a line of its own, or after a dash.
_WITH_REMARK = re.compile(r"(?s)(?P<label>[^(\[\n]+?)(?:[(\[\n]| [\-–—] )(?P<remark>.+)")
_PRIVATE_REMARK = re.compile(r"(?i)\b(?:private|internal|staff|confidential|not public)\b")
# Two letters after one of these names are a language. After another they may be a unit, as cm is.
_TERMS_IN_WORDS = ("title", "alternative", "description", "abstract", "subject", "rights")
_LANGUAGE_REMARK = re.compile(r"[a-z]{2}(?:[_\-][A-Z]{2})?")

# These match the `column_key` of the columns that CONTENTdm adds to an export.
_CONTENTDM_DATES = ("datecreated", "datemodified")
_CONTENTDM_COLUMN = re.compile("oclcnumber|datecreated|datemodified|referenceurl|contentdm")

# Bare labels make a table Dublin Core if they name this many different terms. Fewer are enough if
# most of the columns are understood, and fewer still if all are.
_ENOUGH_TERMS = 4
_ENOUGH_TERMS_IF_MOST = 3
_ENOUGH_TERMS_IF_ALL = 2


def understood(headings: Sequence[str], first_row: Sequence[str] = ()) -> list[Column]:
    """The column for each heading. The first row of data helps to tell which program wrote them."""
    is_exact = is_own(headings)
    columns = []
    for heading in headings:
        if is_exact or len(heading) < _LONGEST_HEADING:
            columns.append(_column(heading, is_exact))
        else:
            columns.append(Column(heading))

    if _is_archivematica(headings, first_row):
        columns = [_as_archivematica_has_it(column) for column in columns]
    if is_contentdm(headings):
        remark = "it is the date of CONTENTdm's record, not of the object"
        for position in _contentdm_dates(headings):
            columns[position] = Column(headings[position], remark=remark)
    return columns


def is_own(headings: Sequence[str]) -> bool:
    """Whether this is the header of a table that we wrote."""
    return RESOURCE in headings


def is_workbench(headings: Sequence[str]) -> bool:
    """Whether the table is meant for Islandora Workbench."""
    has_fields = any(heading.startswith(_WORKBENCH_PREFIX) for heading in headings)
    return has_fields and not _WORKBENCH_COLUMNS.isdisjoint(headings)


def is_contentdm(headings: Sequence[str]) -> bool:
    """Whether CONTENTdm exported the table. Users delete some of the columns that show it."""
    keys = set(map(column_key, headings))
    if "referenceurl" in keys and ("oclcnumber" in keys or "datemodified" in keys):
        return True
    return any(key.startswith("contentdm") for key in keys)


def _contentdm_dates(headings: Sequence[str]) -> Iterator[int]:
    """The positions of CONTENTdm's own dates.

    A user's field may have the same name. CONTENTdm's is the last of that name, and stands beside
    another of its columns.
    """
    keys = list(map(column_key, headings))
    for position, key in enumerate(keys):
        if key not in _CONTENTDM_DATES:
            continue
        later = keys[position + 1 :]
        neighbours = keys[position - 1 : position] + later[:1]
        if key not in later and any(map(_CONTENTDM_COLUMN.match, neighbours)):
            yield position


def _is_archivematica(headings: Sequence[str], first_row: Sequence[str]) -> bool:
    """Whether the first column has the paths of files under ``objects/``."""
    if not headings or not first_row:
        return False
    folder, _, _ = first_row[0].lower().partition("/")
    return headings[0].lower() in ("filename", "parts") and folder == "objects"


def _as_archivematica_has_it(column: Column) -> Column:
    """Archivematica has DSpace's names for its fields, but never splits a cell."""
    if column.holds is not Holds.DSPACE:
        return column
    # A datatype stays under DSpace's rule, which gives it only to the text that fits it.
    holds = Holds.DSPACE if column.datatype else Holds.TEXT
    return column._replace(separator="", holds=holds)


def is_plainly_dublin_core(columns: Sequence[Column]) -> bool:
    """Whether a header leaves no doubt that its table holds records.

    One heading with a namespace of DCMI's is enough. Bare labels must be several, with a title
    among them, since many a data file has a title, a date and a type.
    """
    read = [column for column in columns if is_read(column)]
    if any(map(_is_named_as_dublin_core, read)):
        return True
    terms = {column.property for column in read}
    if not terms & TITLES:
        return False

    headings = [column.heading for column in columns if column.heading]
    if len(read) == len(headings):
        enough = _ENOUGH_TERMS_IF_ALL
    elif len(read) > len(headings) / 2:
        enough = _ENOUGH_TERMS_IF_MOST
    else:
        enough = _ENOUGH_TERMS
    return len(terms) >= enough or is_contentdm(headings)


def _is_named_as_dublin_core(column: Column) -> bool:
    """Of the columns that are read, only that of the resource has no property. It counts too."""
    if not column.is_named:
        return False
    return not column.property or str(column.property).startswith((DC, DCTERMS))


def say_the_same(columns: Sequence[Column], others: Sequence[Column]) -> bool:
    """Whether two rows name the same terms in several places, as no row of data would."""
    agreements = 0
    for column, other in zip(columns, others, strict=False):
        name = term_name(column.property)
        if name and name == term_name(other.property):
            agreements += 1
    return agreements > 1


def term_name(property: URIRef | None) -> str | None:
    """The name of one of DCMI's terms, without its namespace."""
    if not property or not dcmi.kind_of(property):
        return None
    _, name = uris.split(property)
    return name


@lru_cache(1024)
def _column(heading: str, is_exact: bool) -> Column:
    """The column for one heading.

    With ``is_exact``, we wrote the table, so a name is what it says, even if it is no term.
    """
    column = _regular_column(heading, is_exact)
    if is_read(column) or column.remark:
        return column
    return _without_schema(heading) or _drupal_field(heading) or _with_remark(heading) or column


def _without_schema(heading: str) -> Column | None:
    """The column for one of DSpace's qualified names that lacks its ``dc.``."""
    field = _DSPACE_FIELD.fullmatch(f"dc.{heading}")
    if not field or not field["qualifier"] or not dcmi.property_like(field["element"], DC):
        return None
    return _dspace_column(heading, field)._replace(is_named=False)


def _drupal_field(heading: str) -> Column | None:
    if not heading.lower().startswith(_WORKBENCH_PREFIX):
        return None
    property = property_labelled(heading[len(_WORKBENCH_PREFIX) :])
    return Column(heading, property, separator=_WORKBENCH_SEPARATOR) if property else None


def _with_remark(heading: str) -> Column | None:
    """The column for a label and a remark, which may name a refinement, a scheme or a language."""
    parts = _WITH_REMARK.fullmatch(heading)
    if not parts:
        return None
    label = parts["label"].strip()
    column = _regular_column(label, is_exact=False)._replace(heading=heading)
    name = term_name(column.property)
    if not column.property or not name:
        return None
    remark = parts["remark"].strip("()[]* \n")
    if _PRIVATE_REMARK.search(remark):
        return Column(heading, remark="it is marked as private")

    meaning = dspace_fields.meaning("dc", name, column_key(remark))
    if meaning.scheme and dcmi.is_vocabulary_scheme(meaning.scheme):
        return column._replace(vocabulary=meaning.scheme)
    if meaning.property and term_name(meaning.property) != name:
        return column._replace(property=meaning.property)

    cited = quoted(" ".join(heading.split()))
    if name in _TERMS_IN_WORDS and _LANGUAGE_REMARK.fullmatch(remark):
        guess = f"{quoted(remark)} in {cited} is taken for a language"
        return _with_language(column._replace(remark=guess, is_about_qualifier=False), remark)
    guess = f"{cited} is read as {short_name(column.property)}"
    return column._replace(remark=guess, is_about_qualifier=False)


def _regular_column(heading: str, is_exact: bool) -> Column:
    # In a table of ours, rdf:about is a property like any other.
    if heading.lower() in _RESOURCE_HEADINGS and not (is_exact and heading == "rdf:about"):
        return Column(heading, holds=Holds.RESOURCE, is_named=heading == RESOURCE)
    may_be_dspace = "." in heading and not (is_exact and ":" in heading)
    if may_be_dspace:
        field = _DSPACE_FIELD.fullmatch(heading)
        if field:
            return _dspace_column(heading, field)

    parts = _HEADING.fullmatch(heading)
    if not parts:
        return Column(heading)
    if parts["visibility"] == "private":
        return Column(heading, remark="it is marked as private")
    column = Column(heading, number=int(parts["number"] or 1))
    column = _with_property(column, parts["name"], is_exact)
    if not column.property:
        return column
    return _with_additions(column, parts)


def _dspace_column(heading: str, field: re.Match[str]) -> Column:
    meaning = dspace_fields.meaning(field["schema"], field["element"], field["qualifier"])
    if meaning.property is None:
        return Column(heading, remark=meaning.reason)
    column = Column(heading, meaning.property, Holds.DSPACE, _DSPACE_SEPARATOR, is_named=True)
    if meaning.remark:
        column = column._replace(remark="read without its qualifier", is_about_qualifier=True)
    if meaning.scheme and dcmi.is_vocabulary_scheme(meaning.scheme):
        column = column._replace(vocabulary=meaning.scheme)
    else:
        column = column._replace(datatype=meaning.scheme)
    return _with_language(column, field["bracketed_tag"] or field["bare_tag"])


def _with_property(column: Column, name: str, is_exact: bool) -> Column:
    """The column with the property that a URI, a prefixed name or a label stands for, if any."""
    uri = uri_named(name)
    if uri and (is_exact or dcmi.kind_of(uri) is TermKind.PROPERTY):
        return column._replace(property=uri, is_named=True)

    label = _LABEL.fullmatch(name)
    property = _property_of_label(label) if label else None
    if label and property:
        column = column._replace(property=property, is_named=bool(label["prefix"]))
    elif uri and not dcmi.kind_of(uri):
        property = dcmi.meant_property(uri) or uri
        column = column._replace(property=property, is_named=True)

    if uri and property and _namespace(uri) != _namespace(property):
        return column._replace(remark=f"{name} is read as {short_name(property)}")
    return column


def _namespace(uri: URIRef) -> str:
    namespace, _ = uris.split(uri)
    return namespace


def property_labelled(text: str) -> URIRef | None:
    """The DCMI property that has this name or label, apart from case and punctuation."""
    label = _LABEL.fullmatch(text)
    return _property_of_label(label) if label else None


def _property_of_label(label: re.Match[str]) -> URIRef | None:
    """One of the fifteen elements comes before the term of its name, unless the prefix says so."""
    prefix = label["prefix"] or ""
    namespaces = (DCTERMS,) if "terms" in prefix.lower() else (DC, DCTERMS)
    name = _LABELS.get(column_key(label["words"]), label["words"])
    term = dcmi.property_like(name, *namespaces)
    return term.uri if term else None


def _with_additions(column: Column, parts: re.Match[str]) -> Column:
    """The column with all that its heading says after the name."""
    heading = column.heading
    if parts["holds"]:
        column = column._replace(holds=Holds(parts["holds"].lower()))
    if parts["vocabulary"]:
        vocabulary = uri_named(parts["vocabulary"])
        if not vocabulary:
            return Column(heading, remark=f"the scheme {parts['vocabulary']} is not known")
        column = column._replace(vocabulary=vocabulary)
    # After a bare label, a word in brackets may as well be a unit or a note.
    if parts["tag"] and not column.is_named:
        remark = f"{quoted(parts['tag'])} in {heading} is taken for a language"
        column = column._replace(remark=remark)
    column = _with_language(column, parts["language"] or parts["tag"])
    if parts["type"]:
        column = _with_type(column, parts["type"])
    return column


def _with_language(column: Column, given: str | None) -> Column:
    tag = dspace_fields.language(given)
    if tag and not languages.is_well_formed(tag):
        # This remark takes the place of any about a qualifier.
        remark = f"{quoted(tag)} in {column.heading} is taken for no language"
        return column._replace(remark=remark, is_about_qualifier=False)
    return column._replace(language=tag)


def _with_type(column: Column, name: str) -> Column:
    """The name is that of a datatype, or of one of the types of Omeka S's bulk import."""
    if name in ("uri", "uri-label"):
        return column._replace(holds=Holds.URI_AND_LABEL, separator="|")
    if name == "literal":
        return column
    datatype = uri_named(name)
    if datatype and datatype != RDF_LANG_STRING and not column.language:
        return column._replace(datatype=datatype)
    return column._replace(remark=f"{column.heading} is read as text, without its type")
