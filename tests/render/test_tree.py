"""A description set as a tree in a terminal."""

import json

from tests.commands import run, spawn
from tests.samples import EXAMPLES, PREFIXES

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
