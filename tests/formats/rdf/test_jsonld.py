"""JSON-LD as its Processing Algorithms have it read, and as catalogues write it."""

import io
import json

import pytest

import dcam_rdf as dcam
from tests import corpora, oracle
from tests.commands import run
from tests.samples import EX, caught, saved, values

BASE = "http://example.org/"
TERMS = {"ex": BASE, "p": "ex:p", "q": "ex:q"}


def document(context, body):
    return json.dumps({"@context": [TERMS, context], "@id": "ex:s", **body}, indent=1)


def term(**entries):
    return {"t": {"@id": "ex:p"} | {f"@{key}": value for key, value in entries.items()}}


def typed(text, datatype):
    return f'"{text}"^^<http://www.w3.org/2001/XMLSchema#{datatype}>'


OWN_Q = {"@id": "ex:T", "@context": {"q": "ex:own"}}


@pytest.mark.parametrize(
    ("context", "body", "said"),
    [
        ({"@base": BASE + "a/./b/../c/"}, {"p": {"@id": "o"}}, f"ex:p <{BASE}a/c/o>"),
        ({"@base": BASE + "a/"}, {"p": {"@id": "//x/../../o"}}, "ex:p <http://x/o>"),
        ({"@vocab": BASE, "a/b": {"@type": "@id"}}, {"a/b": "ex:o"}, f"<{BASE}a/b> ex:o"),
        ({"x": {"@id": BASE, "@prefix": True}}, {"x:p": 1}, "ex:p 1"),
        ({"@language": "de"} | term(language=None), {"t": "a", "q": "b"}, 'ex:p "a"; ex:q "b"@de'),
        (term(container="@list"), {"t": [1, [2], []]}, "ex:p (1 (2) ())"),
        (term(container="@language"), {"t": {"de": ["a"], "@none": "b"}}, 'ex:p "a"@de, "b"'),
        (term(container="@index"), {"t": {"i": 1, "j": [2]}}, "ex:p 1, 2"),
        (term(container="@index", index="q"), {"t": {"i": {}}}, 'ex:p [ ex:q "i" ]'),
        (term(container="@id"), {"t": {"ex:o": {"q": 1}}}, "ex:p ex:o . ex:o ex:q 1"),
        (
            term(container="@type") | {"T": OWN_Q},
            {"t": {"T": {"q": 1}}},
            "ex:p [ a ex:T; ex:own 1 ]",
        ),
        ({"T": OWN_Q}, {"q": {"q": 1}, "@type": "T"}, "a ex:T; ex:own [ ex:q 1 ]"),
        (term(context={"q": "ex:own"}), {"t": {"q": {"q": 1}}}, "ex:p [ ex:own [ ex:own 1 ] ]"),
        ({"more": "@nest"}, {"more": {"p": 1}}, "ex:p 1"),
        ({}, {"p": 1, "@reverse": {"q": {"@id": "ex:o"}}}, "ex:p 1 . ex:o ex:q ex:s"),
        ({}, {"p": 1, "@included": {"@id": "ex:o", "q": 2}}, "ex:p 1 . ex:o ex:q 2"),
        ({}, {"p": [2.0, -0.025, 1e21, True]}, "ex:p 2, -2.5E-2, 1.0E21, true"),
        ({}, {"p": 12345678901234567891}, f"ex:p {typed(12345678901234567891, 'integer')}"),
        (
            term(type="@json"),
            {"t": {"b": [1.0, 1e-7, 1e21, 0.5], "@context": "http://example.org/c", "@Odd": None}},
            """ex:p '{"@Odd":null,"@context":"http://example.org/c","b":[1,1e-7,1e+21,0.5]}'^^rdf:JSON""",
        ),
    ],
)
def test_json_ld_reads_as_the_specification_says(context, body, said):
    record = dcam.loads(document(context, body), strict=True)
    assert oracle.canonical(record) == oracle.expected(f"ex:s {said} .")


