"""Whether a record is a well-formed description set, as ``shapes/dcam.ttl`` has it.

The shapes look only at the kinds of term around a node. So a linear screen picks the nodes that
could break a rule and reduces each to that pattern, and pyshacl judges one specimen of each
pattern. A catalogue with the same fault in every record then costs one call.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

from rdflib import BNode, Graph, Literal, URIRef
from rdflib.term import Node

from dcam_rdf.formats.load import load
from dcam_rdf.mapping.mapper import STRUCTURAL
from dcam_rdf.model import Description, NonLiteralValue, Statement, Value, ValueString
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE
from dcam_rdf.model.sets import Key
from dcam_rdf.model.uris import split, uriref
from dcam_rdf.validation import engine
from dcam_rdf.validation.findings import RULE_NAMESPACE, Finding, Severity, ShaclResult
from dcam_rdf.validation.places import Places

_TERMS: dict[str, type[URIRef | BNode | Literal]] = {"uri": URIRef, "blank": BNode, "text": Literal}
_OTHER = uriref(RULE_NAMESPACE + "other")


class _Pattern(NamedTuple):
    kind: str
    is_value: bool
    schemes: tuple[str, ...]
    strings: tuple[str, ...]
    has_more: bool


class _Verdict(NamedTuple):
    rule: str
    severity: Severity
    message: str
    component: URIRef
    offender: str
    """The kind of the offending object, where the rule names one."""


class _Suspect(NamedTuple):
    description: Description | None
    use: tuple[Description, Statement] | None


Judge = Callable[[Sequence[_Pattern]], list[list[_Verdict]]]
_VERDICTS: dict[_Pattern, list[_Verdict]] = {}


def shapes_path() -> Path:
    """The shapes file: inside the installed package, or at the top of a checkout."""
    packaged = Path(__file__).with_name("dcam.ttl")
    return packaged if packaged.exists() else Path(__file__).parents[2] / "shapes" / "dcam.ttl"


@cache
def _shapes() -> Graph:
    return engine.plain_graph(load(shapes_path()), scope="shape")


def _judge(data: Graph) -> dict[Node, list[_Verdict]]:
    verdicts: dict[Node, set[_Verdict]] = {}
    for result in engine.run(data, _shapes())[0]:
        node, offender = result.value or result.focus, ""
        if result.path is not None:
            node = result.focus
            offender = next(kind for kind, term in _TERMS.items() if type(result.value) is term)
        rule = split(str(result.shape))[1]
        verdict = _Verdict(rule, result.severity, result.message, result.component, offender)
        verdicts.setdefault(node, set()).add(verdict)
    return {node: sorted(found) for node, found in verdicts.items()}


@cache
def _verdicts_on_nothing() -> list[_Verdict]:
    return [verdict for found in _judge(Graph()).values() for verdict in found]


def empty_findings(source: str | None, line: int | None) -> list[Finding]:
    """The findings for a graph with no triple."""
    return [
        Finding(
            v.rule, v.severity, v.message, source, line, _shacl=ShaclResult(component=v.component)
        )
        for v in _verdicts_on_nothing()
    ]


def judge_patterns(patterns: Sequence[_Pattern]) -> list[list[_Verdict]]:
    """pyshacl's verdicts on a specimen of each pattern."""
    specimens = Graph()
    nodes = [_add_specimen(pattern, f"urn:n{n}", specimens) for n, pattern in enumerate(patterns)]
    verdicts = _judge(specimens)
    return [verdicts.get(node, []) for node in nodes]


def usual_patterns() -> list[_Pattern]:
    """Those of a value with one fault, which can be judged before any record is read."""
    sound_schemes, sound_strings = [(), ("uri",)], [(), ("text",), ("text", "text")]
    faults = [
        *product([("uri", "uri"), ("blank",), ("text",)], sound_strings),
        *product(sound_schemes, [("uri",), ("blank",)]),
    ]
    cases = product(("uri", "blank"), faults, (False, True))
    empty = [_Pattern("blank", True, schemes, (), False) for schemes in sound_schemes]
    return [_Pattern(kind, True, *fault, has_more) for kind, fault, has_more in cases] + empty


def screened_findings(places: Places, judge: Judge) -> Iterator[Finding]:
    suspects = [(suspect, _pattern(suspect)) for suspect in _suspects(places)]
    if new := list({pattern for _, pattern in suspects} - _VERDICTS.keys()):
        _VERDICTS.update(zip(new, judge(new), strict=True))
    for suspect, pattern in suspects:
        yield from _findings(suspect, _VERDICTS[pattern], places)


