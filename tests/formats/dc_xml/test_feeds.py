"""What RFC 4287 says of the entries of an Atom feed."""

import pickle

import pytest

from dcam_rdf.formats.dc_xml.feeds import read_entry
from tests.formats.dc_xml.results import assert_graphs, read

XHTML = "http://www.w3.org/1999/xhtml"


def feed(content):
    return f'<feed xmlns="http://www.w3.org/2005/Atom">{content}</feed>'


def author(name):
    return f"<author><name>{name}</name></author>"


def entry(content=""):
    return f"<entry><title>T</title>{content}</entry>"


@pytest.mark.parametrize(
    ("own", "wanted"),
    [
        ("", 'dc:creator "Wren", "Lark" ; dc:rights "Free"'),
        (author("Tern") + "<rights>Mine</rights>", 'dc:creator "Tern" ; dc:rights "Mine"'),
        (f"<source>{author('Rook')}</source>", 'dc:creator "Rook" ; dc:rights "Free"'),
        (
            f"<source>{author('Rook')}</source>{author('Tern')}",
            'dc:creator "Tern" ; dc:rights "Free"',
        ),
    ],
)
def test_an_entry_inherits_the_authors_and_rights_that_it_lacks(own, wanted):
    records, _, _ = read(
        feed(author("Wren") + author("Lark") + "<rights>Free</rights>" + entry(own))
    )
    assert_graphs(records, f'[] dc:title "T" ; {wanted} .')


def test_one_feed_hands_nothing_down_to_the_next():
    records, _, _ = read(f"<all>{feed(author('Wren') + entry())}{feed(entry())}</all>")
    assert_graphs(records, '[] dc:title "T" ; dc:creator "Wren" .', '[] dc:title "T" .')


def test_an_author_after_the_entries_is_reported():
    _, told, _ = read(feed(entry() + author("Wren")))
    assert told == ["the feed's <author> stands after entries, and is left out of those"]


def test_the_reader_of_entries_can_go_to_a_worker():
    assert pickle.loads(pickle.dumps(read_entry)) == read_entry


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        ("Salt &amp; sand", '"Salt & sand"'),
        ("A <b>map</b>", f"""'A <b xmlns="{XHTML}">map</b>'^^rdf:XMLLiteral"""),
    ],
)
def test_the_div_around_xhtml_is_no_part_of_the_text(content, wanted):
    title = f'<title type="xhtml"> <div xmlns="{XHTML}">{content}</div> </title>'
    records, told, _ = read(feed(f"<entry>{title}</entry>"))
    assert_graphs(records, f"[] dc:title {wanted} .")
    assert not told


def test_the_label_of_a_category_has_a_language_and_its_term_has_none():
    records, told, _ = read(feed(entry('<category xml:lang="de" term="n1" label="Molche"/>')))
    assert_graphs(records, '[] dc:title "T" ; dc:subject [ rdf:value "Molche"@de, "n1" ] .')
    assert told == []


@pytest.mark.parametrize(
    ("content", "lost"),
    [
        ('<category term="newts"/>' + entry(), "says of itself in <category>"),
        ('<link rel="license" href="http://example.org/l"/>' + entry(), "of itself in <link>"),
        ('<entry kind="book"><title>T</title></entry>', "the attribute kind of <entry>"),
        (entry('<author role="trl"><name>Wren</name></author>'), "the attribute role of <author>"),
        (entry("<author>Dr <name>Wren</name></author>"), 'the text "Dr"'),
        (entry('<published precision="year">2019</published>'), "the attribute precision"),
        (entry("<published><year>2019</year></published>"), "the markup within <published>"),
        (entry("<category>Newts</category>"), "the content of <category>"),
        (entry('<category term="newts" weight="2"/>'), "the attribute weight of <category>"),
        (entry('<summary type="html" xml:lang="de">a&lt;br>b</summary>'), "xml:lang of <summary>"),
        (
            entry(
                f'<rights type="xhtml"><div xmlns="{XHTML}" xml:lang="de"><b>a</b></div></rights>'
            ),
            "xml:lang of <div>",
        ),
    ],
)
def test_what_a_feed_loses_is_reported(content, lost):
    _, (warning,), _ = read(feed(content))
    assert lost in warning


def test_links_to_other_pages_and_empty_texts_are_no_loss():
    parts = '<link rel="first" href="http://example.org/1"/><subtitle type="text"/>'
    records, told, _ = read(feed(parts + entry()))
    assert_graphs(records, '[] dc:title "T" .')
    assert told == []


def test_a_comment_hides_no_text():
    parts = """<id><!-- a -->http://example.org/e</id><updated><!-- b -->2020</updated>
        <author><!-- c -->Wren</author>"""
    records, told, _ = read(feed(entry(parts)))
    assert_graphs(records, 'ex:e dc:title "T" ; dcterms:modified "2020" ; dc:creator "Wren" .')
    assert told == []


@pytest.mark.parametrize(
    "text",
    [
        f'<feed xmlns="http://www.w3.org/2005/Atom" xml:base="http://example.org/">{entry()}</feed>',
        '<rss version="2.0"><channel><item><guid isPermaLink="false">1</guid></item></channel></rss>',
    ],
)
def test_the_attributes_of_the_syntax_itself_are_no_loss(text):
    records, told, _ = read(text)
    assert len(records) == 1
    assert told == []
