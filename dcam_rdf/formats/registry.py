"""The table of formats. A format's modules are imported when it is first used."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal

from dcam_rdf.errors import FormatError
from dcam_rdf.formats.reading import ItemOrSegment, Reading
from dcam_rdf.formats.writing import DEFAULT_LAYOUT, Joiner, Layout, SerializedRecord, Writing
from dcam_rdf.io.sources import split_name
from dcam_rdf.option_names import option

if TYPE_CHECKING:
    from dcam_rdf.formats.opening import OpenSource


@dataclass(frozen=True, kw_only=True)
class Format:
    """One row of the table. Code is named as ``module:name``, within the package `formats`."""

    name: str
    title: str
    extensions: tuple[str, ...]
    """Output gets the first. If several formats have one, it means the highest in the table."""
    aliases: tuple[str, ...] = ()
    """Its other names and its media types."""
    holds: str
    """What it can hold, in the words of ``dcam formats``."""
    reader: str
    """A function that takes a `Reading`, and yields items."""
    leftover: str | None = None
    """A function that takes an `OpenSource`, and names the first thing that the reader passes over
    without a word, or returns None. Without one, no output may replace a file in this format."""
    writer: str | None = None
    """A function that takes a `Writing`, and returns a `SerializedRecord`."""
    joiner: str | None = None
    """A `Joiner` that streams many records into one document. Without one, they are merged."""
    markup: Literal["xml", "html", "table"] | None = None
    """It decides how the encoding is found, and what a line end is."""
    is_rdf: bool = False
    has_records: bool = False
    """One file may give any number of records."""
    keeps_identifiers: bool = False
    """Its writer keeps each record's identifier."""
    yields_segments: bool = False
    """The reader only cuts the file into segments, which are parsed one by one."""
    is_flat: bool = False
    """It describes one resource, so records cannot even be merged."""
    fits_after_dumb_down: bool = False
    """It loses nothing of what ``dumb-down --primary`` gives."""
    successor: str | None = None
    """The format to write in place of this read-only one."""
    layouts: tuple[str, ...] = ()
    """The fields of `Layout` that its writer honours."""
    layout: Layout = DEFAULT_LAYOUT
    """What the user has asked of the writer. `output_format` sets it, in a copy of the row."""

    @property
    def is_table(self) -> bool:
        return self.markup == "table"

    def read(self, reading: Reading) -> Iterator[ItemOrSegment]:
        items: Iterator[ItemOrSegment] = _imported(self.reader)(reading)
        return items

    def first_leftover(self, opened: OpenSource) -> str | None:
        """What a file holds beside its records, in words such as "the comment on line 3"."""
        if self.leftover is None:
            return f"all that {self.name} holds beside Dublin Core"
        leftover: str | None = _imported(self.leftover)(opened)
        return leftover

    def write(self, writing: Writing) -> SerializedRecord:
        assert self.writer, "output_format lets no read-only format through"
        serialized: SerializedRecord = _imported(self.writer)(writing)
        return serialized

    def new_joiner(self, *, scope: str = "", allow_loss: bool = False) -> Joiner:
        joiner_class: type[Joiner] = _imported(self.joiner) if self.joiner else Joiner
        return joiner_class(scope=scope, allow_loss=allow_loss)


@cache
def _imported(reference: str) -> Any:
    module, name = reference.split(":")
    return getattr(import_module(f"dcam_rdf.formats.{module}"), name)


_EVERY_SET = "every description set"
_ALL_XML_CAN_SPELL = "all that XML can spell"
_ONE_STRING_TO_A_VALUE = "one description, with at most one string to a value"
_ONE_TO_A_ROW = "one description to a row"

