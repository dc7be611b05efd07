"""One row of a DCTAP table as a statement template."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.io.rows import Row, column_key
from dcam_rdf.model import languages, uris
from dcam_rdf.model.namespaces import (
    RDF_LANG_STRING,
    RDF_TYPE,
    RDFS_LITERAL,
    XSD,
    XSD_STRING,
    short_name,
)
from dcam_rdf.profiles import constraints as c
from dcam_rdf.profiles.constraints import BLANK, IRI, KINDS, LITERAL, Constraint
from dcam_rdf.profiles.faults import Faults
from dcam_rdf.profiles.templates import StatementTemplate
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
_KIND_NEEDED = {
    "iristem": IRI,
    "languagetag": LITERAL,
    "mininclusive": LITERAL,
    "maxinclusive": LITERAL,
}
_SCHEMES_WITHOUT_SLASHES = ("urn", "info", "mailto", "tag", "doi", "oai", "tel")


def words(cell: str) -> list[str]:
    """The items of a list of names, in which no item has a space."""
    return [word for word in re.split(r"[\s,;|]+", cell) if word]


class RowReader:
    def __init__(
        self,
        row: Row,
        cells: Mapping[str, str],
        prefixes: Mapping[str, str],
        faults: Faults,
        sheet: str = "",
    ) -> None:
        self.line, self.place = row.line, f"{sheet}row {row.number}"
        self.cells, self._prefixes, self._faults = cells, prefixes, faults

    def error(self, rule: str, message: str) -> None:
        self._faults.error(rule, f"{self.place}: {message}", self.line)

    def not_understood(self, message: str) -> None:
        self._faults.not_understood(f"{self.place}: {message}", self.line)

    def _expanded(self, name: str) -> str | None:
        prefix, colon, local = name.partition(":")
        if name.startswith("<") and name.endswith(">"):
            return name[1:-1]
        if colon and prefix in self._prefixes and not local.startswith("//"):
            return self._prefixes[prefix] + local
        return (
            name
            if local.startswith("//") or (local and prefix in _SCHEMES_WITHOUT_SLASHES)
            else None
        )

    def uris(self, names: list[str], column: str) -> tuple[URIRef, ...]:
        found = []
        for name in names:
            uri = self._expanded(name)
            if uri is None and ":" in name:
                advice = "declare it with --prefix NAME=URI or in a --namespaces table"
                self.error("unknown-prefix", f"the prefix of {name} is unknown; {advice}")
            elif uri is None or uris.fault_of(uri):
                self.error("bad-uri", f"the {column} {quoted(name)} is no IRI or prefixed name")
            else:
                found.append(uris.uriref(uri))
        return tuple(found)

    def template(self, shape_ids: set[str]) -> StatementTemplate:
        cells = self.cells
        properties = self.uris(words(cells["propertyID"]) or [cells["propertyID"]], "propertyID")
        kinds = self._kinds()
        datatypes = self._datatypes(kinds)
        if RDFS_LITERAL in datatypes:
            kinds, datatypes = kinds or (LITERAL,), ()
        references = _references(cells["valueShape"], shape_ids)
        self._check_kinds(kinds or (LITERAL,) * bool(datatypes), references)
        constraints: list[Constraint] = [c.NodeKind(kinds)] if kinds else []
        if datatypes:
            constraints.append(_for(LITERAL, c.Datatype(datatypes), kinds))
        is_type = properties == (RDF_TYPE,)
        on_value = list(self._value_constraints(kinds or (IRI,) * is_type, datatypes))
        match, maximum = self._match(), 1 if self.boolean("repeatable") is False else None
        for_one: Constraint | None = None
        if match == "any":
            if references and not kinds:
                constraints.insert(0, c.NodeKind((IRI, BLANK)))
            if references and maximum:
                self.not_understood("repeatable cannot count the values that fit a valueShape")
                maximum = None
            for_one, constraints = c.AllOf((*constraints, *on_value)), []
        elif is_type and on_value and not match:
            for_one = on_value[0]
        else:
            constraints += on_value
        return StatementTemplate(
            properties,
            self.place,
            self.line,
            minimum=1 if self.boolean("mandatory") else 0,
            maximum=maximum,
            constraints=tuple(constraints),
            for_one=for_one,
            references=references,
            takes_literals=LITERAL in kinds,
            severity=self._severity(),
            label=cells["propertyLabel"] or None,
            note=cells["note"] or None,
            classes=next((v.uris for v in on_value if is_type and isinstance(v, c.OneOf)), ()),
        )

    def _match(self) -> str:
        text = self.cells["match"]
        if text.lower() in ("", "all", "any"):
            return text.lower()
        self.not_understood(f"match is {quoted(text)}, neither all nor any")
        return ""

    def boolean(self, column: str) -> bool | None:
        text = self.cells[column]
        if text and text.lower() not in _BOOLEANS:
            self.not_understood(f"{column} is {quoted(text)}, neither true nor false")
        return _BOOLEANS.get(text.lower())

    def _severity(self) -> Severity:
        text = self.cells["severity"]
        name = text.lower().removeprefix("sh:") or "violation"
        if name not in SEVERITIES:
            message = f"{self.place}: the severity {quoted(text)} is unknown, and read as Violation"
            self._faults.warn("not-understood", message, self.line)
        return name if name in SEVERITIES else "violation"

    def _kinds(self) -> tuple[str, ...]:
        text = re.sub(r"(?i)blank\s*node", "bnode", self.cells["valueNodeType"]).replace("/", " ")
        names = [name for name in map(column_key, words(text)) if name != "or"]
        if unknown := [name for name in names if name not in _NODE_TYPES]:
            self.not_understood(f"the valueNodeType {unknown[0]} is not IRI, BNODE or literal")
            return ()
        return tuple(kind for kind in KINDS if any(kind in _NODE_TYPES[name] for name in names))

    def _datatypes(self, kinds: tuple[str, ...]) -> tuple[URIRef, ...]:
        cell = self.cells["valueDataType"]
        datatypes = self.uris(words(cell), "valueDataType")
        if cell and kinds and LITERAL not in kinds:
            message = f"only a literal has a datatype, but {c.either(kinds)} is given {cell}"
            self.error("datatype-on-non-literal", message)
        for uri in datatypes:
            if uri.startswith(XSD) and uri[len(XSD) :] not in syntax_schemes.XSD_TYPES:
                self.error("bad-value", f"XML Schema has no datatype {short_name(uri)}")
        if column_key(self.cells["valueConstraintType"]) == "languagetag":
            # The primer's own example gives xsd:string for strings that have a language.
            return tuple(RDF_LANG_STRING if uri == XSD_STRING else uri for uri in datatypes)
        return datatypes

    def _check_kinds(self, kinds: tuple[str, ...], references: tuple[str, ...]) -> None:
        name = self.cells["valueConstraintType"]
        needed = _KIND_NEEDED.get(column_key(name))
        if references and kinds == (LITERAL,):
            self.error("contradiction", "a literal cannot have a valueShape")
        if kinds and needed and needed not in kinds:
            self.error("contradiction", f"only {c.NodeKind((needed,)).wanted()} can satisfy {name}")

    def _value_constraints(
        self, kinds: tuple[str, ...], datatypes: tuple[URIRef, ...]
    ) -> Iterator[Constraint]:
        text, name = self.cells["valueConstraint"], self.cells["valueConstraintType"]
        key = column_key(name)
        if not text or (key in ("picklist", "iristem", "languagetag") and not words(text)):
            if name:
                self.not_understood(f"the {name} has no valueConstraint")
        elif key in ("", "picklist"):
            yield self._one_of(
                text, kinds or (LITERAL,) * bool(datatypes), datatypes, is_list=bool(key)
            )
        elif key == "iristem":
            yield _for(IRI, c.Stems(tuple(map(str, self.uris(words(text), name)))), kinds)
        elif key == "pattern":
            yield from self._pattern(text)
        elif key == "languagetag":
            tags = tuple(tag.removeprefix("@") for tag in words(text))
            for tag in tags:
                if not languages.is_well_formed(tag):
                    self.error("bad-value", f"{quoted(tag)} is not a language tag")
            yield _for(LITERAL, c.LanguageIn(tags), kinds)
        elif key in ("minlength", "maxlength") and re.fullmatch(r"\d{1,18}(\.0+)?", text):
            yield c.Length(int(Decimal(text)), key == "minlength")
        elif key in ("mininclusive", "maxinclusive") and not syntax_schemes.fault_in(
            text, XSD + "decimal"
        ):
            is_typed = bool(datatypes) and set(map(str, datatypes)) <= syntax_schemes.NUMERIC
            yield _for(LITERAL, c.Range(Decimal(text), key == "mininclusive", is_typed), kinds)
        elif key in ("minlength", "maxlength", "mininclusive", "maxinclusive"):
            self.error("bad-value", f"{name} takes a number such as 12, not {quoted(text)}")
        else:
            self.not_understood(f"the valueConstraintType {quoted(name)} is unknown")

    def _one_of(
        self, text: str, kinds: tuple[str, ...], datatypes: tuple[URIRef, ...], *, is_list: bool
    ) -> Constraint:
        if kinds and LITERAL not in kinds:
            return c.OneOf(self.uris(words(text) or [text], "valueConstraint"), ())
        if kinds != (LITERAL,) and words(text) and all(map(self._expanded, words(text))):
            items = words(text)
        else:
            items = (
                _items(text) if is_list else [text[1:-1] if re.fullmatch('".*"', text) else text]
            )
            if is_list and len(items) == 1 and " " in text and text[0] != '"':
                message = (
                    f"{self.place}: the picklist {quoted(text)} has no comma, so it is one item"
                )
                self._faults.warn("not-understood", message, self.line)
        names = [item for item in items if kinds != (LITERAL,) and self._expanded(item)]
        texts = tuple(item for item in items if item not in names)
        for item in texts if not kinds or IRI in kinds else ():
            if re.fullmatch(r"[A-Za-z][\w\-]*:[\w\-.]+", item):
                self.uris([item], "valueConstraint")  # reports the unknown prefix
        datatype = datatypes[0] if len(datatypes) == 1 else None
        if str(datatype) == XSD + "boolean":  # spreadsheets write TRUE
            texts = tuple(text.lower() for text in texts)
        return c.OneOf(self.uris(names, "valueConstraint"), texts, datatype)

    def _pattern(self, text: str) -> Iterator[Constraint]:
        slashed = re.fullmatch(r"/(.*)/([ims]*)", text, re.DOTALL)
        source, flags = slashed.groups() if slashed else (text, "")
        try:
            yield c.Pattern(patterns.compiled(source, flags))
        except ValueError as error:
            self.error("bad-pattern", f"the pattern {text} cannot be used: {error}")
        for found in patterns.sets_in(source):
            # Other dialects have sets within sets, and operators between them.
            bare = re.sub(r"\\.", "_", found)
            problem = f"{found} in the pattern is read as a plain list of characters"
            if re.search(r"^\[\[|[^\[^](--|&&|\|\||~~)", bare):
                self.error("bad-pattern", f"{problem}; escape what is meant as a character")
            elif re.search(r".-\[.+\]", bare):
                self.not_understood(f"{problem}, with no subtraction")


def _for(kind: str, constraint: Constraint, kinds: tuple[str, ...]) -> Constraint:
    return c.OnlyFor((kind,), constraint) if kind in kinds and len(kinds) > 1 else constraint


def _items(text: str) -> list[str]:
    """The items of a picklist. The strongest separator wins, so the others may be within items."""
    bare = re.sub(r'"[^"]*"', "", text)
    if "\n" in bare:
        return [item for line in text.split("\n") if (item := line.strip(' ,;"'))]
    delimiter = next((mark for mark in "|;," if mark in bare), ",")
    cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    return [item for cell in cells if (item := cell.strip())]


def _references(cell: str, shape_ids: set[str]) -> tuple[str, ...]:
    """The shapes that a cell names. An id may hold spaces, and spaces may also separate ids."""
    items = [cell] if cell in shape_ids else _items(cell)
    return tuple(name for item in items for name in ([item] if item in shape_ids else words(item)))
