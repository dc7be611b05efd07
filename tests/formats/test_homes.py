"""Dublin Core's own homes: EPUB, DSpace, theses and office documents."""

import pytest

import dcam_rdf as dcam
from tests.collection.catalogues import packed
from tests.commands import run
from tests.formats.test_wrappers import assert_graphs, read
from tests.samples import XMLNS, oai, saved

OPF = "http://www.idpf.org/2007/opf"
META = "http://idpf.org/epub/vocab/package/meta/#"
RELATORS = "http://id.loc.gov/vocabulary/relators/"


def package(metadata):
    opening = f'<package xmlns="{OPF}" xmlns:opf="{OPF}" {XMLNS} unique-identifier="id" prefix="own: http://example.org/">'
    return (
        f'{opening}<metadata>{metadata}</metadata><manifest><item id="cover"/></manifest></package>'
    )


def test_epub_2_has_roles_as_relators_and_events_as_dates():
    records, told, _ = read(
        package("""<dc:creator opf:role="aut">Wren</dc:creator><dc:contributor opf:role="trl" opf:file-as="Lark, A">A Lark</dc:contributor>
        <dc:date opf:event="publication">1901</dc:date><dc:date opf:event="scan">2001</dc:date><meta name="cover" content="c"/>""")
    )
    assert_graphs(
        records,
        f"""[] dc:creator "Wren" ; <{RELATORS}aut> "Wren" ; dcterms:issued "1901" ; dc:date "2001" ;
        <{RELATORS}trl> [ rdf:value "A Lark" ; <{META}file-as> "Lark, A" ] .""",
    )
    assert [message.partition(" is left out")[0] for message in told] == [
        "the event scan of a date",
        "the meta cover",
    ]


def test_epub_3_keeps_each_refinement_on_its_value():
    records, told, _ = read(
        package("""<dc:identifier id="id">urn:x:1</dc:identifier>
        <meta refines="#t" property="alternate-script" xml:lang="ja">梟</meta><dc:title id="t" xml:lang="en">Owls</dc:title>
        <meta property="belongs-to-collection" id="s">Birds</meta><meta refines="#s" property="group-position">2</meta>
        <dc:contributor id="c">Lark</dc:contributor><meta refines="#c" property="role" scheme="marc:relators">ill</meta>
        <meta property="dcterms:modified" scheme="dcterms:W3CDTF">2020</meta><link rel="own:see" href="http://example.org/o"/>
        <meta refines="#cover" property="dcterms:rights">Mine</meta><meta property="odd:x">y</meta>""")
    )
    assert_graphs(
        records,
        f"""<urn:x:1> dc:identifier "urn:x:1" ; dc:title [ rdf:value "Owls"@en, "梟"@ja ] ; ex:see ex:o ;
        <{META}belongs-to-collection> [ rdf:value "Birds" ; <{META}group-position> "2" ] ;
        <{RELATORS}ill> "Lark" ; dcterms:modified "2020"^^dcterms:W3CDTF .""",
    )
    assert [message.partition(" is left out")[0] for message in told] == [
        "odd:x",
        "the meta dcterms:rights",
    ]


CORE = "http://schemas.openxmlformats.org/package/2006/metadata/core-properties"
ODF = "urn:oasis:names:tc:opendocument:xmlns"
PACKAGES = {
    "book.epub": {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container><rootfiles><rootfile full-path="a/b.opf"/></rootfiles></container>',
        "a/b.opf": package("<dc:title>T</dc:title><dc:subject>k</dc:subject>"),
        "a/page.xhtml": '<html><meta name="DC.title" content="A chapter"/></html>',
    },
    "letter.docx": {
        "[Content_Types].xml": "<Types/>",
        "docProps/core.xml": f'<c:coreProperties xmlns:c="{CORE}" {XMLNS}><dc:title>T</dc:title><c:keywords>k</c:keywords></c:coreProperties>',
    },
    "letter.odt": {
        "mimetype": "application/vnd.oasis.opendocument.text",
        "manifest.rdf": "",
        "meta.xml": f'<o:document-meta xmlns:o="{ODF}:office:1.0" xmlns:m="{ODF}:meta:1.0" {XMLNS}><o:meta><dc:title>T</dc:title><m:keyword>k</m:keyword></o:meta></o:document-meta>',
    },
}


@pytest.mark.parametrize("name", PACKAGES)
def test_a_package_gives_its_metadata_part_as_one_record(name, tmp_path):
    content = packed(
        tmp_path / "p.zip", PACKAGES[name] | {"large.bin": bytes(200_000)}
    ).read_bytes()
    path = saved(tmp_path / "in" / name, content)
    for given in (path, path.parent, packed(tmp_path / "all.tar", {name: content})):
        records, told, errors = read(given)
        assert_graphs(records, '[] dc:title "T" ; dc:subject "k" .')
        assert told + errors == []
    assert dcam.load(path) == records[0].description_set
    assert run("validate", "-", input=content).stdout == "conforms: no findings\n"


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
def test_the_crosswalk_from_dspace_s_fields(name, more, text, statement, told):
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
