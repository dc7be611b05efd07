"""The Dublin Core encodings as rdflib parser and serializer plugins.

The public classes are entry points, which pyproject.toml names.
"""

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
from dcam_rdf.mapping.graphs import from_union, to_graph
from dcam_rdf.model.uris import fault_of
from dcam_rdf.notices import warn, warnings_to
from dcam_rdf.rdflib_internals import text_given


class _Parser(Parser):
    """Adds every record to the graph. It takes the options of `load`."""

    format: ClassVar[str]

    def parse(self, source: InputSource, sink: Graph, **given: Any) -> None:
        on_warning = given.pop("on_warning", None)
        options = self._options(source, given)
        content = _content_of(source)
        notices: list[DcamWarning] = []
        with warnings_to(on_warning):
            for record in every_record(content, options, notices):
                to_graph(record.description_set, sink)
            warn(notices)

    def _options(self, source: InputSource, given: dict[str, Any]) -> ReadOptions:
        options: ReadOptions = {"format": self.format}
        # Unless the user gives a public id, rdflib uses the file's own address, which is no base.
        public_id = source.getPublicId()
        if public_id and public_id != source.getSystemId() and not fault_of(public_id):
            options["base"] = public_id
        options.update(given)  # type: ignore[typeddict-item]
        return options


def _content_of(source: InputSource) -> Source:
    text = text_given(source)
    if text is not None:
        content = Source.from_data(text)
    else:
        stream: Any = source.getByteStream() or source.getCharacterStream()
        content = Source.from_stream(stream)
    location = source.getSystemId()
    if location and not fault_of(location):
        return replace(content, uri=location)
    return content


class _Serializer(Serializer):
    """Writes UTF-8. It takes ``allow_loss``, ``fragment`` and ``on_warning``."""

    format: ClassVar[str]

    def serialize(
        self, stream: IO[bytes], base: str | None = None, encoding: str | None = None, **given: Any
    ) -> None:
        with warnings_to(given.get("on_warning")):
            # The store may be a dataset, such as rdfpipe passes.
            description_set = from_union(self.store)
            dump(
                description_set,
                stream,
                self.format,
                allow_loss=bool(given.get("allow_loss")),
                fragment=bool(given.get("fragment")),
            )


class DcTextParser(_Parser):
    """Reads DC-Text."""

    format = "dc-text"


class DcTextSerializer(_Serializer):
    """Writes DC-Text."""

    format = "dc-text"


class DcDsXmlParser(_Parser):
    """Reads DC-DS-XML."""

    format = "dc-ds-xml"


class DcDsXmlSerializer(_Serializer):
    """Writes DC-DS-XML."""

    format = "dc-ds-xml"


class OaiDcParser(_Parser):
    """Reads the simple Dublin Core of OAI-PMH."""

    format = "oai_dc"


class OaiDcSerializer(_Serializer):
    """Writes the simple Dublin Core of OAI-PMH."""

    format = "oai_dc"


class HtmlParser(_Parser):
    """Reads Dublin Core in the head of an HTML page."""

    format = "html"


class HtmlSerializer(_Serializer):
    """Writes Dublin Core in the head of an HTML page."""

    format = "html"
