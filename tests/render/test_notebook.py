"""A description set and a report in a notebook."""

from html.parser import HTMLParser

import dcam_rdf as dcam
from tests.samples import turtle


def test_a_notebook_shows_data_as_text():
    class Reader(HTMLParser):
        text, tags = "", ()

        def handle_data(self, data):
            self.text += data

        def handle_starttag(self, tag, attrs):
            self.tags += (tag,)

    record = turtle('ex:s dc:date "<script>x</script>"^^xsd:date .')
    for shown in (record, dcam.validate(record, lint=True)):
        reader = Reader()
        reader.feed(shown._repr_html_())
        assert "<script>x</script>" in reader.text
        assert "script" not in reader.tags
