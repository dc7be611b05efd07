"""The package document of an EPUB, and the office documents that are zipped like one."""

import pytest

import dcam_rdf as dcam
from tests.collection.catalogues import packed
from tests.commands import run
from tests.formats.dc_xml.results import assert_graphs, read
from tests.samples import XMLNS, saved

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


def test_the_attributes_of_an_element_are_kept_or_reported():
    records, told, _ = read(
        package("""<dc:subject xmlns:i="http://www.w3.org/2001/XMLSchema-instance" i:type="dcterms:LCSH">Newts</dc:subject>
        <dc:subject opf:authority="THEMA" opf:term="FB">Fiction</dc:subject>
        <dc:title opf:alt-rep="Море" opf:alt-rep-lang="ru" dir="ltr">More</dc:title>""")
    )
    assert_graphs(
        records,
        f"""[] dc:title [ rdf:value "More", "Море"@ru ] ;
        dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Newts" ],
            [ rdf:value "Fiction" ; <{META}authority> "THEMA" ; <{META}term> "FB" ] .""",
    )
    assert told == ["the attribute dir of <dc:title> is left out"]


@pytest.mark.parametrize(
    "metadata",
    [
        '<dc:contributor opf:role="xyz">Wren</dc:contributor>',
        '<dc:contributor id="c">Wren</dc:contributor><meta refines="#c" property="role">xyz</meta>',
    ],
)
def test_no_relator_is_made_up_for_an_unknown_role(metadata):
    records, _, _ = read(package(metadata))
    assert_graphs(records, f'[] dc:contributor [ rdf:value "Wren" ; <{META}role> "xyz" ] .')


def test_white_space_in_a_value_is_collapsed_but_a_no_break_space_stays():
    records, _, _ = read(package("<dc:title> Salt\n\t and\u00a0sand </dc:title>"))
    assert_graphs(records, '[] dc:title "Salt and\u00a0sand" .')


@pytest.mark.parametrize("code", ["crf", "ltr", "mem", "waw", "wfw", "clb"])
def test_recent_and_withdrawn_relators_are_roles(code):
    records, _, _ = read(package(f'<dc:creator opf:role="{code}">Wren</dc:creator>'))
    assert_graphs(records, f'[] dc:creator "Wren" ; <{RELATORS}{code}> "Wren" .')


def test_a_relation_without_a_prefix_is_from_the_vocabulary_of_links():
    records, told, _ = read(package('<link rel="record" href="http://example.org/marc"/>'))
    assert_graphs(records, "[] <http://idpf.org/epub/vocab/package/link/#record> ex:marc .")
    assert told == []


def test_only_the_scheme_of_an_identifier_is_an_identifier_type():
    records, told, _ = read(
        package("""<dc:source opf:scheme="ISBN">0141439548</dc:source>
        <dc:subject opf:scheme="BISAC">Fiction</dc:subject>""")
    )
    assert_graphs(
        records,
        f"""[] dc:subject "Fiction" ;
        dc:source [ rdf:value "0141439548" ; <{META}identifier-type> "ISBN" ] .""",
    )
    assert told == ["the attribute scheme of <dc:subject> is left out"]


def test_an_element_without_text_is_reported_if_an_attribute_holds_a_value():
    records, told, _ = read(
        package("""<dc:title>T</dc:title><dc:creator opf:file-as="Wren, A"/>
        <meta property="dcterms:modified" content="2020"/><dc:contributor id="c" opf:role="trl"/>""")
    )
    assert_graphs(records, '[] dc:title "T" .')
    assert told == [
        "<dc:creator> is left out, as it has attributes but no text",
        "the meta dcterms:modified is left out, as it has attributes but no text",
    ]


def test_a_comment_hides_no_role_and_padding_no_address():
    records, told, _ = read(
        package("""<dc:contributor id="c">Wren</dc:contributor>
        <meta refines="#c" property="role"><!-- translator -->trl</meta>
        <link rel="dcterms:conformsTo" href=" http://example.org/rules "/>""")
    )
    assert_graphs(records, f'[] <{RELATORS}trl> "Wren" ; dcterms:conformsTo ex:rules .')
    assert told == []


@pytest.mark.parametrize(
    "metadata", ["Salt", '<link rel="record" href="http://example.org/marc">Salt</link>']
)
def test_text_that_is_no_value_is_reported(metadata):
    _, told, _ = read(package(f"<dc:title>T</dc:title>{metadata}"))
    assert told == ['the text "Salt" stands in no element of its own, and is left out']
