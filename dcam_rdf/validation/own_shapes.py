"""The user's own SHACL shapes, run by pyshacl on the whole graph, with its known traps mended."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from functools import cached_property

from rdflib import BNode, Graph, Literal, URIRef
from rdflib.term import Node

from dcam_rdf.errors import ProfileError
from dcam_rdf.mapping.literals import exact_literal
from dcam_rdf.model import Description, DescriptionSet, Statement, ValueString
from dcam_rdf.model.namespaces import XSD, XSD_STRING
from dcam_rdf.model.uris import split
from dcam_rdf.validation import engine, syntax_schemes
from dcam_rdf.validation.engine import Result, sh
from dcam_rdf.validation.findings import Finding, ShaclResult
from dcam_rdf.validation.places import Places

_NOT_KEYWORDS = re.compile(r"""<[^<>"\s]*>|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|#[^\n]*""")
_QUERIES = [sh("select"), sh("ask"), sh("construct")]
# Stand-ins for the valid dates that Python's own types cannot hold.
_EXTREMES = {
    XSD + "date": (datetime.date.min, datetime.date.max),
    XSD + "dateTime": (datetime.datetime.min, datetime.datetime.max),
    XSD + "time": (datetime.time.min, datetime.time.min),
}


def _literal(text: str, language: str | None, datatype: URIRef | None) -> Literal:
    """A literal that pyshacl judges as RDF 1.1 and XML Schema do, rather than as Python does."""
    literal = exact_literal(text, language, None if datatype == XSD_STRING else datatype)
    if datatype and datatype.startswith(XSD) and syntax_schemes.is_known(datatype):
        literal._ill_typed = syntax_schemes.fault_in(text, datatype) is not None
        if literal.value is None and not literal.ill_typed and str(datatype) in _EXTREMES:
            literal._value = _EXTREMES[str(datatype)][not text.startswith(("-", "0000"))]
    return literal