_TABLE = [
    Format(
        name="turtle",
        title="Turtle",
        extensions=(".ttl",),
        aliases=("ttl", "text/turtle", "application/x-turtle"),
        holds=_EVERY_SET,
        reader="rdf.turtle_reader:read_turtle",
        leftover="rdf.leftovers:first_comment",
        writer="rdf.turtle_writer:write",
        joiner="rdf.turtle_writer:TurtleJoiner",
        is_rdf=True,
    ),
    Format(
        name="ntriples",
        title="N-Triples",
        extensions=(".nt",),
        aliases=("nt", "nt11", "application/n-triples"),
        holds=_EVERY_SET,
        reader="rdf.turtle_reader:read_ntriples",
        leftover="rdf.leftovers:first_comment",
        writer="rdf.ntriples_writer:write",
        joiner="rdf.ntriples_writer:NTriplesJoiner",
        is_rdf=True,
    ),
    Format(
        name="trig",
        title="TriG",
        extensions=(".trig",),
        aliases=("application/trig",),
        holds=f"{_EVERY_SET}; each graph is a record",
        reader="rdf.turtle_reader:read_trig",
        leftover="rdf.leftovers:first_comment",
        keeps_identifiers=True,
        writer="rdf.turtle_writer:write",
        joiner="rdf.turtle_writer:TrigJoiner",
        is_rdf=True,
        has_records=True,
    ),
    Format(
        name="nquads",
        title="N-Quads",
        extensions=(".nq",),
        aliases=("nq", "application/n-quads"),
        holds=f"{_EVERY_SET}; each graph is a record",
        reader="rdf.turtle_reader:read_nquads",
        leftover="rdf.leftovers:first_comment",
        keeps_identifiers=True,
        writer="rdf.ntriples_writer:write",
        joiner="rdf.ntriples_writer:NQuadsJoiner",
        is_rdf=True,
        has_records=True,
    ),
    Format(
        name="jsonld",
        title="JSON-LD",
        extensions=(".jsonld",),
        aliases=("application/ld+json",),
        holds=_EVERY_SET,
        reader="rdf.jsonld.reader:read",
        leftover="rdf.jsonld.leftovers:first_ignored",
        writer="rdf.jsonld.writer:write",
        layouts=("nested", "frame"),
        is_rdf=True,
        has_records=True,
    ),
    Format(
        name="rdfxml",
        title="RDF/XML",
        extensions=(".rdf", ".owl", ".xml", ".xmp"),
        aliases=("xml", "rdf", "pretty-xml", "application/rdf+xml"),
        holds=_ALL_XML_CAN_SPELL,
        reader="rdf.rdfxml.reader:read",
        leftover="rdf.rdfxml.leftovers:beside_graph",
        writer="rdf.rdfxml.writer:write",
        layouts=("nested", "fragment"),
        markup="xml",
        is_rdf=True,
    ),
    Format(
        name="dc-text",
        title="DC-Text",
        extensions=(".dctext",),
        holds=_EVERY_SET,
        reader="dc_text.reader:read",
        leftover="rdf.leftovers:first_comment",
        writer="dc_text.writer:write",
    ),
    Format(
        name="json",
        title="JSON",
        extensions=(".json",),
        aliases=("application/json",),
        holds=_EVERY_SET,
        reader="json.reader:read_json",
        leftover="json.reader:no_leftover",
        writer="json.writer:write_json",
    ),
    Format(
        name="jsonl",
        title="JSON Lines",
        extensions=(".jsonl", ".ndjson"),
        aliases=("ndjson", "application/jsonl", "application/x-ndjson"),
        holds=f"{_EVERY_SET}; each line is a record",
        reader="json.reader:cut",
        leftover="json.reader:no_leftover",
        keeps_identifiers=True,
        writer="json.writer:write_line",
        joiner="writing:Joiner",
        has_records=True,
        yields_segments=True,
    ),
    Format(
        name="dc-ds-xml",
        title="DC-DS-XML",
        extensions=(".xml",),
        aliases=("dcds",),
        holds=f"{_ALL_XML_CAN_SPELL}, except a shared blank value about which nothing is said",
        reader="dc_xml.reader:cut",
        leftover="dc_xml.leftovers:beside_description_set",
        writer="dc_xml.description_sets:write",
        layouts=("fragment",),
        markup="xml",
        has_records=True,
        yields_segments=True,
    ),
    Format(
        name="epdcx",
        title="Eprints DC XML",
        extensions=(".xml",),
        holds="read only",
        reader="dc_xml.reader:cut",
        markup="xml",
        has_records=True,
        yields_segments=True,
        successor="dc-ds-xml",
    ),
    Format(
        name="oai_dc",
        title="simple DC XML, OAI-PMH",
        extensions=(".xml",),
        aliases=("oai", "oai-pmh"),
        holds="one description: the fifteen elements with plain strings",
        reader="dc_xml.reader:cut",
        leftover="dc_xml.leftovers:beside_flat_record",
        writer="dc_xml.writer:write_simple",
        layouts=("fragment",),
        markup="xml",
        has_records=True,
        yields_segments=True,
        is_flat=True,
        fits_after_dumb_down=True,
    ),
    Format(
        name="dc-xml",
        title="qualified DC XML",
        extensions=(".xml",),
        aliases=("qdc",),
        holds=_ONE_STRING_TO_A_VALUE,
        reader="dc_xml.reader:cut",
        leftover="dc_xml.leftovers:beside_flat_record",
        writer="dc_xml.writer:write_qualified",
        layouts=("fragment",),
        markup="xml",
        has_records=True,
        yields_segments=True,
        is_flat=True,
    ),
    Format(
        name="qualifieddc",
        title="qualified DC XML by DCMI's schema",
        extensions=(".xml",),
        holds="one description: DCMI's properties, and the schemes that its XML Schema has",
        reader="dc_xml.reader:cut",
        leftover="dc_xml.leftovers:beside_flat_record",
        writer="dc_xml.writer:write_by_schema",
        layouts=("fragment",),
        markup="xml",
        has_records=True,
        yields_segments=True,
        is_flat=True,
        fits_after_dumb_down=True,
    ),
    Format(
        name="dspace",
        title="DSpace: Simple Archive Format, DIM, xoai",
        extensions=(".xml",),
        aliases=("dim", "xoai", "saf"),
        holds="read only",
        reader="dc_xml.reader:cut",
        markup="xml",
        has_records=True,
        yields_segments=True,
    ),
    Format(
        name="epub",
        title="EPUB 2 and 3",
        extensions=(".epub", ".opf"),
        aliases=("opf", "application/epub+zip"),
        holds="read only",
        reader="dc_xml.reader:cut",
        markup="xml",
        yields_segments=True,
    ),
    Format(
        name="html",
        title="HTML meta and link",
        extensions=(".html", ".xhtml", ".htm"),
        aliases=("dc-html", "xhtml", "text/html", "application/xhtml+xml"),
        holds=_ONE_STRING_TO_A_VALUE,
        reader="html.reader:read",
        leftover="html.leftovers:rest_of_page",
        writer="html.writer:write",
        layouts=("fragment",),
        markup="html",
        is_flat=True,
    ),
    Format(
        name="csv",
        title="CSV",
        extensions=(".csv",),
        aliases=("text/csv",),
        holds=_ONE_TO_A_ROW,
        reader="tables.reader:cut",
        leftover="tables.leftovers:beside_table",
        writer="tables.writer:write_text",
        joiner="tables.writer:CsvJoiner",
        markup="table",
        has_records=True,
        yields_segments=True,
        fits_after_dumb_down=True,
    ),
    Format(
        name="tsv",
        title="tab-separated text",
        extensions=(".tsv", ".tab"),
        aliases=("text/tab-separated-values",),
        holds=_ONE_TO_A_ROW,
        reader="tables.reader:cut",
        leftover="tables.leftovers:beside_table",
        writer="tables.writer:write_text",
        joiner="tables.writer:TsvJoiner",
        markup="table",
        has_records=True,
        yields_segments=True,
        fits_after_dumb_down=True,
    ),
    Format(
        name="xlsx",
        title="Excel workbook",
        extensions=(".xlsx",),
        aliases=("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",),
        holds=_ONE_TO_A_ROW,
        reader="tables.reader:cut",
        leftover="tables.leftovers:beside_table",
        writer="tables.writer:write_workbook",
        joiner="tables.writer:WorkbookJoiner",
        markup="table",
        has_records=True,
        yields_segments=True,
        fits_after_dumb_down=True,
    ),
]
FORMATS = {format.name: format for format in _TABLE}
# Servers send documents in several of the formats under each of these.
_GENERAL_MEDIA_TYPES = (
    "application/json",
    "application/octet-stream",
    "application/xml",
    "text/plain",
    "text/xml",
)


