"""A bad line of N-Triples or N-Quads costs only what it touches."""

import io

import pytest

import dcam_rdf as dcam
from tests.commands import run
from tests.samples import saved

BAD_LINES = [
    '<a:2> <a:p> "x, y; {z .',
    '<a:2> <a:p> "x"',
    '<a:2> <a:p> """x .',
    '<a:2> <a:p> "\\q" .',
    "<a:2> <a:p> <a:o .",
    "Warning: the server is busy",
]


def triples_around(line):
    return f'<a:1> <a:p> "one"@en_GB .\n{line}\n<a:1> <a:p> "three" .\n'


def converted(path):
    output = io.BytesIO()
    told = []
    summary = dcam.convert(path, output, to="nquads", on_warning=told.append, on_error=told.append)
    return summary, told, output.getvalue().decode()


@pytest.mark.parametrize("line", BAD_LINES)
def test_a_bad_triple_is_left_out_and_named(line, tmp_path):
    path = saved(tmp_path / "a.nt", triples_around(line))
    summary, told, text = converted(path)
    assert (summary.records, summary.skipped, text.count("\n")) == (1, 0, 2)
    assert sorted((w.line, w.rule, w.count) for w in told) == [
        (1, "invalid-language", 1),
        (2, "bad-line", 1),
    ]
    assert not dcam.validate(path).conforms


@pytest.mark.parametrize("name", ["a.nt", "a.nq"])
def test_strict_reading_refuses_a_bad_line(name, tmp_path):
    path = saved(tmp_path / name, '<a:1> <a:p> "x" .\n<a:2> <a:p> "x .\n')
    with pytest.raises(dcam.ParseError) as refusal:
        dcam.load(path, strict=True)
    assert refusal.value.line == 2


@pytest.mark.parametrize(("graph", "skipped"), [("g:1", 0), ("g:2", 1)])
def test_a_graph_is_skipped_only_if_it_has_no_good_line(graph, skipped, tmp_path):
    quads = f'<a:1> <a:p> "x" <g:1> .\n<a:2> <a:p> "x, y <{graph}> .\n<a:3> <a:p> "x" <g:3> .\n'
    summary, told, _ = converted(saved(tmp_path / "dump", quads))
    assert (summary.records, summary.skipped, summary.unfinished) == (2, skipped, 0)
    assert [complaint.line for complaint in told] == [2]


def test_quads_that_are_cut_off_give_the_graphs_before_the_cut(tmp_path):
    summary, _, _ = converted(saved(tmp_path / "a.nq", '<a:1> <a:p> "x" <g:1> .\n<a:2> <a:p> "x'))
    assert (summary.records, summary.skipped, summary.unfinished) == (1, 0, 1)


def test_turtle_under_the_wrong_name_loses_no_line(tmp_path):
    _, told, text = converted(saved(tmp_path / "a.nt", '<a:1> <a:p> "x" .\n<a:1> a <a:C> .\n'))
    assert (told, text.count("\n")) == ([], 2)


def test_an_input_is_not_replaced_without_its_bad_line(tmp_path):
    text = triples_around('<a:2> <a:p> "x .')
    path = saved(tmp_path / "a.nt", text)
    assert run("convert", path, "-o", path).exit_code == 2
    assert path.read_text() == text


@pytest.mark.parametrize("name", ["a.nt", "a.nq"])
def test_a_stray_byte_costs_only_its_line(name, tmp_path):
    path = tmp_path / name
    path.write_bytes('<a:1> <a:p> "été à" .\n'.encode() + b'<a:1> <a:p> "caf\xe9" .\n')
    _, (warning,), text = converted(path)
    assert (warning.line, text.count("\n")) == (2, 1)
    assert "byte 0xE9" in warning.message


@pytest.mark.parametrize("name", ["a.nt", "a.nq"])
@pytest.mark.parametrize("lines_before", [1, 3000])
def test_no_line_is_given_up_of_a_text_that_is_good_turtle(name, lines_before, tmp_path):
    lines = [f'<urn:x:a> <urn:x:p> "text number {number}" .' for number in range(lines_before)]
    lines += ["<urn:x:a> <urn:x:p> 474 .", '<urn:x:a> <urn:x:p> """two\nlines""" .\n']
    told = []
    record = dcam.load(saved(tmp_path / name, "\n".join(lines)), on_warning=told.append)
    assert (record.texts("urn:x:p")[lines_before:], told) == (["474", "two\nlines"], [])


def test_a_bad_last_line_with_no_line_end_is_taken_for_a_cut(tmp_path):
    with pytest.raises(dcam.ParseError, match=r"a.nt:2.*seems to be cut off"):
        dcam.load(saved(tmp_path / "a.nt", "<urn:x:a> <urn:x:p> <urn:x:o> .\nQuery timed out"))
