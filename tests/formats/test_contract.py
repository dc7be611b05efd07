"""What holds for every reader and writer."""

import bz2
import gzip
import io
import lzma

import pytest
from hypothesis import given, settings
from rdflib import DC

import dcam_rdf as dcam
from dcam_rdf.formats.registry import FORMATS
from tests import oracle, strategies
from tests.commands import run, spawn
from tests.samples import EX, EXAMPLES, caught, saved, turtle, values

WRITABLE = [name for name, format in FORMATS.items() if format.writer and name != "xlsx"]  # as text
LOSSLESS = ["turtle", "ntriples", "trig", "nquads", "jsonld", "dc-text", "json", "jsonl"]
LOSSY = [name for name in WRITABLE if name not in LOSSLESS]
every_format = pytest.mark.parametrize("format", WRITABLE)

AUTHORS = ["Zola, Émile", "Austen, Jane", "Brontë, <Anne> & “Co”"]
SIMPLE = dcam.DescriptionSet(
    [dcam.Description([dcam.Statement(DC.creator, name) for name in AUTHORS])]
)


def read_back(text, format):
    """The text as it is read with no name, and with its format's extension."""
    named = io.BytesIO(text.encode())
    named.name = f"record{FORMATS[format].extensions[0]}"
    return dcam.loads(text), dcam.load(named)


@pytest.mark.parametrize("format", LOSSLESS)
@settings(max_examples=120)
@given(record=strategies.description_sets())
def test_law_a_lossless_format_holds_every_set(format, record):
    with caught():
        text = dcam.dumps(record, format)
        assert all(read.isomorphic(record) for read in read_back(text, format))
        if format in oracle.SYNTAXES:
            assert oracle.parsed(text, format) == oracle.canonical(record)


@pytest.mark.parametrize("format", ["dc-text", "json", "jsonl"])
@given(record=strategies.description_sets())
def test_the_model_s_own_formats_give_back_an_equal_set(format, record):
    assert dcam.loads(dcam.dumps(record, format), format=format) == record


@pytest.mark.parametrize("format", ["rdfxml", "dc-ds-xml"])
@settings(max_examples=200)
@given(record=strategies.description_sets(strategies.xml_text))
def test_law_the_xml_formats_hold_all_that_xml_can_spell(format, record):
    with caught() as warnings:
        text = dcam.dumps(record, format, allow_loss=True)
    losses = [w.message for w in warnings if w.rule == "loss"]
    if losses:
        cause = "share this value" if format == "dc-ds-xml" else "rdf:about"
        assert all(cause in loss or "not shown" in loss for loss in losses)
        return
    with caught():
        assert all(read.isomorphic(record) for read in read_back(text, format))
        if format == "rdfxml":
            assert oracle.parsed(text, format) == oracle.canonical(record)


@pytest.mark.parametrize("format", LOSSY)
@settings(max_examples=400)
@given(record=strategies.description_sets(most=1) | strategies.description_sets(most=2))
def test_a_writer_that_warns_of_nothing_has_lost_nothing(format, record):
    with caught() as warnings:
        text = dcam.dumps(record, format, allow_loss=True)
    if any(warning.rule == "loss" for warning in warnings):
        with caught(), pytest.raises(dcam.LossError, match="allow_loss=True"):
            dcam.dumps(record, format)
    elif not warnings:
        with caught():
            assert all(read.isomorphic(record) for read in read_back(text, format))


@pytest.mark.parametrize("format", ["oai_dc", "dc-xml", "qualifieddc", "html", "csv"])
def test_a_flat_format_keeps_two_authors_of_one_name(format):
    record = dcam.loads('dc:creator,dc:creator\n"Wang, Y.","Wang, Y."\n')
    assert [value.text for value in values(dcam.loads(dcam.dumps(record, format)))] == [
        "Wang, Y."
    ] * 2


@every_format
def test_the_order_of_authors_is_kept_and_strict_reading_agrees(format):
    text = dcam.dumps(SIMPLE, format)
    for strict in (False, True):
        assert [value.text for value in values(dcam.loads(text, strict=strict))] == AUTHORS


def _without_declaration(text):
    return text.replace(' encoding="UTF-8"', "").replace('<meta charset="utf-8" />', "")