@pytest.mark.parametrize(
    ("context", "body", "said", "told"),
    [
        ({}, {"p": {"kind": "text", "@value": "a"}}, '"a"', 'key "kind" no URI'),
        ({}, {"p": {"@value": "a", "kind": "text"}}, '"a"', 'key "kind" no URI'),
        ({}, {"p": {"kind": "x", "@list": [1]}}, "(1)", 'key "kind" no URI'),
        ({}, {"p": 1, "other": {"@id": "ex:o", "q": 2}}, "1", 'key "other" no URI'),
        ({}, {"p": 1, "_:b": {"q": 2}}, "1", 'key "_:b" no URI'),
        ({}, {"p": 1, "@reverse": []}, "1", "@reverse is an empty array"),
        ({}, {"p": 1, "@reverse": {"q": "a"}}, "1", "takes only nodes"),
        ({}, {"p": 1, "@included": "a"}, "1", "takes only nodes"),
        ({}, {"p": 1, "@type": "@id"}, "1", "looks like a keyword"),
        ({}, {"p": 1, "@graph": ["a"]}, "1", "belongs to no property"),
        ({}, {"p": [1, {"@value": [2]}]}, "1", "@value must be a string"),
        ({}, {"p": [1, {"@id": "http://x:y/"}]}, "1", "not a valid URI"),
        ({}, {"p": {"@value": "a", "q": 1}}, '"a"', "beside @value"),
        ({}, {"p": {"@value": "a", "@language": "français"}}, '"a"', "not a language tag"),
        ({"@language": "Old Norse"}, {"p": "a"}, '"a"', "not a language tag"),
        ({}, {"p": {"@value": "a", "@language": "de", "@type": "ex:T"}}, '"a"@de', "both @type"),
        ({}, {"p": {"@value": "a", "@language": "ar", "@direction": "rtl"}}, '"a"@ar', "direction"),
        ({"@direction": "rtl"}, {"p": "a"}, '"a"', "direction"),
        ({"@base": None}, {"p": {"@id": "o"}}, "ex:o", "the @base is null"),
        (term(type="date"), {"t": "a"}, '"a"', "@type that is no absolute URI"),
        ({"t": "title"}, {"p": 1}, "1", '"title", which is no URI'),
    ],
)
def test_a_fault_costs_only_what_it_touches_and_is_named(context, body, said, told):
    with pytest.warns(dcam.DcamWarning, match=told):
        record = dcam.loads(document(context, body), base=BASE)
    assert oracle.canonical(record) == oracle.expected(f"ex:s ex:p {said} .")
    with pytest.raises(dcam.StrictError, match=told):
        dcam.loads(document(context, body), base=BASE, strict=True)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ('"@context": {"a": "b:x", "b": "a:x"}', "by way of itself"),
        ('"@context": [{"@protected": true, "t": "a:p"}, {"t": "a:q"}]', "is protected"),
        ('"@context": {"t": {"@id": "a:p", "@context": {"u": {}}}}', '"u" has no @id'),
        ('"@context": {"t": {"@id": "a:p", "@container": "list"}}', "@container"),
        ('"@id": 7', "must be a string"),
        ('"@reverse": "a"', "must be an object"),
        ('"a:q": {"@list": [], "a:r": 1}', "beside @list"),
        ('"a:q": NaN', "not valid JSON"),
        ('"a:q": "\\ud800"', "surrogate"),
    ],
)
def test_a_broken_structure_is_refused_with_its_line_and_cause(entry, cause):
    with pytest.raises(dcam.ParseError, match=cause) as raised:
        dcam.loads(f'{{"a:p": 1,\n{entry},\n"a:r": 2}}', format="jsonld")
    assert raised.value.line == 2


def test_a_key_that_stands_twice_keeps_both_values():
    record = dcam.loads('{"@id": "a:s", "a:p": "1", "a:p": "2"}')
    assert [value.text for value in values(record)] == ["1", "2"]


def test_a_key_that_the_context_sets_to_null_is_reported_but_is_no_fault():
    with pytest.warns(dcam.DcamWarning, match='sets the key "q" to null'):
        dcam.loads(document({"q": None}, {"p": 1, "q": 2}), strict=True)


def test_the_deepest_nesting_that_is_allowed_is_read():
    assert len(list(dcam.loads('{"a:p":' * 250 + "1" + "}" * 250, format="jsonld"))) == 250


