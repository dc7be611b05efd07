"""Reading the cells of one row of a DCTAP table, and making a statement template of them."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from enum import Enum

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.formats.flat import dspace_fields
from dcam_rdf.model import languages, uris
from dcam_rdf.model.namespaces import (
    RDF_LANG_STRING,
    RDF_TYPE,
    RDFS_LITERAL,
    XSD,
    XSD_STRING,
    short_name,
)
from dcam_rdf.option_names import option
from dcam_rdf.profiles.constraints import (
    BLANK,
    IRI,
    KINDS,
    LITERAL,
    AllOf,
    Constraint,
    Datatype,
    LanguageIn,
    Length,
    MatchesPattern,
    NodeKind,
    OneOf,
    OnlyFor,
    Range,
    Stems,
    either,
)
from dcam_rdf.profiles.faults import Faults
from dcam_rdf.profiles.templates import StatementTemplate
from dcam_rdf.sheets.rows import column_key
from dcam_rdf.validation import patterns
from dcam_rdf.validation.findings import SEVERITIES, Severity
from dcam_rdf.values import syntax_schemes

_BOOLEANS = {
    **dict.fromkeys("true t yes y 1 x wahr vrai verdadero".split(), True),
    **dict.fromkeys("false f no n 0 falsch faux falso".split(), False),
}
_NODE_TYPES = {
    "literal": (LITERAL,),
    "iri": (IRI,),
    "uri": (IRI,),
    "bnode": (BLANK,),
    "blank": (BLANK,),
    "nonliteral": (IRI, BLANK),
}
# The constraint types that only one kind of node can satisfy.
_KIND_NEEDED = {
    "iristem": IRI,
    "languagetag": LITERAL,
    "mininclusive": LITERAL,
    "maxinclusive": LITERAL,
}
_TYPES_THAT_TAKE_A_LIST = ("picklist", "iristem", "languagetag")
_SCHEMES_WITHOUT_SLASHES = ("urn", "info", "mailto", "tag", "doi", "oai", "tel")
_SEPARATORS_BY_STRENGTH = "|;,"

_WHOLE_NUMBER = re.compile(r"\d{1,18}(\.0+)?")
_PREFIXED_NAME = re.compile(r"[A-Za-z][\w\-]*:[\w\-.]+")
_DSPACE_NAME = re.compile(r"(\w+)\.(\w+)(?:\.(\w+))?(?:\[[\w\-]*\])?")
_PATTERN_IN_SLASHES = re.compile(r"/(.*)/([ims]*)", re.DOTALL)
_ESCAPE = re.compile(r"\\.")
_NESTED_SET_OR_OPERATOR = re.compile(r"^\[\[|[^\[^](--|&&|\|\||~~)")
_SET_SUBTRACTION = re.compile(r".-\[.+\]")


class _Match(Enum):
    """What the column ``match`` says: for which of a property's values the row must hold."""

    UNSTATED = ""
    ALL = "all"
    ANY = "any"


class ProfileRow:
    """The cells of one row by their columns' DCTAP names, and the means to report their faults."""

    def __init__(
        self,
        place: str,
        line: int,
        cells: dict[str, str],
        prefixes: Mapping[str, str],
        faults: Faults,
    ) -> None:
        self.place = place
        self.line = line
        self.cells = cells
        self._prefixes = prefixes
        self._faults = faults

    def error(self, rule: str, message: str) -> None:
        self._faults.error(rule, f"{self.place}: {message}", self.line)

    def not_understood(self, message: str) -> None:
        """Warn of something that is not enforced."""
        self._faults.not_understood(f"{self.place}: {message}", self.line)

    def warn_of_reading(self, message: str) -> None:
        """Warn of something that is enforced, but perhaps not as its author meant it."""
        self._faults.warn("not-understood", f"{self.place}: {message}", self.line)

    def boolean(self, column: str) -> bool | None:
        """The truth value in a column, or None if it has none."""
        text = self.cells[column]
        if text and text.lower() not in _BOOLEANS:
            self.not_understood(f"{column} is {quoted(text)}, neither true nor false")
        return _BOOLEANS.get(text.lower())

    def expanded(self, name: str) -> str | None:
        """The URI that a name stands for, if it is a URI or has a known prefix."""
        if name.startswith("<") and name.endswith(">"):
            return name[1:-1]
        prefix, colon, local = name.partition(":")
        if local.startswith("//"):
            return name
        if colon and prefix in self._prefixes:
            return self._prefixes[prefix] + local
        if local and prefix in _SCHEMES_WITHOUT_SLASHES:
            return name
        return None

    def uris(self, names: Iterable[str], column: str) -> tuple[URIRef, ...]:
        """The URIs that names from a column stand for. Any other name is an error."""
        found = []
        for name in names:
            uri = self.expanded(name)
            if uri is None and ":" in name:
                self.report_unknown_prefix(name)
            elif uri is None or uris.fault_of(uri):
                message = f"the {column} {quoted(name)} is no IRI or prefixed name"
                self.error("bad-uri", message + _advice_on_dspace_name(name))
            else:
                found.append(uris.uriref(uri))
        return tuple(found)

    def uris_in(self, column: str) -> tuple[URIRef, ...]:
        """The URIs that a column lists."""
        return self.uris(_words(self.cells[column]), column)

    def report_unknown_prefix(self, name: str) -> None:
        advice = f"declare it with {option('prefixes')} or in a {option('namespaces')} table"
        self.error("unknown-prefix", f"the prefix of {name} is unknown; {advice}")


