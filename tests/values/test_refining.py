"""What `refine` changes, and above all what it leaves."""

import csv
import io
import json
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dcam_rdf as dcam
from tests import corpora, strategies
from tests.commands import run
from tests.samples import caught, oai, oai_record, saved, turtle

W3CDTF, EDTF, TAG = "dcterms:W3CDTF", "<http://id.loc.gov/datatypes/edtf/EDTF>", "dcterms:RFC5646"
CC, RS = "creativecommons.org", "rightsstatements.org"


def one(property, text):
    return dcam.DescriptionSet.from_dict({property: text})


def dcmi_type(name):
    return f'dcmitype:{name} . dcmitype:{name} dcam:memberOf dcterms:DCMIType ; rdf:value "{name}"'


def media_type(name):
    return f'[ dcam:memberOf dcterms:IMT ; rdf:value "{name}" ]'


CHANGED = [
    *(
        ("dcterms:issued", text, f'"1921-03-04"^^{W3CDTF}')
        for text in (
            "1921-03-04",
            "March 4, 1921",
            "4 Mar. 1921",
            "1921/3/4",
            "19210304",
            "4. März 1921",
            "Friday, 4th March 1921",
        )
    ),
    ("dc:date", "12-20-2007", f'"2007-12-20"^^{W3CDTF}'),
    ("dc:date", "9/9/1850", f'"1850-09-09"^^{W3CDTF}'),
    ("dc:date", "(1876)", f'"1876"^^{W3CDTF}'),
    ("dc:date", "(1876)", f'"1876"^^{W3CDTF}'),
    ("dc:date", "décembre 2022", f'"2022-12"^^{W3CDTF}'),
    ("dc:date", "Tue, 10 Jun 2003 04:00:00 +0100", f'"2003-06-10T04:00:00+01:00"^^{W3CDTF}'),
    ("dc:date", "2015-01-12 13:39:50", f'"2015-01-12T13:39:50"^^{EDTF}'),
    ("dc:date", "1870-1871", f'"1870/1871"^^{EDTF}'),
    ("dc:date", "1870-71", f'"1870/1871"^^{EDTF}'),
    ("dc:date", "May 1921 - June 1922", f'"1921-05/1922-06"^^{EDTF}'),
    ("dc:date", "ca. 1920", f'"1920~"^^{EDTF}'),
    ("dc:date", "(ca. 1920?)", f'"1920%"^^{EDTF}'),
    ("dc:date", "1920?", f'"1920?"^^{EDTF}'),
    ("dc:date", "approximately 1905", f'"1905~"^^{EDTF}'),
    ("dc:date", "approx. 1905", f'"1905~"^^{EDTF}'),
    ("dc:date", "1911-1924?", f'"1911/1924?"^^{EDTF}'),
    ("dc:date", "ca. 1916-1918", f'"1916~/1918~"^^{EDTF}'),
    ("dc:date", "Approximately 1916 – 1918", f'"1916~/1918~"^^{EDTF}'),
    ("dc:date", "ca. 1890s", f'"189X~"^^{EDTF}'),
    ("dc:date", "June 2, 1912?", f'"1912-06-02?"^^{EDTF}'),
    ("dc:date", "May 1870 to 1871", f'"1870-05/1871"^^{EDTF}'),
    ("dc:date", "1905-03 to 1910-11", f'"1905-03/1910-11"^^{EDTF}'),
    ("dc:date", "1931/1932-02-11", f'"1931/1932-02-11"^^{EDTF}'),
    ("dc:language", "slo", f'"sk"^^{TAG}'),
    ("dc:date", "1950-21", f'"1950-21"^^{EDTF}'),
    ("dc:date", "1920s", f'"192X"^^{EDTF}'),
    ("dc:date", "19uu", f'"19XX"^^{EDTF}'),
    ("dc:date", "18??", f'"18XX"^^{EDTF}'),
    ("dc:date", "Around 1830", f'"1830~"^^{EDTF}'),
    ("dc:date", "Between 1890 and 1905", f'"[1890..1905]"^^{EDTF}'),
    *(("dc:language", text, f'"en"^^{TAG}') for text in ("English", "eng", "EN", "english;")),
    ("dcterms:language", "fre", f'"fr"^^{TAG}'),
    ("dc:language", "haw", f'"haw"^^{TAG}'),
    ("dc:language", "Deutsch", f'"de"^^{TAG}'),
    ("dc:language", "en_US", f'"en-US"^^{TAG}'),
    ("dc:language", "zxx", f'"zxx"^^{TAG}'),
    ("dc:language", "de-de", f'"de-DE"^^{TAG}'),
    ("dc:language", "pt_br", f'"pt-BR"^^{TAG}'),
    ("dc:language", "fr-NL", f'"fr-NL"^^{TAG}'),
    ("dc:language", "Fr", f'"fr"^^{TAG}'),
    ("dc:language", "JA", f'"ja"^^{TAG}'),
    ("dc:language", "Punjabi", f'"pa"^^{TAG}'),
    ("dc:language", "Pashto", f'"ps"^^{TAG}'),
    ("dc:type", "text", dcmi_type("Text")),
    ("dcterms:type", "Still image", dcmi_type("StillImage")),
    ("dc:type", "http://purl.org/dc/dcmitype/Sound", dcmi_type("Sound")),
    ("dc:format", "application/PDF", media_type("application/pdf")),
    ("dc:format", "image/jpg", media_type("image/jpeg")),
    ("dc:format", "Text/HTML; charset=UTF-8", media_type("text/html; charset=UTF-8")),
    ("dc:rights", f"https://{RS}/page/InC/1.0/?language=en", f"<http://{RS}/vocab/InC/1.0/>"),
    (
        "dcterms:license",
        f"http://{CC}/licenses/by/4.0/legalcode",
        f"<https://{CC}/licenses/by/4.0/>",
    ),
    (
        "dc:rights",
        f"https://{CC}/licenses/by-sa/3.0/de/deed.en",
        f"<https://{CC}/licenses/by-sa/3.0/de/>",
    ),
    *(
        ("dc:rights", f"https://{CC}/licenses/{path}{rest}", f"<https://{CC}/licenses/{path}>")
        for path, rest in [("by/4.0/", "legalcode#s3a"), ("by/2.0/uk/", ";"), ("by-nd-nc/1.0/", "")]
    ),
    ("dc:rights", f"https://{CC}/publicdomain/zero/1.0", f"<https://{CC}/publicdomain/zero/1.0/>"),
    *(
        ("dc:identifier", text, '"https://doi.org/10.1000/182"^^dcterms:URI')
        for text in (
            "doi:10.1000/182",
            "DOI: 10.1000/182",
            "http://dx.doi.org/10.1000/182",
            "10.1000/182",
        )
    ),
    ("dc:identifier", "doi:10.1000/a<1>#b", '"https://doi.org/10.1000/a%3C1%3E%23b"^^dcterms:URI'),
    ("foaf:name", "MÃ¼ller", '"Müller"'),
    ("dc:title", "Ã…rhus Universitet", '"Århus Universitet"'),
    ("dc:title", " Mill  pond,\n\t  Whitby\nA view ", r'"Mill pond, Whitby\nA view"'),
    ("dc:description", "One.  Two  more. \n\n    Three\n", r'"One.  Two more.\n\nThree"'),
    ("dc:title", "1 &lt; 2", '"1 < 2"'),
    (
        "dc:identifier",
        "https://doi.org/http://dx.doi.org/10.1234/a",
        '"https://doi.org/10.1234/a"^^dcterms:URI',
    ),
    ("dc:title", "MÃƒÂ¼ller", '"Müller"'),
    ("dc:title", "ACCIÃ“N", '"ACCIÓN"'),
    ("dc:title", "KÃ–LN 2Ã—3", '"KÖLN 2×3"'),
    ("dc:title", "MÃ¼ller’s “5 Å²”", '"Müller’s “5 Å²”"'),
    ("dc:title", "R&amp;D", '"R&D"'),
    ("dc:title", "R&amp;amp;D &#233;", '"R&D é"'),
]
LEFT = {
    "dc:date": "[1887]|[May 2, 1931]|1921-03-04T10:00:00-00|1921-03-04T10:00:00+15|03/04/1921|12/1/20|2001-13-45|1900-02-29|Box 12|2008; 2016|1921-22|1900s|c1920|1871-1870|2558|-1985|0000|start=1929; end=1939"
    "|1921-03-04 10:00-11:00|1921..|1920-9999|1920/9999|1234-5678|0001-01-01T00:00:00Z|Sun. 1921|2001-45|[1920, 1930]"
    "|1912-06-2?|ca. 1912 June 2?|February 11, 1731/1732|1731/1732 February 11|March 1731-1732|1745/46"
    "|1920-21?|1920-21/1925-26|?1989?|?2004-06?|?198X|1950-21?|ca. 1901-02|[1901-02]|ca. 1900s|1900’s|ca. 1918-1916"
    "|1731/1732-02-11|1905-06 to 1910-11|1905-06 - 1910-11|Thursday, February 11, 1731|Mon, 4 March 1921 10:00 GMT"
    "|ca. 1916-18|ca. 1916-1918?|1890s?|before 1943|198?|1882 November 1-2",
    "dc:language": "Greek|jp|en-UK|Mon|nan|NA|nd|nil|unk|ing|cas|BR|SE|en-fr|English; Czech|Malayo|other|http://lexvo.org/id/iso639-3/eng"
    "|May|SLO|Ho|Yi|Aka-Bo|fr-nl|en-la|EN-NL|IN|CA|CHE|se|iw|en-EU|sr-CS|sq-XK|ing-US",
    "dc:type": "Article|PeerReviewed|Image;StillImage|Texte|Datset|3D Image",
    "dc:format": "12 pages|image/photograph|audio/video|aplication/pdf|b/w|Image/X-Ray",
    "dc:rights": f"CC BY http://{CC}/licenses/by/4.0/|https://{CC}/licenses/by/5.0/|https://{CC}/licenses/by/4.0/de/|https://{CC}/licenses/by/3.0/en|https://{CC}/licenses/by-sa-nc/1.0/|http://{RS}/page/NoC-NC/1.0/?date=2030-01-01",
    "dc:identifier": "10.2005/3|doi:10.1000/182.|doi:10.1000/182)|doi:10.1000/182:|doi:10.1000/1;doi:10.1000/2|https://doi.org/10.1000/182?x=1|http://example.org/1",
    "dc:title": "1921|English|“IRMÃ”|“Ã”|MAÇÃ–VERDE|AMANHÃ—O DIA|MAÇÃ®|NESTLÉ®|5 Å²|ﬁne “quotes” ｗｉｄｅ|AT&T; x|write &amp; for &|<p>R&amp;D</p>|&#0;|a; b",
}


