"""Checking the shapes against SHACL's syntax rules, once, before an engine sees them.

The rules are those of appendix B of the Recommendation. SHACL does not say what an ill-formed
shape means, and each engine would make its own guess. So a breach of a rule is one of two things:

- A *slip* has one meaning, as ``sh:closed "true"`` has. It gives a warning, and the shape is run.
- A *fault* has not, as ``sh:minCount 1, 2``. It gives a warning too, and `FaultyShapes` refuses the
  shapes as soon as a record reaches it. Other records are checked, since no verdict on them depends
  on it, and some official releases of DCAT-AP have a fault in a shape that is seldom used.

Afterwards each switch of a shape, such as ``sh:closed``, is either ``true`` or absent, and the
parameters of a qualified shape are either complete or absent.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any, NamedTuple

from dcam_rdf.mapping.triples import LightTerm, is_blank, is_literal, is_uri
from dcam_rdf.model.namespaces import RDF_TYPE, XSD, sh
from dcam_rdf.model.uris import uriref
from dcam_rdf.validation.findings import Finding
from dcam_rdf.validation.shapes import xpath_patterns
from dcam_rdf.validation.shapes.focus import leading_to
from dcam_rdf.validation.shapes.graphs import IndexedGraph, has_short_list, read_path
from dcam_rdf.validation.shapes.literals import is_ill_typed
from dcam_rdf.validation.shapes.model import (
    COMPARISONS,
    CORE,
    DISJOINT,
    NODE_KINDS,
    NOWHERE,
    RANGES,
    TAKES_LIST,
    TAKES_NUMBER,
    TAKES_SHAPE,
    TAKES_SHAPE_LIST,
    TARGETS,
    TRUE,
    FileLine,
    Shape,
    ShapeCheck,
    ShapesGraph,
    text_of,
)

_XSD_BOOLEAN = uriref(XSD + "boolean")
_XSD_INTEGER = uriref(XSD + "integer")
_XSD_NON_NEGATIVE = uriref(XSD + "nonNegativeInteger")

# These are on for the literal true alone. The W3C's test uniqueLang-002 has "1"^^xsd:boolean off.
_STRICT_SWITCHES = ("uniqueLang", DISJOINT)
_SWITCHES = ("closed", "deactivated", *_STRICT_SWITCHES)
_QUALIFIED_COUNTS = ("qualifiedMinCount", "qualifiedMaxCount")
_QUALIFIED = ("qualifiedValueShape", *_QUALIFIED_COUNTS, DISJOINT)

_TAKES_URI = {"class", "datatype", "severity", *COMPARISONS, *TARGETS} - {"targetNode"}
_TAKES_TEXT = {"pattern", "flags"}
_TAKES_LITERAL = {*_TAKES_TEXT, *RANGES}
_NEEDS_PATH = {
    "minCount",
    "maxCount",
    "uniqueLang",
    "lessThan",
    "lessThanOrEquals",
    "qualifiedValueShape",
}
_SINGLE_VALUED = {
    *TAKES_NUMBER,
    *_SWITCHES,
    "path",
    "severity",
    "datatype",
    "nodeKind",
    "in",
    "languageIn",
    "flags",
    "qualifiedValueShape",
}
# SHACL allows these only one value too, but several can only mean that each of them applies.
_HARMLESS_TO_REPEAT = {*RANGES, "pattern", "ignoredProperties"}
# The advanced features check nodes against the objects of these.
_CONDITIONS = (sh("condition"), sh("filterShape"))


class _BrokenRule(NamedTuple):
    """A fault or a slip, with the parameter and the argument on whose line it is."""

    reason: str
    parameter: str
    argument: LightTerm | None = None


def check(shapes: ShapesGraph) -> list[Finding]:
    """Make the shapes fit to run, and give the warnings.

    The paths are read and the patterns are compiled on the way. A fault is raised at once where
    there is no telling which records would reach it: in a target, or in the condition of a rule.
    """
    all_shapes = list(shapes.shapes.values())
    # All faults are found before any shape is changed, since some concern two shapes.
    faults = {shape: next(_faults(shapes, shape), None) for shape in all_shapes}
    warnings = _drop_empty_properties(shapes)
    for shape, fault in faults.items():
        if fault:
            warnings.append(_set_aside(shape, fault))
            continue
        for slip in _slips(shapes, shape):
            message = f"{shape.label} is ill-formed: {slip.reason}"
            warnings.append(_warning("ill-formed-shape", message, _position(shape, slip)))
        warnings += _drop_incomplete_qualified(shape)
        _settle_switches(shape)
    FaultyShapes(shapes).refuse_in_conditions()
    return warnings


class FaultyShapes:
    """Finds whether a faulty shape is reached, in a way that does not depend on the engine.

    An engine may skip the rest of an ``sh:or`` once a value fits. Here every link is followed.
    """

    def __init__(self, shapes: ShapesGraph) -> None:
        self._shapes = shapes
        all_shapes = list(shapes.shapes.values())
        faulty = {shape for shape in all_shapes if shape.fault}
        self._leading_to_faults = leading_to(faulty, all_shapes)

    def refuse_if_reached(self, graph: IndexedGraph[Any], checks: Iterable[ShapeCheck]) -> None:
        waiting = [(shape, focus) for shape, focus in checks if shape in self._leading_to_faults]
        seen = set()
        for shape, focus in waiting:  # The list grows as it is read.
            if shape.is_deactivated or (shape, focus) in seen:
                continue
            seen.add((shape, focus))
            if shape.fault:
                raise copy(shape.fault)
            values = shape.values(graph, focus)
            for link in shape.links:
                if link.shape in self._leading_to_faults:
                    waiting += [(link.shape, value) for value in values]

    def refuse_in_conditions(self) -> None:
        graph = self._shapes.graph
        nodes = [node for property in _CONDITIONS for node in graph.own_inverse(property)]
        nodes += [member for node in nodes for member in graph.members(node) or ()]
        waiting = [self._shapes.shapes[node] for node in nodes if node in self._shapes.shapes]
        for shape in waiting:  # The list grows as it is read.
            if shape.fault:
                raise shape.fault
            if not shape.is_deactivated:
                waiting += [link.shape for link in shape.links if link.shape not in waiting]


def _position(shape: Shape, breach: _BrokenRule) -> FileLine:
    return shape.position(breach.parameter, breach.argument)


def _warning(rule: str, message: str, position: FileLine) -> Finding:
    return Finding(rule, "warning", message, position.file, position.line)


# Faults


def _faults(shapes: ShapesGraph, shape: Shape) -> Iterator[_BrokenRule]:
    """The faults of a shape. Only the first counts, so each step relies on those before it."""
    path_faults = list(_faults_of_path(shapes, shape))
    yield from _faults_of_arguments(shapes, shape, shape.arguments.keys() & TARGETS)
    yield from path_faults
    yield from _faults_of_arguments(shapes, shape, shape.arguments.keys() - TARGETS)
    yield from _faults_of_links(shapes, shape)
    yield from _faults_of_patterns(shapes, shape)


def _faults_of_arguments(
    shapes: ShapesGraph, shape: Shape, parameters: set[str]
) -> Iterator[_BrokenRule]:
    for parameter in sorted(parameters):
        arguments = shape.arguments[parameter]
        if parameter in _SINGLE_VALUED and len(arguments) > 1:
            yield _BrokenRule(
                f"sh:{parameter} may have only one value", parameter, list(arguments)[-1]
            )
        if parameter in _NEEDS_PATH and not shape.path:
            yield _BrokenRule(f"sh:{parameter} needs an sh:path in the same shape", parameter)
        for argument in arguments:
            if wanted := _wanted_instead(shapes, shape, parameter, argument):
                reason = f"sh:{parameter} must be {wanted}, not {shapes.cite_argument(argument)}"
                yield _BrokenRule(reason, parameter, argument)


def _faults_of_path(shapes: ShapesGraph, shape: Shape) -> Iterator[_BrokenRule]:
    classes = shapes.graph.objects(shape.node, RDF_TYPE)
    node = shape.argument("path")
    if node is None:
        if sh("PropertyShape") in classes:
            yield _BrokenRule("an sh:PropertyShape must have an sh:path", "path")
        return
    try:
        shape.path = read_path(node, shapes.graph)
    except ValueError as error:
        shape.path = sh("path")  # With any path at all it is still a property shape.
        yield _BrokenRule(str(error), "path")
    if sh("NodeShape") in classes:
        yield _BrokenRule("an sh:NodeShape may have no sh:path", "path")


def _faults_of_links(shapes: ShapesGraph, shape: Shape) -> Iterator[_BrokenRule]:
    for parameter, argument, inner in shape.links:
        has_path = "path" in inner.arguments
        if parameter == "node" and has_path:
            reason = "sh:node must lead to a shape without sh:path; use sh:property for this one"
            yield _BrokenRule(reason, parameter, argument)
        if parameter == "property" and not has_path and not _is_empty(inner):
            cited = shapes.cite_argument(argument)
            reason = f"sh:property needs a shape with an sh:path, and {cited} has none"
            yield _BrokenRule(reason, parameter, argument)


def _faults_of_patterns(shapes: ShapesGraph, shape: Shape) -> Iterator[_BrokenRule]:
    flags = text_of(shape.argument("flags") or "")
    for argument in shape.arguments.get("pattern", ()):
        try:
            shape.patterns[argument] = xpath_patterns.compiled(text_of(argument), flags)
        except ValueError as error:
            reason = f"sh:pattern {shapes.cite_argument(argument)} is no pattern: {error}"
            yield _BrokenRule(reason, "pattern", argument)


def _wanted_instead(
    shapes: ShapesGraph, shape: Shape, parameter: str, argument: LightTerm
) -> str | None:
    """What an argument should be, if it is not."""
    if parameter in TAKES_LIST:
        return _list_wanted_instead(parameter, shape.lists.get(argument))
    if parameter in _SWITCHES and not _is_clear_switch(parameter, argument):
        return "true or false, without quotes"
    if parameter in TAKES_NUMBER and not _is_whole_number(argument):
        return "a whole number"
    if parameter == "nodeKind" and argument not in NODE_KINDS:
        return "one of SHACL's six kinds, such as sh:IRI"
    if parameter == "sparql" and not _has_query(shapes, argument):
        return "a node with one query as its sh:select"
    return _kind_wanted_instead(parameter, argument)


def _kind_wanted_instead(parameter: str, argument: LightTerm) -> str | None:
    if parameter in _TAKES_URI and not is_uri(argument):
        return "a URI"
    if parameter in _TAKES_LITERAL and not is_literal(argument):
        return "a literal"
    if parameter in TAKES_SHAPE and is_literal(argument):
        return "a shape"
    if parameter == "targetNode" and is_blank(argument):
        return "a URI or a literal"
    return None


def _list_wanted_instead(parameter: str, members: list[LightTerm] | None) -> str | None:
    if members is None:
        return "a list"
    if parameter in TAKES_SHAPE_LIST and any(map(is_literal, members)):
        return "a list of shapes"
    if parameter == "languageIn" and not all(map(is_literal, members)):
        return "a list of strings"
    if parameter == "ignoredProperties" and not all(map(is_uri, members)):
        return "a list of URIs"
    return None


def _is_empty(shape: Shape) -> bool:
    """Whether a shape has no path and no constraint, as when the graph only refers to it."""
    return shape.arguments.keys().isdisjoint((*CORE, "path", "sparql", "expression"))


def _has_query(shapes: ShapesGraph, constraint: LightTerm) -> bool:
    queries = shapes.graph.objects(constraint, sh("select"))
    return len(queries) == 1 and all(map(is_literal, queries))


def _is_clear_switch(parameter: str, argument: LightTerm) -> bool:
    """Whether there is no doubt that a switch is on, or that it is off."""
    if not is_literal(argument):
        return False
    if text_of(argument) in ("false", "0"):
        return True
    if parameter in _STRICT_SWITCHES and not _is_boolean(argument):
        return False  # The author of sh:uniqueLang "true" means on, and SHACL says off.
    return text_of(argument) in ("true", "1")


def _is_boolean(term: LightTerm) -> bool:
    if not is_literal(term):
        return False
    text, _, datatype = term
    return datatype == _XSD_BOOLEAN and not is_ill_typed(text, _XSD_BOOLEAN)


def _is_whole_number(term: LightTerm) -> bool:
    if not is_literal(term):
        return False
    text, _, datatype = term
    return datatype == _XSD_INTEGER and not is_ill_typed(text, _XSD_NON_NEGATIVE)


def _is_string(term: LightTerm, *, may_have_language: bool = False) -> bool:
    if not is_literal(term):
        return False
    _, language, datatype = term
    return may_have_language if language else datatype is None


# Slips


def _slips(shapes: ShapesGraph, shape: Shape) -> Iterator[_BrokenRule]:
    """The slips of a shape that has no fault."""
    for parameter, arguments in shape.arguments.items():
        if parameter in _HARMLESS_TO_REPEAT and len(arguments) > 1:
            reason = f"sh:{parameter} should have only one value; each of them is applied"
            yield _BrokenRule(reason, parameter, list(arguments)[-1])
        for argument in arguments:
            if reason := _slip_in(shapes, shape, parameter, argument):
                yield _BrokenRule(f"sh:{parameter} {reason}", parameter, argument)


def _slip_in(shapes: ShapesGraph, shape: Shape, parameter: str, argument: LightTerm) -> str:
    """What is amiss with an argument and how it is read, or else the empty string."""
    if parameter in _SWITCHES and not _is_boolean(argument):
        meaning = "true" if _is_on(shape, parameter) else "false"
        return f"should be true or false; {shapes.cite_argument(argument)} is read as {meaning}"
    if parameter in _TAKES_TEXT and not _is_string(argument):
        return f"should be a plain string; the text of {shapes.cite_argument(argument)} is used"
    if parameter == "languageIn" and not all(map(_is_string, shape.lists[argument])):
        return "should list plain strings; the text of each member is used"
    if parameter == "message" and not _is_string(argument, may_have_language=True):
        return f"should be a string, not {shapes.cite_argument(argument)}"
    if parameter == "path" and shape.path and has_short_list(shape.path):
        return "should have two members or more in each list; a lone member stands for itself"
    return ""


# What the engines are spared


def _is_on(shape: Shape, switch: str) -> bool:
    argument = shape.argument(switch)
    if switch in _STRICT_SWITCHES:
        return argument == TRUE
    return is_literal(argument) and text_of(argument) in ("true", "1")


def _settle_switches(shape: Shape) -> None:
    for switch in _SWITCHES:
        if _is_on(shape, switch):
            shape.arguments[switch] = {TRUE: shape.position(switch)}
        else:
            shape.arguments.pop(switch, None)


def _drop_incomplete_qualified(shape: Shape) -> list[Finding]:
    """A qualified shape with no count, or a count with no shape, is allowed but checks nothing."""
    has_shape = "qualifiedValueShape" in shape.arguments
    counts = [count for count in _QUALIFIED_COUNTS if count in shape.arguments]
    if has_shape and counts:
        return []
    warnings = []
    if has_shape or counts:
        present = counts[0] if counts else "qualifiedValueShape"
        missing = "qualifiedValueShape" if counts else "qualifiedMinCount or sh:qualifiedMaxCount"
        message = f"in {shape.label}, sh:{present} checks nothing without sh:{missing}"
        warnings.append(_warning("not-fully-checked", message, shape.position(present)))
    for parameter in _QUALIFIED:
        shape.arguments.pop(parameter, None)
    shape.links = [link for link in shape.links if link.parameter not in _QUALIFIED]
    return warnings


def _drop_empty_properties(shapes: ShapesGraph) -> list[Finding]:
    """An ``sh:property`` with an empty shape checks nothing. One warning stands for them all."""
    empty_links = [
        (shape, link)
        for shape in shapes.shapes.values()
        for link in shape.links
        if link.parameter == "property" and _is_empty(link.shape)
    ]
    if not empty_links:
        return []
    holder, first = empty_links[0]
    cited = shapes.cite_argument(first.argument)
    message = f"in {holder.label}, sh:property checks nothing, as {cited} has no sh:path"
    if len(empty_links) > 1:
        message += f" (the first of {len(empty_links):,} such uses)"
    position = holder.position("property", first.argument)
    for shape, link in empty_links:
        shape.links.remove(link)
        del shape.arguments["property"][link.argument]
    return [_warning("not-fully-checked", message, position)]


def _set_aside(shape: Shape, fault: _BrokenRule) -> Finding:
    """Leave nothing of a faulty shape but its path and its targets, and give the warning."""
    error = shape.unusable(fault.parameter, fault.reason, fault.argument)
    warning = _warning("not-fully-checked", error.message, _position(shape, fault))
    shape.links = []
    has_one_switch = len(shape.arguments.get("deactivated", ())) == 1
    if has_one_switch and _is_on(shape, "deactivated"):
        shape.arguments = {"deactivated": {TRUE: NOWHERE}}
        return warning
    if fault.parameter in TARGETS:
        raise error
    shape.fault = error
    targets = [name for name in (*TARGETS, "target") if name in shape.arguments]
    shape.arguments = {name: shape.arguments[name] for name in targets}
    return warning
