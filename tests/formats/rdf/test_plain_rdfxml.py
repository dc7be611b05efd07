"""The short cut for plain RDF/XML must never be seen: expat and the grammar are its measure."""

import gc
import random
import re
import tracemalloc
from unittest import mock

import pytest

import dcam_rdf as dcam
from dcam_rdf.formats.markup.parsing import XmlParser
from dcam_rdf.formats.opening import OpenSource
from dcam_rdf.formats.rdf.rdfxml import reader as rdfxml_reader
from dcam_rdf.formats.rdf.rdfxml.grammar import Grammar
from dcam_rdf.io import decoding, sources
from dcam_rdf.mapping.to_rdf import traced_triples
from tests import corpora, oracle
from tests.formats.test_conformance import w3c_cases
from tests.samples import EX, NAMESPACES, XMLNS

ROOT = f'<rdf:RDF {XMLNS} xmlns="{EX}d/" xml:base="{EX}a/b" xml:lang="de">'
CHILDREN = """
  <ex:Book rdf:about="books/1?a=1&amp;b=2">
    <dc:title xml:lang="en-GB">Salt &amp; "pepper" &#233;&#xD; a > b</dc:title>
    <dc:title xml:lang="">two
lines</dc:title>
    <dc:rights> </dc:rights><dc:source/><local>é</local>
    <dc:date rdf:datatype="http://www.w3.org/2001/XMLSchema#gYear">1871</dc:date>
    <dc:format rdf:datatype="http://www.w3.org/2001/XMLSchema#string">text</dc:format>
    <dc:relation
        rdf:resource="" />
    <dc:relation rdf:resource="../c#d"></dc:relation>
    <dc:creator rdf:nodeID="n-1"/>
    <dc:subject>
      <rdf:Description>
        <dcam:memberOf rdf:resource="http://purl.org/dc/terms/LCSH"/>
        <rdf:value>Fiction</rdf:value>
      </rdf:Description>
    </dc:subject>
    <dc:publisher rdf:parseType="Resource">
      <foaf:name>Press</foaf:name><ex:in><ex:Town rdf:about="urn:x:town"/></ex:in>
    </dc:publisher>
  </ex:Book>
  <foaf:Agent rdf:nodeID="n-1"><foaf:name>Anon</foaf:name></foaf:Agent><ex:Thing/>
"""
PLAIN = f"{ROOT}{CHILDREN}</rdf:RDF>\n"
DAMAGE = [
    *"<>/\"'&;:= \n\t\x0b\u00a0xé",
    *"]]> &amp; &lt; &nbsp; &#0; &#32; &#xD800; <!--c--> <!-- --> <?p?> <![CDATA[ <![CDATA[<a>]]>".split(),
    *"<ex:p> </ex:p> <ex:p/> <ex:p>t</ex:p> <rdf:li/> <rdf:RDF> </rdf:RDF> <u:p/> /../ en_US".split(),
    *"rdf:about rdf:resource rdf:nodeID rdf:ID rdf:datatype rdf:Description xml:lang about".split(),
    *"Literal Collection rdf:li rdf:about/ xmlns xml:base".split(),
    ' xml:lang="fr"',
    ' xmlns:dc="urn:other:"',
    f' xmlns:new="{EX}"',
    f' rdf:datatype="{NAMESPACES["rdf"]}langString"',
]


def outcome(data, **options):
    """All that a reading gives: the descriptions in order, their lines, and each complaint."""
    source = sources.Source.from_data(data)
    try:
        [record] = OpenSource(source, {"format": "rdfxml", **options}, lines=True).items()
    except dcam.DcamError as error:
        return str(error)
    found = record.description_set
    lines = [record.lines.line_of(origin) for *_, origin in traced_triples(found)]
    return repr(found), dict(found.prefixes), lines, sorted(map(str, record.notices))


def assert_unseen(data, **options):
    with mock.patch.object(rdfxml_reader, "_TAGS_TRIED", 0):
        by_expat = outcome(data, **options)
    assert outcome(data, **options) == by_expat, data


def elements_for_the_grammar(data):
    with mock.patch.object(Grammar, "_start", autospec=True, side_effect=Grammar._start) as start:
        outcome(data)
    return start.call_count


@pytest.fixture(params=[64, 700, sources.CHUNK])
def _chunks_of_any_size(request, monkeypatch):
    for module in (sources, decoding):
        monkeypatch.setattr(module, "CHUNK", request.param)


@pytest.mark.usefixtures("_chunks_of_any_size")
def test_plain_tags_give_the_graph_that_rdflib_reads_without_reaching_the_grammar():
    wanted = oracle.canonical(oracle.rdflib_graph(data=PLAIN, format="xml"))
    assert oracle.canonical(dcam.loads(PLAIN)) == wanted
    assert elements_for_the_grammar(PLAIN) == 1
    assert_unseen(PLAIN)


def test_the_short_cut_takes_over_again_after_a_child_that_is_not_plain():
    odd = '<ex:Book rdf:about="a b"><dc:title><![CDATA[x]]></dc:title></ex:Book>'
    data = f"{ROOT}{odd}{CHILDREN * 1000}</rdf:RDF>"
    assert elements_for_the_grammar(data) < len(re.findall("<[a-z]", data)) / 4
    assert_unseen(data)


def damaged(text, rng):
    tokens = re.findall(r"[\w:]+|[\s\S]", text)
    for _ in range(rng.randint(1, 2)):
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.choice([0, 0, 1, 1, 4])] = rng.choice(
            [[], *[[rng.choice(DAMAGE)]] * 3]
        )
    return "".join(tokens)


