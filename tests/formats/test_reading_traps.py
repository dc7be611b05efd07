"""Ordinary data that the libraries underneath rewrite, drop or refuse."""

import json

import pytest
from rdflib import RDF, XSD

import dcam_rdf as dcam
from dcam_rdf import NonLiteralValue, ValueString
from tests import oracle
from tests.commands import run
from tests.samples import EX, PREFIXES, XMLNS, caught, rdfxml, saved, values


def jsonld(value, **more):
    return json.dumps({"@id": EX.s, EX.p: value, **more}, indent=1)


@pytest.mark.parametrize(
    ("text", "datatype"),
    [
        ("01", XSD.integer),
        ("1E0", XSD.double),
        ("0.12345678901234", XSD.double),
        ("2020-01-01T00:00:00Z", XSD.dateTime),
        ("yes", XSD.boolean),
        ("1", XSD.boolean),
        ("2020-01-01+02:00", XSD.date),
        ("a  b", XSD.token),
        ("a\tb", XSD.normalizedString),
    ],
)
@pytest.mark.parametrize("format", ["turtle", "ntriples", "jsonld", "rdfxml"])
def test_the_text_of_a_literal_is_never_rewritten(text, datatype, format):
    record = dcam.loads(f'<{EX.s}> <{EX.p}> "{text}"^^<{datatype}> .')
    assert values(dcam.loads(dcam.dumps(record, format))) == [ValueString(text, datatype=datatype)]


@pytest.mark.parametrize(
    "data",
    [
        PREFIXES + 'ex:s ex:p "a"@en-GB .',
        rdfxml('<ex:p xml:lang="en-GB">a</ex:p>'),
        jsonld({"@value": "a", "@language": "en-GB"}),
    ],
)
def test_a_language_tag_keeps_its_case(data):
    assert values(dcam.loads(data))[0].language == "en-GB"


@pytest.mark.parametrize(
    ("declared", "codec", "text"),
    [
        ("ISO-8859-1", "latin-1", "café"),
        ("US-ASCII", "ascii", "cafe"),
        ("UTF-16", "utf-16", "日本"),
        ("Shift_JIS", "shift_jis", "日本"),
        ("windows-1251", "cp1251", "Война"),
    ],
)
def test_xml_in_its_declared_encoding(declared, codec, text):
    document = f'<?xml version="1.0" encoding="{declared}"?>' + rdfxml(f"<ex:p>{text}</ex:p>")
    assert values(dcam.loads(document.encode(codec))) == [ValueString(text)]
    assert values(dcam.loads(document)) == [ValueString(text)]


@pytest.mark.parametrize(
    ("declared", "data", "text"),
    [
        ("ISO-8859-1", "café".encode(), "café"),
        ("ISO-8859-1", b"\x93a\x94", "“a”"),
        ("UTF-8", b"caf\xe9", "café"),
    ],
)
def test_a_false_declaration_is_a_reported_guess(declared, data, text):
    document = f'<?xml version="1.0" encoding="{declared}"?>' + rdfxml("<ex:p>@</ex:p>")
    with pytest.warns(dcam.DcamWarning, match="read as|guessed"):
        assert values(dcam.loads(document.encode().replace(b"@", data))) == [ValueString(text)]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("Война".encode("cp1251"), "in another encoding, and not Windows-1252"),
        ("é".encode() + b"\xe9", "other text in the file is"),
    ],
)
def test_an_encoding_that_is_not_plain_is_not_guessed(data, cause):
    with pytest.raises(dcam.ParseError, match=f"{cause}.*encoding=") as raised:
        dcam.loads(b'<a:s> <a:p>\n"' + data + b'" .')
    assert raised.value.line == 2


