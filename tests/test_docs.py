"""The manual's examples run, and show what they say."""

import doctest
import importlib
import inspect
import os
import re
import shutil
import subprocess
import sys
from enum import Enum
from pathlib import Path

import pytest
from rdflib import Graph
from rdflib.compare import isomorphic

import dcam_rdf as dcam
from dcam_rdf.collection.run import RunOptions
from dcam_rdf.formats.reading import ReadOptions
from dcam_rdf.formats.registry import FORMATS
from dcam_rdf.mapping import from_rdf, to_rdf
from dcam_rdf.validation.rules import ADVICE
from tests.samples import EXAMPLES, PROJECT

PAGES = [*sorted(PROJECT.glob("*.md")), *sorted((PROJECT / "docs").glob("*.md"))]
MAPPING = PROJECT / "docs/mapping.md"
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
# Value is a union of two classes, and can have no docstring.
every_export = pytest.mark.parametrize("name", [name for name in dcam.__all__ if name != "Value"])
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
# These run in .ci/run, in the tests of the Dask cluster, the harvester and the SHACL engines,
# and in the test of the benchmarks below.
RUN_ELSEWHERE = (
    "make demo",
    "make test",
    "dask scheduler",
    "dask worker",
    "--scheduler",
    "make bench",
    "examples/harvest.py",
    "dcam convert pages",
    "--shapes range.ttl",
)


def fenced_blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def blocks(page, wanted_kind):
    return [block for kind, block in fenced_blocks(page) if kind == wanted_kind]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    for name in ("examples", "shapes"):
        shutil.copytree(PROJECT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def run_commands(block):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        result = subprocess.run(command, shell=True, capture_output=True, text=True)
        # An example need not show what goes to standard error, but it must show a failure.
        outputs = [result.stdout + result.stderr]
        if result.returncode < 2:
            outputs.append(result.stdout)
        checker = doctest.OutputChecker()
        assert any(checker.check_output(shown, got, FLAGS) for got in outputs), (
            command,
            outputs[0],
        )


def run_session(block, names, page):
    """Run a block of Python with these names, and give the names as it leaves them."""
    session = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=FLAGS).run(session, clear_globs=False).failed == 0
    return session.globs


@every_page
@pytest.mark.usefixtures("checkout")
def test_the_examples_of_a_page(page):
    """They run in the order of the page, so one may use the files and names of those before it."""
    names = {}
    for kind, block in fenced_blocks(page):
        if kind == "console":
            run_commands(block)
        elif kind == "pycon":
            names = run_session(block, names, page)


def test_the_python_and_the_turtle_of_each_pair_in_the_mapping_are_one_record():
    pythons = blocks(MAPPING, "python")
    turtles = blocks(MAPPING, "turtle")
    assert len(pythons) >= 6
    prefixes = "".join(re.findall(r"@prefix .*\n", turtles[0]))
    names = {}
    for python, turtle in zip(pythons, turtles, strict=True):
        exec(python, names)
        record = names.pop("record")
        graph = Graph().parse(data=prefixes + turtle, format="turtle")
        assert isomorphic(dcam.to_graph(record), graph), turtle
        read_back = dcam.from_graph(graph, strict=True)
        assert read_back.isomorphic(record), turtle
        has_own_labels = "ref=" in python
        assert has_own_labels or read_back == record, turtle


@every_page
def test_no_example_escapes_the_tests_and_no_link_is_broken(page):
    text = page.read_text()
    tested_kinds = {"console", "pycon", "sh", "mermaid"}
    if page == MAPPING:
        tested_kinds |= {"python", "turtle"}
    assert {kind for kind, _ in fenced_blocks(page)} <= tested_kinds
    for line in "".join(blocks(page, "sh")).splitlines():
        assert any(command in line for command in RUN_ELSEWHERE), line
    for target in re.findall(r"\]\((?!https://)([^)]+)\)", text):
        path, _, anchor = target.partition("#")
        linked = page.parent / path if path else page
        assert linked.exists(), target
        assert not anchor or anchor in anchors_of(linked), target


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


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

    manual = MAPPING.read_text()
    section = manual.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    assert len(rules_in(section)) == 5
    assert rules_in(module.__doc__) == rules_in(section)


def test_every_rule_and_format_is_documented():
    manual = "".join(page.read_text() for page in PAGES)
    assert not [name for name in (*ADVICE, *FORMATS) if f"`{name}`" not in manual]


def names_explained(documented, *headings):
    """The names with an entry, such as ``base: The URI ...``, under these headings of a docstring."""
    docstring = inspect.cleandoc(documented.__doc__)
    names = set()
    for heading, section in re.findall(r"^(\w.*):\n((?: .*\n?|\n)*)", docstring, re.MULTILINE):
        if heading in headings:
            names.update(re.findall(r"^    \**(\w+): +\S", section, re.MULTILINE))
    return names


def public_parameters(exported):
    if inspect.isclass(exported) and issubclass(exported, Enum):
        return set()  # Its signature is that of Python's own way to make an enumeration.
    return {name for name in inspect.signature(exported).parameters if not name.startswith("_")}


@every_export
@pytest.mark.usefixtures("checkout")
def test_an_export_has_an_example_that_can_be_pasted(name):
    """It runs without the names of its module, which a user does not have."""
    docstring = getattr(dcam, name).__doc__
    examples = doctest.DocTestParser().get_examples(docstring)
    assert any(example.want for example in examples)
    assert examples[0].source == "import dcam_rdf as dcam\n"
    run_session(docstring, {}, Path(name))


@every_export
def test_an_export_explains_each_of_its_parameters(name):
    exported = getattr(dcam, name)
    explained = names_explained(exported, "Args", "Attributes")
    if inspect.isclass(exported):
        # A kind of error need not repeat what the error that it derives from explains.
        for base in exported.__mro__:
            if base.__name__ in dcam.__all__:
                explained |= names_explained(base, "Args", "Attributes")
    assert not public_parameters(exported) - explained
    assert names_explained(exported, "Args") <= public_parameters(exported)


def test_load_explains_the_reading_options_and_convert_those_for_many_records():
    reading_options = set(ReadOptions.__annotations__)
    assert names_explained(dcam.load, "Reading options") == reading_options
    further_options = set(RunOptions.__annotations__) - reading_options
    assert names_explained(dcam.convert, "Options for many records") == further_options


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
