"""Known wrappers give the records that a person would count, and unknown ones hide nothing."""

import json
import re
from collections import Counter

import pytest
from lxml import etree
from rdflib import DC, DCTERMS

import dcam_rdf as dcam
from tests import corpora
from tests.commands import run
from tests.formats.dc_xml.results import assert_graphs, read
from tests.samples import EXAMPLES, XMLNS, caught, oai, saved

ATOM, SRU = 'xmlns="http://www.w3.org/2005/Atom"', 'xmlns="http://www.loc.gov/zing/srw/"'


def test_each_atom_entry_is_a_record_named_by_its_id():
    records, told, errors = (
        read(f"""<feed {ATOM} {XMLNS}><title>Shelf</title><link rel="next" href="http://example.org/2"/>
        <entry><link href="http://example.org/page"/><id>urn:x:1</id><title type="html">A &amp;lt; B</title>
          <author><name>Wren</name></author><updated>2020-01-02T03:04:05Z</updated><content>Long</content>
          <category term="Owls" scheme="{DCTERMS.LCSH}"/><dc:language>en</dc:language></entry>
        <entry><link rel="self" href="urn:x:self"/><link href="http://example.org/b"/><title>B</title></entry></feed>""")
    )
    assert_graphs(
        records,
        """<urn:x:1> dc:title "A &lt; B"^^rdf:HTML ; dc:creator "Wren" ; dcterms:modified "2020-01-02T03:04:05Z" ;
            dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Owls" ] ; dc:language "en" .""",
        'ex:b dc:title "B" .',
    )
    assert ([r.identifier for r in records], errors) == (["urn:x:1", "http://example.org/b"], [])
    for part in (
        "<content> is left out",
        "what the feed says of itself",
        "incomplete: the reply ends with a link",
    ):
        assert any(part in message for message in told)


def test_each_rss_item_is_one_record_whatever_it_holds():
    records, _, errors = read(f"""<rss version="2.0" {XMLNS}><channel><dc:title>Shelf</dc:title>
        <item><title>A</title><link>http://example.org/a</link><guid isPermaLink="false">7</guid></item>
        <item><dc:creator>Wren</dc:creator><ex:media><dc:identifier>1</dc:identifier></ex:media></item></channel></rss>""")
    assert_graphs(records[:1], 'ex:a dc:title "A" ; dc:identifier "7" .')
    assert (len(records), errors) == (2, [])


def test_sru_names_a_diagnostic_unpacks_a_string_and_says_that_more_follow():
    packed = f"<ex:dc {XMLNS}><dc:title>B</dc:title></ex:dc>".replace("<", "&lt;")
    records, told, errors = read(f"""<searchRetrieveResponse {SRU}><records>
        <record><recordData><diagnostic xmlns="urn:d"><message>Gone</message></diagnostic></recordData></record>
        <record><recordData>{packed}</recordData><recordIdentifier>b</recordIdentifier></record>
        </records><nextRecordPosition>3</nextRecordPosition></searchRetrieveResponse>""")
    assert_graphs(records, '[] dc:title "B" .')
    assert (records[0].identifier, errors) == (
        "b",
        ["the server gave no record, but the SRU diagnostic Gone"],
    )
    assert told == ["the harvest is incomplete: the reply ends with the next record position 3"]


@pytest.mark.parametrize(("after", "warnings"), [(3, 1), (0, 0), (10, 0)])
def test_csw_counts_a_record_in_another_schema(after, warnings):
    records, told, errors = (
        read(f"""<c:GetRecordsResponse xmlns:c="http://www.opengis.net/cat/csw/2.0.2" {XMLNS}>
        <c:SearchResults numberOfRecordsMatched="9" numberOfRecordsReturned="2" nextRecord="{after}">
        <c:Record><dc:title>A</dc:title></c:Record><ex:iso><ex:title>B</ex:title></ex:iso>
        </c:SearchResults></c:GetRecordsResponse>""")
    )
    assert (len(records), len(told), errors) == (
        1,
        warnings,
        ["the record <ex:iso> holds no Dublin Core"],
    )


def mets(*sections, attributes="", after=""):
    wrapped = (
        f"<dmdSec {given}><mdWrap><xmlData><ex:dc><dc:title>{title}</dc:title></ex:dc></xmlData></mdWrap></dmdSec>"
        for given, title in sections
    )
    return f'<mets xmlns="http://www.loc.gov/METS/" {XMLNS} {attributes}>{"".join(wrapped)}{after}</mets>'


