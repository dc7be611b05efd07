"""A profile as standard SHACL, with a list of what SHACL cannot say of it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from urllib.parse import quote

from rdflib import URIRef

from dcam_rdf.errors import DcamWarning, expect, printable
from dcam_rdf.formats.rdf.turtle_writer import turtle_of
from dcam_rdf.mapping.triples import LightNode, LightTerm, LightTriple
from dcam_rdf.model import ValueString, natives
from dcam_rdf.model.namespaces import (
    MEMBER_OF,
    RDF_FIRST,
    RDF_NIL,
    RDF_REST,
    RDF_TYPE,
    RDF_VALUE,
    sh,
)
from dcam_rdf.model.uris import uriref
from dcam_rdf.notices import warn
from dcam_rdf.profiles.constraints import (
    BLANK,
    IRI,
    KINDS,
    LITERAL,
    NodeKind,
    Pattern,
    Shape,
    all_of,
    any_of,
)
from dcam_rdf.profiles.dsp import queries
from dcam_rdf.profiles.dsp.constraints import TYPING, counts, has_class
from dcam_rdf.profiles.statements import typing_properties
from dcam_rdf.profiles.templates import DescriptionTemplate, Profile, StatementTemplate

_NAMESPACE = "urn:x-dcam:shape:"
_PARTS = [RDF_VALUE, MEMBER_OF]
_UNDESCRIBED: Shape = {"closed": True, "ignoredProperties": [*_PARTS, RDF_TYPE]}


def to_shacl(profile: Profile) -> str:
    """The profile as SHACL shapes in Turtle. Where these would judge differently from `validate`,
    a comment at the top and a `DcamWarning` say so."""
    expect(profile, Profile, "profile", "a Profile, as load_profile gives")
    export = _Export(profile)
    text = turtle_of(export.triples(), {**profile.prefixes, "shape": _NAMESPACE})
    gaps = list(export.gaps())
    warn(DcamWarning(gap, rule="beyond-shacl", source=profile.name, line=n) for gap, n in gaps)
    notes = [*(gap for gap, _ in gaps), *export.remarks()]
    return "".join([*(f"# {printable(note)}\n" for note in notes), "\n" * bool(notes), text])


def _named(name: str) -> URIRef:
    return uriref(_NAMESPACE + quote(name, safe=""))


class _Export:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._templates = {template.id: template for template in profile.templates}
        self._blanks = map("b{}".format, count(1))

    def triples(self) -> Iterator[LightTriple[None]]:
        shapes = {_named(t.id): self._node_shape(t) for t in self._profile.templates}
        if self._profile.is_dsp:
            whole = _named("description-set")
            while whole in shapes:
                whole = uriref(f"{whole}_")
            shapes[whole] = {
                "targetNode": whole,
                "sparql": tuple(queries.of_whole_set(self._profile)),
            }
        for node, shape in shapes.items():
            yield node, RDF_TYPE, sh("NodeShape"), None
            yield from self._described(node, shape)

    def _described(self, node: LightNode, shape: Shape) -> Iterator[LightTriple[None]]:
        """Recursion here follows the shapes that this module builds, a few levels deep."""
        for name, given in shape.items():
            for value in given if isinstance(given, tuple) else (given,):
                yield from self._stated(node, sh(name), value)

    def _stated(
        self, node: LightNode, predicate: URIRef, value: object
    ) -> Iterator[LightTriple[None]]:
        if isinstance(value, dict):
            yield node, predicate, (inner := next(self._blanks)), None
            yield from self._described(inner, value)
        elif isinstance(value, list):
            for member in value:
                yield node, predicate, (cell := next(self._blanks)), None
                yield from self._stated(cell, RDF_FIRST, member)
                node, predicate = cell, RDF_REST
            yield node, predicate, RDF_NIL, None
        else:
            yield node, predicate, _term(value), None

    def _node_shape(self, template: DescriptionTemplate) -> Shape:
        shape: Shape = {"name": template.label} if template.label else {}
        properties = tuple({p: None for row in template.statements for p in row.properties})
        if template.classes:
            shape["targetClass"] = template.classes
        elif self._profile.is_dsp or template is self._profile.templates[0]:
            shape["targetSubjectsOf"] = properties
        if self._profile.closed or template.closed:
            typing = typing_properties(self._profile, template)
            listed = [
                p for row in template.statements if row.properties[1:] for p in row.properties
            ]
            shape |= {"closed": True, "ignoredProperties": [*typing, *_PARTS, *listed]}
        shape["property"] = tuple(self._property_shape(row) for row in template.statements)
        optional = [row for row in template.statements if row.for_one and not row.minimum]
        if optional:  # a resource with no value at all passes these rows
            shape["or"] = tuple(
                [_counting(row, _of_kinds(row), 0, 0), _counting(row, self._own(row), 1, None)]
                for row in optional
            )
        if template.standalone is not None:
            shape["sparql"] = queries.standalone(template.standalone)
        return shape

    def _property_shape(self, row: StatementTemplate) -> Shape:
        words = {"name": row.label, "description": row.note}
        severity = {}
        if row.severity != "violation":
            severity["severity"] = sh(row.severity.title())
        parts: list[Shape] = [{key: text for key, text in words.items() if text}, severity]
        parts += (constraint.shacl() for constraint in row.constraints)
        if row.forbids_description:
            parts.append({"node": _UNDESCRIBED})
        elif row.references and not row.matches_any:
            parts.append(self._referenced(row))
        return all_of([_counting(row, self._own(row), row.minimum, row.maximum), *parts])

    def _own(self, row: StatementTemplate) -> Shape:
        """The values that a row counts. An empty shape is all of them."""
        parts = [_of_kinds(row), row.for_one.shacl() if row.for_one else {}]
        return all_of(
            [*parts, self._referenced(row)] if row.matches_any and row.references else parts
        )

    def _referenced(self, row: StatementTemplate) -> Shape:
        if self._profile.is_dsp:
            # The template's own target checks the description; this only binds it.
            template = self._templates[row.references[0]]
            bound = (
                {"property": has_class(template.classes)}
                if template.classes
                else {"not": _UNDESCRIBED}
            )
            return {"node": bound} if template.needs_statements else {"or": [_UNDESCRIBED, bound]}
        fitting = [{"node": _named(name)} for name in row.references]
        if row.only:
            others = tuple(kind for kind in KINDS if kind == LITERAL or kind not in row.only)
            return {"or": [NodeKind(others).shacl(), *fitting]}
        if row.takes_literals:
            return {"or": [NodeKind((LITERAL,)).shacl(), *fitting]}
        return {**({} if row.kinds else NodeKind((IRI, BLANK)).shacl()), **any_of(fitting)}

    def gaps(self) -> Iterator[tuple[str, int | None]]:
        profile = self._profile
        for template in profile.templates:
            gap = None
            if not template.classes and (profile.is_dsp or template is profile.templates[0]):
                which = (
                    "every description"
                    if profile.is_dsp
                    else "the descriptions that nothing points to"
                )
                gap = (
                    f"SHACL Core cannot target {which}, so this targets all users of its properties"
                )
            elif profile.is_dsp and any(
                p in TYPING[1:] for r in template.statements for p in r.properties
            ):
                gap = "SHACL Core cannot target a class given by dc:type, so this goes by rdf:type"
            if gap:
                yield f"{template.id}: {gap}", template.line
            if not profile.is_dsp and self._is_recursive(template):
                gap = (
                    "SHACL leaves recursive shapes undefined, and pyshacl follows only a few links"
                )
                yield f"{template.id}: {gap}", template.line
            for row in template.statements:
                for gap in filter(None, self._row_gaps(row, template)):
                    yield f"{row.place}: SHACL cannot say that {gap}", row.line

    def remarks(self) -> Iterator[str]:
        """The differences that only unusual data brings out, which deserve no warning."""
        profile = self._profile
        rows = [row for template in profile.templates for row in template.statements]
        if any(template.classes for template in profile.templates):
            yield "A SHACL target also takes the sub-classes that the data itself declares."
            if profile.is_dsp:
                yield "A SHACL target takes no resource whose class is given only by dc:type."
        yield "SHACL takes an rdf:Alt, rdf:Bag or rdf:Seq as one value, and sees no members."
        if any(row.properties[1:] for row in rows):
            yield "SHACL counts a value once, even if it stands under two of a row's properties."
        if any(
            isinstance(c, Pattern) and r"\p{" in c.pattern.pattern.lower()
            for row in rows
            for c in row.demands
        ):
            yield r"pyshacl does not know the \p{...} of SHACL's patterns."
        if profile.closed or any(template.closed for template in profile.templates):
            yield "Closed shapes let rdf:value and dcam:memberOf pass on any resource, and give"
            yield "an extra property the severity of the row that leads to it."
        if any(row.constraints[1:] or not row.kinds for row in rows if row.constraints):
            yield "SHACL validators differ on ill-formed literals, and on 01 against 1."

    def _row_gaps(self, row: StatementTemplate, owner: DescriptionTemplate) -> Iterator[str | None]:
        yield from (constraint.beyond_shacl() for constraint in row.demands)
        if row.for_one and not row.minimum and row.severity != "violation":
            which = "row that matches any" if row.matches_any else "rdf:type row"
            yield f"an optional {which} is only a {row.severity}"
        if row.takes_refinements:
            yield "any sub-property is allowed; the shape lists those that are known now"
        if self._profile.is_dsp:
            earlier = owner.statements[: owner.statements.index(row)]
            if any(set(row.properties) & set(other.properties) for other in earlier):
                yield "a statement that two templates take binds to neither"
        elif any(
            inner.severity != row.severity
            for name in row.references
            for inner in self._templates[name].statements
        ):
            yield "a fault within the value keeps its own row's severity; it takes this row's too"

    def _is_recursive(self, template: DescriptionTemplate) -> bool:
        reached: set[str] = set()
        waiting = [template]
        while waiting:
            new = {name for row in waiting.pop().statements for name in row.references} - reached
            reached |= new
            waiting += (self._templates[name] for name in new)
        return template.id in reached


def _of_kinds(row: StatementTemplate) -> Shape:
    return NodeKind(row.only).shacl() if row.only else {}


def _counting(row: StatementTemplate, own: Shape, minimum: int, maximum: int | None) -> Shape:
    path = {"alternativePath": list(row.properties)} if row.properties[1:] else row.properties[0]
    if len(row.classes) == 1 and own == {"in": [*row.classes]}:  # which can stand only once
        return {"path": path, **({"hasValue": row.classes[0]} if minimum else {})}
    if own and (bounds := counts(minimum, maximum, "qualifiedMinCount", "qualifiedMaxCount")):
        return {"path": path, "qualifiedValueShape": own, **bounds}
    return {"path": path, **counts(minimum, maximum)}


def _term(value: object) -> LightTerm:
    if isinstance(value, URIRef):
        return value
    if isinstance(value, ValueString):
        return value.text, value.language, value.datatype
    if isinstance(value, int):
        text, datatype = natives.spelled(value)
        return text, None, datatype
    return str(value), None, None