@pytest.mark.parametrize(
    ("document", "graph"),
    [
        (
            "<!DOCTYPE r [<!ENTITY e 'http://example.org/'>]>"
            + rdfxml('<ex:p rdf:resource="&e;o"/>'),
            "ex:o",
        ),
        (rdfxml("<ex:p>a <![CDATA[<b>&#1;]]> c<!-- d --> </ex:p>"), '"a <b>&#1; c "'),
        (rdfxml("<ex:p>a\r\nb&#13;c</ex:p>"), r'"a\nb\rc"'),
        (rdfxml("", 'ex:p="a\nb&#10;"'), r'"a b\n"'),
        (rdfxml('<ex:p xml:lang="">a</ex:p>', 'xml:lang="en"'), '"a"'),
        (rdfxml('<ex:p resource="http://example.org/o"/>').replace("rdf:about", "about"), "ex:o"),
        (
            rdfxml('<ex:p xml:base="sub/" rdf:resource="o"/>', f'xml:base="{EX}"'),
            "<http://example.org/sub/o>",
        ),
        (rdfxml(f'<ex:p rdf:type="{EX.T}"/>'), "[ a ex:T ]"),
        (rdfxml('<ex:p rdf:parseType="Literal"/>'), '""^^rdf:XMLLiteral'),
        (rdfxml('<ex:p rdf:parseType="Other"><br/></ex:p>'), '"<br></br>"^^rdf:XMLLiteral'),
        (
            rdfxml(
                '<ex:p rdf:parseType="Literal">&lt;<ex:a z="1" b="&quot;"><ex:b/><!--c--></ex:a></ex:p>'
            ),
            """'&lt;<ex:a xmlns:ex="http://example.org/" b="&quot;" z="1"><ex:b></ex:b><!--c--></ex:a>'^^rdf:XMLLiteral""",
        ),
        (
            f'<?xpacket begin=""?><x:xmpmeta xmlns:x="adobe:ns:meta/">{rdfxml("<ex:p>a</ex:p>")}</x:xmpmeta>',
            '"a"',
        ),
        (
            f'<svg xmlns="http://www.w3.org/2000/svg"><title>t</title><metadata>{rdfxml("<ex:p>a</ex:p>")}</metadata></svg>',
            '"a"',
        ),
        (f'<rdf:Description {XMLNS} rdf:about="{EX.s}" ex:p="a"/>', '"a"'),
    ],
)
def test_rdf_xml_reads_as_the_specifications_say(document, graph):
    assert oracle.canonical(dcam.loads(document, strict=True)) == oracle.expected(
        f"ex:s ex:p {graph} ."
    )


@pytest.mark.parametrize(
    ("properties", "cause"),
    [
        ('<ex:P rdf:about="a:o"/>', "rdf:about on a property element"),
        ('<ex:p><ex:T rdf:resource="a:o"/></ex:p>', "rdf:resource on a node element"),
        ("<ex:p>some <ex:B/> markup</ex:p>", "parseType"),
        ("<ex:p><ex:A/><ex:B/></ex:p>", "already has its value"),
        ('<ex:p rdf:datatype="a:d"><ex:A/></ex:p>', "holds text, not elements"),
        ('<ex:p rdf:parseType="Resource" ex:q="1"/>', "with property attributes"),
        ("<ex:p>&own;</ex:p>", "undefined entity"),
    ],
)
def test_rdf_xml_that_other_parsers_misread_is_refused(properties, cause):
    with pytest.raises(dcam.DcamError, match=cause) as raised:
        dcam.loads(rdfxml(f"<ex:p>fine</ex:p>\n{properties}"))
    assert raised.value.line == 2


REPAIRS = [
    (
        rdfxml('\n<ex:p xml:lang="en_US">a</ex:p>'),
        "invalid-language",
        2,
        ValueString("a", language="en-US"),
    ),
    (
        PREFIXES + '\nex:s ex:p "a"@en_US .',
        "invalid-language",
        2,
        ValueString("a", language="en-US"),
    ),
    (rdfxml("\n<ex:p>a\x0bb</ex:p>"), "forbidden-character", 2, ValueString("a b")),
    (rdfxml("\n<ex:p>a&#1;b</ex:p>"), "forbidden-character", 2, ValueString("a\ufffdb")),
]
for bad, good in {
    "a b": "a%20b",
    "%Av": "%25Av",
    "x[2]": "x%5B2%5D",
    "é|#a#b": "é%7C#a%23b",
}.items():
    REPAIRS += [
        (document, "invalid-uri", line, NonLiteralValue(f"{EX}{good}"))
        for document, line in [
            (f"{PREFIXES}\nex:s ex:p <{EX}{bad}> .", 2),
            (f"\n<{EX.s}> <{EX.p}> <{EX}{bad}> <{EX.g}> .", 2),
            (rdfxml(f'\n<ex:p rdf:resource="{EX}{bad}"/>'), 2),
            (f'{{"@id": "{EX.s}",\n"{EX.p}": {{"@id": "{EX}{bad}"}}}}', 2),
            (
                f"DescriptionSet(Description(Statement(PropertyURI(<{EX.p}>)\nValueURI(<{EX}{bad}>))))",
                2,
            ),
            (
                f'{{"dcam": 1, "descriptions": [{{"statements": [{{"property": "{EX.p}",\n"value": {{"uri": "{EX}{bad}"}}}}]}}]}}',
                2,
            ),
        ]
    ]


