"""A profile as standard SHACL, with a list of what SHACL cannot say of it.

Each template first becomes a `Shape`, which is a dict of SHACL parameters. The shapes are then
turned into triples and written as Turtle. The differences from the checker go into a comment.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple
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
from dcam_rdf.notices import WarningHandler, warn, warnings_to
from dcam_rdf.profiles.constraints import (
    BLANK,
    IRI,
    KINDS,
    LITERAL,
    Constraint,
    MatchesPattern,
    NodeKind,
    Shape,
    all_of,
    any_of,
    counts,
    qualified_counts,
)
from dcam_rdf.profiles.dsp import queries
from dcam_rdf.profiles.dsp.constraints import DC_TYPING, has_class
from dcam_rdf.profiles.statements import typing_properties
from dcam_rdf.profiles.templates import (
    DescriptionTemplate,
    Profile,
    StatementTemplate,
    referenced_ids,
)

_NAMESPACE = "urn:x-dcam:shape:"
_VALUE_PARTS = [RDF_VALUE, MEMBER_OF]
# A value that has no description of its own has nothing but strings, a scheme and a class.
_UNDESCRIBED: Shape = {"closed": True, "ignoredProperties": [*_VALUE_PARTS, RDF_TYPE]}


def to_shacl(profile: Profile, *, on_warning: WarningHandler | None = None) -> str:
    """Write a profile as SHACL shapes, for use in other validators.

    The shapes are SHACL Core, with SPARQL for a DSP's rules about a whole set. SHACL cannot say all
    that a profile can, such as a first shape with no class. A `DcamWarning` and a comment at the
    top name each such gap. Further comments name differences that only unusual data brings out.

    Args:
        profile: A `Profile`, as `load_profile` gives it.
        on_warning: A function that gets each `DcamWarning`, as in `load`.

    Returns:
        The shapes as the text of a Turtle file.

    Raises:
        TypeError: ``profile`` is not a `Profile`. A path will not do.

    Example:
        >>> import dcam_rdf as dcam
        >>> from io import StringIO
        >>> table = StringIO('''shapeID,target,propertyID,mandatory
        ... book,bibo:Book,dcterms:title,TRUE''')
        >>> print(dcam.to_shacl(dcam.load_profile(table)))
        # ...
        shape:book
            a sh:NodeShape ;
            sh:targetClass bibo:Book ;
            sh:property [ sh:path dcterms:title ; sh:minCount 1 ] .
    """
    expect(profile, Profile, "profile", "a Profile, as load_profile gives")
    triples = _ShapeTriples().of_node_shapes(_ShapeBuilder(profile).node_shapes())
    turtle = turtle_of(triples, {**profile.prefixes, "shape": _NAMESPACE})
    gaps = list(_gaps(profile))
    with warnings_to(on_warning):
        warn(
            DcamWarning(gap.message, rule="beyond-shacl", source=profile.name, line=gap.line)
            for gap in gaps
        )
    notes = [gap.message for gap in gaps]
    notes += _remarks(profile)
    comment = "".join(f"# {printable(note)}\n" for note in notes)
    return f"{comment}\n{turtle}"


# From templates to shapes.


class _ShapeBuilder:
    """Makes the shapes of one profile."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._templates = {template.id: template for template in profile.templates}

    def node_shapes(self) -> dict[URIRef, Shape]:
        """A shape for each template, and for a DSP one more with the rules on a whole set."""
        shapes = {
            _shape_uri(template.id): self._node_shape(template)
            for template in self._profile.templates
        }
        if self._profile.is_dsp:
            uri = _shape_uri("description-set")
            while uri in shapes:
                uri = uriref(f"{uri}_")
            shapes[uri] = {"targetNode": uri, "sparql": tuple(queries.of_whole_set(self._profile))}
        return shapes

    def _node_shape(self, template: DescriptionTemplate) -> Shape:
        rows = template.statements
        shape: Shape = {}
        if template.label:
            shape["name"] = template.label
        if template.classes:
            shape["targetClass"] = template.classes
        elif _targets_without_class(self._profile, template):
            properties = (uri for row in rows for uri in row.properties)
            shape["targetSubjectsOf"] = tuple(dict.fromkeys(properties))
        if self._profile.closed or template.closed:
            shape["closed"] = True
            shape["ignoredProperties"] = self._ignored_properties(template)
        shape["property"] = tuple(self._property_shape(row) for row in rows)
        optional_rows = [row for row in rows if row.for_one and not row.minimum]
        if optional_rows:
            shape["or"] = tuple(self._no_value_or_a_match(row) for row in optional_rows)
        if template.standalone is not None:
            shape["sparql"] = queries.standalone(template.standalone)
        return shape

    def _ignored_properties(self, template: DescriptionTemplate) -> list[URIRef]:
        ignored = [*typing_properties(self._profile, template), *_VALUE_PARTS]
        for row in template.statements:
            # sh:closed takes no notice of the properties within an alternative path.
            if len(row.properties) > 1:
                ignored += row.properties
        return ignored

    def _no_value_or_a_match(self, row: StatementTemplate) -> list[Shape]:
        """The two ways to pass an optional row that one value must satisfy."""
        no_value = _counting(row, _own_kinds(row), minimum=0, maximum=0)
        a_match = _counting(row, self._counted_values(row), minimum=1, maximum=None)
        return [no_value, a_match]

    def _property_shape(self, row: StatementTemplate) -> Shape:
        parts = [_counting(row, self._counted_values(row), row.minimum, row.maximum)]
        if row.label:
            parts.append({"name": row.label})
        if row.note:
            parts.append({"description": row.note})
        if row.severity != "violation":
            parts.append({"severity": sh(row.severity.title())})
        parts += [constraint.shacl() for constraint in row.constraints]
        if row.forbids_description:
            parts.append({"node": _UNDESCRIBED})
        elif row.references and not row.matches_any:
            parts.append(self._fits_references(row))
        return all_of(parts)

    def _counted_values(self, row: StatementTemplate) -> Shape:
        """The shape of the values that a row counts. It is empty if the row counts them all."""
        parts = [_own_kinds(row)]
        if row.for_one:
            parts.append(row.for_one.shacl())
        if row.matches_any and row.references:
            parts.append(self._fits_references(row))
        return all_of(parts)

    def _fits_references(self, row: StatementTemplate) -> Shape:
        """The shape of a value that fits one of the templates that its row names."""
        if self._profile.is_dsp:
            return _binds_to(self._templates[row.references[0]])
        choices = [{"node": _shape_uri(name)} for name in row.references]
        if row.only:
            exempt_kinds = tuple(kind for kind in KINDS if kind == LITERAL or kind not in row.only)
            return {"or": [NodeKind(exempt_kinds).shacl(), *choices]}
        if row.takes_literals:
            return {"or": [NodeKind((LITERAL,)).shacl(), *choices]}
        if row.kinds:
            return any_of(choices)
        return NodeKind((IRI, BLANK)).shacl() | any_of(choices)


