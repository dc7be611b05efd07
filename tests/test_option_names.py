"""A message names an option as its reader would write it."""

import ast
import re

import pytest

import dcam_rdf as dcam
from dcam_rdf.collection import executors, parallel
from tests.commands import run
from tests.samples import PROJECT, saved

RELATIVE = '<a> <http://purl.org/dc/terms/title> "T" .'


def test_python_hears_of_the_keyword_and_the_command_line_of_the_flag():
    with pytest.raises(dcam.ParseError, match="no base= is given"):
        dcam.loads(RELATIVE, format="turtle")
    assert "no --base is given" in run("convert", "-", "-f", "turtle", input=RELATIVE).stderr


def test_a_worker_that_starts_afresh_speaks_as_its_caller_does(tmp_path, monkeypatch):
    monkeypatch.setattr(parallel, "_FILES_TO_A_BATCH", 1)
    monkeypatch.setattr(executors, "_is_only_thread", lambda: False)
    for number in range(3):
        saved(tmp_path / f"{number}.ttl", RELATIVE)
    assert run("convert", tmp_path, "-t", "jsonl", "-j2").stderr.count("no --base is given") == 3


def texts_in(path):
    """The strings of a module, apart from its docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text())))
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    constants = [
        node for node in nodes if isinstance(node, ast.Constant) and id(node) not in docstrings
    ]
    return [node.value for node in constants if isinstance(node.value, str)]


def test_no_message_of_the_library_spells_a_flag_itself():
    package = PROJECT / "dcam_rdf"
    paths = set(package.rglob("*.py")) - {*package.glob("cli/*.py"), package / "option_names.py"}
    assert [
        text for path in paths for text in texts_in(path) if re.search(r" --[a-z]{3}", text)
    ] == []
