"""The user's own SHACL shapes, run by pyshacl on the whole graph, with its known traps mended."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterator
from functools import cached_property

from rdflib import BNode, Graph, Literal, URIRef
from rdflib.term import Node

from dcam_rdf.errors import ProfileError
from dcam_rdf.mapping.rdflib_internals import clauses_in, exact_literal, overrule
from dcam_rdf.model import Description, DescriptionSet, Statement, ValueString
from dcam_rdf.model.isomorphism import comparable
from dcam_rdf.model.namespaces import XSD, XSD_STRING
from dcam_rdf.model.triples import Blanks
from dcam_rdf.model.uris import split
from dcam_rdf.validation import engine, syntax_schemes
from dcam_rdf.validation.engine import Result, sh
from dcam_rdf.validation.findings import Finding, ShaclResult
from dcam_rdf.validation.places import Places, term_of
from dcam_rdf.validation.recursion import Recursion

_NOT_KEYWORDS = re.compile(r"""<[^<>"\s]*>|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|#[^\n]*""")
_TYPED_STRING = re.compile(rf"""(?<=["'])\^\^(?:xsd?:string\b|<{XSD_STRING}>)""")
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
        is_ill_typed, value = syntax_schemes.fault_in(text, datatype) is not None, literal.value
        if value is None and not is_ill_typed and str(datatype) in _EXTREMES:
            value = _EXTREMES[str(datatype)][not text.startswith(("-", "0000"))]
        overrule(literal, is_ill_typed=is_ill_typed, value=value)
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
        graph = engine.plain_graph(self._shapes, literal=_literal, scope="shape")
        for property in _QUERIES:  # the data's strings are all plain, so a query's must be too
            for node, query in list(graph.subject_objects(property)):
                graph.set((node, property, Literal(_TYPED_STRING.sub("", str(query)))))
        return graph

    @cached_property
    def _recursion(self) -> Recursion:
        return Recursion(self._graph)

    def __call__(self, places: Places) -> Iterator[Finding]:
        blanks: Blanks = {}
        data = engine.plain_graph(places.set, blanks, _literal)
        advanced = any((None, sh(name), None) in self._graph for name in ("target", "rule"))
        try:
            targets = engine.targets(data, self._graph, advanced=advanced)
            shapes, severities = self._recursion.with_deep_targets(data, targets)
            results, gave_up = engine.run(data, shapes, advanced=advanced)
        except ProfileError as error:
            raise error.at(self._name) from None
        name = self._name or "the shapes"
        if not targets:
            message = f"no target of {name} matches this record, so nothing was checked"
            yield places.finding("nothing-checked", "warning", message)
        if gave_up and self._recursion.is_beyond_us:
            message = f"{name} is recursive in a way that pyshacl follows only a few links deep"
            yield places.finding("not-fully-checked", "warning", message)
        locator = _Locator(places, blanks)
        findings = [
            locator.finding(r._replace(severity=severities.get((r.shape, r.focus)) or r.severity))
            for r in results
        ]
        yield from sorted(
            findings, key=lambda f: (f.rule, f.message, str(f.resource), f.value or "")
        )


class _Locator:
    """Finds the description and the statement that a SHACL result is about."""

    def __init__(self, places: Places, blanks: Blanks) -> None:
        self._places, self._blanks = places, blanks

    def _key(self, node: Node | None) -> object:
        if isinstance(node, BNode) and str(node) in self._blanks:
            return self._places.index.key(self._blanks[str(node)])
        return comparable(engine.light_term(node)) if isinstance(node, Literal) else node

    @cached_property
    def _statements(self) -> dict[object, tuple[Description, Statement]]:
        """By value; by subject and property, which gives the last; and by all three."""
        index = self._places.index
        found: dict[object, tuple[Description, Statement]] = {}
        for description in index.descriptions:
            subject = index.key(description)
            for statement in description.statements:
                value, place = statement.value, (description, statement)
                key = (
                    comparable(term_of(value))
                    if isinstance(value, ValueString)
                    else index.key(value)
                )
                found[subject, statement.property] = found[subject, statement.property, key] = place
                found.setdefault(key, place)
        return found

    def finding(self, result: Result) -> Finding:
        path = result.path if isinstance(result.path, URIRef) else None
        focus, value, find = self._key(result.focus), self._key(result.value), self._statements.get
        description: Description | None = self._places.index.described.get(focus)  # type: ignore[call-overload]
        if path:
            place = find((focus, path, value)) or find((focus, path))
        else:
            place = find(value) if result.path is not None else None
        place = place or (None if description else find(focus))
        rule = split(result.component)[1].removesuffix("ConstraintComponent")
        return self._places.finding(
            "shacl" + re.sub("[A-Z]+", lambda match: f"-{match[0].lower()}", rule),
            result.severity,
            result.message or f"the data breaks {self._places.name(result.component)}",
            *(place or (description,)),
            property=path,
            result=ShaclResult(
                focus=engine.light_term(result.focus),
                path=path,
                component=result.component,
                shape=result.shape if isinstance(result.shape, URIRef) else None,
            ),
        )


def _reaches_out(query: str) -> bool:
    """Whether a query names a graph or a service, which rdflib would fetch."""
    clauses = clauses_in(query)
    if clauses is None:  # pyshacl adds prefixes and fills in $PATH, and then says what is wrong
        return bool(re.search(r"(?i)from|service|\\u", _NOT_KEYWORDS.sub("", query)))
    return not clauses.isdisjoint(("DatasetClause", "ServiceGraphPattern"))
