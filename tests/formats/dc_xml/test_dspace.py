"""DSpace's three forms of XML: DIM, xoai and the Simple Archive Format."""

import pytest

import dcam_rdf as dcam
from tests.collection.catalogues import packed
from tests.formats.dc_xml.results import assert_graphs, read
from tests.samples import oai


def dim(fields):
    return f'<dim xmlns="http://www.dspace.org/xmlns/dspace/dim">{fields}</dim>'


@pytest.mark.parametrize(
    ("name", "more", "text", "statement", "told"),
    [
        ("dc.contributor.author", "", "Wren", 'dc:creator "Wren"', None),
        ("dc.date.issued", "", "2001", 'dcterms:issued "2001"', None),
        ("dc.date.accessioned", 'lang="*"', "2001", 'dcterms:dateAccepted "2001"', None),
        ("dc.relation.ispartof", 'lang="en_US"', "S", 'dcterms:isPartOf "S"@en-US', None),
        (
            "dc.subject.lcsh",
            "",
            "Owls",
            'dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Owls" ]',
            None,
        ),
        (
            "dc.identifier.uri",
            "",
            "http://example.org/1",
            'dc:identifier "http://example.org/1"^^dcterms:URI',
            None,
        ),
        ("dc.language.iso", "", "en_US", 'dc:language "en_US"', None),
        ("dcterms.rightsHolder.", "", "Wren", 'dcterms:rightsHolder "Wren"', None),
        (
            "dc.subject.",
            'authority="http://example.org/o" confidence="600"',
            "Owls",
            'dc:subject ex:o . ex:o rdf:value "Owls"',
            None,
        ),
        (
            "dc.subject.",
            'authority="http://example.org/o" confidence="100"',
            "Owls",
            'dc:subject "Owls"',
            "authority is left out",
        ),
        (
            "dc.creator.",
            'authority="virtual::7"',
            "Wren",
            'dc:creator "Wren"',
            "authority is left out",
        ),
        ("dc.source.volume", "", "7", 'dc:source "7"', "dc.source.volume is read as dc:source"),
        ("dc.description.provenance", "", "Sent by", "", "staff addresses"),
        ("local.shelf.", "", "7", "", "local.shelf is left out"),
    ],
)
def test_the_meaning_of_dspace_s_fields(name, more, text, statement, told):
    schema, element, qualifier = name.split(".")
    field = f'<field mdschema="{schema}" element="{element}" qualifier="{qualifier}" {more}>{text}</field>'
    records, warnings, _ = read(dim(f'<field mdschema="dc" element="title"> T </field>{field}'))
    assert_graphs(records, f'[] dc:title "T" ; {statement} .')
    assert [told in warning for warning in warnings] == [True] * bool(told)


def test_xoai_and_a_thesis_in_a_reply():
    xoai = """<metadata xmlns="http://www.lyncode.com/xoai"><element name="dc">
        <element name="title"><element name="en"><field name="value">T</field></element></element>
        <element name="contributor"><element name="author"><element name="none"><field name="value">Wren</field>
          <field name="authority">http://example.org/w</field><field name="value">Lark</field></element></element></element>
        </element><element name="repository"><field name="mail">desk</field></element></metadata>"""
    thesis = '<thesis xmlns="http://www.ndltd.org/standards/metadata/etdms/1.0/"><title>U</title><dc:date>2001</dc:date></thesis>'
    wrapped = (
        f"<record><header><identifier>a:{n}</identifier></header><metadata>{p}</metadata></record>"
        for n, p in enumerate([xoai, thesis])
    )
    records, told, _ = read(oai(*wrapped))
    assert_graphs(
        records,
        '<a:0> dc:title "T"@en ; dc:creator ex:w, "Lark" . ex:w rdf:value "Wren" .',
        '<a:1> dc:title "U" ; dc:date "2001" .',
    )
    assert told == ["xoai's administrative part repository is left out"]


@pytest.mark.parametrize("name", ["saf", "saf.zip"])
def test_an_archive_item_is_one_record_and_a_finding_names_its_own_file(name, tmp_path):
    files = {}
    for item in "ab":
        files[f"{item}/metadata_dcterms.xml"] = (
            '<dublin_core schema="dcterms">\n\n<dcvalue element="format" qualifier="mimetype">pdf</dcvalue></dublin_core>'
        )
        files[f"{item}/file.pdf"] = "%PDF-1.4"
        files[f"{item}/dublin_core.xml"] = (
            f'<dublin_core><dcvalue element="title" qualifier="none">{item}</dcvalue></dublin_core>'
        )
    path = packed(tmp_path / name, files)
    format = 'dcterms:format [ dcam:memberOf dcterms:IMT ; rdf:value "pdf" ]'
    assert_graphs(read(path)[0], *(f'[] dc:title "{item}" ; {format} .' for item in "ab"))
    findings = dcam.validate(path, lint=True).findings
    assert [(f.source, f.line) for f in findings] == [
        (f"{path}/{item}/metadata_dcterms.xml", 3) for item in "ab"
    ]


@pytest.mark.parametrize(
    ("authority", "confidence", "is_kept"),
    [
        ("http://example.org/sea", "600", True),
        ("urn:example:sea", "UNCERTAIN", True),
        ("http://example.org/sea", "400", False),
        ("http://example.org/sea", "AMBIGUOUS", False),
        ("topics:T14", "600", False),
        ("my.topics:1/4", "600", False),
    ],
)
def test_only_an_undoubted_uri_is_a_value_uri(authority, confidence, is_kept):
    field = (
        f'<field element="subject" authority="{authority}" confidence="{confidence}">Sea</field>'
    )
    records, told, _ = read(f'<dim xmlns="http://www.dspace.org/xmlns/dspace/dim">{field}</dim>')
    if is_kept:
        assert_graphs(records, f'[] dc:subject <{authority}> . <{authority}> rdf:value "Sea" .')
    else:
        assert_graphs(records, '[] dc:subject "Sea" .')
        assert told[0].startswith("in dc.subject, a value's authority is left out")


@pytest.mark.parametrize(
    ("text", "lost"),
    [
        (
            '<dublin_core><dcvalue element="title" lang="de">T</dcvalue></dublin_core>',
            "the attribute lang of <dcvalue> is left out",
        ),
        (
            dim('<field element="title" language="de">T</field>'),
            "the attribute language of <field> is left out",
        ),
        (
            dim('<field element="title">T</field><field element="type" authority="urn:x:1"/>'),
            "<field> is left out, as it has an authority but no text",
        ),
    ],
)
def test_an_attribute_that_is_not_read_is_reported(text, lost):
    records, told, _ = read(text)
    assert_graphs(records, '[] dc:title "T" .')
    assert told == [lost]


def test_xml_lang_gives_a_language_too():
    records, _, _ = read(dim('<field element="title" xml:lang="de">T</field>'))
    assert_graphs(records, '[] dc:title "T"@de .')