class OwnShapes:
    def __init__(self, shapes: DescriptionSet, name: str | None = None) -> None:
        self._shapes, self._name = shapes, name
        for property in _QUERIES:
            for query in self._graph.objects(None, property):
                if _reaches_out(str(query)):
                    message = "a query has FROM or SERVICE, and nothing is ever fetched"
                    raise ProfileError(message, source=name)

    def __getstate__(self) -> dict[str, object]:
        return {"_shapes": self._shapes, "_name": self._name}

    @cached_property
    def _graph(self) -> Graph:
        return engine.plain_graph(self._shapes, literal=_literal, scope="shape")

    def __call__(self, places: Places) -> Iterator[Finding]:
        blanks: engine.Blanks = {}
        data = engine.plain_graph(places.set, blanks, _literal)
        advanced = any((None, sh(name), None) in self._graph for name in ("target", "rule"))
        try:
            targets = engine.targets(data, self._graph, advanced=advanced)
            shapes = self._with_deep_targets(data, targets)
            results, gave_up = engine.run(data, shapes, advanced=advanced)
        except ProfileError as error:
            raise error.at(self._name) from None
        name = self._name or "the shapes"
        if not targets:
            message = f"no target of {name} matches this record, so nothing was checked"
            yield places.finding("nothing-checked", "warning", message)
        if gave_up and any(self._is_beyond_us(shape) for shape in self._recursive):
            message = f"{name} is recursive in a way that pyshacl follows only a few links deep"
            yield places.finding("not-fully-checked", "warning", message)
        findings = [self._finding(result, places, blanks) for result in results]
        yield from sorted(
            findings, key=lambda f: (f.rule, f.message, str(f.resource), f.value or "")
        )

    def _parts(self, shape: Node) -> Iterator[tuple[URIRef, Node]]:
        """The shapes that a shape refers to, each with the parameter by which it does."""
        for name in ("node", "property", "not", "qualifiedValueShape", "and", "or", "xone"):
            for part in self._graph.objects(shape, sh(name)):
                listed = self._graph.items(part) if name in ("and", "or", "xone") else [part]
                yield from ((sh(name), member) for member in listed)

    @cached_property
    def _recursive(self) -> set[Node]:
        found = set()
        for shape in set(self._graph.subjects()):
            reached, waiting = set[Node](), [shape]
            while waiting:
                new = {part for _, part in self._parts(waiting.pop())} - reached
                reached |= new
                waiting += new
            if shape in reached:
                found.add(shape)
        return found

    def _is_beyond_us(self, shape: Node) -> bool:
        parameters = {name for name, part in self._parts(shape) if part in self._recursive}
        return bool(parameters - {sh("node"), sh("property")})

    def _with_deep_targets(self, data: Graph, targets: list[tuple[Node, Node]]) -> Graph:
        """pyshacl stops following a recursive ``sh:node`` after a few links, and says that all is
        well. Making each node on the way a target has it check them all."""
        if not self._recursive:
            return self._graph
        shapes, waiting, seen = self._graph + Graph(), list(targets), set(targets)
        shapes.namespace_manager = self._graph.namespace_manager
        for shape, focus in waiting:
            if (shape, sh("deactivated"), Literal(True)) in shapes:
                continue
            parts = [
                (n, part) for n, part in self._parts(shape) if n in (sh("node"), sh("property"))
            ]
            for value in engine.values_of(shape, focus, data, self._graph) if parts else ():
                for name, part in parts:
                    if (part, value) not in seen:
                        seen.add((part, value))
                        waiting.append((part, value))
                        if name == sh("node") and part in self._recursive:
                            shapes.add((part, sh("targetNode"), value))
        return shapes

    def _finding(self, result: Result, places: Places, blanks: engine.Blanks) -> Finding:
        def key_of(node: Node | None) -> object:
            if isinstance(node, BNode) and str(node) in blanks:
                return places.set._key(blanks[str(node)])
            return node

        def is_value(statement: Statement) -> bool:
            value = statement.value
            if isinstance(value, ValueString):
                return _literal(value.text, value.language, value.datatype) == result.value
            return places.set._key(value) == key_of(result.value)

        path = result.path if isinstance(result.path, URIRef) else None
        focus = key_of(result.focus)
        description: Description | None = places.set._described.get(focus)  # type: ignore[call-overload]
        statement, property = None, path
        if description:
            using = [s for s in description.statements if s.property == path]
            statement = next(filter(is_value, using), using[-1] if using else None)
        elif use := places.use(focus):  # type: ignore[arg-type]
            (description, statement), property = use, None
        rule = split(result.component)[1].removesuffix("ConstraintComponent")
        return places.finding(
            "shacl" + re.sub("[A-Z]+", lambda match: f"-{match[0].lower()}", rule),
            result.severity,
            result.message or f"the data breaks {places.name(result.component)}",
            description,
            statement,
            property=property,
            result=ShaclResult(
                focus=engine.light_term(result.focus),
                path=path,
                component=result.component,
                shape=result.shape if isinstance(result.shape, URIRef) else None,
            ),
        )


def _reaches_out(query: str) -> bool:
    """Whether a query names a graph or a service, which rdflib would fetch."""
    from rdflib.plugins.sparql.parser import parseQuery
    from rdflib.plugins.sparql.parserutils import CompValue

    try:
        waiting = [parseQuery(query)]
    except Exception:  # pyshacl adds prefixes and fills in $PATH, and then says what is wrong
        return bool(re.search(r"(?i)from|service|\\u", _NOT_KEYWORDS.sub("", query)))
    while waiting:
        part = waiting.pop()
        if isinstance(part, CompValue):
            if part.name in ("DatasetClause", "ServiceGraphPattern"):
                return True
            waiting += part.values()
        elif not isinstance(part, str) and hasattr(part, "__iter__"):
            waiting += part
    return False
