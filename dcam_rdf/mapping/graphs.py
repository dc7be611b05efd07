"""Description sets to rdflib graphs and back.

The rules are in `to_rdf` and `from_rdf`. This module only turns their light terms into rdflib's,
and rdflib's into light ones.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from uuid import uuid4

from rdflib import BNode, Graph, Literal, URIRef
from rdflib.term import Identifier, Node

from dcam_rdf.errors import DcamError, EmptyError, ModelError, StrictError, counted, expect, quoted
from dcam_rdf.mapping.compact import built
from dcam_rdf.mapping.extracts import index_about
from dcam_rdf.mapping.from_rdf import LightGraph, from_triples
from dcam_rdf.mapping.graph_order import TriplesBySubject, in_fixed_order
from dcam_rdf.mapping.stores import (
    GraphOrResult,
    Index,
    count_unseen_graphs,
    graph_in,
    index_of_graph,
    index_of_union,
)
from dcam_rdf.mapping.to_rdf import note_second_schemes, to_triples
from dcam_rdf.mapping.triples import (
    LightLiteral,
    LightNode,
    LightTerm,
    LightTriple,
    is_literal,
    is_uri,
    new_uri_table,
)
from dcam_rdf.model import DescriptionSet, languages, uris
from dcam_rdf.model.namespaces import DCAM, as_uri
from dcam_rdf.model.values import checked_datatype, checked_text
from dcam_rdf.notices import Notices, WarningHandler, warn, warnings_to
from dcam_rdf.rdflib_internals import exact_literal


def to_graph(
    description_set: DescriptionSet,
    graph: Graph | None = None,
    *,
    on_warning: WarningHandler | None = None,
) -> Graph:
    """Turn a description set into an rdflib graph.

    Each statement is one triple. A value's scheme adds a ``dcam:memberOf`` triple, and each of its
    strings an ``rdf:value`` triple. Literals keep their exact text, and the set's prefixes are
    bound in the graph. Two calls never share blank nodes, so many sets can go into one graph.

    If two values have one URI and different schemes, RDF gives that URI both, and a `DcamWarning`
    says so.

    Args:
        description_set: The set to map.
        graph: A graph to add the triples to, which no other thread may use meanwhile. By default
            a new one is made.
        on_warning: A function that gets each `DcamWarning`, as in `load`.

    Returns:
        The graph that holds the triples.

    Raises:
        TypeError: An argument is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> subject = dcam.NonLiteralValue(scheme="dcterms:LCSH", strings=["Fiction"])
        >>> graph = dcam.to_graph(dcam.DescriptionSet.from_dict({"dcterms:subject": subject}))
        >>> sorted(graph.qname(predicate) for predicate in graph.predicates())
        ['dcam:memberOf', 'dcterms:subject', 'rdf:value']
    """
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    expect(graph, Graph | None, "graph", "an rdflib Graph")
    if graph is None:
        graph = Graph()
        graph.bind("dcam", DCAM)
    _bind_prefixes(description_set, graph)

    notices = Notices()
    note_second_schemes(description_set, notices)
    with warnings_to(on_warning):
        warn(notices)

    # Every set calls its blank nodes b1, b2 and so on. Those of two sets must not meet in a graph.
    label_prefix = f"N{uuid4().hex}"

    @cache
    def rdflib_term(term: LightTerm) -> Identifier:
        if is_literal(term):
            return exact_literal(*term)
        if is_uri(term):
            return term
        return BNode(label_prefix + term)

    for subject, predicate, term, _ in to_triples(description_set):
        graph.add((rdflib_term(subject), predicate, rdflib_term(term)))
    return graph


def _bind_prefixes(description_set: DescriptionSet, graph: Graph) -> None:
    for prefix, namespace in description_set.prefixes.items():
        is_usable = " " not in prefix and uris.fault_of(namespace) is None
        if is_usable:
            graph.bind(prefix, namespace, override=False)


def from_graph(
    graph: GraphOrResult,
    *,
    about: str | None = None,
    strict: bool = False,
    on_warning: WarningHandler | None = None,
) -> DescriptionSet:
    """Turn an rdflib graph into a description set.

    A value's ``dcam:memberOf`` becomes its scheme, and its ``rdf:value`` literals become its
    strings. Every other triple becomes a statement. `to_graph` gives the same graph back.

    An invalid URI is repaired, with a `DcamWarning`. A second ``dcam:memberOf``, or an
    ``rdf:value`` that is not a literal, stays a plain statement, also with a warning.

    rdflib keeps no order among subjects, so the descriptions get one that is the same on every run.
    The resources that nothing points to come first, each group alphabetically, and a blank value
    follows its first use. The values of a property keep the order of ``graph.objects``, which in
    rdflib's default store is the order in which they were added. rdflib itself shuffles them when
    it goes through a whole graph, as ``one + other`` and the pattern ``?s ?p ?o`` do. To keep the
    order of authors, parse into one graph.

    Args:
        graph: A `Graph`, or the result of a CONSTRUCT or DESCRIBE query. Of a `Dataset` or a
            `ConjunctiveGraph` only the default graph is taken, which under ``default_union`` is all
            of them. A warning tells of the graphs that are left, which `iter_records` reads.
        about: The URI of one resource, to take just its record out of a graph that holds many. The
            record has that resource as its primary one, with its blank values. It also has the
            strings, the scheme and the description of each value with a URI, and goes no further.
            The store is asked for no other triple, so a large graph takes no longer.
        strict: Whether to refuse the graph instead of giving any of these warnings.
        on_warning: A function that gets each `DcamWarning`, as in `load`.

    Returns:
        One `DescriptionSet`. `split` cuts that of a whole graph into one for each main resource.

    Raises:
        EmptyError: The graph has no triple, or none with ``about`` as its subject.
        ModelError: DCAM cannot hold a term, such as a relative URI, an ill-formed language tag or a
            literal as a subject.
        StrictError: ``strict`` is true, and there would have been a warning.
        TypeError: ``graph`` is no graph, as with the result of a SELECT or ASK query.

    Example:
        >>> import dcam_rdf as dcam
        >>> from rdflib import Graph
        >>> graph = Graph().parse(format="turtle", data='''
        ...     @prefix dcam: <http://purl.org/dc/dcam/> .
        ...     @prefix dcterms: <http://purl.org/dc/terms/> .
        ...     @prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
        ...     <http://example.org/book>
        ...         dcterms:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Fiction" ] .
        ... ''')
        >>> dcam.from_graph(graph).primary.value("dcterms:subject")
        NonLiteralValue(scheme='http://purl.org/dc/terms/LCSH', strings=[ValueString('Fiction')])
    """
    graph = graph_in(graph)
    notices = Notices(strict=strict)
    if about is not None and not isinstance(about, URIRef | BNode):
        about = as_uri(about, "about")
    description_set = built(map_graph(graph, notices, about))
    with warnings_to(on_warning):
        warn(notices)
    return description_set


def from_union(graph: Graph, *, strict: bool = False) -> DescriptionSet:
    """As `from_graph`, but all the graphs of a dataset are taken together as one."""
    notices = Notices(strict=strict)
    description_set = built(map_union(graph, notices))
    warn(notices)
    return description_set


def map_union(graph: Graph, notices: Notices) -> DescriptionSet:
    """As `map_graph`, for `from_union`."""
    light_graph = LightGraph(light_triples(index_of_union(graph), notices))
    return from_triples(light_graph, notices, own_prefixes(graph))


def map_graph(graph: Graph, notices: Notices, about: Node | None = None) -> DescriptionSet:
    """As `from_graph`, for a caller that passes the warnings on itself. The set is a lazy one."""
    index = index_of_graph(graph) if about is None else index_about(about, graph)
    light_graph = LightGraph(light_triples(index, notices))
    of_what = "" if about is None else f" about <{about}>"
    if unseen_count := count_unseen_graphs(graph, about):
        unseen = counted(unseen_count, "named graph")
        problem = f"the dataset has {unseen}{of_what}, which iter_records reads"
        if not light_graph.about:
            raise EmptyError(f"there is no triple{of_what} in the default graph; {problem}")
        notices.repair("left-out", problem, "from_graph takes only the default graph")
    if about is None:
        return from_triples(light_graph, notices, own_prefixes(graph))
    if not light_graph.about:
        raise EmptyError(f"there is no triple{of_what}")
    # Any repair of the URI has been reported with its triples.
    primary = _LightTerms(Notices()).subject(about)
    return from_triples(light_graph, notices, own_prefixes(graph), primary=primary)


def own_prefixes(graph: Graph) -> dict[str, str]:
    """The graph's prefixes, without those that rdflib binds in every graph."""
    stock = _stock_prefixes()
    own = {}
    for prefix, namespace in graph.namespaces():
        if (prefix, namespace) not in stock:
            own[prefix] = str(namespace)
    return own


