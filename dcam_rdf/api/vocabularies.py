"""Loading the RDF that a user's options name: vocabularies, shapes and their background."""

from __future__ import annotations

import os
from typing import TypeAlias

from rdflib import Graph
from rdflib.query import Result

from dcam_rdf.api.loading import only_record
from dcam_rdf.collection.guard import origins_of
from dcam_rdf.errors import DcamError
from dcam_rdf.formats.records import Record
from dcam_rdf.io.sources import Readable, Source
from dcam_rdf.mapping.graphs import from_union
from dcam_rdf.mapping.stores import graph_in
from dcam_rdf.model import DescriptionSet
from dcam_rdf.notices import WarningHandler, warnings_to
from dcam_rdf.vocabulary.vocabularies import Vocabulary

Data: TypeAlias = Graph | Result | DescriptionSet | Readable


def record_of(data: Data, *, lines: bool = False) -> Record:
    """The one record that a graph, a description set or a file holds.

    The graphs of a dataset or a file are taken together.
    """
    if isinstance(data, Graph | Result):
        return Record(from_union(graph_in(data)))
    if isinstance(data, DescriptionSet):
        return Record(data)
    return only_record(Source.of(data), {"merge_graphs": True}, lines=lines)


def load_vocabulary(*sources: Data, on_warning: WarningHandler | None = None) -> Vocabulary:
    """Load the properties, classes and encoding schemes that RDF Schemas declare.

    Pass the result as ``vocabulary=`` to `infer`, `dumb_down`, `upgrade`, `validate` or
    `load_profile`, which then know its terms as well as the built-in ones.

    Args:
        *sources: Each is a path, a file object, an rdflib graph or a description set. The graphs
            of each are taken together.
        on_warning: A function that gets each `DcamWarning`, as in `load`.

    Returns:
        One `Vocabulary` with the terms of all the sources.

    Raises:
        DcamError: A source declares no term. If one cannot be read, the error is as in `load`.
        TypeError: A source is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> from rdflib import DCTERMS, RDFS, Graph, URIRef
        >>> binder = URIRef("http://example.org/terms/binder")
        >>> schema = Graph().add((binder, RDFS.subPropertyOf, DCTERMS.contributor))
        >>> vocabulary = dcam.load_vocabulary(schema)
        >>> record = dcam.DescriptionSet.from_dict({binder: "Sarah Prideaux"})
        >>> dcam.dumb_down(record, vocabulary=vocabulary).as_dict()
        {'dc:contributor': ['Sarah Prideaux']}
    """
    vocabulary = Vocabulary()
    for source in sources:
        origins = tuple(origins_of(source))
        with warnings_to(on_warning):
            terms = Vocabulary.from_description_set(record_of(source).description_set)
        if not terms:
            name = os.fspath(source) if isinstance(source, str | os.PathLike) else None
            raise DcamError("this declares no property, class or encoding scheme", source=name)
        terms._origins = origins
        vocabulary |= terms
    return vocabulary
