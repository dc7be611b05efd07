import gzip
import os
import re
import tarfile
import tracemalloc
from itertools import groupby

import pyoxigraph as ox
import pytest

import dcam_rdf as dcam
from tests import corpora, oracle
from tests.collection.catalogues import numbered, numbers_in, packed, record
from tests.commands import run, spawn
from tests.samples import oai, oai_record, saved

every_kind = pytest.mark.parametrize(
    "name", ["folder", "c.tar", "c.tar.gz", "c.tar.bz2", "c.tar.xz", "c.zip"]
)
OTHERS = {
    "README.txt": "Notes.",
    "cover.png": b"\x89PNG\r\n\x1a\n\0\0",
    "._0000.ttl": b"\0\5\x16\7",
}


@every_kind
def test_each_record_is_read_and_other_files_are_counted(name, tmp_path):
    files = {**numbered(2), "records/0002.ttl.gz": gzip.compress(record(2).encode()), **OTHERS}
    path = packed(tmp_path / name, files)
    result = run("convert", path, "-t", "jsonl")
    assert (result.exit_code, numbers_in(result.stdout)) == (0, [0, 1, 2])
    assert result.stderr.startswith("3 records converted, 3 files passed over as not metadata")
    assert result.stderr.count("\n") == 1
    with pytest.warns(dcam.DcamWarning, match="3 files passed over"):
        assert [r.source for r in dcam.iter_records(path)] == [
            f"{path}/{member}" for member in list(files)[:3]
        ]


@every_kind
def test_a_bad_record_is_skipped_named_and_counted(name, tmp_path):
    path = packed(tmp_path / name, numbered(3) | {"records/0001.ttl": "<a:s> <a:p>\n? ."})
    result = run("convert", path, "-t", "jsonl")
    assert (result.exit_code, numbers_in(result.stdout)) == (1, [0, 2])
    assert f"{path}/records/0001.ttl:2:1: skipped: " in result.stderr
    assert "2 records converted, 1 skipped" in result.stderr
    stopped = run("convert", path, "-t", "jsonl", "--fail-fast", "-o", tmp_path / "out")
    assert (stopped.exit_code, (tmp_path / "out").exists()) == (2, False)
    with pytest.warns(dcam.DcamWarning, match="0001.ttl:2: skipped"):
        assert len(list(dcam.iter_records(path))) == 2
    with pytest.raises(dcam.ParseError):
        list(dcam.iter_records(path, strict=True))


@pytest.mark.parametrize("inner", ["c.tar", "c.tar.gz", "c.zip"])
def test_an_archive_within_an_archive_and_on_standard_input(inner, tmp_path):
    outer = packed(
        tmp_path / "outer.zip", {inner: packed(tmp_path / inner, numbered(2)).read_bytes()}
    )
    assert numbers_in(run("convert", "-", "-t", "jsonl", input=outer.read_bytes()).stdout) == [0, 1]


@pytest.mark.parametrize(
    "damage",
    [lambda tar: tar[:2048], lambda tar: tar[:2048] + b"x" + tar[2049:], lambda tar: tar[:2600]],
)
def test_a_damaged_tar_never_ends_silently(damage, tmp_path):
    path = packed(tmp_path / "c.tar", numbered(4))
    result = run("convert", saved(path, damage(path.read_bytes())), "-t", "jsonl")
    assert (result.exit_code, numbers_in(result.stdout)) == (1, [0, 1])
    assert "records may be missing" in result.stderr


def test_a_member_with_a_record_s_name_is_never_passed_over(tmp_path):
    folder = packed(tmp_path / "in", {"0.ttl": record(0), "2.rdf": bytes(300_000)})
    os.link(folder / "0.ttl", folder / "1.ttl")
    with tarfile.open(tmp_path / "c.tar", "w") as archive:
        archive.add(folder, "in")
    assert "1 record converted, 2 skipped" in run("convert", tmp_path / "c.tar").stderr


def test_nothing_readable_is_a_failure(tmp_path):
    for files in (OTHERS, {"a.ttl": "?", "b.ttl": "?"}):
        result = run("convert", packed(tmp_path / "c.zip", files))
        assert (result.exit_code, "no record could be used" in result.stderr) == (2, True)


