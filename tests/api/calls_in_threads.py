"""A program whose first use of each public function is made by several threads at once.

It fails unless each gives what it then gives alone. Its argument is a folder to write in.
"""

import io
import logging
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from uuid import uuid4

import rdflib

import dcam_rdf as dcam

EXAMPLES = Path(__file__).parents[2] / "examples"
BOOK = EXAMPLES / "book.ttl"
THREADS = 4
QUERY = "SELECT ?t WHERE { ?s <urn:p> ?t FILTER (STRLEN(?t) < 5 && ?t != 'a' && -1.5 < 2e0) }"
SHAPES = f"""@prefix sh: <http://www.w3.org/ns/shacl#> .
<urn:shape> sh:targetSubjectsOf <http://purl.org/dc/terms/title> ;
    sh:sparql [ sh:select "SELECT $this {{ $this ?p ?t FILTER (STRLEN(?t) > 1) }}" ] .
<urn:unused> sh:select "{QUERY}" ."""


def written(function, data, **options):
    output = io.StringIO()
    function(data, output, **options)
    return output.getvalue()


def through_workbook():
    path = Path(sys.argv[1]) / f"{uuid4().hex}.xlsx"
    dcam.convert(EXAMPLES / "maps.csv", path)
    return [record.description_set for record in dcam.iter_records(path)]


def findings(data, **options):
    return [str(finding) for finding in dcam.validate(data, **options).findings]


CALLS = [
    lambda: findings(BOOK, shapes=io.StringIO(SHAPES)),
    lambda: findings(EXAMPLES / "faulty.ttl", lint=True),
    lambda: findings(EXAMPLES / "faulty.ttl", exhaustive=True),
    lambda: findings(EXAMPLES / "catalogue.ttl", shapes=EXAMPLES / "catalogue-shapes.ttl"),
    lambda: findings(EXAMPLES / "harvest.xml", profile=EXAMPLES / "profile.csv"),
    lambda: written(dcam.write_report, EXAMPLES / "faulty.ttl", report="turtle"),
    lambda: written(dcam.convert, EXAMPLES / "harvest.xml", to="json-ld"),
    lambda: dcam.to_shacl(dcam.load_profile(EXAMPLES / "profile.xml")),
    lambda: dcam.dumps(dcam.upgrade(dcam.load(EXAMPLES / "old.rdf")), "dc-text"),
    lambda: dcam.dumps(dcam.refine(dcam.load(EXAMPLES / "novel.rdf")), "dc-ds-xml"),
    lambda: dcam.dumps(dcam.dumb_down(dcam.infer(dcam.load(BOOK)))),
    lambda: dcam.loads(dcam.dumps(dcam.load(BOOK), "json"), format="json"),
    lambda: dcam.from_graph(dcam.to_graph(dcam.load(BOOK))).isomorphic(dcam.load(BOOK)),
    lambda: list(dcam.split(dcam.merge(dcam.load(BOOK), dcam.load(EXAMPLES / "library.ttl")))),
    lambda: str(dcam.diff(dcam.load(BOOK), dcam.load(EXAMPLES / "library.ttl"))),
    lambda: list(dcam.load_vocabulary(EXAMPLES / "local-terms.ttl")),
    lambda: dcam.stats(EXAMPLES / "harvest.xml").as_dict(),
    lambda: dcam.describe_columns(EXAMPLES / "maps.csv"),
]


def settings():
    root = logging.getLogger()
    return list(warnings.filters), list(root.handlers), root.level, rdflib.NORMALIZE_LITERALS


def main():
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", dcam.DcamWarning)
    before = settings()
    sys.setswitchinterval(1e-5)
    start = threading.Barrier(THREADS)

    def at_once(call):
        start.wait()
        return call()

    with ThreadPoolExecutor(THREADS) as pool:

        def check(call):
            results = pool.map(at_once, [call] * THREADS)
            # The program's own first query is made while ours are.
            assert not list(rdflib.Graph().query(QUERY))
            assert list(results) == [call()] * THREADS

        for call in CALLS:
            check(call)
        assert settings() == before
        check(through_workbook)  # This may import NumPy, which adds warning filters.


if __name__ == "__main__":
    main()
