"""All that we need of rdflib beyond its public interface.

A release of rdflib may change any of it. So what the mapping uses has a public way to fall back on,
which is only slower. Where there is none, the one feature that needs it raises `InstallationError`.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from importlib.util import find_spec, module_from_spec
from types import MethodType, ModuleType
from typing import Any

import rdflib
from rdflib import Graph, Literal, URIRef
from rdflib.parser import InputSource
from rdflib.plugins.stores.memory import Memory
from rdflib.store import Store
from rdflib.term import Node

from dcam_rdf.errors import InstallationError, quoted

_FIELDS_OF_A_LITERAL = {"_language", "_datatype", "_value", "_ill_typed"}
try:
    from rdflib.term import _check_well_formed_types, _toPythonMapping
except ImportError:
    _KNOWS_LITERALS = False
else:
    _KNOWS_LITERALS = set(getattr(Literal, "__slots__", ())) == _FIELDS_OF_A_LITERAL

# rdflib's own conversion warns of "yes" and then calls it false.
_BOOLEAN = URIRef("http://www.w3.org/2001/XMLSchema#boolean")
_OVERRIDES = {_BOOLEAN: {"true": True, "1": True, "false": False, "0": False}.get}
_PARSER_LOCK = threading.Lock()


def _unsupported(what: str) -> InstallationError:
    problem = f"dcam-rdf cannot {what} with rdflib {rdflib.__version__}"
    return InstallationError(f"{problem}; install a later dcam-rdf, or rdflib 7.6")


def exact_literal(text: str, language: str | None, datatype: URIRef | None) -> Literal:
    """A literal whose text is exactly what was given.

    rdflib's constructor rewrites the white space of ``xsd:token`` even when told not to normalise,
    and logs a traceback for each ill-typed literal. So this one is put together field by field.
    """
    if not _KNOWS_LITERALS:
        return _constructed_literal(text, language, datatype)
    literal = str.__new__(Literal, text)
    literal._language = language
    literal._datatype = datatype
    literal._value = text if datatype is None else None
    literal._ill_typed = None
    if datatype is not None and datatype in _toPythonMapping:
        value = _python_value(text, datatype)
        is_in_range = _check_well_formed_types.get(datatype)
        literal._value = value
        literal._ill_typed = value is None or bool(is_in_range and not is_in_range(text, value))
    return literal


def _constructed_literal(text: str, language: str | None, datatype: URIRef | None) -> Literal:
    literal = Literal(text, lang=language, datatype=datatype, normalize=False)
    if str(literal) != text:
        raise _unsupported(f"keep the white space in {quoted(text)} in an rdflib graph")
    return literal


def _python_value(text: str, datatype: URIRef) -> object:
    """What rdflib makes of a literal of a datatype that it knows, or None if it is ill-typed."""
    convert = _OVERRIDES.get(datatype) or _toPythonMapping[datatype] or str
    try:
        return convert(text)
    except Exception:  # A converter may be anybody's, and may raise anything.
        return None


def overrule(literal: Literal, *, is_ill_typed: bool, value: object) -> None:
    """Correct rdflib's judgement of a literal."""
    if not _KNOWS_LITERALS:
        raise _unsupported("have pyshacl judge typed literals as XML Schema does")
    literal._ill_typed = is_ill_typed
    literal._value = value


def memory_index(store: Store) -> dict[Node, dict[Node, dict[Node, int]]] | None:
    """The default store's own index of all that it holds, by subject, predicate and object.

    It must not be changed. Any other store gives None.
    """
    if type(store) is not Memory:
        return None
    return getattr(store, "_Memory__spo", None)


def text_given(source: InputSource) -> str | None:
    """What ``Graph.parse`` was given as ``data=``, if that was a `str`."""
    text = getattr(source.getByteStream(), "wrapped", None)
    return text if isinstance(text, str) else None


# SPARQL


class OwnQueries:
    """Queries that are parsed once and have SPARQL functions of their own, for one thread.

    rdflib has one table of functions for the whole process. These are never put in it, and each
    hides any function there of the same URI. A function is given the call and its context.
    """

    def __init__(self) -> None:
        self.functions: dict[URIRef, Callable[[Any, Any], Any]] = {}
        self.prefixes = dict(Graph().namespaces())
        self.prepared = lru_cache(maxsize=1024)(self._prepared)

    def _prepared(self, query: str) -> Any:
        tree = _parse_query(query)
        for clause in _clauses_of(tree):
            if clause.name == "Function":
                if "_evalfn" not in vars(clause):
                    raise _unsupported("run the SPARQL functions of shapes")
                clause._evalfn = MethodType(self._call, clause)
        return _sparql().algebra.translateQuery(tree, initNs=self.prefixes)

    def _call(self, call: Any, context: Any) -> Any:
        function = self.functions.get(call.iri) or _sparql().operators.Function
        return function(call, context)


class GraphWithOwnQueries(Graph):
    """A view of a graph, whose queries are prepared by an `OwnQueries`."""

    def __init__(self, graph: Graph, queries: OwnQueries) -> None:
        super().__init__(graph.store, graph.identifier)
        self._queries = queries

    def query(
        self,
        query_object: Any,
        processor: Any = "sparql",
        result: Any = "sparql",
        initNs: Any = None,  # noqa: N803
        initBindings: Any = None,  # noqa: N803
        use_store_provided: bool = True,
        **options: Any,
    ) -> Any:
        query = self._queries.prepared(query_object)
        prefixes = self._queries.prefixes
        return super().query(
            query, processor, result, prefixes, initBindings, use_store_provided, **options
        )


def clauses_in(query: str) -> set[str] | None:
    """The names that SPARQL's grammar has for the parts of a query, if it can be parsed."""
    try:
        tree = _parse_query(query)
    except InstallationError:
        raise
    except Exception:  # The parser raises more than its own errors.
        return None
    return {clause.name for clause in _clauses_of(tree)}


def _clauses_of(tree: Any) -> Iterator[Any]:
    """Each named part of a parsed query."""
    clause_class = _sparql().parserutils.CompValue
    waiting = [tree]
    while waiting:
        part = waiting.pop()
        if isinstance(part, clause_class):
            yield part
            waiting.extend(part.values())
        elif not isinstance(part, str) and hasattr(part, "__iter__"):
            waiting.extend(part)


def _parse_query(query: str) -> Any:
    with _PARSER_LOCK:
        return _own_parser().parseQuery(query)


@cache
def _own_parser() -> ModuleType:
    """A copy of rdflib's SPARQL parser that only we use.

    Each rule of the grammar finds out on its first use how to call its action. If two threads do
    that at once, the rule stays broken for good. A lock keeps our own threads apart, but the
    program's other threads would not take it.
    """
    spec = find_spec(f"{_sparql().__name__}.parser")
    if spec is None or spec.loader is None:
        raise _unsupported("run the SPARQL in shapes")
    parser = module_from_spec(spec)
    spec.loader.exec_module(parser)
    return parser


@cache
def _sparql() -> ModuleType:
    """rdflib's SPARQL package, which is slow to import.

    It is imported as a whole. To ask for one of its modules while another thread is importing the
    package can end in a deadlock of the two imports.
    """
    from rdflib.plugins import sparql

    return sparql
