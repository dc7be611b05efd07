"""The programs that are timed in processes of their own: ``python peers.py NAME ARGUMENT...``."""

from __future__ import annotations

import sys
import time


def rdflib_parse(path: str) -> None:
    import rdflib

    rdflib.Graph().parse(path)


def rdflib_loop(archive: str) -> None:
    import logging
    import tarfile

    import rdflib

    logging.disable()
    with tarfile.open(archive) as members:
        for member in members:
            if content := members.extractfile(member):
                rdflib.Graph().parse(data=content.read(), format="xml")


def sickle(path: str) -> None:
    import json

    from lxml import etree
    from sickle.models import Record

    for _, element in etree.iterparse(path, tag="{http://www.openarchives.org/OAI/2.0/}record"):
        record = Record(element)
        print(json.dumps({"source": record.header.identifier, **record.metadata}))
        element.clear()
        while element.getprevious() is not None:
            del element.getparent()[0]


def csv_loop(path: str) -> None:
    import csv
    import json

    with open(path, encoding="utf-8", newline="") as stream:
        rows = csv.reader(stream)
        header = next(rows)
        for row in rows:
            sys.stdout.write(json.dumps(dict(zip(header, row, strict=True))) + "\n")


def iter_records(path: str) -> None:
    import dcam_rdf

    for _ in dcam_rdf.iter_records(path):
        pass


def rust_shacl(shapes: str, path: str) -> None:
    import shacl

    sys.exit(not shacl.Shapes.from_file(shapes).validate_file(path).conforms)


def pyshacl_loop(shapes: str, archive: str) -> None:
    import tarfile

    import pyshacl
    import rdflib

    graph = rdflib.Graph().parse(shapes)
    with tarfile.open(archive) as tar:
        for member in tar:
            data = rdflib.Graph().parse(data=tar.extractfile(member).read(), format="turtle")
            pyshacl.validate(data, shacl_graph=graph)


def loaded_shapes(shapes: str, record: str) -> None:
    """Prints as JSON the seconds of one call on a parsed graph: the best of five turns."""
    import json
    import timeit

    import pyshacl
    import rdflib

    import dcam_rdf

    data = rdflib.Graph().parse(record)
    shapes_graph = rdflib.Graph().parse(shapes)
    loaded = dcam_rdf.load_shapes(shapes)
    works = {
        "dcam": lambda: dcam_rdf.validate(data, shapes=loaded),
        "pyshacl": lambda: pyshacl.validate(data, shacl_graph=shapes_graph),
    }
    calls = 50
    seconds = {name: min(timeit.repeat(work, number=calls)) / calls for name, work in works.items()}
    print(json.dumps(seconds))


def bridge(path: str, shapes: str) -> None:
    """Prints as JSON the seconds of our work on graphs and of its baselines: the best of three."""
    import gc
    import json

    import pyshacl
    import rdflib

    import dcam_rdf

    graph = rdflib.Graph().parse(path)
    shapes_graph = rdflib.Graph().parse(shapes)
    triples = list(graph)
    description_set = dcam_rdf.from_graph(graph)

    def add() -> rdflib.Graph:
        other = rdflib.Graph()
        for triple in triples:
            other.add(triple)
        return other

    def walk() -> list[object]:
        return [list(graph.predicate_objects(subject)) for subject in graph.subjects(unique=True)]

    works = {
        "to_graph": lambda: dcam_rdf.to_graph(description_set),
        "add": add,
        "from_graph": lambda: dcam_rdf.from_graph(graph),
        "walk": walk,
        "load": lambda: dcam_rdf.load(path),
        "validate": lambda: dcam_rdf.validate(graph),
        "pyshacl": lambda: pyshacl.validate(graph, shacl_graph=shapes_graph),
    }
    times: dict[str, list[float]] = {name: [] for name in works}
    for _ in range(3):
        for name, work in works.items():
            gc.collect()
            start = time.perf_counter()
            result = work()
            times[name].append(time.perf_counter() - start)
            del result
    print(json.dumps({name: min(seconds) for name, seconds in times.items()}))


if __name__ == "__main__":
    _, name, *arguments = sys.argv
    globals()[name](*arguments)
