"""The example program and the nested RDF/XML, against a reading of the catalogue as plain XML."""

import runpy

from lxml import etree

import dcam_rdf as dcam
from tests import corpora, oracle
from tests.samples import EXAMPLES, NAMESPACES, caught

PREFIXES = NAMESPACES | {"pg": "http://www.gutenberg.org/2009/pgterms/"}


def found(element, path):
    return element.xpath(path, namespaces=PREFIXES)


def first(element, path, convert=str):
    return next(map(convert, found(element, path)), None)


def row_by_lxml(content):
    (book,) = found(etree.fromstring(content), "pg:ebook")
    subjects = "dcterms:subject/rdf:Description[dcam:memberOf/@rdf:resource='{}']/rdf:value/text()"
    # An agent that has two roles in one book is described at only one of them.
    agents = {first(agent, "@rdf:about"): agent for agent in found(book, ".//pg:agent[*]")}
    uris = found(book, "dcterms:creator/@rdf:resource | dcterms:creator/pg:agent/@rdf:about")
    return {
        "id": int(first(book, "@rdf:about").rpartition("/")[2]),
        "title": first(book, "dcterms:title/text()"),
        "authors": [
            (
                first(agents[uri], "pg:name/text()"),
                first(agents[uri], "pg:birthdate/text()", int),
                first(agents[uri], "pg:deathdate/text()", int),
            )
            for uri in dict.fromkeys(uris)
        ],
        "lcsh": found(book, subjects.format("http://purl.org/dc/terms/LCSH")),
        "lcc": found(book, subjects.format("http://purl.org/dc/terms/LCC")),
        "files": {
            first(file, "@rdf:about", oracle.encoded): found(
                file, "dcterms:format/*/rdf:value/text()"
            )
            for file in found(book, "dcterms:hasFormat/pg:file")
        },
    }


@corpora.each("corpus/gutenberg/*.rdf")
def test_the_table_and_the_nested_xml_say_what_the_file_says(path):
    expected = row_by_lxml(path.read_bytes())
    with caught():
        table = runpy.run_path(EXAMPLES / "gutenberg_table.py")["table_of"](str(path))
        nested = dcam.dumps(dcam.load(path), "rdfxml", nested=True)
    assert table.reset_index().to_dict("records") == [expected]
    assert row_by_lxml(nested.encode()) == expected