def _advice_on_dspace_name(name: str) -> str:
    """What to write in the place of a sheet's heading, such as ``dc.date.issued[en]``."""
    match = _DSPACE_NAME.fullmatch(name)
    if not match:
        return ""
    schema, element, qualifier = match.groups()
    property = dspace_fields.meaning(schema, element, qualifier).property
    if property is None:
        return ""
    if qualifier and property == dspace_fields.meaning(schema, element, None).property:
        shared = f"that field is read as {short_name(property)}, which other fields share"
        return f"; {shared}, so give it a property of its own with {option('columns')}"
    return f"; did you mean {short_name(property)}?"


def statement_template(row: ProfileRow, shape_ids: set[str]) -> StatementTemplate:
    """The template of a row that has a propertyID."""
    cells = row.cells
    properties = row.uris(_words(cells["propertyID"]) or [cells["propertyID"]], "propertyID")
    is_type_row = properties == (RDF_TYPE,)
    kinds = _node_kinds(row)
    datatypes = _datatypes(row, kinds)
    if RDFS_LITERAL in datatypes:
        # Any literal will do, whatever other datatypes are listed.
        kinds = kinds or (LITERAL,)
        datatypes = ()
    references = _references(cells["valueShape"], shape_ids)
    _check_kinds(row, _implied_kinds(kinds, datatypes), references)

    constraints = _kind_and_datatype_constraints(kinds, datatypes)
    value_kinds = (IRI,) if is_type_row and not kinds else kinds
    value_constraint = _value_constraint(row, value_kinds, datatypes)
    match = _match(row)
    maximum = 1 if row.boolean("repeatable") is False else None

    for_one: Constraint | None = None
    if is_type_row and match is _Match.UNSTATED:
        # A resource may have other classes besides the one that the row asks for.
        for_one = value_constraint
    elif value_constraint:
        constraints.append(value_constraint)
    if match is _Match.ANY:
        if references and not kinds:
            constraints.insert(0, NodeKind((IRI, BLANK)))
        if references and maximum:
            row.not_understood("repeatable cannot count the values that fit a valueShape")
            maximum = None
        for_one = AllOf(tuple(constraints))
        constraints = []

    classes: tuple[URIRef, ...] = ()
    if is_type_row and isinstance(value_constraint, OneOf):
        classes = value_constraint.uris
    return StatementTemplate(
        properties,
        row.place,
        row.line,
        minimum=1 if row.boolean("mandatory") else 0,
        maximum=maximum,
        constraints=tuple(constraints),
        for_one=for_one,
        references=references,
        takes_literals=LITERAL in kinds,
        severity=_severity(row),
        label=cells["propertyLabel"] or None,
        note=cells["note"] or None,
        classes=classes,
    )


def _match(row: ProfileRow) -> _Match:
    text = row.cells["match"]
    try:
        return _Match(text.lower())
    except ValueError:
        row.not_understood(f"match is {quoted(text)}, neither all nor any")
        return _Match.UNSTATED


def _severity(row: ProfileRow) -> Severity:
    text = row.cells["severity"]
    name = text.lower().removeprefix("sh:") or "violation"
    if name in SEVERITIES:
        return name
    row.warn_of_reading(f"the severity {quoted(text)} is unknown, and read as Violation")
    return "violation"


def _references(cell: str, shape_ids: set[str]) -> tuple[str, ...]:
    """The shapes that a cell names. An id may hold spaces, and spaces may also separate ids."""
    if cell in shape_ids:
        return (cell,)
    names: list[str] = []
    for item in _list_items(cell):
        if item in shape_ids:
            names.append(item)
        else:
            names += _words(item)
    return tuple(names)


# The columns valueNodeType and valueDataType.


def _node_kinds(row: ProfileRow) -> tuple[str, ...]:
    """The kinds of node that a cell such as "IRI or blank node" names, in the order of `KINDS`."""
    text = re.sub(r"(?i)blank\s*node", "bnode", row.cells["valueNodeType"]).replace("/", " ")
    named: set[str] = set()
    for name in map(column_key, _words(text)):
        if name in _NODE_TYPES:
            named.update(_NODE_TYPES[name])
        elif name != "or":
            row.not_understood(f"the valueNodeType {name} is not IRI, BNODE or literal")
            return ()
    return tuple(kind for kind in KINDS if kind in named)