@pytest.mark.parametrize(("property", "text", "value"), CHANGED)
def test_a_plain_meaning_is_given_its_value(property, text, value):
    refined = dcam.refine(one(property, text))
    assert refined.isomorphic(turtle(f"[] {property} {value} ."))
    assert dcam.refine(refined) is refined


@pytest.mark.parametrize(
    ("property", "text"), [(p, t) for p, texts in LEFT.items() for t in texts.split("|")]
)
def test_anything_else_stays_as_it_is(property, text):
    record = one(property, text)
    assert dcam.refine(record) is record


@pytest.mark.parametrize("number", ["2", "1-2", "e1045", "no. 2", "XIV"])
def test_a_volume_and_an_issue_with_one_number_both_stay(number):
    sheet = f"dc.title,dc.source.volume,dc.source.issue\nPaper,{number},{number}\n"
    with caught():
        record = dcam.loads(sheet, format="csv")
    assert dcam.refine(record).texts("dc:source") == [number, number]
    assert not dcam.validate(record, lint=True).findings


def test_a_day_and_a_month_with_one_number_both_stay():
    with caught():
        record = dcam.loads("dc.title,dc.date.month,dc.date.day\nLetter,2,2\n", format="csv")
    assert dcam.refine(record).texts("dc:date") == ["2", "2"]