@pytest.mark.parametrize(("document", "rule", "line", "value"), REPAIRS)
def test_a_repair_is_a_warning_a_finding_and_refused_by_strict(
    document, rule, line, value, tmp_path
):
    path = saved(tmp_path / "record", document)
    with caught() as warnings:
        assert values(dcam.load(path)) == [value]
    assert [(w.rule, w.source, w.line, w.count) for w in warnings] == [(rule, str(path), line, 1)]
    assert [(f.rule, f.severity, f.line) for f in dcam.validate(path).findings] == [
        (rule, "warning", line)
    ]
    with pytest.raises(dcam.StrictError) as raised:
        dcam.load(path, strict=True)
    assert raised.value.line == line


def test_a_repair_does_not_make_the_turtle_parser_lenient():
    with pytest.raises(dcam.ParseError, match="Line jumps") as raised:
        dcam.loads(f'<{EX}a b> <{EX.p}> "# <c d>" ,\n"never\nclosed" .')
    assert raised.value.line == 2


def test_a_string_that_spans_chunks_is_not_repaired_as_a_uri():
    text = "<a b>\n" * 60_000
    with pytest.warns(dcam.DcamWarning, match="s t") as warnings:
        assert values(dcam.loads(f'<{EX}s t> <{EX.p}> """{text}""" .')) == [ValueString(text)]
    assert len(warnings) == 1


def test_repeats_are_counted_not_printed(tmp_path):
    lines = [f"<{EX.s}> <{EX.p}> <{EX}a {n}> .\n" for n in range(1000)]
    result = run("convert", saved(tmp_path / "r.nt", "".join(lines)))
    assert result.stderr.count("\n") == 6
    assert "995 more of the kind 'invalid-uri'" in result.stderr


@pytest.mark.parametrize(
    "document",
    [
        PREFIXES + "ex:s ex:p <../o>, <../o> .",
        rdfxml('<ex:p rdf:resource="../o"/>' * 2),
        jsonld([{"@id": "../o"}] * 2),
    ],
)
def test_relative_uris_resolve_against_the_base_or_else_the_file(document, tmp_path):
    path = saved(tmp_path / "a" / "record", document)
    assert values(dcam.load(path, base=EX["a/b"])) == [NonLiteralValue(EX.o)]
    with caught() as warnings:
        assert values(dcam.load(path)) == [NonLiteralValue((tmp_path / "o").as_uri())]
    assert [(w.count, "base=" in w.message) for w in warnings] == [(1, True)]
    with pytest.raises(dcam.ParseError, match="base="):
        dcam.loads(document)


def test_line_ends_within_a_turtle_string():
    document = '<a:s> <a:p> """a\r\nb""" .'
    assert values(dcam.loads(document + "\n")) == [ValueString("a\r\nb")]
    with pytest.warns(dcam.DcamWarning, match="read as LF"):
        assert values(dcam.loads(document + "\r\n")) == [ValueString("a\nb")]


def test_a_json_ld_key_without_a_uri_is_reported():
    with pytest.warns(dcam.DcamWarning, match='key "title" no URI'):
        assert values(dcam.loads(jsonld("a", title="b"))) == [ValueString("a")]


def test_json_ld_with_its_keywords_last():
    document = json.dumps({"p": "a", "@id": EX.s, "@type": "T", "@context": {"@vocab": str(EX)}})
    assert oracle.canonical(dcam.loads(document)) == oracle.expected('ex:s a ex:T ; ex:p "a" .')


@pytest.mark.parametrize(
    ("document", "name"),
    [
        ("<a:s> <a:p>\n<<( <a:s> <a:p> <a:o> )>> .", "triple term"),
        ("<a:s> <a:p>\n<a:o> {| <a:q> 1 |} .", "triple term"),
        ('<a:s> <a:p>\n"a"@ar--rtl .', "base direction"),
        (rdfxml('\n<ex:p rdf:parseType="Triple"/>'), "triple term"),
        (
            rdfxml('\n<ex:p xmlns:i="http://www.w3.org/2005/11/its" i:dir="rtl">a</ex:p>'),
            "base direction",
        ),
        (rdfxml(f'\n<ex:p rdf:datatype="{RDF.langString}">a</ex:p>'), "langString"),
    ],
)
def test_what_dcam_cannot_hold_is_refused_by_name(document, name):
    with pytest.raises(dcam.ModelError, match=name) as raised:
        dcam.loads(document)
    assert raised.value.line == 2


