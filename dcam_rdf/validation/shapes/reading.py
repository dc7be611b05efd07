"""Finding the shapes in a graph, and what is wrong with each."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from rdflib import URIRef

from dcam_rdf.errors import ProfileError, quoted
from dcam_rdf.mapping.triples import LightTerm
from dcam_rdf.model.namespaces import OWL, RDF_TYPE, RDFS, SH, XSD, sh, short_name
from dcam_rdf.model.uris import split, uriref
from dcam_rdf.validation import patterns
from dcam_rdf.validation.shapes import paths
from dcam_rdf.validation.shapes.graphs import TripleIndex, is_blank
from dcam_rdf.validation.shapes.literals import is_ill_typed
from dcam_rdf.validation.shapes.model import (
    CORE,
    ONE_SHAPE,
    RANGES,
    SHAPE_LISTS,
    TARGETS,
    Part,
    Position,
    Shape,
)

NODE_KINDS = {
    sh("IRI"): "a URI",
    sh("BlankNode"): "a blank node",
    sh("Literal"): "a literal",
    sh("BlankNodeOrIRI"): "a URI or a blank node",
    sh("BlankNodeOrLiteral"): "a blank node or a literal",
    sh("IRIOrLiteral"): "a URI or a literal",
}
_MARKS = {sh(name) for name in (*CORE, *TARGETS, "target", "rule", "sparql", "expression")}
_CLASSES = {uriref(RDFS + "Class"), uriref(OWL + "Class")}
_COUNTS = {"minCount", "maxCount", "minLength", "maxLength"}
_COUNTS |= {"qualifiedMinCount", "qualifiedMaxCount"}
_LISTS = {"in", "languageIn", "ignoredProperties", *SHAPE_LISTS}
_URIS = {"class", "datatype", "equals", "disjoint", "lessThan", "lessThanOrEquals"}
_LITERALS = {"pattern", "flags", "uniqueLang", "closed", *RANGES}
_SINGLE = {*_COUNTS, "datatype", "nodeKind", "in", "languageIn", "uniqueLang", "closed"}
_NEED_PATH = {"minCount", "maxCount", "uniqueLang", "lessThan", "lessThanOrEquals"}


class ShapesGraph:
    """A fault in a constraint is noted in its shape, and is an error once a record reaches it."""

    def __init__(self, graph: TripleIndex[Position], prefixes: Mapping[str, str]) -> None:
        self.graph, self._prefixes = graph, prefixes
        self.shapes: dict[LightTerm, Shape] = {}
        kinds = {sh("NodeShape"), sh("PropertyShape")}
        for node, about in graph.own.items():
            if not (_MARKS.isdisjoint(about) and kinds.isdisjoint(about.get(RDF_TYPE, ()))):
                self._shape(node)
        for shape in list(self.shapes.values()):
            self._link(shape)
        self._name_all()
        for shape in self.shapes.values():
            self._read_path(shape)
        for shape in self.shapes.values():
            for parameter in shape.arguments.keys() & CORE:
                if fault := next(self._faults(shape, parameter), None):
                    shape.faults[parameter] = f"sh:{parameter} {fault}"

    def name(self, uri: str) -> str:
        namespace, local = split(uri)
        short = short_name(uri, self._prefixes)
        is_default = short.startswith("<") and local and self._prefixes.get("") == namespace
        return f":{local}" if is_default else short

    def cite(self, term: LightTerm) -> str:
        if not isinstance(term, tuple):
            return "a blank node" if is_blank(term) else self.name(term)
        text, language, datatype = term
        if datatype in (uriref(XSD + "integer"), uriref(XSD + "decimal")):
            return text
        suffix = f"@{language}" if language else f"^^{self.name(datatype)}" if datatype else ""
        return quoted(text) + suffix

    def is_class(self, shape: Shape) -> bool:
        """Whether it is its own target."""
        return not _CLASSES.isdisjoint(self.graph.classes_of(shape.node))

    def _shape(self, node: LightTerm) -> Shape:
        if node not in self.shapes:
            about = self.graph.own.get(node, {}).items()
            arguments = {p[len(SH) :]: terms for p, terms in about if str(p).startswith(SH)}
            self.shapes[node] = Shape(node, arguments)
        return self.shapes[node]

    def _link(self, shape: Shape) -> None:
        for parameter, arguments in shape.arguments.items():
            for argument in arguments:
                members = self.graph.members(argument) if parameter in _LISTS else None
                if members is not None:
                    shape.lists[argument] = members
                if parameter in ONE_SHAPE or parameter in SHAPE_LISTS:
                    nodes = [argument] if parameter in ONE_SHAPE else members or []
                    shape.parts += [Part(parameter, argument, self._shape(n)) for n in nodes]

    def _name_all(self) -> None:
        named = [shape for shape in self.shapes.values() if isinstance(shape.node, URIRef)]
        for shape in named:
            shape.name = self.cite(shape.node)
        for shape in named:
            for part in shape.parts:
                if not part.shape.name:
                    part.shape.name = shape.name
                    named.append(part.shape)

    def _read_path(self, shape: Shape) -> None:
        given, kinds = shape.arguments.get("path", {}), self.graph.objects(shape.node, RDF_TYPE)
        if len(given) > 1:
            raise unusable(shape, "path", "it has more than one sh:path")
        if given and sh("NodeShape") in kinds:
            raise unusable(shape, "path", "an sh:NodeShape may have no sh:path")
        if not given and sh("PropertyShape") in kinds:
            raise unusable(shape, "path", "an sh:PropertyShape must have an sh:path")
        for node in given:
            try:
                shape.path = paths.read(node, self.graph)
            except ValueError as error:
                shape.path, shape.faults["path"] = sh("path"), str(error)

    def _faults(self, shape: Shape, parameter: str) -> Iterator[str]:
        arguments = shape.arguments[parameter]
        if parameter in _SINGLE and len(arguments) > 1:
            yield "may have only one value"
        if parameter in _NEED_PATH and not shape.path:
            yield "needs an sh:path in the same shape"
        for argument in arguments:
            if wanted := _wanted(shape, parameter, argument):
                yield f"must be {wanted}, not {self.cite(argument)}"
            elif parameter == "pattern":
                flags = shape.argument("flags") or ("",)
                try:
                    shape.patterns[argument] = patterns.compiled(argument[0], flags[0])
                except ValueError as error:
                    yield f"{self.cite(argument)} is no pattern: {error}"
        for part in shape.parts:
            if part.parameter == parameter == "node" and part.shape.path:
                yield "must lead to a shape without sh:path; use sh:property for this one"
            if part.parameter == parameter == "property" and not part.shape.path:
                yield f"needs a shape with an sh:path, and {self.cite(part.argument)} has none"


def _wanted(shape: Shape, parameter: str, argument: LightTerm) -> str | None:
    """What the argument should be, if it is not."""
    if parameter in _COUNTS:
        is_integer = isinstance(argument, tuple) and argument[2] == uriref(XSD + "integer")
        is_count = is_integer and not is_ill_typed(argument[0], uriref(XSD + "unsignedInt"))
        return None if is_count else "a whole number"
    if parameter in _LISTS and argument not in shape.lists:
        return "a list"
    if parameter in SHAPE_LISTS and not shape.lists[argument]:
        return "a list of one shape or more"
    if parameter == "languageIn" and not all(type(m) is tuple for m in shape.lists[argument]):
        return "a list of strings"
    if parameter in _URIS and not isinstance(argument, URIRef):
        return "a URI"
    if parameter in _LITERALS and not isinstance(argument, tuple):
        return "a literal"
    if parameter in ONE_SHAPE and isinstance(argument, tuple):
        return "a shape"
    is_unknown = parameter == "nodeKind" and argument not in NODE_KINDS
    return "one of SHACL's six kinds, such as sh:IRI" if is_unknown else None


def unusable(shape: Shape, parameter: str, reason: str) -> ProfileError:
    file, line = shape.position(parameter)
    name = shape.name if isinstance(shape.node, URIRef) else shape.name and f"within {shape.name}"
    return ProfileError(
        f"the shape {name or 'here'} cannot be used: {reason}", source=file, line=line
    )