@pytest.mark.parametrize("rest", ["?via=ihub", "#page=2", "</a>", ">", '"'])
def test_what_was_copied_with_a_doi_does_not_become_part_of_its_uri(rest):
    record = one("dc:identifier", f"doi:10.1000/182{rest}")
    assert dcam.refine(record) is record


def test_a_year_that_is_given_twice_is_a_repeat():
    record = dcam.loads("dc:date,dc:date\n1921,1921\n", format="csv")
    assert dcam.refine(record, ignore="date").texts("dc:date") == ["1921"]


def test_the_changes_to_a_list_grow_in_step_with_it(tmp_path):
    sizes = []
    for length in (100, 400):
        subjects = "; ".join(f"s{number:03}" for number in range(length))
        sheet = saved(tmp_path / f"{length}.csv", f"dc:title,dc:subject\nT,{subjects}\n")
        changes = tmp_path / f"changes-{length}.csv"
        run("refine", sheet, "--separate", "dc:subject", "--changes", changes, "-t", "jsonl")
        rows = list(csv.DictReader(io.StringIO(changes.read_text("utf-8-sig"))))
        assert rows[0]["before"] == subjects
        assert "; ".join(row["after"] for row in rows) == subjects
        sizes.append(changes.stat().st_size)
    assert sizes[1] < 4.5 * sizes[0]


def test_a_text_escaped_without_end_is_left():
    record = one("dc:title", "&" + "amp;" * 100_000)
    assert dcam.refine(record) is record


