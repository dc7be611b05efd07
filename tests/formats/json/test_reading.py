"""Reading our own JSON."""

import pytest

import dcam_rdf as dcam


def json_text(statement):
    return f'{{"dcam": 1,\n"descriptions": [{{"statements": [\n{statement}]}}]}}'


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (
            json_text('{"property": "a:p", "literal": {"text": "a", "lang": "en"}}'),
            'no field "lang"',
        ),
        (json_text('{"property": "a:p", "literal": {"text": 1}}'), "must be a string"),
        (json_text('{"property": "a:p", "literal": {"text": "a", "text": "b"}}'), "stands twice"),
        (json_text('{"property": "a:p", "literal": {"text": "\\ud800"}}'), "half of a character"),
        (json_text('{"property": "a:p"}'), 'either a "literal" or a "value"'),
        (json_text('{"property": "p", "value": {}}'), "is relative"),
        (json_text('{"property": }'), "not valid JSON"),
    ],
)
def test_a_fault_is_named_with_its_line(text, cause):
    with pytest.raises(dcam.DcamError, match=cause) as raised:
        dcam.loads(text)
    assert raised.value.line == 3


def test_a_later_version_of_json_is_refused():
    with pytest.raises(dcam.ParseError, match="this release reads 1"):
        dcam.loads('{"dcam": 2, "descriptions": []}')