def _datatypes(row: ProfileRow, kinds: tuple[str, ...]) -> tuple[URIRef, ...]:
    cell = row.cells["valueDataType"]
    datatypes = row.uris_in("valueDataType")
    if cell and kinds and LITERAL not in kinds:
        message = f"only a literal has a datatype, but {either(kinds)} is given {cell}"
        row.error("datatype-on-non-literal", message)
    for uri in datatypes:
        if uri.startswith(XSD) and uri[len(XSD) :] not in syntax_schemes.XSD_TYPES:
            row.error("bad-value", f"XML Schema has no datatype {short_name(uri)}")
    if column_key(row.cells["valueConstraintType"]) == "languagetag":
        # The DCTAP primer's own example gives xsd:string for strings that have a language.
        return tuple(RDF_LANG_STRING if uri == XSD_STRING else uri for uri in datatypes)
    return datatypes


def _implied_kinds(kinds: tuple[str, ...], datatypes: tuple[URIRef, ...]) -> tuple[str, ...]:
    """A row that names a datatype and no kind of node is about literals."""
    if datatypes and not kinds:
        return (LITERAL,)
    return kinds


def _check_kinds(row: ProfileRow, kinds: tuple[str, ...], references: tuple[str, ...]) -> None:
    """Report the cells that ask for a kind of node which the row does not allow."""
    if references and kinds == (LITERAL,):
        row.error("contradiction", "a literal cannot have a valueShape")
    type_name = row.cells["valueConstraintType"]
    needed = _KIND_NEEDED.get(column_key(type_name))
    if kinds and needed and needed not in kinds:
        row.error("contradiction", f"only {NodeKind((needed,)).wanted()} can satisfy {type_name}")


def _kind_and_datatype_constraints(
    kinds: tuple[str, ...], datatypes: tuple[URIRef, ...]
) -> list[Constraint]:
    constraints: list[Constraint] = []
    if kinds:
        constraints.append(NodeKind(kinds))
    if datatypes:
        constraints.append(_only_for(LITERAL, Datatype(datatypes), kinds))
    return constraints


def _only_for(kind: str, constraint: Constraint, allowed_kinds: tuple[str, ...]) -> Constraint:
    """Confine a constraint to the kind of node that it is about, if the row allows others too."""
    if kind in allowed_kinds and len(allowed_kinds) > 1:
        return OnlyFor((kind,), constraint)
    return constraint


# The columns valueConstraint and valueConstraintType.


def _value_constraint(
    row: ProfileRow, kinds: tuple[str, ...], datatypes: tuple[URIRef, ...]
) -> Constraint | None:
    """The constraint that the two columns give, or None if they give none that can be used."""
    text = row.cells["valueConstraint"]
    type_name = row.cells["valueConstraintType"]
    type_key = column_key(type_name)
    if not text or (type_key in _TYPES_THAT_TAKE_A_LIST and not _words(text)):
        if type_name:
            row.not_understood(f"the {type_name} has no valueConstraint")
        return None
    reads_strings = _implied_kinds(kinds, datatypes) != (LITERAL,)
    if type_key in ("", "picklist"):
        return _one_of(row, _implied_kinds(kinds, datatypes), datatypes, is_list=bool(type_key))
    if type_key == "iristem":
        stems = tuple(map(str, row.uris(_words(text), type_name)))
        return _only_for(IRI, Stems(stems), kinds)
    if type_key == "pattern":
        return _pattern(row, reads_strings=reads_strings)
    if type_key == "languagetag":
        return _only_for(LITERAL, _language_in(row), kinds)
    if type_key in ("minlength", "maxlength"):
        return _length(row, is_minimum=type_key == "minlength", reads_strings=reads_strings)
    if type_key in ("mininclusive", "maxinclusive"):
        return _range(row, kinds, datatypes, is_minimum=type_key == "mininclusive")
    row.not_understood(f"the valueConstraintType {quoted(type_name)} is unknown")
    return None