@pytest.mark.parametrize(
    "text",
    [
        mets(('ID="a" STATUS="original-superseded"', "old"), ('ID="b" STATUS="update"', "new")),
        mets(
            ('ID="a" STATUS="original"', "old"),
            ('ID="b" STATUS="updated"', "new"),
            after='<structMap><div DMDID="a b"/></structMap>',
        ),
    ],
)
def test_mets_gives_the_current_description_and_counts_the_others(text):
    records, told, _ = read(text)
    assert_graphs(records, '[] dc:title "new" .')
    assert (records[0].identifier, told) == ("b", ["1 superseded description passed over"])
    assert_graphs(
        read(
            oai(
                f"<record><header><identifier>a:s</identifier></header><metadata>{text}</metadata></record>"
            )
        )[0],
        '<a:s> dc:title "new" .',
    )


def test_mets_names_its_records_after_its_object():
    one, two = ('ID="a"', "A"), ('ID="b"', "B")
    assert_graphs(read(mets(one, attributes='OBJID="hdl:1/2"'))[0], '<hdl:1/2> dc:title "A" .')
    assert [r.identifier for r in read(mets(one, two, attributes='OBJID="x"'))[0]] == ["x#a", "x#b"]


def test_foxml_is_one_record_of_its_latest_versions():
    def version(created, content):
        return f'<f:datastreamVersion CREATED="{created}"><f:xmlContent>{content}</f:xmlContent></f:datastreamVersion>'

    titles = (version(year, f"<ex:dc><dc:title>{year}</dc:title></ex:dc>") for year in (2010, 2008))
    links = '<rdf:RDF><rdf:Description rdf:about="info:fedora/x:1"><ex:in rdf:resource="a:c"/></rdf:Description></rdf:RDF>'
    records, told, _ = (
        read(f"""<f:digitalObject PID="x:1" xmlns:f="info:fedora/fedora-system:def/foxml#" {XMLNS}>
        <f:datastream ID="DC">{"".join(titles)}</f:datastream><f:datastream ID="RELS-EXT">{version(2008, links)}</f:datastream></f:digitalObject>""")
    )
    assert_graphs(records, '<info:fedora/x:1> dc:title "2010" ; ex:in <a:c> .')
    assert (records[0].identifier, told) == ("x:1", ["1 earlier version passed over"])


@pytest.mark.parametrize("verb", ["ListSets", "ListIdentifiers", "Identify"])
@pytest.mark.parametrize("command", ["convert", "validate"])
def test_a_reply_to_another_verb_holds_no_records(verb, command):
    reply = oai("<set><ex:dc><dc:description>Maps</dc:description></ex:dc></set>").replace(
        "ListRecords", verb
    )
    result = run(command, "-", input=reply)
    assert (result.exit_code, result.stdout) == (2, "")
    assert f"a reply to {verb} holds no records" in result.stderr


def test_unknown_xml_passes_over_no_sibling_in_silence():
    records, told, errors = read(f"""<export {XMLNS}><made>today</made>
        <row><name>A</name></row><row><meta><dc:title>B</dc:title></meta></row><row><name>C</name></row></export>""")
    assert_graphs(records, '[] dc:title "B" .')
    assert (told, errors) == (
        ["<made> is in no record, and is left out"],
        ["the record <row> holds no Dublin Core"] * 2,
    )


def test_no_name_is_glued_to_a_namespace_that_does_not_end_one():
    records, told, _ = read(f"""<item {XMLNS} xmlns:o="http://example.org/own"><o:shelf>7</o:shelf>
        <dc:date xsi:type="o:Year">2001</dc:date></item>""")
    assert_graphs(records, '[] dc:date "2001" .')
    assert [message.partition(" is left out")[0] for message in told] == [
        "<o:shelf>",
        "the xsi:type o:Year",
    ]


def test_an_unprefixed_type_takes_the_default_namespace():
    text = (
        f'<qualifieddc {XMLNS}><date xmlns="{DCTERMS}" xsi:type="W3CDTF">2001</date></qualifieddc>'
    )
    assert_graphs(read(text, strict=True)[0], '[] dcterms:date "2001"^^dcterms:W3CDTF .')