def test_a_supplied_context_may_be_relative_and_may_name_itself(tmp_path):
    files = {
        "c/outer": {"@context": "inner"},
        "c/inner": {"@context": {"t": {"@id": EX.p, "@context": "inner"}}},
    }
    contexts = {BASE + url: saved(tmp_path / url, json.dumps(c)) for url, c in files.items()}
    record = dcam.loads(document("c/outer", {"t": {"t": 1}}), base=BASE, contexts=contexts)
    assert oracle.canonical(record) == oracle.expected("ex:s ex:p [ ex:p 1 ] .")


def test_strict_reading_skips_only_the_graph_that_needs_a_repair(tmp_path):
    graphs = [{"@id": f"a:{key[-1]}", "@graph": {"a:p": 1, key: 2}} for key in ("a:x", "y", "a:z")]
    path, errors = saved(tmp_path / "d.jsonld", json.dumps(graphs)), []
    records = dcam.iter_records(path, strict=True, on_error=errors.append)
    assert [record.source for record in records] == ["a:x", "a:z"]
    assert ['key "y"' in error.message for error in errors] == [True]


@pytest.mark.parametrize("is_public", [True, False])
def test_a_value_that_omeka_marks_as_private_is_pointed_out(is_public):
    with caught() as warnings:
        record = dcam.loads(document({}, {"p": {"is_public": is_public, "@value": "a"}}))
    assert values(record) == [dcam.ValueString("a")]
    assert any('"is_public": false' in warning.message for warning in warnings) != is_public


@corpora.each("corpus/omeka-s/*")
def test_an_omeka_item_is_one_record_with_its_title(path, tmp_path):
    prefixes = {"o": "http://omeka.org/s/vocabs/o#", "dcterms": "http://purl.org/dc/terms/"}
    file, item = saved(tmp_path / "c", json.dumps(prefixes)), json.loads(path.read_bytes())
    result = run(
        "dumb-down", "--primary", path, "-t", "nt", "--context", f"{item['@context']}={file}"
    )
    (title,) = oracle.expected(f'<{item["@id"]}> dc:title "{item["dcterms:title"][0]["@value"]}" .')
    assert title in oracle.parsed(result.stdout)


def split(node):
    text = json.dumps(
        {"@context": TERMS, "@id": "ex:s", "http://purl.org/dc/terms/title": "t"} | node
    )
    (record,) = dcam.iter_records(io.BytesIO(text.encode()), format="jsonld", split=True)
    return oracle.canonical(record.description_set)


def test_nested_nodes_and_lists_can_be_split():
    said = 'ex:s dcterms:title "t"; ex:p [ ex:q [ ex:q 1 ] ]; ex:q (1 2) .'
    assert split({"p": {"q": {"q": 1}}, "q": {"@list": [1, 2]}}) == oracle.expected(said)


@pytest.mark.parametrize("label", ["a b", " ", "a\x1eb", "a\x1f", "a\0b", "a\nb", "", "b0", "0"])
def test_a_blank_node_with_any_label_can_be_split(label):
    nodes = [{"@id": f"_:{label}", "q": 1}, {"@id": "_:a", "q": 2}, {"q": 3}]
    said = 'ex:s dcterms:title "t"; ex:p _:x, [ ex:q 2 ], [ ex:q 3 ]; ex:q _:x . _:x ex:q 1 .'
    assert split({"p": nodes, "q": {"@id": f"_:{label}"}}) == oracle.expected(said)


@pytest.mark.parametrize(
    ("flag", "key", "rules"),
    [
        ("", "e:title", ["guessed"]),
        (', "@prefix": true', "e:title", []),
        ("", "http://example.org/title", []),
    ],
)
def test_a_term_used_as_a_prefix_without_the_flag_gives_a_warning(flag, key, rules):
    text = f'{{"@context": {{"e": {{"@id": "http://example.org/"{flag}}}}}, "{key}": "T"}}'
    told = []
    record = dcam.loads(text, format="jsonld", on_warning=told.append)
    assert oracle.canonical(record) == oracle.expected('[] ex:title "T" .')
    assert [warning.rule for warning in told] == rules
