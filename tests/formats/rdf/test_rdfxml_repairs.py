"""A fault in RDF/XML costs only what it touches, and strict reading refuses every such fault."""

import pytest

import dcam_rdf as dcam
from tests import oracle
from tests.samples import EX, NAMESPACES, XMLNS, caught, rdfxml, saved

ZOTERO = "http://www.zotero.org/namespaces/export#"
PACKET = '<?xpacket begin="" id="W5M0MpCehiHzreSzNTczkc9d"?>{}<?xpacket end="w"?>'
XMPMETA = '<x:xmpmeta xmlns:x="adobe:ns:meta/">{}</x:xmpmeta>'


def read(text, **options):
    with caught() as warnings:
        record = dcam.loads(text, **options)
    return oracle.canonical(record), warnings


@pytest.mark.parametrize(
    "wrapper", ["{}", "<feed>{}</feed>", "<!DOCTYPE rdf:RDF SYSTEM 'a.dtd'>{}"]
)
@pytest.mark.parametrize(
    ("markup", "statements", "rule"),
    [
        ('<ex:p xml:lang="español">a</ex:p>', 'ex:p "a"', "left-out"),
        ('<ex:p xml:lang="español" ex:q="a"/>', 'ex:p [ ex:q "a" ]', "left-out"),
        (
            f'<ex:p rdf:resource="{EX.o}" xml:lang="en">a</ex:p>',
            'ex:p ex:o . ex:o rdf:value "a"@en',
            "guessed",
        ),
        ('<ex:p rdf:nodeID="n">a</ex:p>', 'ex:p [ rdf:value "a" ]', "guessed"),
        (f'<ex:p rdf:about="{EX.o}"/>', "ex:p ex:o", "guessed"),
        ('<ex:p rdf:resource="">a</ex:p>', 'ex:p "a"', "guessed"),
        ('<ex:p xml:lang="en" ex:confidence="1">a</ex:p>', 'ex:p "a"@en', "left-out"),
        (f'<ex:p rdf:datatype="{EX.t}" ex:by="x">a</ex:p>', 'ex:p "a"^^ex:t', "left-out"),
        ('<lat>5<ex:A rdf:li=""/>x</lat><ex:p>a</ex:p>', 'ex:p "a"', "left-out"),
        ("<ex:p>a <i>b</i> c</ex:p>", 'ex:p "a <i>b</i> c"^^rdf:XMLLiteral', "guessed"),
        ("<ex:p><p>a</p><p/></ex:p>", 'ex:p "<p>a</p><p></p>"^^rdf:XMLLiteral', "guessed"),
        ('<ex:p rdf:nodeID="0"/><ex:q ex:r="a"/>', 'ex:p [] ; ex:q [ ex:r "a" ]', "guessed"),
        (
            f'<ex:p xml:base="{EX}"><rdf:Description rdf:ID="7"/></ex:p>',
            f"ex:p <{EX}#7>",
            "guessed",
        ),
        (
            f'<ex:p xml:base="{EX}"><ex:A rdf:ID="a"><ex:q><ex:B rdf:ID="a"/></ex:q></ex:A></ex:p>',
            f"ex:p <{EX}#a> . <{EX}#a> a ex:A, ex:B ; ex:q <{EX}#a>",
            "guessed",
        ),
        (
            f'<rdf:resource xmlns:z="{ZOTERO}" rdf:resource="{EX.file}"/>',
            f"<{ZOTERO}path> ex:file",
            "guessed",
        ),
        ("<ex:p>R & D<![CDATA[ &amp; &]]></ex:p>", 'ex:p "R & D &amp; &"', "damaged-markup"),
        (f'<ex:p rdf:resource="{EX}?a=1&copy=2"/>', f"ex:p <{EX}?a=1&copy=2>", "damaged-markup"),
        ("<ex:p>caf&eacute;</ex:p>", 'ex:p "café"', "damaged-markup"),
        ("<ex:p>pH < 7</ex:p>", 'ex:p "pH < 7"', "damaged-markup"),
        ("<dct:title>a</dct:title>", 'dcterms:title "a"', "undeclared-prefix"),
        (
            f'<dct:p xmlns:dct="{EX}">a</dct:p><dct:title>b</dct:title>',
            'ex:p "a" ; dcterms:title "b"',
            "undeclared-prefix",
        ),
    ],
)
def test_a_plain_fault_is_repaired_and_reported_at_its_line(wrapper, markup, statements, rule):
    text = wrapper.format(rdfxml(f"<dc:type>before</dc:type>\n{markup}\n<dc:date>after</dc:date>"))
    graph, warnings = read(text)
    assert graph == oracle.expected(f'ex:s dc:type "before" ; dc:date "after" ; {statements} .')
    assert [(warning.rule, warning.line) for warning in warnings] == [(rule, 2)]
    with pytest.raises(dcam.ParseError, match="strict reading") as raised:
        dcam.loads(text, strict=True)
    assert raised.value.line == 2


