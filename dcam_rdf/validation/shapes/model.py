"""The shapes as both engines and the messages see them, and how they are read from their triples.

The words are SHACL's. In ``sh:minCount 1`` the *parameter* is ``minCount``, which we know by its
local name, and its *argument* is ``1``.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from rdflib import URIRef

from dcam_rdf.errors import ProfileError
from dcam_rdf.mapping.triples import LightLiteral, LightTerm, is_literal, is_uri
from dcam_rdf.model.namespaces import OWL, RDF_TYPE, RDFS, SH, XSD, sh, short_name
from dcam_rdf.model.uris import split, uriref
from dcam_rdf.model.values import cite_term
from dcam_rdf.validation import patterns
from dcam_rdf.validation.engine import Result
from dcam_rdf.validation.shapes.graphs import (
    IndexedGraph,
    PropertyPath,
    follow_path,
)

TRUE: LightLiteral = ("true", None, uriref(XSD + "boolean"))
NODE_KINDS: Mapping[LightTerm, str] = {
    sh("IRI"): "a URI",
    sh("BlankNode"): "a blank node",
    sh("Literal"): "a literal",
    sh("BlankNodeOrIRI"): "a URI or a blank node",
    sh("BlankNodeOrLiteral"): "a blank node or a literal",
    sh("IRIOrLiteral"): "a URI or a literal",
}

TARGETS = ("targetNode", "targetClass", "targetSubjectsOf", "targetObjectsOf")
RANGES = ("minExclusive", "minInclusive", "maxExclusive", "maxInclusive")
COMPARISONS = ("equals", "disjoint", "lessThan", "lessThanOrEquals")
TAKES_SHAPE = ("node", "property", "not", "qualifiedValueShape")
TAKES_SHAPE_LIST = ("and", "or", "xone")
DISJOINT = "qualifiedValueShapesDisjoint"
CORE = (
    "class",
    "datatype",
    "nodeKind",
    "minCount",
    "maxCount",
    *RANGES,
    "minLength",
    "maxLength",
    "pattern",
    "flags",
    "languageIn",
    "uniqueLang",
    *COMPARISONS,
    *TAKES_SHAPE,
    *TAKES_SHAPE_LIST,
    "qualifiedMinCount",
    "qualifiedMaxCount",
    DISJOINT,
    "closed",
    "ignoredProperties",
    "hasValue",
    "in",
)
"""The parameters of SHACL Core's constraints."""

TAKES_COUNT = {"minCount", "maxCount", "qualifiedMinCount", "qualifiedMaxCount"}
TAKES_NUMBER = {*TAKES_COUNT, "minLength", "maxLength"}
TAKES_LIST = {"in", "languageIn", "ignoredProperties", *TAKES_SHAPE_LIST}

# A node is a shape if it has one of these properties or one of these classes.
_SHAPE_PROPERTIES = {
    sh(name) for name in (*CORE, *TARGETS, "target", "rule", "sparql", "expression")
}
_SHAPE_CLASSES = {sh("NodeShape"), sh("PropertyShape")}
_CLASSES_OF_CLASSES = {uriref(RDFS + "Class"), uriref(OWL + "Class")}
_XSD_INTEGER = uriref(XSD + "integer")
_BARE_NUMBERS = (_XSD_INTEGER, uriref(XSD + "decimal"))


def component_of(parameter: str) -> URIRef:
    """The constraint component that a result names, such as ``sh:MinCountConstraintComponent``."""
    return sh(f"{parameter[0].upper()}{parameter[1:]}ConstraintComponent")


PARAMETER_OF: Mapping[URIRef, str] = {component_of(parameter): parameter for parameter in CORE}


def text_of(term: LightTerm) -> str:
    """The text of a literal, or a URI as a plain string."""
    if is_literal(term):
        text, _, _ = term
        return text
    return str(term)


class FileLine(NamedTuple):
    """Where a triple of the shapes is written."""

    file: str | None
    line: int | None

    def __str__(self) -> str:
        return ":".join(str(part) for part in self if part)


NOWHERE = FileLine(None, None)


@dataclass(eq=False)
class Shape:
    """A node shape, or a property shape if it has a path."""

    node: LightTerm
    arguments: dict[str, dict[LightTerm, FileLine]]
    """The values of each SHACL property, by its local name."""
    name: str = ""
    """Its own name, or that of the nearest named shape that holds it."""
    path: PropertyPath | None = None
    links: list[ShapeLink] = field(default_factory=list)
    lists: dict[LightTerm, list[LightTerm]] = field(default_factory=dict)
    """The members of each argument that is a list."""
    patterns: dict[LightTerm, patterns.TimedPattern] = field(default_factory=dict)
    fault: ProfileError | None = None
    """Why the shape cannot be used, if it cannot."""

    def values(self, graph: IndexedGraph[Any], focus: LightTerm) -> Collection[LightTerm]:
        """The value nodes of a focus node."""
        if self.path is None:
            return (focus,)
        if is_uri(self.path):
            return graph.objects(focus, self.path)
        return follow_path(self.path, graph, focus)

    def argument(self, parameter: str) -> LightTerm | None:
        """The first argument of a parameter."""
        return next(iter(self.arguments.get(parameter, ())), None)

    def position(self, parameter: str, argument: LightTerm | None = None) -> FileLine:
        """Where that argument is written, or else the parameter, or else the shape."""
        positions = self.arguments.get(parameter) or next(iter(self.arguments.values()), {})
        if argument is not None and argument in positions:
            return positions[argument]
        return next(iter(positions.values()), NOWHERE)

    @property
    def is_deactivated(self) -> bool:
        return "deactivated" in self.arguments

    @property
    def label(self) -> str:
        """The shape as the subject of a sentence."""
        if not self.name:
            return "the shape here"
        return f"the shape {self.name}" if is_uri(self.node) else f"the shape within {self.name}"

    @property
    def severity(self) -> LightTerm:
        return self.argument("severity") or sh("Violation")

    def linked_by(self, parameter: str) -> list[Shape]:
        """The shapes in all the arguments of a parameter."""
        return [link.shape for link in self.links if link.parameter == parameter]

    def members(self, parameter: str, argument: LightTerm) -> list[Shape]:
        """The shapes in one argument of a parameter."""
        return [
            link.shape
            for link in self.links
            if link.parameter == parameter and link.argument == argument
        ]

    def unusable(
        self, parameter: str, reason: str, argument: LightTerm | None = None
    ) -> ProfileError:
        """The error for a fault in this shape, on the line of the parameter."""
        file, line = self.position(parameter, argument)
        return ProfileError(f"{self.label} cannot be used: {reason}", source=file, line=line)