@pytest.mark.parametrize(
    ("content", "told"),
    [
        (b"%PDF-1.7\n1 0 obj", "a PDF file.*exiftool -xmp -b"),
        (b"\xff\xd8\xff\xe0\0\x10JFIF", "a JPEG file.*exiftool -xmp -b"),
        (b'<mods xmlns="http://www.loc.gov/mods/v3"/>', "it is MODS; .* oai_dc"),
        (b'<collection xmlns="http://www.loc.gov/MARC21/slim"/>', "it is MARCXML; .* oai_dc"),
        (b'<resource xmlns="http://datacite.org/schema/kernel-4"/>', "it is DataCite; .* oai_dc"),
    ],
)
def test_what_people_take_for_dublin_core_is_refused_by_name(content, told, tmp_path):
    with pytest.raises(dcam.FormatError, match=told):
        dcam.load(saved(tmp_path / "file", content))


# The files in which a person counts more than one record.
COUNTS = {
    "mets_sip_and_file_dc.xml": 4,
    "rss-HuffPostCanada.xml": 2,
    "test_searchretrieve_sru11.xml": 12,
    "mit_dim_records.xml": 5,
}


@corpora.each("corpus/wrappers/*", "corpus/dspace/*/*", "corpus/edm/*")
def test_a_real_file_gives_its_records_each_with_its_title(path):
    records, _, errors = read(path)
    assert (len(records), errors) == (COUNTS.get(path.name, 1), [])
    assert all(
        dcam.dumb_down(r.description_set, primary=True).primary.value(DC.title) for r in records
    )


@corpora.each("corpus/omeka-s/*")
def test_an_omeka_item_is_one_record_with_its_title(path, tmp_path):
    context = saved(
        tmp_path / "c.json",
        json.dumps({"dcterms": str(DCTERMS), "o": "http://omeka.org/s/vocabs/o#"}),
    )
    (record,), *_ = read(path, contexts={json.loads(path.read_text())["@context"]: context})
    assert dcam.dumb_down(record.description_set, primary=True).primary.value(DC.title)


def _texts(element):
    """Each piece of text within a record, with the elements that it stands in."""
    for inner in element.iter("*"):
        for text in filter(str.strip, filter(None, [inner.text, *(child.tail for child in inner)])):
            yield " ".join(text.split()), [inner, *inner.iterancestors()]


# What a wrapper says about its records is in none of them.
BOOKKEEPING = set(
    """header about request responseDate resumptionToken error metsHdr amdSec fileSec structMap version
    numberOfRecords recordSchema recordPacking recordPosition nextRecordPosition echoedSearchRetrieveRequest""".split()
)


@corpora.each(
    *(
        f"corpus/{part}"
        for part in "oai/* wrappers/*.xml wrappers/*.opf dspace/*/*.xml dcds/* edm/* zotero/* rdf/*.[rx]*".split()
    )
)
def test_each_text_in_a_real_record_is_in_the_result_or_under_a_warning(path):
    report = dcam.validate(
        [path, dcam.load(EXAMPLES / "book.ttl")]
    )  # so that a refusal is a finding
    if (
        any(f.rule == "unreadable" for f in report.findings)
        and not read([path, EXAMPLES / "book.ttl"])[0][1:]
    ):
        return
    found = []
    for record in read(path)[0]:
        found.append(record.source)
        with caught():
            found += [term for triple in dcam.to_graph(record.description_set) for term in triple]
    result = "\n".join(" ".join(str(term).split()) for term in found)
    told = [f for f in report.findings if f.rule in ("left-out", "superseded", "unreadable")]
    data = re.sub(rb"&(?![#\w]+;)", b"&amp;", path.read_bytes().replace(b"\x0b", b" ").lstrip())
    root = etree.fromstring(data, etree.XMLParser(recover=True))
    missing = Counter()
    for text, holders in _texts(root):
        names = [str(holder.tag).rpartition("}")[2].rpartition(":")[2] for holder in holders]
        escaped = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        if text in result or escaped in result or BOOKKEEPING & set(names):
            continue
        if not any(text in finding.message or _covers(finding, holders, names) for finding in told):
            missing[names[0], text[:40]] += 1
    assert not missing


def _covers(finding, holders, names):
    """A warning stands at one of the elements around the text, or names one and says "times"."""
    if finding.line in {holder.sourceline for holder in holders[:-1]} - {holders[-1].sourceline}:
        return True
    if "the feed says of itself" in finding.message:
        return not {"item", "entry"} & set(names)
    if "times)" not in finding.message and holders[0].sourceline - (finding.line or 0) not in (
        0,
        1,
    ):
        return False
    words = {*names[:3], *(value for holder in holders[:3] for value in holder.attrib.values())}
    return bool(words & set(re.findall(r"\w+", finding.message)))
