"""The manual's examples run, and show what they say."""

import doctest
import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import dcam_rdf as dcam
from dcam_rdf.formats.registry import FORMATS
from dcam_rdf.mapping import from_rdf, to_rdf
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


def modules_with_examples():
    for path in sorted((PROJECT / "dcam_rdf").rglob("*.py")):
        if ">>> " in path.read_text():
            name = ".".join(path.relative_to(PROJECT).with_suffix("").parts)
            yield name.removesuffix(".__init__")


@pytest.mark.parametrize("name", list(modules_with_examples()))
@pytest.mark.usefixtures("checkout")
def test_the_examples_in_docstrings(name):
    results = doctest.testmod(importlib.import_module(name), optionflags=FLAGS)
    assert results.attempted
    assert not results.failed


@pytest.mark.parametrize(("heading", "module"), [("To RDF", to_rdf), ("From RDF", from_rdf)])
def test_the_mapping_s_modules_give_the_rules_of_the_manual(heading, module):
    def rules_in(text):
        numbered = re.findall(r"^\d\. .*(?:\n   .*)*", text.replace("`", ""), re.MULTILINE)
        return [" ".join(rule.split()) for rule in numbered]

    manual = (PROJECT / "docs/mapping.md").read_text()
    section = manual.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    assert len(rules_in(section)) == 5
    assert rules_in(module.__doc__) == rules_in(section)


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
    assert subprocess.check_output(command, cwd=PROJECT, text=True).count("×") == 11