@pytest.mark.parametrize("quotes", ['"""', "'''"])
def test_strict_reading_refuses_to_convert_the_line_ends_within_a_string(quotes):
    with pytest.raises(dcam.StrictError, match="line ends") as raised:
        dcam.loads(f"<a:s> <a:p> {quotes}one{quotes},\r\n{quotes}a\r\nb{quotes} .\r\n", strict=True)
    assert raised.value.line == 2


def test_repairing_turtle_follows_only_true_base_directives():
    document = (
        "@base # c\n<http://example.org/> . <s> ex:data.base <http://other/> . <s> ex:p 'a'@en_US ."
    )
    with caught():
        assert [d.uri for d in dcam.loads(PREFIXES + document)] == [EX.s]


@pytest.mark.parametrize(
    ("more", "told"),
    [
        ({"@Type": EX.T}, "@Type is no JSON-LD keyword"),
        ({EX.q: {"@id": "@x"}}, "looks like a keyword"),
    ],
)
def test_what_json_ld_processors_ignore_is_reported(more, told):
    with pytest.warns(dcam.DcamWarning, match=told):
        assert values(dcam.loads(jsonld("a", **more))) == [ValueString("a")]


def test_a_json_ld_document_with_no_known_key_says_why_it_is_empty():
    with pytest.raises(dcam.EmptyError, match='gives the key "title" no URI'):
        dcam.loads('{"@id": "a:s", "title": "t"}')


def test_an_attribute_without_a_namespace_is_a_reported_guess():
    with pytest.warns(dcam.DcamWarning, match="attribute rel of <link> has no namespace"):
        record = dcam.loads(rdfxml('<ex:link rel="self"/>'))
    assert oracle.canonical(record) == oracle.expected('ex:s ex:link [ ex:rel "self" ] .')


def test_stray_text_is_reported_on_its_own_line():
    with pytest.raises(dcam.ParseError, match="stray") as raised:
        dcam.loads(rdfxml("\n\nstray\n\n<ex:p>a</ex:p>"))
    assert raised.value.line == 3


@pytest.mark.parametrize("format", ["turtle", "ntriples", "trig", "nquads"])
@pytest.mark.parametrize(
    ("value", "kept", "told"),
    [
        ('"b"@français', ', "b"', '"français" is not a language tag'),
        ('"b" @x_unrecognisable', ', "b"', '"x_unrecognisable" is not a language tag'),
        ('"b"@', ', "b"', "an @ has no tag"),
        ("<http://example.org:port/>", "", "is not a valid URI"),
        ('"b"^^<http://example.org:port/>', "", "is not a valid URI"),
    ],
)
def test_a_tag_or_uri_beyond_repair_costs_only_what_it_touches(format, value, kept, told):
    document = "".join(f"<{EX.s}> <{EX.p}> {term} .\n" for term in ('"a"@en', value, '"c"'))
    with pytest.warns(dcam.DcamWarning, match=f":2: .*{told}"):
        record = dcam.loads(document, format=format)
    assert oracle.canonical(record) == oracle.expected(f'ex:s ex:p "a"@en, "c"{kept} .')
    with pytest.raises(dcam.StrictError, match=told):
        dcam.loads(document, format=format, strict=True)


def test_a_prefix_beyond_repair_costs_only_the_statements_that_use_it():
    with pytest.warns(dcam.DcamWarning, match="each statement that has it is left out"):
        record = dcam.loads(f"{PREFIXES} @prefix x: <http://x:y/> . ex:s ex:p 1, x:o ; x:p 2 .")
    assert oracle.canonical(record) == oracle.expected("ex:s ex:p 1 .")
    assert "x" not in record.prefixes


@pytest.mark.parametrize("slip", ['"1"^^<<a:t>', "<<a:o>", "<a:o>>", "<< ."])
def test_a_doubled_angle_bracket_is_a_syntax_error(slip):
    with pytest.raises(dcam.ParseError) as raised:
        dcam.loads(f"<a:s> <a:p> 1,\n{slip} .")
    assert raised.value.line == 2
