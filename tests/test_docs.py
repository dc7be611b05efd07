"""The manual's examples run, and show what they say."""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import dcam_rdf as dcam
from dcam_rdf.formats.registry import FORMATS
from dcam_rdf.validation.rules import ADVICE
from tests.samples import EXAMPLES, PROJECT

PAGES = [PROJECT / "README.md", *sorted((PROJECT / "docs").glob("*.md"))]
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
# These run in .ci/run, in the tests of the Dask cluster, the harvester and the SHACL engines,
# and in the test of the benchmarks below.
RUN_ELSEWHERE = (
    "make demo",
    "make test",
    "python3 -m venv",
    "pip install .",
    "dcam show examples/book.ttl",
    "dask scheduler",
    "dask worker",
    "--scheduler",
    "make bench",
    "examples/harvest.py",
    "dcam convert pages",
    "--shapes range.ttl",
)


def blocks(page, kind):
    return re.findall(rf"^```{kind}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for name in ("examples", "shapes"):
        shutil.copytree(PROJECT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@every_page
@pytest.mark.usefixtures("checkout")
def test_the_examples_of_a_page(page):
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
            result = subprocess.run(command, shell=True, capture_output=True, text=True)
            # An example need not show what goes to standard error, but it must show a failure.
            outputs = [result.stdout + result.stderr] + [result.stdout] * (result.returncode < 2)
            checker = doctest.OutputChecker()
            assert any(checker.check_output(shown, got, FLAGS) for got in outputs), (
                command,
                outputs[0],
            )
    session = doctest.DocTestParser().get_doctest(
        "\n".join(blocks(page, "pycon")), {}, page.name, str(page), 0
    )
    assert doctest.DocTestRunner(optionflags=FLAGS).run(session).failed == 0


@every_page
def test_no_example_escapes_the_tests_and_no_link_is_broken(page):
    text = page.read_text()
    assert set(re.findall(r"^```(\w+)", text, re.MULTILINE)) <= {
        "console",
        "pycon",
        "sh",
        "mermaid",
    }
    for line in "".join(blocks(page, "sh")).splitlines():
        assert any(command in line for command in RUN_ELSEWHERE), line
    for target in re.findall(r"\]\(([^)#]+)", text):
        assert target.startswith("https://") or (page.parent / target).exists(), target


def test_every_rule_format_and_exported_name_is_documented():
    manual = "".join(page.read_text() for page in PAGES)
    assert not [name for name in (*ADVICE, *FORMATS) if f"`{name}`" not in manual]
    api = (PROJECT / "docs/api.md").read_text()
    assert not [name for name in dcam.__all__ if not re.search(rf"`{name}[`(]", api)]


@pytest.mark.parametrize(
    ("script", "shown"),
    [
        ("round_trip.py", "4 triples\nthe same after a round trip: True\nconforms: no findings\n"),
        ("list_creators.py", "oai:example.org:1\tAusten, Jane\noai:example.org:2\tZola, Émile\n"),
    ],
)
def test_an_example_script(script, shown):
    assert subprocess.check_output([sys.executable, EXAMPLES / script], text=True) == shown


def test_the_benchmarks_run():
    command = [
        sys.executable,
        "-m",
        "benchmarks",
        "convert",
        "bridge",
        "profile",
        "--triples",
        "200",
        "--turn",
        "0",
        "--runs",
        "1",
    ]
    assert subprocess.check_output(command, cwd=PROJECT, text=True).count("×") == 9