def exhaustive_findings(places: Places) -> Iterator[Finding]:
    blanks: engine.Blanks = {}
    verdicts = _judge(engine.plain_graph(places.set, blanks))
    for node, found in verdicts.items():
        key = node if isinstance(node, URIRef) else places.set._key(blanks[str(node)])
        suspect = _Suspect(places.set._described.get(key), places.use(key))
        yield from _findings(suspect, found, places)


def _suspects(places: Places) -> Iterator[_Suspect]:
    """Each node with a ``dcam:memberOf`` or ``rdf:value`` that stayed a statement, and each blank
    value with neither a string nor a description."""
    structural, seen = STRUCTURAL.get, set[Key]()
    for description in places.set.descriptions:
        is_suspect = False
        for statement in description.statements:
            value, role = statement.value, structural(statement.property)
            if role is not None:
                is_suspect = True
            if type(value) is NonLiteralValue and not (value.uri or value.strings):
                key = value.ref or id(value)
                if role is MEMBER_OF or key in seen or (value.ref and key in places.set._described):
                    continue
                seen.add(key)
                yield _Suspect(None, (description, statement))
        if is_suspect:
            yield _Suspect(description, places.use_of(description))


def _kind(value: Value) -> str:
    return "text" if isinstance(value, ValueString) else "uri" if value.uri else "blank"


def _pattern(suspect: _Suspect) -> _Pattern:
    objects: dict[URIRef | None, list[str]] = {MEMBER_OF: [], RDF_VALUE: [], None: []}
    for statement in suspect.description.statements if suspect.description else ():
        objects[STRUCTURAL.get(statement.property)].append(_kind(statement.value))
    if suspect.use and isinstance(value := suspect.use[1].value, NonLiteralValue):
        objects[MEMBER_OF] += ["uri"] * bool(value.scheme)
        objects[RDF_VALUE] += ["text"] * len(value.strings[:2])
    schemes, strings = (  # no rule counts beyond two
        tuple(kind for kind in _TERMS for _ in range(min(2, objects[property].count(kind))))
        for property in (MEMBER_OF, RDF_VALUE)
    )
    kind = "uri" if suspect.description and suspect.description.uri else "blank"
    return _Pattern(kind, suspect.use is not None, schemes, strings, bool(objects[None]))


def _add_specimen(pattern: _Pattern, name: str, graph: Graph) -> Node:
    node = _TERMS[pattern.kind](name)
    if pattern.is_value:
        graph.add((_OTHER, _OTHER, node))
    if pattern.has_more:
        graph.add((node, _OTHER, _OTHER))
    for property, kinds in ((MEMBER_OF, pattern.schemes), (RDF_VALUE, pattern.strings)):
        for number, kind in enumerate(kinds):
            graph.add((node, property, _TERMS[kind](f"{name}-{split(property)[1]}{number}")))
    return node


def _findings(suspect: _Suspect, verdicts: Iterable[_Verdict], places: Places) -> Iterator[Finding]:
    statements = suspect.description.statements if suspect.description else ()
    schemes = [s for s in statements if STRUCTURAL.get(s.property) is MEMBER_OF]
    strings = [s for s in statements if STRUCTURAL.get(s.property) is RDF_VALUE]
    for verdict in verdicts:
        # The statements to cite, for each finding that the verdict gives.
        if verdict.offender:
            groups = [[s] for s in schemes if _kind(s.value) == verdict.offender]
        else:
            groups = [{"multiple-schemes": schemes, "empty-value": []}.get(verdict.rule, strings)]
        for cited in groups:
            yield _finding(verdict, suspect, cited, places)


def _finding(
    verdict: _Verdict, suspect: _Suspect, cited: list[Statement], places: Places
) -> Finding:
    description, use = suspect
    listed = ", ".join(places.cite(statement.value) for statement in cited[:5])
    # A blank value is found by the statement that uses it; one with a URI by that URI.
    holder = description if description and (description.uri or not use) else use and use[0]
    message = verdict.message + (listed and f": {listed}")
    if use and description and description.uri and (owner := places.owner(use[0])):
        message += f" (it is a value in <{owner}>)"
    return places.finding(
        verdict.rule,
        verdict.severity,
        message,
        holder,
        cited[-1] if cited else use and use[1],
        property=use[1].property if use else None,
        result=ShaclResult(
            focus=(description and description.uri) or "",
            path=cited[-1].property if cited else None,
            component=verdict.component,
        ),
    )