@pytest.mark.parametrize(("order", "date"), [("dmy", "1921-04-03"), ("mdy", "1921-03-04")])
def test_the_order_settles_a_date(order, date):
    assert dcam.refine(one("dc:date", "03/04/1921"), date_order=order).text("dc:date") == date
    assert dcam.refine(one("dc:date", "12/1/20"), date_order=order).text("dc:date") == "12/1/20"


def test_only_the_named_property_and_those_that_refine_it_are_separated():
    record = turtle(
        """[] dcterms:subject "Frogs; Newts;"@en, "Toads (big; small) | R&amp;D", ";" ; dc:rights "a; b" ;
        dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "A; B" ] ; dc:language "english;eng; Czech" ."""
    )
    wanted = f"""[] dcterms:subject "Frogs"@en, "Newts"@en, "Toads (big; small)", "R&D", ";" ; dc:rights "a; b" ;
        dc:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "A" ], [ dcam:memberOf dcterms:LCSH ; rdf:value "B" ] ;
        dc:language "en"^^{TAG}, "cs"^^{TAG} ."""
    refined = dcam.refine(record, separate=["dc:subject", "dc:language"])
    assert refined.isomorphic(turtle(wanted))
    assert refined.texts("dc:language") == ["en", "cs"]


SICI = "urn:doi:10.1002/(SICI)1097-0258(19980815)17:15<1661::AID-SIM968>3.0.CO;2-2"


@pytest.mark.parametrize(
    "pieces",
    [
        ["name=Perth, W.A.; east=115.85717; north=-31.95301"],
        ["text/html; charset=utf-8"],
        ['<p style="margin:0;color:red">Frogs</p>'],
        ["http://example.org/a;b", "http://example.org/c", SICI, "Frogs"],
        ['"Frogs; a history"', "Newts (small (mostly); wet)", '12" disc', '7" disc'],
    ],
)
def test_a_semicolon_that_belongs_to_a_value_does_not_separate(pieces):
    refined = dcam.refine(one("dc:coverage", "; ".join(pieces)), separate="dc:coverage")
    assert refined.texts("dc:coverage") == pieces


def test_what_has_said_what_it_is_keeps_its_word():
    record = turtle(
        f"""ex:s dc:date "1921"^^xsd:gYear ; dc:language "eng"^^dcterms:ISO639-2 ; dc:description "R&amp;D"^^rdf:HTML ;
        dc:type [ dcam:memberOf ex:genres ; rdf:value "text" ] ; dc:rights <http://{CC}/licenses/by/4.0/> ;
        dcterms:license <http://{CC}/licenses/by/3.0/legalcode> . <http://{CC}/licenses/by/3.0/legalcode> dc:title "L" ."""
    )
    assert dcam.refine(record) is record


def test_blank_values_are_neither_fused_nor_parted():
    record = turtle(
        'ex:a dc:format "text/html" ; dc:creator _:m . ex:b dc:format "text/html" ; dc:creator _:m . _:m rdf:value "MÃ¼ller" .'
    )
    html = media_type("text/html")
    wanted = f'ex:a dc:format {html} ; dc:creator _:m . ex:b dc:format {html} ; dc:creator _:m . _:m rdf:value "Müller" .'
    assert dcam.refine(record).isomorphic(turtle(wanted))


def test_two_blank_values_with_one_name_may_be_two_people():
    record = turtle(
        'ex:a dc:title "T" ; dc:creator [ rdf:value "Wang, Y." ], [ rdf:value "Wang, Y." ] .'
    )
    assert dcam.refine(record) is record
    assert not dcam.validate(record, lint=True).findings


def test_each_piece_of_a_blank_value_keeps_its_own_text():
    lists = [dcam.NonLiteralValue(strings=f"AT&T {n}; R&amp;D {n}; A {n}") for n in range(50)]
    refined = dcam.refine(one("dc:subject", lists), separate="dc:subject")
    wanted = [f"{text} {n}" for n in range(50) for text in ("AT&T", "R&D", "A")]
    assert refined.texts("dc:subject") == wanted


def test_the_primary_description_stays_the_same():
    record = turtle(
        """ex:a dc:title "A" ; dc:date "1921", "(1921)", "1921." .
        ex:b dc:title "B" ; dc:creator "C" ; dc:subject "S" ."""
    )
    assert dcam.refine(record).text("dc:title") == record.text("dc:title") == "A"


