import subprocess
import sys
from importlib.metadata import entry_points
from pathlib import Path

import pytest
import rdflib.plugin
from rdflib import Graph

import dcam_rdf as dcam
from tests import oracle
from tests.samples import EXAMPLES, PREFIXES, saved

GRAPH = '[] dc:title "Émile"@fr .'


@pytest.mark.parametrize("name", ["dc-text", "dc-ds-xml", "oai_dc", "dc-html"])
def test_rdflib_writes_and_reads_our_formats(name, tmp_path):
    text = Graph().parse(data=PREFIXES + GRAPH).serialize(format=name)
    for source in (
        {"data": text},
        {"data": text.encode()},
        {"source": saved(tmp_path / "r", text)},
    ):
        assert oracle.canonical(Graph().parse(format=name, **source)) == oracle.expected(GRAPH)


def test_a_serializer_refuses_a_loss_unless_told_otherwise():
    graph = Graph().parse(EXAMPLES / "book.ttl")
    with pytest.raises(dcam.LossError):
        graph.serialize(format="oai_dc")
    with pytest.warns(dcam.DcamWarning):
        assert "<oai_dc:dc" in graph.serialize(format="oai_dc", allow_loss=True)


def test_rdfpipe_converts_both_ways():
    def pipe(*arguments, input=None):
        command = [sys.executable, "-m", "rdflib.tools.rdfpipe", *arguments]
        return subprocess.run(command, input=input, capture_output=True, check=True).stdout

    text = pipe("-o", "dc-text", EXAMPLES / "book.ttl")
    back = pipe("-i", "dc-text", "-o", "nt", "-", input=text)
    assert oracle.parsed(back) == oracle.parsed((EXAMPLES / "book.ttl").read_bytes())


def test_no_name_of_rdflib_s_own_is_taken_over():
    stock = Path(rdflib.plugin.__file__).read_text()
    ours = [
        e.name for e in entry_points(group="rdf.plugins.parser") if e.module.startswith("dcam_rdf")
    ]
    assert len(ours) == 4
    assert not [name for name in ours if f'"{name}"' in stock]