def test_every_record_that_would_lose_something_is_named_and_the_first_few_say_what(tmp_path):
    text = '<http://example.org/s> <http://example.org/p> "lost" .'
    archive = packed(tmp_path / "c.zip", {f"{n}.ttl": text for n in range(10)})
    told = run("convert", archive, "-t", "oai_dc", "-o", f"{tmp_path}/out/").stderr
    assert all(f"{n}.ttl: skipped: oai_dc cannot hold 1 part" in told for n in range(10))
    assert (told.count('"lost"'), told.count("dumb-down --primary")) == (3, 10)


@pytest.mark.parametrize("format", ["turtle", "ntriples", "nquads", "trig"])
def test_the_blank_nodes_of_records_never_collide(format, tmp_path):
    result = run("convert", packed(tmp_path / "c.zip", numbered(12)), "-t", format)
    quads = list(ox.parse(result.stdout, oracle.SYNTAXES[format]))
    assert len({quad.object for quad in quads if isinstance(quad.object, ox.BlankNode)}) == 12
    assert len({quad.graph_name for quad in quads}) == (12 if format in ("nquads", "trig") else 1)


def many_records(kind, count, folder):
    title = "t" * 400
    if kind == "oai":
        return saved(
            folder / "r.xml",
            oai(*(oai_record(f"oai:x:{n}", f"<dc:Title>{title}</dc:Title>") for n in range(count))),
        )
    if kind == "nquads":
        return saved(
            folder / "r.nq", "".join(f'_:b{n} <a:p> "{title}" <a:g{n}> .\n' for n in range(count))
        )
    return packed(folder / "c.tar", numbered(count))


@pytest.mark.parametrize("kind", ["oai", "nquads", "tar"])
def test_memory_stays_flat_findings_included(kind, tmp_path):
    def peak(count):
        path = many_records(kind, count, tmp_path)
        tracemalloc.start()
        try:
            assert (
                run("validate", path, "--lint", "--jobs", 1, "-o", tmp_path / "r.json").exit_code
                == 0
            )
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(10)  # imports and caches
    assert peak(4000) < peak(1000) + 1_000_000


def independent_graph(content):
    """pyoxigraph's RDF/XML parser, with its two known faults on these records mended."""

    def mended(term):
        return ox.NamedNode(oracle.encoded(term.value)) if isinstance(term, ox.NamedNode) else term

    quads = ox.parse(content.replace(b"\r\n", b"\n"), ox.RdfFormat.RDF_XML, lenient=True)
    return oracle.canonical(
        ox.Quad(mended(q.subject), q.predicate, mended(q.object)) for q in quads
    )


@corpora.needs_corpora
def test_every_gutenberg_record_converts_from_the_archive_unchanged():
    path = corpora.ROOT / "corpus/gutenberg-3067-records.tar.bz2"
    result = spawn("convert", path, "-t", "nquads")
    assert result.returncode == 0
    assert b"3,067 records converted in" in result.stderr
    graphs = groupby(ox.parse(result.stdout, ox.RdfFormat.N_QUADS), lambda quad: quad.graph_name)
    with tarfile.open(path, "r|bz2") as archive:
        contents = (archive.extractfile(member).read() for member in archive if member.isfile())
        for content, (name, quads) in zip(contents, graphs, strict=True):
            assert oracle.canonical(quads) == independent_graph(content), name


@corpora.needs_corpora
def test_every_gutenberg_record_validates_and_is_otherwise_free_of_lint():
    result = spawn(
        "validate",
        corpora.ROOT / "corpus/gutenberg-3067-records.tar.bz2",
        "--lint",
        "--ignore",
        "scheme-as-datatype",
    )
    assert result.returncode == 0
    assert b"3,067 records checked" in result.stderr
    assert set(re.findall(rb"\[([\w-]+)\]\n", result.stdout)) == {
        b"invalid-uri",
        b"white-space",
        b"mojibake",  # Guizot, FranÃ§ois
        b"double-escape",  # H&eacute;l&egrave;ne
        b"repeated-statement",  # a file with text/html as its format twice
    }