def _shape_uri(name: str) -> URIRef:
    return uriref(_NAMESPACE + quote(name, safe=""))


def _targets_without_class(profile: Profile, template: DescriptionTemplate) -> bool:
    """Whether a template has no class, and yet applies to more than the values that lead to it."""
    return not template.classes and (profile.is_dsp or template is profile.templates[0])


def _binds_to(template: DescriptionTemplate) -> Shape:
    """The shape of a value that binds to a DSP's template, whose own target then checks it."""
    is_bound: Shape
    if template.classes:
        is_bound = {"property": has_class(template.classes)}
    else:
        is_bound = {"not": _UNDESCRIBED}
    if template.needs_statements:
        return {"node": is_bound}
    return {"or": [_UNDESCRIBED, is_bound]}


def _own_kinds(row: StatementTemplate) -> Shape:
    """The kinds of node that one of several alternative rows is about."""
    return NodeKind(row.only).shacl() if row.only else {}


def _counting(row: StatementTemplate, counted: Shape, minimum: int, maximum: int | None) -> Shape:
    """A property shape that bounds how many of a row's values have the shape ``counted``."""
    shape: Shape = {"path": _path(row)}
    if len(row.classes) == 1 and counted == {"in": list(row.classes)}:
        # A graph can state one class of a resource only once, so no maximum is needed.
        if minimum:
            shape["hasValue"] = row.classes[0]
        return shape
    bounds = qualified_counts(minimum, maximum)
    if counted and bounds:
        return shape | {"qualifiedValueShape": counted} | bounds
    return shape | counts(minimum, maximum)


def _path(row: StatementTemplate) -> URIRef | Shape:
    if len(row.properties) > 1:
        return {"alternativePath": list(row.properties)}
    return row.properties[0]


# From shapes to triples.


class _ShapeTriples:
    """Turns shapes into triples. It recurses, but the shapes above are only a few levels deep."""

    def __init__(self) -> None:
        self._blank_nodes = (f"b{number}" for number in count(1))

    def of_node_shapes(self, shapes: dict[URIRef, Shape]) -> Iterator[LightTriple[None]]:
        for uri, shape in shapes.items():
            yield uri, RDF_TYPE, sh("NodeShape"), None
            yield from self._of_shape(uri, shape)

    def _of_shape(self, node: LightNode, shape: Shape) -> Iterator[LightTriple[None]]:
        for parameter, given in shape.items():
            values = given if isinstance(given, tuple) else (given,)
            for value in values:
                yield from self._of_value(node, sh(parameter), value)

    def _of_value(
        self, subject: LightNode, predicate: URIRef, value: object
    ) -> Iterator[LightTriple[None]]:
        if isinstance(value, dict):
            inner = next(self._blank_nodes)
            yield subject, predicate, inner, None
            yield from self._of_shape(inner, value)
        elif isinstance(value, list):
            for member in value:
                cell = next(self._blank_nodes)
                yield subject, predicate, cell, None
                yield from self._of_value(cell, RDF_FIRST, member)
                subject = cell
                predicate = RDF_REST
            yield subject, predicate, RDF_NIL, None
        else:
            yield subject, predicate, _term(value), None


