"""The table of formats. Their modules are imported when first used."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from dcam_rdf.errors import FormatError, expect
from dcam_rdf.formats.reading import Reading
from dcam_rdf.formats.records import Cut, Item
from dcam_rdf.formats.writing import Part, Writing
from dcam_rdf.io.sources import split_name

_ALL = "every description set"
_ROWS = "one description to a row"
_XML = "all that XML can spell"


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    extensions: tuple[str, ...]
    aliases: tuple[str, ...]
    holds: str
    reader: str
    """``module:function`` within this package, like ``writer`` and ``joiner``. One that is named
    ``cut`` yields the `Piece` of each record, and any other reads the whole file."""
    writer: str | None = None
    joiner: str | None = None
    """Streams many records into one document. Without one, they are merged in memory."""
    is_rdf: bool = False
    markup: str | None = None
    has_records: bool = False
    """One file may give any number of records."""
    is_flat: bool = False
    """It describes one resource, so records cannot even be merged."""

    @property
    def is_cut(self) -> bool:
        return self.reader.endswith(":cut")

    @property
    def is_table(self) -> bool:
        return self.markup == "table"

    def read(self, reading: Reading) -> Iterator[Item | Cut]:
        items: Iterator[Item | Cut] = _function(self.reader)(reading)
        return items

    def write(self, writing: Writing) -> Part:
        assert self.writer, "output_format lets no read-only format through"
        part: Part = _function(self.writer)(writing)
        return part

    def join(self, parts: Iterable[Part]) -> Iterator[str | bytes]:
        if self.joiner:
            yield from _function(self.joiner)(iter(parts))
        else:
            for part in parts:
                yield from part.body


@cache
def _function(reference: str) -> Any:
    module, name = reference.split(":")
    return getattr(import_module(f"dcam_rdf.formats.{module}"), name)


# fmt: off
FORMATS = {f.name: f for f in [
    Format("turtle", "Turtle", (".ttl",), ("ttl", "text/turtle", "application/x-turtle"), _ALL,
           "rdf.turtle_reader:read_turtle", "rdf.turtle_writer:write",
           "rdf.turtle_writer:join_turtle", is_rdf=True),
    Format("ntriples", "N-Triples", (".nt",), ("nt", "nt11", "application/n-triples"), _ALL,
           "rdf.turtle_reader:read_ntriples", "rdf.ntriples_writer:write",
           "rdf.ntriples_writer:join_ntriples", is_rdf=True),
    Format("trig", "TriG", (".trig",), ("application/trig",), f"{_ALL}; each graph is a record",
           "rdf.turtle_reader:read_trig", "rdf.turtle_writer:write",
           "rdf.turtle_writer:join_trig", is_rdf=True, has_records=True),
    Format("nquads", "N-Quads", (".nq",), ("nq", "application/n-quads"),
           f"{_ALL}; each graph is a record",
           "rdf.turtle_reader:read_nquads", "rdf.ntriples_writer:write",
           "rdf.ntriples_writer:join_nquads", is_rdf=True, has_records=True),
    Format("jsonld", "JSON-LD", (".jsonld",), ("application/ld+json",), _ALL,
           "rdf.jsonld.reader:read", "rdf.jsonld.writer:write", is_rdf=True, has_records=True),
    Format("rdfxml", "RDF/XML", (".rdf", ".owl", ".xml", ".xmp"),
           ("xml", "rdf", "pretty-xml", "application/rdf+xml"), _XML,
           "rdf.rdfxml.reader:read", "rdf.rdfxml.writer:write", is_rdf=True, markup="xml"),
    Format("dc-text", "DC-Text", (".dctext",), (), _ALL,
           "dc_text.reader:read", "dc_text.writer:write"),
    Format("json", "JSON", (".json",), ("application/json",), _ALL,
           "json.reader:read_json", "json.writer:write_json"),
    Format("jsonl", "JSON Lines", (".jsonl", ".ndjson"),
           ("ndjson", "application/jsonl", "application/x-ndjson"),
           f"{_ALL}; each line is a record",
           "json.reader:cut", "json.writer:write_line", "json.writer:join_lines",
           has_records=True),
    Format("dc-ds-xml", "DC-DS-XML", (".xml",), ("dcds",),
           f"{_XML}, except a shared blank value about which nothing is said",
           "dc_xml.reader:cut", "dc_xml.description_sets:write",
           markup="xml", has_records=True),
    Format("epdcx", "Eprints DC XML", (".xml",), (), "read only",
           "dc_xml.reader:cut", markup="xml", has_records=True),
    Format("oai_dc", "simple DC XML, OAI-PMH", (".xml",), ("oai", "oai-pmh"),
           "one description: the fifteen elements with plain strings",
           "dc_xml.reader:cut", "dc_xml.writer:write_simple",
           markup="xml", has_records=True, is_flat=True),
    Format("dc-xml", "qualified DC XML", (".xml",), ("qdc",),
           "one description, with at most one string to a value",
           "dc_xml.reader:cut", "dc_xml.writer:write_qualified",
           markup="xml", has_records=True, is_flat=True),
    Format("qualifieddc", "qualified DC XML by DCMI's schema", (".xml",), (),
           "one description: DCMI's properties, and the schemes that its XML Schema has",
           "dc_xml.reader:cut", "dc_xml.writer:write_by_schema",
           markup="xml", has_records=True, is_flat=True),
    Format("dspace", "DSpace: Simple Archive Format, DIM, xoai", (".xml",), ("dim", "xoai", "saf"),
           "read only", "dc_xml.reader:cut", markup="xml", has_records=True),
    Format("epub", "EPUB 2 and 3", (".epub", ".opf"), ("opf", "application/epub+zip"),
           "read only", "dc_xml.reader:cut", markup="xml"),
    Format("html", "HTML meta and link", (".html", ".xhtml", ".htm"),
           ("dc-html", "xhtml", "text/html", "application/xhtml+xml"),
           "one description, with at most one string to a value",
           "html.reader:read", "html.writer:write", markup="html", is_flat=True),
    Format("csv", "CSV", (".csv",), ("text/csv",), _ROWS, "tables.reader:cut",
           "tables.writer:write_text", "tables.writer:join_csv", markup="table", has_records=True),
    Format("tsv", "tab-separated text", (".tsv", ".tab"), ("text/tab-separated-values",), _ROWS,
           "tables.reader:cut", "tables.writer:write_text", "tables.writer:join_tsv",
           markup="table", has_records=True),
    Format("xlsx", "Excel workbook", (".xlsx",),
           ("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",), _ROWS,
           "tables.reader:cut", "tables.writer:write_workbook", "tables.writer:join_workbook",
           markup="table", has_records=True),
]}
# fmt: on


def _plain(name: str) -> str:
    return name.partition(";")[0].strip().lower().replace("-", "").replace("_", "")


_BY_NAME = {_plain(name): f for f in FORMATS.values() for name in (f.name, *f.aliases)}
_BY_EXTENSION = {ending: f for f in reversed(FORMATS.values()) for ending in f.extensions}


def format_named(name: str) -> Format:
    try:
        return _BY_NAME[_plain(name)]
    except KeyError:
        raise FormatError(f"unknown format '{name}'; use one of {', '.join(FORMATS)}") from None


def unknown_format(reason: str) -> FormatError:
    return FormatError(f"unknown format: {reason}; `dcam formats` lists those that -f takes")


def format_of_file(name: str) -> Format | None:
    return _BY_EXTENSION.get(split_name(name)[1])


def output_format(name: str | None, file: str | None = None) -> Format:
    """The format to write: the one named, else the file's, else Turtle."""
    expect(name, str | None, "the format", "a format's name")
    found = format_named(name) if name else format_of_file(file) if file else FORMATS["turtle"]
    if found is None:
        raise FormatError("unknown format for this file name; give -t or format=", source=file)
    if found.writer is None:
        advice = "; dc-ds-xml is its writable successor" * (found.name == "epdcx")
        raise FormatError(f"{found.name} is read only{advice}")
    return found
