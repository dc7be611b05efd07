import json
import shutil
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import dcam_rdf as dcam
from dcam_rdf.collection.statistics import CountJob, Statistics
from dcam_rdf.formats.records import Record
from tests.commands import run, spawn
from tests.samples import EXAMPLES, PREFIXES, saved, turtle

needs_graphviz = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
TRICKY = r"[bold]:smile: <i>&\N {a|b} ] # %% `x`"


def test_the_tree_nests_descriptions_and_marks_cycles():
    assert run("show", EXAMPLES / "novel.rdf").stdout.splitlines() == [
        "<http://example.org/frankenstein>",
        '├─ dcterms:title "Frankenstein" @en',
        '├─ dcterms:issued "1818" ^^dcterms:W3CDTF',
        "├─ dcterms:creator <http://example.org/people/shelley>",
        "│  ├─ rdf:type foaf:Person",
        '│  ├─ foaf:name "Mary Shelley"',
        "│  └─ foaf:made <http://example.org/frankenstein> ↺ cycle",
        '└─ dcterms:subject "Monsters--Fiction" @en in dcterms:LCSH',
    ]


def test_the_tree_shows_every_statement_of_a_long_chain():
    chain = "".join(f'_:n{n} ex:p _:n{n + 1} ; ex:q "end{n}" .' for n in range(2000))
    assert run("show", "-", input=PREFIXES + chain).stdout.count('"end') == 2000


def test_colour_only_where_it_is_wanted_and_data_is_never_markup():
    data = f'{PREFIXES} ex:s ex:p {json.dumps(TRICKY)}, "\\u001b[31m" .'.encode()
    colour = {"FORCE_COLOR": "1", "TERM": "xterm", "NO_COLOR": ""}
    coloured, plain = (
        spawn("show", "-", input=data, env=env).stdout.decode()
        for env in (colour, colour | {"NO_COLOR": "1"})
    )
    assert "\x1b[" in coloured
    assert "\x1b" not in plain
    assert all(TRICKY in text and r"\x1b[31m" in text for text in (coloured, plain))


def test_a_notebook_shows_data_as_text():
    class Reader(HTMLParser):
        text, tags = "", ()

        def handle_data(self, data):
            self.text += data

        def handle_starttag(self, tag, attrs):
            self.tags += (tag,)

    record = turtle('ex:s dc:date "<script>x</script>"^^xsd:date .')
    for shown in (record, dcam.validate(record, lint=True)):
        reader = Reader()
        reader.feed(shown._repr_html_())
        assert "<script>x</script>" in reader.text
        assert "script" not in reader.tags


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


def test_statistics(tmp_path):
    extra = saved(
        tmp_path / "r.ttl",
        PREFIXES + '[] dc:type [ dcam:memberOf ex:S ; rdf:value "Text"^^ex:D ] .',
    )
    counts = json.loads(run("stats", EXAMPLES / "harvest.xml", extra, "--report", "json").stdout)
    assert (counts["records"], counts["descriptions"], counts["statements"]) == (3, 3, 10)
    assert counts["properties"][0] == {
        "property": "http://purl.org/dc/elements/1.1/type",
        "records": 3,
        "percent": 100,
        "literals": 2,
        "non_literals": 1,
        "distinct": 1,
        "commonest": [{"value": "Text", "count": 3}],
        "exact": True,
    }
    assert [list(counts[kind].values()) for kind in ("schemes", "languages", "datatypes")] == [
        [1]
    ] * 3
    assert "Text (3)" in run("stats", EXAMPLES / "harvest.xml", extra).stdout


def test_statistics_forget_rare_values_and_say_so():
    statistics = Statistics()
    for batch in range(10):
        rare = "".join(f', "{batch}-{n}"' for n in range(500))
        statistics.add(CountJob().do(Record(turtle(f'ex:s ex:p "common"{rare} .')), []))
    (counts,) = statistics.as_dict(top=10_000)["properties"]
    assert (counts["exact"], counts["literals"], counts["commonest"][0]) == (
        False,
        5010,
        {"value": "common", "count": 10},
    )
    assert len(counts["commonest"]) <= 2000