def format_named(name: str) -> Format:
    """The format with this name, alias or media type."""
    wanted = _comparable(name)
    for format in _TABLE:
        if wanted in _names_of(format.name):
            return format
    raise FormatError(f"unknown format '{name}'; use one of {', '.join(FORMATS)}")


def is_general_media_type(name: str) -> bool:
    """Whether it tells at most a syntax, as ``text/xml`` and ``application/atom+xml`` do."""
    wanted = _comparable(name)
    if wanted in map(_comparable, _GENERAL_MEDIA_TYPES):
        return True
    is_known = any(wanted in _names_of(format_name) for format_name in FORMATS)
    return wanted.endswith(("+xml", "+json")) and not is_known


@cache
def _names_of(format_name: str) -> frozenset[str]:
    names = (format_name, *FORMATS[format_name].aliases)
    return frozenset(map(_comparable, names))


def _comparable(name: str) -> str:
    """A name without a media type's parameters, its case, its hyphens and its underscores."""
    bare_name = name.partition(";")[0].strip()
    return bare_name.lower().replace("-", "").replace("_", "")


def format_of_file(name: str) -> Format | None:
    """The format that a file's extension tells, if it tells one."""
    _, extension = split_name(name)
    for format in _TABLE:
        if extension in format.extensions:
            return format
    return None


def unknown_format(reason: str) -> FormatError:
    return FormatError(f"unknown format: {reason}; {option('formats')}")
