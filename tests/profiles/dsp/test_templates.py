import io

import pytest

from dcam_rdf.profiles.loading import read_profile
from tests.profiles.checking import broken, dsp, exported, pyshacl_accepts
from tests.samples import turtle


def template(content="", attributes="", name="T"):
    return f'<DescriptionTemplate ID="{name}" {attributes}><ResourceClass>ex:{name}</ResourceClass>{content}</DescriptionTemplate>'


def statement(content="", attributes="", property="<Property>ex:p</Property>"):
    return f"<StatementTemplate {attributes}>{property}{content}</StatementTemplate>"


def literal(content):
    return template(
        statement(f"<LiteralConstraint>{content}</LiteralConstraint>", 'type="literal"')
    )


def non_literal(content="", attributes=""):
    return template(
        statement(
            f"<NonLiteralConstraint {attributes}>{content}</NonLiteralConstraint>",
            'type="nonliteral"',
        )
    )


def tag(name, text):
    return f"<{name}>{text}</{name}>"


def strings(attributes, content=""):
    return f"<ValueStringConstraint {attributes}>{content}</ValueStringConstraint>"


NAMED = statement(attributes='minOccurs="1"', property=tag("Property", "ex:name"))
REFERS = non_literal(attributes='descriptionTemplateRef="U"')
# A profile, what follows "ex:s a ex:T" in a record that passes and in one that fails, and the rules.
CASES = [
    (
        template() + template(attributes='minOccurs="1"', name="U"),
        ". ex:u a ex:U",
        "",
        "missing-description",
    ),
    (template(attributes='maxOccurs="1"'), "", ". ex:t a ex:T", "too-many-descriptions"),
    (template(statement(), 'standalone="yes"'), "; ex:p ex:o", "; ex:p ex:s", "standalone"),
    (
        template(statement()) + template(attributes='standalone="no"', name="U"),
        "; ex:p [ a ex:U ]",
        ". ex:u a ex:U",
        "standalone",
    ),
    (template(), "", ". ex:u a ex:Other", "unexpected-description"),
    (template() + template(name="U"), ". ex:u a ex:U", ", ex:U", "ambiguous-description"),
    (template(statement()), "; ex:p 1", "; ex:q 1", "unexpected-statement"),
    (
        template(statement(attributes='minOccurs="2"')),
        "; ex:p 1, 2",
        "; ex:p 1",
        "missing-statement",
    ),
    (
        template(
            statement(
                attributes='maxOccur="1"',
                property=tag("Property", "ex:p") + tag("Property", "ex:q"),
            )
        ),
        "; ex:q 1",
        "; ex:p 1 ; ex:q 2",
        "too-many-statements",
    ),
    (
        template(statement(property=tag("SubPropertyOf", "dcterms:date"))),
        "; dcterms:issued 1 ; dcterms:date 1",
        "; dc:date 1",
        "unexpected-statement",
    ),
    (template(statement(attributes='type="literal"')), "; ex:p 1", "; ex:p ex:o", "node-type"),
    (template(statement(attributes='type="nonliteral"')), "; ex:p ex:o", "; ex:p 1", "node-type"),
    (
        literal(
            '<LiteralOption lang="en">a</LiteralOption><LiteralOption SES="ex:D">b</LiteralOption>'
        ),
        '; ex:p "a"@en, "b"^^ex:D',
        '; ex:p "a"',
        "value-not-allowed",
    ),
    (literal(tag("LanguageOccurrence", "mandatory")), '; ex:p "a"@en', '; ex:p "a"', "language"),
    (literal(tag("LanguageOccurrence", "disallowed")), '; ex:p "a"', '; ex:p "a"@en', "language"),
    (literal(tag("Language", "en")), '; ex:p "a", "b"@en', '; ex:p "a"@fr', "language"),
    (
        literal(tag("SyntaxEncodingSchemeOccurrence", "mandatory")),
        "; ex:p 1",
        '; ex:p "a"@en',
        "datatype",
    ),
    (
        literal(tag("SyntaxEncodingSchemeOccurrence", "disallowed")),
        '; ex:p "a", "b"@en',
        "; ex:p 1",
        "datatype",
    ),
    (literal(tag("SyntaxEncodingScheme", "ex:D")), '; ex:p "a", "b"^^ex:D', "; ex:p 1", "datatype"),
    (non_literal(tag("ValueURIOccurrence", "mandatory")), "; ex:p ex:o", "; ex:p []", "value-uri"),
    (non_literal(tag("ValueURIOccurrence", "disallowed")), "; ex:p []", "; ex:p ex:o", "value-uri"),
    (non_literal(tag("ValueURI", "ex:o")), "; ex:p ex:o, []", "; ex:p ex:x", "value-uri"),
    (
        non_literal(tag("VocabularyEncodingSchemeOccurrence", "mandatory")),
        "; ex:p [ dcam:memberOf ex:S ]",
        "; ex:p []",
        "vocabulary-scheme",
    ),
    (
        non_literal(tag("VocabularyEncodingSchemeOccurrence", "disallowed")),
        "; ex:p []",
        "; ex:p [ dcam:memberOf ex:S ]",
        "vocabulary-scheme",
    ),
    (
        non_literal(tag("VocabularyEncodingSchemeURI", "ex:S")),
        "; ex:p [], [ dcam:memberOf ex:S ]",
        "; ex:p [ dcam:memberOf ex:X ]",
        "vocabulary-scheme",
    ),
    (
        non_literal(tag("ValueClass", "ex:C")),
        "; ex:p ex:unknown, [ a ex:C ]",
        "; ex:p [ a ex:X ]",
        "value-class",
    ),
    (non_literal(strings('minOccurs="1"')), "; ex:p [ rdf:value 1 ]", "; ex:p []", "value-strings"),
    (non_literal(strings('maxOccur="0"')), "; ex:p []", "; ex:p [ rdf:value 1 ]", "value-strings"),
    (
        non_literal(
            "".join(
                strings(
                    'maxOccurs="1"',
                    tag("LanguageOccurrence", "mandatory") + tag("Language", language),
                )
                for language in ("en", "fr")
            )
        ),
        '; ex:p [ rdf:value "a"@en, "b"@fr ]',
        '; ex:p [ rdf:value "a"@en, "b"@de ]',
        "value-strings",
    ),
    (
        non_literal() + template(NAMED, name="U"),
        "; ex:p ex:o",
        "; ex:p [ a ex:U ; ex:name 1 ]",
        "value-shape",
    ),
    (
        REFERS + template(NAMED, name="U"),
        "; ex:p [ a ex:U ; ex:name 1 ]",
        "; ex:p ex:undescribed",
        "value-shape",
    ),
    (
        REFERS + template(name="U"),
        "; ex:p ex:undescribed",
        "; ex:p [ a ex:T ; ex:p ex:o ]",
        "value-shape",
    ),
    (
        REFERS.replace("NonLiteral", "Nonliteral").replace("TemplateRef", "TemplateID")
        + template(NAMED, name="U"),
        "; ex:p [ a ex:U ; ex:name 1 ]",
        "; ex:p [ a ex:U ]",
        "missing-statement",
    ),
]