def _term(value: object) -> LightTerm:
    if isinstance(value, URIRef):
        return value
    if isinstance(value, ValueString):
        return value.text, value.language, value.datatype
    if isinstance(value, int):
        text, datatype = natives.spelled(value)
        return text, None, datatype
    return str(value), None, None


# What SHACL cannot say.


class _ShaclGap(NamedTuple):
    """A way in which the shapes judge differently from the checker, with its profile's line."""

    message: str
    line: int | None


def _gaps(profile: Profile) -> Iterator[_ShaclGap]:
    templates = {template.id: template for template in profile.templates}
    for template in profile.templates:
        for message in _template_gaps(profile, template, templates):
            yield _ShaclGap(f"{template.id}: {message}", template.line)
        for row in template.statements:
            messages = list(_row_gaps(row))
            if profile.is_dsp and _shares_property_with_earlier(row, template):
                messages.append("a statement that two templates take binds to neither")
            if not profile.is_dsp and _leads_to_other_severity(row, templates):
                messages.append(
                    "a fault within the value keeps its own row's severity; it takes this row's too"
                )
            for message in messages:
                yield _ShaclGap(f"{row.place}: SHACL cannot say that {message}", row.line)


def _template_gaps(
    profile: Profile, template: DescriptionTemplate, templates: dict[str, DescriptionTemplate]
) -> Iterator[str]:
    properties = (uri for row in template.statements for uri in row.properties)
    if _targets_without_class(profile, template):
        which = "every description" if profile.is_dsp else "the descriptions that nothing points to"
        yield f"SHACL Core cannot target {which}, so this targets all users of its properties"
    elif profile.is_dsp and any(uri in DC_TYPING for uri in properties):
        yield "SHACL Core cannot target a class given by dc:type, so this goes by rdf:type"
    if not profile.is_dsp and _is_recursive(template, templates):
        yield "SHACL leaves recursive shapes undefined, and pyshacl follows only a few links"


def _row_gaps(row: StatementTemplate) -> Iterator[str]:
    """What SHACL cannot say of a row taken alone."""
    for constraint in row.demands:
        gap = constraint.beyond_shacl()
        if gap:
            yield gap
    if row.for_one and not row.minimum and row.severity != "violation":
        which = "row that matches any" if row.matches_any else "rdf:type row"
        yield f"an optional {which} is only a {row.severity}"
    if row.takes_refinements:
        yield "any sub-property is allowed; the shape lists those that are known now"


def _shares_property_with_earlier(row: StatementTemplate, template: DescriptionTemplate) -> bool:
    earlier_rows = template.statements[: template.statements.index(row)]
    return any(set(row.properties) & set(earlier.properties) for earlier in earlier_rows)


def _leads_to_other_severity(
    row: StatementTemplate, templates: dict[str, DescriptionTemplate]
) -> bool:
    return any(
        inner.severity != row.severity
        for name in row.references
        for inner in templates[name].statements
    )


def _is_recursive(template: DescriptionTemplate, templates: dict[str, DescriptionTemplate]) -> bool:
    """Whether a chain of references leads from a template back to itself."""
    reached: set[str] = set()
    waiting = [template]
    while waiting:
        new_ids = referenced_ids([waiting.pop()]) - reached
        reached |= new_ids
        waiting += [templates[name] for name in new_ids]
    return template.id in reached


def _remarks(profile: Profile) -> Iterator[str]:
    """The differences that only unusual data brings out, which deserve no warning."""
    rows = [row for template in profile.templates for row in template.statements]
    if any(template.classes for template in profile.templates):
        yield "A SHACL target also takes the sub-classes that the data itself declares."
        if profile.is_dsp:
            yield "A SHACL target takes no resource whose class is given only by dc:type."
    yield "SHACL takes an rdf:Alt, rdf:Bag, rdf:Seq or rdf:List as one value, and sees no members."
    if any(len(row.properties) > 1 for row in rows):
        yield "SHACL counts a value once, even if it stands under two of a row's properties."
    if any(_uses_unicode_property(constraint) for row in rows for constraint in row.demands):
        yield r"pyshacl does not know the \p{...} of SHACL's patterns."
    if any(isinstance(constraint, MatchesPattern) for row in rows for constraint in row.demands):
        yield r"SHACL's patterns are XPath's, in which \w lacks _ and $ allows no last line end."
    if profile.closed or any(template.closed for template in profile.templates):
        yield "Closed shapes let rdf:value and dcam:memberOf pass on any resource, and give"
        yield "an extra property the severity of the row that leads to it."
    if any(_tests_more_than_kind(row) for row in rows):
        yield "SHACL validators differ on ill-formed literals, and on 01 against 1."


def _uses_unicode_property(constraint: Constraint) -> bool:
    return isinstance(constraint, MatchesPattern) and r"\p{" in constraint.pattern.pattern.lower()


def _tests_more_than_kind(row: StatementTemplate) -> bool:
    """Whether a row has a constraint besides its kind of node, which would be the first."""
    other_constraints = row.constraints[1:] if row.kinds else row.constraints
    return bool(other_constraints)