@cache
def _stock_prefixes() -> frozenset[tuple[str, URIRef]]:
    return frozenset(Graph().namespaces())


def light_triples(index: Index, notices: Notices) -> Iterator[LightTriple[int]]:
    """The triples of an index, checked, and in an order that is the same on every run."""
    # The subjects come in no fixed order, so warnings and errors are ordered by their words.
    unordered = notices.fresh()
    terms = _LightTerms(unordered)
    about: TriplesBySubject = {}
    errors: list[DcamError] = []
    for subject, properties in index.items():
        # A store keeps the empty entries of a subject whose triples were removed.
        if not any(properties.values()):
            continue
        try:
            node = terms.subject(subject)
            about.setdefault(node, []).extend(terms.triples(node, properties))
        except (ModelError, StrictError) as error:
            errors.append(error)
    if errors:
        raise min(errors, key=str)
    notices.extend(sorted(unordered, key=str))
    return in_fixed_order(about)


class _LightTerms:
    """Turns rdflib's terms into light ones. rdflib checks little, so they are checked here."""

    def __init__(self, notices: Notices) -> None:
        self._notices = notices
        self._known_uris = new_uri_table()
        self._good_languages: set[str | None] = {None}

    def subject(self, term: Node) -> LightNode:
        node = self._term(term)
        if is_literal(node):
            text, _, _ = node
            raise ModelError(f"DCAM cannot hold a literal subject, such as {quoted(text)}")
        return node

    def triples(
        self, subject: LightNode, properties: Mapping[Node, Iterable[Node]]
    ) -> list[LightTriple[int]]:
        triples = []
        for predicate, terms in properties.items():
            if not terms:
                continue
            if _KINDS[type(predicate)] is not URIRef:
                raise ModelError(f"DCAM cannot hold a {type(predicate).__name__} as a property")
            property = self._uri(predicate)
            for term in terms:
                triples.append((subject, property, self._term(term), 0))
        return triples

    def _term(self, term: Node) -> LightTerm:
        kind = _KINDS[type(term)]
        if kind is Literal:
            return self._literal(term)  # type: ignore[arg-type]
        if kind is URIRef:
            return self._uri(term)
        if kind is BNode:
            return str(term)
        raise ModelError(f"DCAM cannot hold a {type(term).__name__} as a term of a triple")

    def _uri(self, term: Node) -> URIRef:
        text = str(term)
        uri = self._known_uris.get(text)
        if uri is None:
            uri = uris.repaired(text, self._notices)
            # A repaired URI is the same object as one that was written so from the start.
            uri = self._known_uris.setdefault(str(uri), uri)
            self._known_uris[text] = uri
        return uri

    def _literal(self, literal: Literal) -> LightLiteral:
        datatype = literal.datatype
        if datatype is not None:
            datatype = checked_datatype(self._uri(datatype))
        text = checked_text(str(literal), "a literal")
        language = literal.language
        if language not in self._good_languages:
            language = languages.repaired(language, self._notices)
            self._good_languages.add(language)
        return text, language, datatype


class _Kinds(dict[type, type | None]):
    """Which kind of term each class is. rdflib's classes are abstract, so `isinstance` is slow."""

    def __missing__(self, term_class: type) -> type | None:
        for kind in (BNode, URIRef, Literal):
            if issubclass(term_class, kind):
                return kind
        return None


_KINDS = _Kinds({BNode: BNode, URIRef: URIRef, Literal: Literal})
