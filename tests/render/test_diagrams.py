"""Diagrams of description sets and of profiles."""

import json
import shutil
from xml.etree import ElementTree

import pytest

from tests.commands import run
from tests.samples import EXAMPLES, PREFIXES

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
TRICKY = r"[bold]:smile: <i>&\N {a|b} ] # %% `x`"


def texts_in(svg):
    return [
        element.text
        for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")
    ]


@needs_graphviz
def test_graphviz_draws_data_as_it_is():
    data = f'{PREFIXES} ex:s ex:p [ dcam:memberOf ex:S ; rdf:value {json.dumps(TRICKY)} ] ; ex:q ex:o . ex:o ex:r "x" .'
    texts = texts_in(run("diagram", "-", "-t", "svg", input=data).stdout_bytes)
    assert sorted(texts) == sorted(
        ["ex:s", "ex:o", 'ex:r "x"', f'"{TRICKY}"', "in ex:S", "ex:p", "ex:q"]
    )


def test_mermaid_gets_no_syntax_from_data():
    lines = run(
        "diagram", "-", input=f'{PREFIXES} ex:s ex:p "a\\"] --> <b>#1;" .'
    ).stdout.splitlines()
    assert lines == [
        "flowchart LR",
        '    n0["<b>ex:s</b><br/>ex:p #34;a#34;#93; --#62; #60;b#62;#35;1#59;#34;"]',
    ]


def test_a_profile_is_a_uml_class_diagram():
    lines = run("profile", "diagram", EXAMPLES / "gutenberg-profile.csv").stdout.splitlines()
    assert lines[0] == "classDiagram"
    assert "        dcterms:issued : xsd:date [1]" in lines
    assert '    n0 --> "1..*" n2 : dcterms#58;language' in lines


@needs_graphviz
def test_graphviz_draws_a_profile():
    texts = texts_in(
        run("profile", "diagram", EXAMPLES / "gutenberg-profile.csv", "-t", "svg").stdout_bytes
    )
    assert {
        "Agent «pgterms:agent»",
        "pgterms:name : xsd:string [1]",
        "dcterms:creator",
        "0..*",
    } <= set(texts)
