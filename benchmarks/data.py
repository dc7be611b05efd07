"""Seeded data in the shape of Project Gutenberg's catalogue, written without this package."""

from __future__ import annotations

import csv
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count, cycle
from pathlib import Path

import rdflib
from lxml import etree

PREFIXES = {
    "dcam": "http://purl.org/dc/dcam/",
    "dcterms": "http://purl.org/dc/terms/",
    "pgterms": "http://www.gutenberg.org/2009/pgterms/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
_WORDS = """river winter letters garden voyage history island café northern tales empire songs
    harbour über mountain diary science village early poems""".split()
_SEED = 2008
_HOME = "http://example.org/"


@dataclass
class Node:
    uri: str | None
    pairs: list[tuple[str, Node | Name | Text]]


@dataclass
class Name:
    name: str
    """A prefixed name, or a URI."""

    @property
    def uri(self) -> str:
        prefix, _, local = self.name.partition(":")
        return PREFIXES[prefix] + local if prefix in PREFIXES else self.name


@dataclass
class Text:
    text: str
    datatype: str | None = None


def _value(text: Text, *schemes: str) -> Node:
    return Node(None, [*(("dcam:memberOf", Name(s)) for s in schemes), ("rdf:value", text)])


def _record(number: int, rng: random.Random, is_faulty: bool) -> Node:
    def words(number: int) -> Text:
        return Text(" ".join(rng.choices(_WORDS, k=number)).capitalize())

    def integer(least: int, most: int) -> Text:
        return Text(str(rng.randint(least, most)), "xsd:integer")

    day = f"{rng.randint(1990, 2025)}-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}"
    uri = f"{_HOME}ebooks/{number}"
    agent = [("rdf:type", Name("pgterms:agent")), ("pgterms:name", words(2))]
    agent += [
        ("pgterms:birthdate", integer(1700, 1900)),
        ("pgterms:deathdate", integer(1901, 1960)),
    ]
    schemes = ["dcterms:LCSH", "dcterms:LCC"] if is_faulty else ["dcterms:LCSH"]
    files = [
        [
            ("rdf:type", Name("pgterms:file")),
            ("dcterms:isFormatOf", Name(uri)),
            ("dcterms:extent", integer(10_000, 9_000_000)),
            ("dcterms:modified", Text(f"{day}T0{n}:{rng.randint(10, 59)}:00", "xsd:dateTime")),
            ("dcterms:format", _value(Text(media_type), "dcterms:IMT")),
        ]
        for n, media_type in enumerate(["text/html", "text/plain", "application/epub+zip"])
    ]
    return Node(
        uri,
        [
            ("rdf:type", Name("pgterms:ebook")),
            ("dcterms:title", words(5)),
            ("dcterms:description", words(25)),
            ("dcterms:publisher", Text("Example Press")),
            ("dcterms:issued", Text(day, "xsd:date")),
            ("dcterms:rights", Text("Public domain.")),
            ("dcterms:license", Name(f"{_HOME}license")),
            ("pgterms:downloads", integer(0, 50_000)),
            ("dcterms:creator", Node(f"{_HOME}agents/{number}", list(agent))),
            ("dcterms:language", _value(Text(rng.choice(["en", "fr", "de"]), "dcterms:RFC4646"))),
            ("dcterms:subject", _value(words(3), *schemes)),
            *(("dcterms:subject", _value(words(3), "dcterms:LCSH")) for _ in range(2)),
            *(("dcterms:hasFormat", Node(f"{uri}.{n}", list(f))) for n, f in enumerate(files)),
        ],
    )


def _size(node: Node) -> int:
    return sum(1 + (_size(value) if isinstance(value, Node) else 0) for _, value in node.pairs)


def records(triples: int, faulty_every: int = 0) -> Iterator[Node]:
    """Records until there are that many triples. A faulty one has a value with two schemes."""
    rng = random.Random(_SEED)
    number = 0
    while triples > 0:
        number += 1
        is_faulty = faulty_every > 0 and number % faulty_every == 0
        record = _record(number, rng, is_faulty)
        triples -= _size(record)
        yield record


def turtle(record: Node) -> str:
    nodes = [record]  # It grows as described values with a URI are met.
    blocks = []

    def term(value: Node | Name | Text) -> str:
        if isinstance(value, Text):
            return f'"{value.text}"' + (f"^^{value.datatype}" if value.datatype else "")
        if isinstance(value, Name):
            return f"<{value.uri}>" if value.uri == value.name else value.name
        if value.uri is None:
            return f"[ {' ; '.join(pairs(value))} ]"
        nodes.append(value)
        return f"<{value.uri}>"

    def pairs(node: Node) -> list[str]:
        return [f"{property} {term(value)}" for property, value in node.pairs]

    for node in nodes:
        blocks.append(f"<{node.uri}> " + " ;\n    ".join(pairs(node)))
    return " .\n".join(blocks) + " .\n\n"


def rdfxml(node: Node, indent: str = "  ") -> str:
    lines = [f"{indent}<rdf:Description" + (f' rdf:about="{node.uri}">' if node.uri else ">")]
    for tag, value in node.pairs:
        if isinstance(value, Text):
            kind = f' rdf:datatype="{Name(value.datatype).uri}"' if value.datatype else ""
            lines.append(f"{indent}  <{tag}{kind}>{value.text}</{tag}>")
        elif isinstance(value, Name):
            lines.append(f'{indent}  <{tag} rdf:resource="{value.uri}"/>')
        else:
            lines.append(f"{indent}  <{tag}>\n{rdfxml(value, indent + '    ')}{indent}  </{tag}>")
    return "\n".join(lines) + f"\n{indent}</rdf:Description>\n"


TURTLE_HEAD = "".join(f"@prefix {prefix}: <{uri}> .\n" for prefix, uri in PREFIXES.items())
XML_HEAD = "<rdf:RDF" + "".join(f' xmlns:{p}="{uri}"' for p, uri in PREFIXES.items()) + ">\n"
XML_TAIL = "</rdf:RDF>\n"


def catalogue(path: Path, triples: int, faulty_every: int = 0) -> Path:
    """One file of many records, in Turtle or, if its name ends in .rdf, in RDF/XML."""
    is_xml = path.suffix == ".rdf"
    with path.open("w", encoding="utf-8") as file:
        file.write(XML_HEAD if is_xml else TURTLE_HEAD)
        file.writelines(map(rdfxml if is_xml else turtle, records(triples, faulty_every)))
        if is_xml:
            file.write(XML_TAIL)
    return path


def extreme(path: Path, shape: str, size: int) -> Path:
    """One resource with many statements, a chain of blank nodes, or one much-shared value."""
    line = {
        "wide": '<{home}r> dcterms:subject "s{n}" .\n',
        "chain": "_:b{n} dcterms:hasPart _:b{next} .\n",
        "shared": "<{home}r{n}> dcterms:subject _:v .\n",
    }[shape]
    lines = (line.format(home=_HOME, n=n, next=n + 1) for n in range(size))
    last = f'_:v dcam:memberOf dcterms:LCSH ; rdf:value "v" . _:b{size} rdf:value "end" .\n'
    path.write_text("".join([TURTLE_HEAD, *lines, last]), encoding="utf-8")
    return path


OAI = "http://www.openarchives.org/OAI/2.0/"


def harvest(path: Path, replies: Path, size: int) -> Path:
    """One OAI-PMH reply: the oai_dc records of some real ones, repeated under new identifiers."""
    found = []
    for reply in sorted(replies.glob("*.xml")):
        with suppress(etree.XMLSyntaxError):
            for record in etree.parse(reply).iter(f"{{{OAI}}}record"):
                elements = record.findall(f"{{{OAI}}}metadata/{{{OAI}oai_dc/}}dc/*")
                if len(elements) > 1:
                    record.find(f"*/{{{OAI}}}identifier").text = "oai:example.org:@"
                    found.append(etree.tostring(record, encoding="utf-8", with_tail=False))
    with path.open("wb") as file:
        file.write(f'<OAI-PMH xmlns="{OAI}"><ListRecords>\n'.encode())
        for number, record in zip(range(size), cycle(found)):
            file.write(record.replace(b"example.org:@", b"example.org:%d" % number, 1) + b"\n")
        file.write(b"</ListRecords></OAI-PMH>\n")
    return path


def shuffled(path: Path, triples: int) -> Path:
    """A catalogue in N-Triples, with its lines in no order."""
    blanks = count()

    def lines(node: Node, name: str) -> Iterator[str]:
        for property, value in node.pairs:
            if isinstance(value, Text):
                datatype = f"^^<{Name(value.datatype).uri}>" if value.datatype else ""
                term = f'"{value.text}"{datatype}'
            else:
                term = f"<{value.uri}>" if value.uri else f"_:b{next(blanks)}"
            yield f"{name} <{Name(property).uri}> {term} .\n"
            if isinstance(value, Node):
                yield from lines(value, term)

    every = [line for record in records(triples) for line in lines(record, f"<{record.uri}>")]
    random.Random(_SEED).shuffle(every)
    with path.open("w", encoding="utf-8") as file:
        file.writelines(every)
    return path


def copies(sample: Path, count: int) -> Iterator[str]:
    """A real record in Turtle, again and again, with its own resources renamed."""
    triples = sorted(rdflib.Graph().parse(sample))
    own = {subject for subject, _, _ in triples}

    def spelled(term: rdflib.term.Node, number: int) -> str:
        if term in own:
            term = type(term)(f"{term}n{number}")
        return term.n3()

    for number in range(count):
        lines = []
        for triple in triples:
            terms = [spelled(term, number) for term in triple]
            lines.append(f"{' '.join(terms)} .\n")
        yield "".join(lines)


def sheet(path: Path, count: int) -> Path:
    """A DSpace export of 20 columns, with quoted cells, lists, languages and schemes."""
    columns = {
        "dc.title[en_US]": "A survey of the river Ouse, part {n}",
        "dc.title.alternative": "Ouse survey {n}",
        "dc.contributor.author": "Müller, A. {m}||Okafor, B.",
        "dc.contributor": "Survey office {m}",
        "dc.date.issued": "19{y}-03-04",
        "dc.date.created": "19{y}",
        "dc.description.abstract[en_US]": 'Soundings, banks and "lost" channels of reach {n}.',
        "dc.description": "Scanned from sheet {m}",
        "dc.subject[en_US]": "Rivers||Floods||Reach {m}",
        "dc.subject.lcsh": "Hydrography",
        "dc.publisher": "County Press",
        "dc.type": "Text",
        "dc.format": "application/pdf",
        "dc.format.extent": "{m} pages",
        "dc.identifier.uri": "http://example.org/handle/{n}",
        "dc.identifier": "OUSE-{n}",
        "dc.language": "en",
        "dc.coverage.spatial": "Yorkshire",
        "dc.relation.ispartof": "River surveys",
        "dc.rights": "Public domain",
    }
    with path.open("w", encoding="utf-8", newline="") as stream:
        writer = csv.writer(stream)
        writer.writerow(columns)
        for n in range(count):
            writer.writerow(cell.format(n=n, m=n % 997, y=10 + n % 90) for cell in columns.values())
    return path


def vocabulary(path: Path, concepts: int) -> Path:
    """Subject headings in N-Triples, with six triples to a concept, much as LCSH has them."""
    rng = random.Random(_SEED)
    skos = "http://www.w3.org/2004/02/skos/core#"
    with path.open("w", encoding="utf-8") as file:
        for number in range(concepts):
            first, second, third = rng.choices(_WORDS, k=3)
            pairs = {
                f"{PREFIXES['rdf']}type": f"<{skos}Concept>",
                f"{skos}prefLabel": f'"{first.title()} {number}--{second.title()}"@en',
                f"{skos}altLabel": f'"{third.title()} of the {second} {number}"@en',
                f"{skos}inScheme": f"<{_HOME}subjects>",
                f"{skos}broader": f"<{_HOME}subjects/sh{number // 10}>",
                f"{skos}notation": f'"{number}"',
            }
            for property, value in pairs.items():
                file.write(f"<{_HOME}subjects/sh{number}> <{property}> {value} .\n")
    return path


def crosswalk(path: Path, types: Path, subjects: Path) -> Path:
    """A table that renames eight elements, and splits and looks up two of them."""
    rows = [["from", "property", "separator", "lookup"]]
    for name in ("title", "creator", "date", "description", "identifier", "publisher"):
        rows.append([f"dc:{name}", f"dcterms:{name}"])
    rows.append(["dc:type", "dcterms:type", ";", str(types)])
    rows.append(["dc:subject", "dcterms:subject", ";", str(subjects)])
    with path.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows(rows)
    return path