class ShapeLink(NamedTuple):
    """A reference to another shape, which is the argument or a member of the argument.

    The links of ``sh:qualifiedValueShapesDisjoint`` lead to the shape's *rivals*: the qualified
    shapes of its siblings, which a value must not fit if it is to be counted.
    """

    parameter: str
    argument: LightTerm
    shape: Shape


ShapeCheck: TypeAlias = tuple[Shape, LightTerm]
"""A shape, and a focus node to check against it."""

ShapeResult: TypeAlias = Result[Shape, PropertyPath]
"""It has a path only where that is not its shape's, and messages only from outside Core."""


def path_of(result: ShapeResult) -> PropertyPath | None:
    return result.path or result.shape.path


class ShapesGraph:
    """All the shapes in a graph. They are fit to run only after `syntax.check`."""

    def __init__(self, graph: IndexedGraph[FileLine], prefixes: Mapping[str, str]) -> None:
        self.graph = graph
        self._prefixes = prefixes
        self.shapes: dict[LightTerm, Shape] = {}
        for node, about in graph.own.items():
            has_shape_property = not _SHAPE_PROPERTIES.isdisjoint(about)
            if has_shape_property or not _SHAPE_CLASSES.isdisjoint(about.get(RDF_TYPE, ())):
                self._shape(node)
        for shape in list(self.shapes.values()):
            self._read_lists_and_links(shape)
        self._name_shapes()
        for shape in self.shapes.values():
            _link_rivals(shape.linked_by("property"))

    def name(self, uri: str) -> str:
        """A URI's short name, for which the shapes' empty prefix serves too."""
        namespace, local = split(uri)
        short = short_name(uri, self._prefixes)
        if short.startswith("<") and local and self._prefixes.get("") == namespace:
            return f":{local}"
        return short

    def cite_argument(self, term: LightTerm) -> str:
        """A term of the shapes as a message cites it. A number is bare, as in Turtle."""
        if is_literal(term):
            text, _, datatype = term
            if datatype in _BARE_NUMBERS:
                return text
        return cite_term(term, self.name)

    def is_class(self, shape: Shape) -> bool:
        """Whether a shape is a class too, and so has that class as its target."""
        return any(self.graph.is_instance(shape.node, kind) for kind in _CLASSES_OF_CLASSES)

    def _shape(self, node: LightTerm) -> Shape:
        """The shape of a node, which is made when it is first asked for."""
        if node not in self.shapes:
            arguments = {}
            for predicate, terms in self.graph.own.get(node, {}).items():
                if str(predicate).startswith(SH):
                    arguments[predicate.removeprefix(SH)] = dict(terms)
            self.shapes[node] = Shape(node, arguments)
        return self.shapes[node]

    def _read_lists_and_links(self, shape: Shape) -> None:
        for parameter, arguments in shape.arguments.items():
            for argument in arguments:
                if parameter in TAKES_SHAPE and not is_literal(argument):
                    shape.links.append(ShapeLink(parameter, argument, self._shape(argument)))
                elif parameter in TAKES_LIST:
                    self._read_list(shape, parameter, argument)

    def _read_list(self, shape: Shape, parameter: str, argument: LightTerm) -> None:
        members = self.graph.members(argument)
        if members is None:
            return
        shape.lists[argument] = members
        if parameter in TAKES_SHAPE_LIST and not any(map(is_literal, members)):
            for member in members:
                shape.links.append(ShapeLink(parameter, argument, self._shape(member)))

    def _name_shapes(self) -> None:
        """Name each shape that has a URI, and hand that name down to the blank shapes in it."""
        named = [shape for shape in self.shapes.values() if is_uri(shape.node)]
        for shape in named:
            shape.name = self.cite_argument(shape.node)
        for shape in named:  # The list grows as it is read.
            for link in shape.links:
                if not link.shape.name:
                    link.shape.name = shape.name
                    named.append(link.shape)


def _link_rivals(siblings: list[Shape]) -> None:
    for shape in siblings:
        if shape.argument(DISJOINT) != TRUE:
            continue
        for sibling in siblings:
            for rival in sibling.linked_by("qualifiedValueShape"):
                known = shape.linked_by("qualifiedValueShape") + shape.linked_by(DISJOINT)
                if rival not in known:
                    shape.links.append(ShapeLink(DISJOINT, TRUE, rival))