VARIANTS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "blank lines first": lambda text: f"\n \n{text}".encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@every_format
@pytest.mark.parametrize("variant", VARIANTS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(format, variant, tmp_path):
    path = saved(tmp_path / "récord", VARIANTS[variant](dcam.dumps(SIMPLE, format)))
    assert dcam.load(path) == SIMPLE


@every_format
def test_an_undeclared_windows_encoding_is_a_reported_guess(format):
    data = _without_declaration(dcam.dumps(SIMPLE, format)).encode("cp1252")
    with pytest.warns(dcam.DcamWarning, match="Windows-1252") as warnings:
        assert dcam.loads(data) == SIMPLE
    assert warnings[0].message.line == data[: data.index(b"\xc9")].count(b"\n") + 1
    with pytest.raises(dcam.StrictError):
        dcam.loads(data, strict=True)
    assert dcam.loads(data, encoding="cp1252") == SIMPLE


@every_format
@pytest.mark.parametrize("name", ["R.TTL", "r.nt", "r.rdf", "r.json", "r.dctext", "r.txt"])
def test_the_content_decides_whatever_the_extension(format, name, tmp_path):
    assert dcam.load(saved(tmp_path / name, dcam.dumps(SIMPLE, format))) == SIMPLE


@every_format
def test_file_objects_and_standard_input(format):
    binary, text = io.BytesIO(), io.StringIO()
    for stream in (binary, text):
        dcam.dump(SIMPLE, stream, format)
        stream.seek(0)
        assert dcam.load(stream) == SIMPLE
    result = run("convert", "-", "-t", "json", input=binary.getvalue())
    assert dcam.loads(result.stdout) == SIMPLE


@pytest.mark.parametrize("format", [name for name in WRITABLE if name != "html"])
def test_a_file_that_is_cut_off_is_refused_with_a_line(format, tmp_path):
    text = dcam.dumps(SIMPLE, format)
    cut = text[: text.index("Austen") + 3]
    path = saved(tmp_path / f"cut{FORMATS[format].extensions[0]}", cut)
    with pytest.raises(dcam.ParseError) as raised:
        dcam.load(path)
    assert (raised.value.source, raised.value.line) == (str(path), cut.count("\n") + 1)


@every_format
def test_a_finding_has_the_line_of_its_statement(format, tmp_path):
    record = turtle('[] dc:title "a" ; dc:format "text/" ; dc:type "b" .')
    text = dcam.dumps(record, format)
    (finding,) = dcam.validate(saved(tmp_path / "r", text), lint=True).findings
    line = text[: text.index("text/")].count("\n") + 1
    # DC-Text and DC-DS-XML open a statement a line before its string.
    assert finding.line == line - (format in ("dc-text", "dc-ds-xml"))


@every_format
def test_a_literal_beyond_the_limit_is_refused(format):
    with pytest.raises(dcam.LimitError, match="limit of 15 characters") as raised:
        dcam.loads(dcam.dumps(SIMPLE, format), limits=dcam.Limits(literal=15))
    assert raised.value.line


@pytest.mark.parametrize(
    "format", [name for name in WRITABLE if not (FORMATS[name].is_flat or FORMATS[name].is_table)]
)
def test_law_every_run_gives_the_same_bytes(format, tmp_path):
    source = saved(
        tmp_path / "r.ttl", f"[] <{EX.p}> _:x, [ <{EX.q}> _:x, [] ], ( 1 2 ) . _:x <{EX.p}> _:x ."
    )
    runs = [
        spawn("convert", source, EXAMPLES / "novel.rdf", "-t", format, env={"PYTHONHASHSEED": seed})
        for seed in "12"
    ]
    assert runs[0].returncode == 0
    assert runs[0].stdout == runs[1].stdout


@pytest.mark.parametrize("format", [*LOSSLESS, "rdfxml", "dc-ds-xml"])
def test_a_long_chain_of_blank_nodes_needs_no_recursion(format):
    record = turtle("ex:s ex:p " + "[ ex:p " * 5000 + "1" + " ]" * 5000 + " .")
    assert len(record) == 5001
    assert dcam.loads(dcam.dumps(record, format)).isomorphic(record)


@pytest.mark.parametrize(
    ("alias", "name"),
    [
        ("xml", "rdfxml"),
        ("nt", "ntriples"),
        ("TTL", "turtle"),
        ("json-ld", "jsonld"),
        ("text/turtle; charset=utf-8", "turtle"),
    ],
)
def test_rdflib_s_names_and_media_types_are_aliases(alias, name):
    assert dcam.dumps(SIMPLE, alias) == dcam.dumps(SIMPLE, name)