@pytest.mark.parametrize(
    ("markup", "cause"),
    [
        ("<own:p>a</own:p>", "no xmlns declares own"),
        ('<ex:p own:q="a"/>', "no xmlns declares own"),
        ("<photoshop:Credit>a</photoshop:Credit>", "no xmlns declares photoshop"),
        ("<ex:p>&own;</ex:p>", "undefined entity.*&own;"),
        ("<ex:p>a</ex:q>", "mismatched tag"),
        ('<rdf:resource rdf:resource="a:b"/>', "rdf:resource as a property element"),
        ('<ex:Book rdf:about="a:b"/>', "rdf:about on a property element"),
        ("stray<ex:p/>", 'but there is "stray"$'),
    ],
)
def test_what_is_not_plain_is_refused_by_name_even_after_a_repair(markup, cause):
    with pytest.raises(dcam.ParseError, match=cause) as raised:
        dcam.loads(rdfxml(f"<ex:p>R & D</ex:p>\n{markup}"))
    assert raised.value.line == 2


def test_repairs_before_the_damage_are_reported_once(tmp_path):
    text = rdfxml(
        '<ex:p rdf:resource="o" xml:lang="x"/><ex:p xml:lang="en_GB">a</ex:p><ex:p>&</ex:p>'
    )
    with caught() as warnings:
        dcam.load(saved(tmp_path / "a.rdf", text))
    rules = sorted((warning.rule, warning.count) for warning in warnings)
    assert rules == [("damaged-markup", 1), ("invalid-language", 1), ("relative-uri", 1)]


def test_a_declared_entity_keeps_its_meaning_and_its_limit_in_a_mended_document():
    text = '<!DOCTYPE r [<!ENTITY copy "mine">]>' + rdfxml("<ex:p>& &copy;&reg;</ex:p>")
    assert read(text)[0] == oracle.expected('ex:s ex:p "& mine®" .')
    with pytest.raises(dcam.LimitError):
        dcam.loads(text.replace("mine", "mine & all"), limits=dcam.Limits(entities=3))


def test_a_lone_oai_record_that_has_lost_its_declarations_is_read():
    graph = f'<rdf:RDF><rdf:Description rdf:about="{EX.s}" dc:title="t"/></rdf:RDF>'
    text = f"<record><header><identifier>a:1</identifier></header><metadata>{graph}</metadata></record>"
    assert read(text)[0] == oracle.expected('ex:s dc:title "t" .')


def test_adobes_prefixes_are_well_known_within_xmp():
    graph, [warning] = read(XMPMETA.format(rdfxml("", 'photoshop:City="Hull"')))
    assert graph == oracle.expected('ex:s <http://ns.adobe.com/photoshop/1.0/City> "Hull" .')
    assert warning.rule == "undeclared-prefix"


@pytest.mark.parametrize("wrapper", [PACKET, XMPMETA, PACKET.format(XMPMETA)])
@pytest.mark.parametrize(("base", "subject"), [(None, "[]"), (str(EX.image), "ex:image")])
def test_an_xmp_packet_describes_one_resource_with_or_without_a_base(wrapper, base, subject):
    text = f"""<rdf:RDF {XMLNS}><rdf:Description><dc:type>a</dc:type></rdf:Description>
        <rdf:Description rdf:about=""><ex:p><rdf:Description ex:q="b"/></ex:p></rdf:Description>
        <rdf:Description about="" dc:format="c"/></rdf:RDF>"""
    graph, warnings = read(wrapper.format(text), base=base, strict=True)
    assert graph == oracle.expected(f'{subject} dc:type "a" ; ex:p [ ex:q "b" ] ; dc:format "c" .')
    assert not warnings


@pytest.mark.parametrize("wrapper", [PACKET, XMPMETA])
def test_beyond_the_packet_each_description_without_a_name_is_its_own(wrapper):
    two = '<rdf:Description dc:type="a"/><rdf:Description dc:type="b"/>'
    text = f'<rdf:RDF xmlns:rdf="{NAMESPACES["rdf"]}">{two}</rdf:RDF>'
    graph, _ = read(f"<svg {XMLNS}>{wrapper.format(text)}{text}</svg>")
    assert graph == oracle.expected('[] dc:type "a", "b" . [] dc:type "a" . [] dc:type "b" .')


def test_a_property_whose_relative_uri_spells_a_syntax_attribute_stays_a_property():
    text = f'<rdf:RDF {XMLNS}><rdf:Description xmlns:a="ab" a:out="text"/></rdf:RDF>'
    with caught():
        (description,) = dcam.loads(text, base=str(EX))
    assert description.uri is None
    assert description.statements == (dcam.Statement(EX.about, "text"),)


@pytest.mark.parametrize("base", [None, str(EX.image)])
@pytest.mark.parametrize("padding", [0, 3_000_000])
def test_an_empty_about_in_xmp_is_the_resource_that_the_packet_names(base, padding):
    text = f"""<rdf:RDF {XMLNS}><rdf:Description dc:type="a"/>{" " * padding}
        <rdf:Description rdf:about="uuid:1" dc:type="b"/><rdf:Description rdf:about="" dc:type="c"/>
        <ex:Licence rdf:about="{EX.free}"/></rdf:RDF>"""
    graph, warnings = read(XMPMETA.format(text), base=base)
    assert graph == oracle.expected('<uuid:1> dc:type "a", "b", "c" . ex:free a ex:Licence .')
    assert not warnings