@pytest.mark.parametrize(
    ("templates", "good", "bad", "rule"),
    CASES,
    ids=[f"{n}-{case[3]}" for n, case in enumerate(CASES)],
)
def test_each_constraint_passes_and_fails_as_in_its_shacl(templates, good, bad, rule):
    profile = dsp(templates)
    passing, failing = (turtle(f"ex:s a ex:T {rest} .") for rest in (good, bad))
    assert (broken(profile, passing), broken(profile, failing)) == ([], [rule])
    shapes, _ = exported(profile)
    assert (pyshacl_accepts(shapes, passing), pyshacl_accepts(shapes, failing)) == (True, False)


def test_a_statement_that_two_templates_take_binds_to_neither():
    with pytest.warns(UserWarning, match="an earlier template takes"):
        profile = dsp(template(statement() + statement()))
    assert broken(profile, turtle("ex:s a ex:T ; ex:p 1 .")) == ["ambiguous-statement"]


def test_a_class_may_be_given_by_dc_type_or_by_a_known_sub_class():
    typing = statement(property=tag("Property", "dc:type"))
    assert broken(dsp(template(typing)), turtle("ex:s dc:type ex:T .")) == []
    image = dsp(template().replace("ex:T", "dcmitype:Image"))
    assert broken(image, turtle("ex:s a dcmitype:StillImage .")) == []


@pytest.mark.parametrize(
    ("name", "rule", "said"),
    [
        ("dc:title", "guessed", "<http://purl.org/dc/elements/1.1/title>"),
        ("time", "bad-uri", "time"),
    ],
)
def test_a_prefixed_name_is_guessed_and_a_bare_word_is_refused(name, rule, said):
    row = statement(property=f"<Property>{name}</Property>")
    text = f"<DescriptionSetTemplate><DescriptionTemplate>{row}</DescriptionTemplate></DescriptionSetTemplate>"
    faults = read_profile(io.BytesIO(text.encode())).faults
    assert any(fault.rule == rule and said in fault.message for fault in faults)
