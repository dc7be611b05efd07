"""The Dublin Core encodings as rdflib parser and serializer plugins."""

from __future__ import annotations

from dataclasses import replace
from typing import IO, Any, ClassVar

from rdflib import Graph
from rdflib.parser import InputSource, Parser
from rdflib.serializer import Serializer

from dcam_rdf.api.dumping import dump
from dcam_rdf.api.loading import every_record
from dcam_rdf.errors import DcamWarning
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.io.sources import Source
from dcam_rdf.mapping.graphs import from_graph, to_graph
from dcam_rdf.mapping.rdflib_internals import text_given
from dcam_rdf.model.uris import fault_of
from dcam_rdf.notices import warn


class _Parser(Parser):
    """Adds every record to the graph. It takes the options of `load`."""

    format: ClassVar[str]

    def parse(self, source: InputSource, sink: Graph, **given: Any) -> None:
        location, public_id = source.getSystemId(), source.getPublicId()
        options: ReadOptions = {"format": self.format}
        # rdflib gives a file its own address as its public id, which is not the user's word.
        if public_id and public_id != location and not fault_of(public_id):
            options["base"] = public_id
        options.update(given)  # type: ignore[typeddict-item]
        if (text := text_given(source)) is not None:
            content = Source.from_data(text)
        else:
            stream: Any = source.getByteStream() or source.getCharacterStream()
            content = Source.from_stream(stream)
        if location and not fault_of(location):
            content = replace(content, uri=location)
        notices: list[DcamWarning] = []
        for record in every_record(content, options, notices):
            to_graph(record.description_set, sink)
        warn(notices)


class _Serializer(Serializer):
    """Writes UTF-8. It takes ``allow_loss``."""

    format: ClassVar[str]

    def serialize(
        self, stream: IO[bytes], base: str | None = None, encoding: str | None = None, **given: Any
    ) -> None:
        graph = self.store
        if graph.context_aware:  # a dataset, as rdfpipe passes: all its graphs are written
            graph = Graph(namespace_manager=self.store.namespace_manager)
            for triple, _ in self.store.store.triples((None, None, None), None):
                graph.add(triple)
        dump(from_graph(graph), stream, self.format, allow_loss=bool(given.get("allow_loss")))


def _plugins(format: str) -> tuple[type, type]:
    parser, serializer = (
        type(format, (kind,), {"format": format}) for kind in (_Parser, _Serializer)
    )
    return parser, serializer


DcTextParser, DcTextSerializer = _plugins("dc-text")
DcDsXmlParser, DcDsXmlSerializer = _plugins("dc-ds-xml")
OaiDcParser, OaiDcSerializer = _plugins("oai_dc")
HtmlParser, HtmlSerializer = _plugins("html")