BITS = [
    "1921",
    "-",
    "/",
    "03",
    ";",
    " ",
    "ca.",
    "?",
    "(",
    ")",
    "&",
    "amp;",
    "#59;",
    "lt;",
    "Ã",
    "¼",
    "Â",
    "en",
    "Text",
    "doi:10.1000/",
    "%",
    "image/jpg",
    "|",
]
dirty_text = st.lists(st.sampled_from(BITS), max_size=7).map("".join)
PROPERTIES = ["dc:date", "dc:language", "dc:type", "dc:format", "dc:identifier", "dc:subject"]


@settings(max_examples=500)
@given(
    fields=st.dictionaries(
        st.sampled_from(PROPERTIES), st.lists(dirty_text, min_size=1, max_size=3), min_size=1
    )
)
def test_a_second_run_changes_nothing(fields):
    record = dcam.DescriptionSet.from_dict(fields)
    for separate in ([], PROPERTIES):
        once, tally = dcam.refine(record, separate=separate), Counter()
        assert (dcam.refine(once, separate=separate, tally=tally), tally) == (once, {})
    assert dcam.validate(record, lint=True).conforms


@given(record=strategies.description_sets(dirty_text))
def test_any_set_stays_a_set_that_can_be_written(record):
    refined = dcam.refine(record)
    assert dcam.refine(refined) is refined
    assert dcam.loads(dcam.dumps(refined, "json")) == refined


def test_a_wrong_argument_is_refused():
    with pytest.raises(ValueError, match="dmy"):
        dcam.refine(one("dc:title", "T"), date_order="ymd")
    result = run("refine", "-", "--separate", "subject", input="dc:title\nA\nB\n")
    assert (result.exit_code, result.stderr.count("dcterms:subject")) == (2, 1)


@pytest.mark.parametrize("options", [["-o", "out.jsonl"], ["-o", "out/", "--parts"]])
def test_every_change_is_listed_with_its_record_and_line(options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    first = '\n<dc:title>=MÃ¼ller</dc:title>\n<dc:date xml:lang="en">(1876)</dc:date>'
    saved(
        tmp_path / "h.xml",
        oai(oai_record("oai:x:1", first), oai_record("oai:x:2", "<dc:creator>A</dc:creator>" * 2)),
    )
    result = run("refine", "h.xml", "--changes", "changes.csv", *options)
    assert (result.exit_code, "texts decoded again: 1" in result.stderr) == (0, True)
    assert list(csv.reader(io.StringIO((tmp_path / "changes.csv").read_text("utf-8-sig")))) == [
        ["record", "line", "property", "rule", "before", "after", "scheme", "file"],
        ["oai:x:1", "2", "dc:title", "mojibake", "'=MÃ¼ller", "'=Müller", "", "h.xml"],
        ["oai:x:1", "3", "dc:date", "date", "(1876)", "1876", "dcterms:W3CDTF", "h.xml"],
        ["oai:x:1", "3", "dc:date", "language-tag", "en", "", "", "h.xml"],
        ["oai:x:2", "4", "dc:creator", "repeated-statement", "A", "", "", "h.xml"],
    ]


def test_the_list_never_takes_the_place_of_an_input(tmp_path):
    sheet = saved(tmp_path / "s.csv", "dc:date\n1921\n")
    assert run("refine", sheet, "--changes", sheet).exit_code == 2
    assert sheet.read_text() == "dc:date\n1921\n"


@corpora.needs_corpora
def test_real_records_keep_their_properties_and_need_no_second_run(tmp_path):
    inputs = [corpora.ROOT / "corpus" / name for name in ("oai", "sheets")]
    plain, once, twice = (tmp_path / f"{n}.jsonl" for n in range(3))
    with caught():
        dcam.convert(inputs, plain)
        assert dcam.convert(inputs, once, transform=dcam.refine).tally
    assert not dcam.convert(once, twice, transform=dcam.refine).tally

    def properties(path):
        records = map(json.loads, path.read_text().splitlines())
        return [
            {s["property"] for d in r["descriptions"] for s in d["statements"]} for r in records
        ]

    assert properties(once) == properties(plain)


def test_the_tally_counts_the_values_of_a_list_as_values():
    dcam.refine(one("dc:subject", "a; b; c"), separate="dc:subject", tally=(tally := Counter()))
    assert tally == {"values taken out of lists": 3}


@pytest.mark.parametrize(
    ("property", "text"),
    [
        ("dc:description", "Use the &lt;b&gt; mark"),
        ("dc:description", "x&#60;script"),
        ("dc:description", "<b class=a&gt;"),
        ("dc:language", "en_840"),
        ("http://example.org/code", "if a:\n    b  = 1 "),
    ],
)
def test_no_mend_makes_markup_or_a_false_tag_or_touches_the_layout_of_other_text(property, text):
    record = one(property, text)
    assert dcam.refine(record) is record