def _one_of(
    row: ProfileRow, kinds: tuple[str, ...], datatypes: tuple[URIRef, ...], *, is_list: bool
) -> OneOf:
    """A picklist, or the single value of a valueConstraint that has no type."""
    text = row.cells["valueConstraint"]
    words = _words(text)
    if kinds == (IRI,):
        return OneOf(row.uris(words or [text], "valueConstraint"), ())
    may_list_uris = kinds != (LITERAL,)
    if may_list_uris and words and all(map(row.expanded, words)):
        items = words
    elif is_list:
        items = _picklist_items(row)
    else:
        items = [_unquoted(text)]
    names = [item for item in items if may_list_uris and row.expanded(item)]
    texts = tuple(item for item in items if item not in names)
    if not kinds or IRI in kinds:
        for item in texts:
            if _PREFIXED_NAME.fullmatch(item):
                row.report_unknown_prefix(item)
    datatype = datatypes[0] if len(datatypes) == 1 else None
    if str(datatype) == XSD + "boolean":
        # Spreadsheets write TRUE and FALSE.
        texts = tuple(item.lower() for item in texts)
    reads_strings = bool(texts) and kinds != (LITERAL,)
    uris = row.uris(names, "valueConstraint")
    # Flat records have their addresses as text, which will do unless the row asks for an IRI.
    addresses = tuple(map(str, uris)) if not kinds or LITERAL in kinds else ()
    return OneOf(uris, texts, datatype, addresses, reads_strings=reads_strings)


def _picklist_items(row: ProfileRow) -> list[str]:
    text = row.cells["valueConstraint"]
    items = _list_items(text)
    if len(items) == 1 and " " in text and not text.startswith('"'):
        row.warn_of_reading(f"the picklist {quoted(text)} has no comma, so it is one item")
    return items


def _pattern(row: ProfileRow, *, reads_strings: bool) -> MatchesPattern | None:
    """A regular expression, which may stand between slashes with flags after them."""
    text = row.cells["valueConstraint"]
    in_slashes = _PATTERN_IN_SLASHES.fullmatch(text)
    expression, flags = in_slashes.groups() if in_slashes else (text, "")
    constraint = None
    try:
        constraint = MatchesPattern(
            patterns.compiled(expression, flags), reads_strings=reads_strings
        )
    except ValueError as error:
        row.error("bad-pattern", f"the pattern {text} cannot be used: {error}")
    # Other dialects have sets within sets, and operators between them.
    for character_set in patterns.sets_in(expression):
        without_escapes = _ESCAPE.sub("_", character_set)
        problem = f"{character_set} in the pattern is read as a plain list of characters"
        if _NESTED_SET_OR_OPERATOR.search(without_escapes):
            row.error("bad-pattern", f"{problem}; escape what is meant as a character")
        elif _SET_SUBTRACTION.search(without_escapes):
            row.warn_of_reading(f"{problem}, with no subtraction")
    return constraint


def _language_in(row: ProfileRow) -> LanguageIn:
    tags = tuple(tag.removeprefix("@") for tag in _words(row.cells["valueConstraint"]))
    for tag in tags:
        if not languages.is_well_formed(tag):
            row.error("bad-value", f"{quoted(tag)} is not a language tag")
    return LanguageIn(tags)


def _length(row: ProfileRow, *, is_minimum: bool, reads_strings: bool) -> Length | None:
    text = row.cells["valueConstraint"]
    if not _WHOLE_NUMBER.fullmatch(text):
        _report_no_number(row)
        return None
    return Length(int(Decimal(text)), is_minimum, reads_strings=reads_strings)


def _range(
    row: ProfileRow, kinds: tuple[str, ...], datatypes: tuple[URIRef, ...], *, is_minimum: bool
) -> Constraint | None:
    text = row.cells["valueConstraint"]
    if syntax_schemes.fault_in(text, XSD + "decimal"):
        _report_no_number(row)
        return None
    is_typed = bool(datatypes) and all(str(uri) in syntax_schemes.NUMERIC for uri in datatypes)
    return _only_for(LITERAL, Range(Decimal(text), is_minimum, is_typed), kinds)


def _report_no_number(row: ProfileRow) -> None:
    type_name = row.cells["valueConstraintType"]
    text = row.cells["valueConstraint"]
    row.error("bad-value", f"{type_name} takes a number such as 12, not {quoted(text)}")


# Lists within one cell.


def _words(cell: str) -> list[str]:
    """The items of a list of names, in which no item has a space."""
    return [word for word in re.split(r"[\s,;|]+", cell) if word]


def _list_items(cell: str) -> list[str]:
    """The items of a list of texts. The strongest separator wins, so others may be within items.

    >>> _list_items("Austen, Jane; Eliot, George")
    ['Austen, Jane', 'Eliot, George']
    """
    outside_quotes = re.sub(r'"[^"]*"', "", cell)
    if "\n" in outside_quotes:
        items = [line.strip(' ,;"') for line in cell.split("\n")]
    else:
        separator = next((mark for mark in _SEPARATORS_BY_STRENGTH if mark in outside_quotes), ",")
        fields = next(csv.reader([cell], delimiter=separator, skipinitialspace=True))
        items = [field.strip() for field in fields]
    return [item for item in items if item]


def _unquoted(text: str) -> str:
    return text[1:-1] if re.fullmatch('".*"', text) else text