@pytest.mark.usefixtures("_chunks_of_any_size")
def test_a_damaged_document_gives_the_same_record_or_complaint_as_by_expat_alone():
    rng = random.Random(2008)
    for _ in range(700):
        assert_unseen(ROOT + damaged(f"{CHILDREN * 2}</rdf:RDF>\n", rng))


@pytest.mark.usefixtures("_chunks_of_any_size")
def test_a_document_cut_off_anywhere_is_refused_as_by_expat_alone():
    for end in range(len(ROOT), len(PLAIN) - 1, 3):
        assert_unseen(PLAIN[:end])
        assert "not well-formed" in outcome(PLAIN[:end])


@pytest.mark.usefixtures("_chunks_of_any_size")
@pytest.mark.parametrize(
    "data",
    [
        f"{ROOT}<!-- {CHILDREN} -->{CHILDREN}</rdf:RDF>",
        f"{ROOT}{CHILDREN}<?hidden {CHILDREN} ?></rdf:RDF>",
        f"{ROOT}<ex:A><ex:p><![CDATA[</ex:p></ex:A>{CHILDREN}]]></ex:p></ex:A></rdf:RDF>",
        f'{ROOT}<ex:A xmlns:in="{EX}"></ex:A>{CHILDREN}<in:B/></rdf:RDF>',
        f'{ROOT}<ex:A xmlns:dc="urn:x:"><dc:p/></ex:A>{CHILDREN}</rdf:RDF>',
        f"{ROOT}<ex:A><ex:p><ex:B/><ex:B/></ex:p></ex:A></rdf:RDF>",
        f'{ROOT}<ex:A>"text"</ex:A></rdf:RDF>',
        f'{ROOT}<ex:A rdf:about="</../a"/></rdf:RDF>',
        f'{ROOT}<ex:A rdf:about=" /../a"/></rdf:RDF>',
        f"{PLAIN}<!-- after -->",
        f'<?xpacket begin=""?>{PLAIN}<?xpacket end="w"?>',
        PLAIN.replace('#d"></dc:relation>', '#d">text</dc:relation>'),
        PLAIN.replace("<dc:source/>", '<rdf:resource rdf:resource="a"/>'),
        PLAIN.replace("en-GB", "français").replace("n-1", "1"),
        PLAIN.replace("&amp;", "&").replace("foaf:", "edm:"),
        f"{PLAIN}{CHILDREN}",
        f"<!-- {ROOT} -->{PLAIN}",
        f'<!DOCTYPE rdf:RDF [<!ATTLIST dc:source xml:lang CDATA "fr">]>{PLAIN}',
        f'<x xml:lang="fr">{PLAIN}{PLAIN}</x>',
        PLAIN.replace("rdf:RDF ", f'rdf:RDF xmlns:xmlr="{NAMESPACES["rdf"]}" ').replace(
            "rdf:about", "xmlr:about"
        ),
        PLAIN.replace('xml:lang="de"', 'xml:lang="de_DE"'),
        PLAIN.replace(f'xml:base="{EX}a/b"', ""),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", " ").replace("</rdf:RDF>", "<ex:A></ex:B></rdf:RDF>"),
    ],
    ids=lambda data: "",
)
def test_what_only_looks_plain_is_read_as_by_expat_alone(data):
    assert_unseen(data)
    assert_unseen(data, strict=True, base=f"{EX}given/")


@pytest.mark.usefixtures("_chunks_of_any_size")
def test_the_limits_hold_for_plain_tags():
    for depth in range(1, 7):
        assert_unseen(PLAIN, limits=dcam.Limits(depth=depth))
    long = PLAIN.replace("Anon", "a" * 5000)
    assert "size limit" in outcome(long, limits=dcam.Limits(literal=4999))
    assert_unseen(long, limits=dcam.Limits(literal=5000))


def test_a_literal_over_the_limit_is_refused_at_the_line_where_it_starts():
    data = ROOT + "<ex:A/>\n" * 9 + "<ex:A><ex:p>" + "long\n" * 100_000 + "</ex:p></ex:A></rdf:RDF>"
    assert outcome(data, limits=dcam.Limits(literal=200_000)).startswith("<string>:10: a literal")


def test_a_long_comment_full_of_tags_is_not_fed_a_tag_at_a_time():
    data = f"{ROOT}<!--{'<ex:A/>' * 200_000}--><ex:A/></rdf:RDF>"
    steps, real = [], XmlParser.steps

    def counted(parser, chunks):
        for step in real(parser, chunks):
            steps.append(step)
            yield step

    with mock.patch.object(XmlParser, "steps", counted):
        dcam.loads(data)
    assert len(steps) < 2 * rdfxml_reader._TAGS_TRIED


@pytest.mark.parametrize(("base", "tail"), [("{}/", ""), ("", "x" * 50_000)], ids=["base", "long"])
def test_what_is_remembered_stays_small_without_the_collector(base, tail):
    def read(numbers):
        for n in numbers:
            link = f'<ex:A><ex:p rdf:resource="urn:x:{n}{tail}"/></ex:A></rdf:RDF>'
            dcam.loads(PLAIN.replace("a/b", base.format(n)).replace("</rdf:RDF>", link))

    gc.disable()
    tracemalloc.start()
    try:
        read(range(20))
        before = tracemalloc.get_traced_memory()[0]
        read(range(20, 220))
        assert tracemalloc.get_traced_memory()[0] < before + 1_000_000
    finally:
        tracemalloc.stop()
        gc.enable()


@corpora.needs_corpora
def test_the_w3c_cases_are_read_as_by_expat_alone():
    cases = [case for case in w3c_cases() if case[1] == "rdfxml"]
    assert len(cases) > 100
    for action, _, data, *_ in cases:
        assert_unseen(data, base=action)
