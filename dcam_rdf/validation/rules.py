"""Every rule by name, with advice on how to mend what it finds.

The reports give this advice, and ``--ignore`` accepts these names. A name in braces is that of
an option, which `advice_for` spells.
"""

from __future__ import annotations

from dcam_rdf.option_names import with_options

# The well-formedness rules, whose verdicts, severities and messages are in shapes/dcam.ttl.
WELL_FORMEDNESS = {
    "empty-description-set": "Give the record at least one statement, or leave it out.",
    "multiple-schemes": "Keep one dcam:memberOf on the value, or give each scheme its own value.",
    "scheme-not-uri": "Name the scheme by its URI, such as dcterms:LCSH, not by a string.",
    "value-string-not-literal": "Make rdf:value a literal, or use the URI as the value itself.",
    "empty-value": "Give the value a URI, a string or a description, or remove the statement.",
}
# Lint's warnings, from `lint`.
LINT = {
    "unknown-term": "Use a term that DCMI defines, or put your own term in your own namespace.",
    "near-miss-namespace": "Write the URI in full, with the namespace that the message gives.",
    "unknown-prefix": "Correct the prefix and declare it, or write the property's URI in full.",
    "not-a-property": "Use a property here; a class or a scheme belongs with the value.",
    "literal-expected": "Give this property a literal, or choose one that takes a resource.",
    "literal-type": "Give rdf:type the class's URI, and not text. For words, use dcterms:type.",
    "scheme-as-datatype": "Put the scheme after dcam:memberOf, and leave the string untyped.",
    "datatype-as-scheme": "Use the scheme as the string's datatype, not after dcam:memberOf.",
    "invalid-string": "Correct the string, or remove the scheme that it does not follow.",
    "not-in-dcmitype": "Use one of the twelve DCMI types, or name another scheme.",
    "malformed-media-type": "Write the media type as type/subtype, such as application/pdf.",
}
# Lint's notes, from `value_notes`.
VALUES = {
    "impossible-date": "Correct the date from the item or its source.",
    "ambiguous-date": "Write the date as YYYY-MM-DD, or a span of years as YYYY/YYYY.",
    "nonstandard-date": (
        "Write it as 1921-03-04, or where EDTF is understood as 1870/1871 or 1920~. "
        "{refine} does, if it can. A date in square brackets may stay."
    ),
    "language-not-code": (
        "Use a code such as en or en-US. {refine} does, if it can. Within DSpace, en_US is right."
    ),
    "near-miss-type": (
        "Spell the type as DCMI does, unless your platform has its own list. "
        "{refine} does, if it can."
    ),
    "near-miss-media-type": "Spell the media type as IANA does. {refine} does, if it can.",
    "near-miss-rights": "Use the publisher's canonical address. {refine} does, if it can.",
    "near-miss-doi": "Give the resolver only once. {refine} does.",
    "white-space": "Take out the extra spaces. {refine} does.",
    "check-digit": "Copy the number again from the item.",
    "mojibake": "Read the source as UTF-8. {refine} mends the text.",
    "replacement-character": "Restore the character from the source, and mend its encoding.",
    "double-escape": "Escape the text only once. {refine} does, if it can.",
    "markup": "Remove the tags, or give the text the datatype rdf:HTML.",
    "repeated-statement": "Keep one of them, as {refine} does.",
    "list-in-value": "Make each value a statement, as {separate} does.",
    "placeholder": "Leave the statement out, or give the real value.",
    "no-title": "Give the record a dc:title or dcterms:title.",
}
# What a profile demands. The last three rules serve the user's shapes, two of them profiles too.
PROFILE = {
    "missing-statement": "Add a statement with this property.",
    "too-many-statements": "Remove the extra statements with this property.",
    "unexpected-statement": "Add the property to the profile, or else leave the statement out.",
    "ambiguous-statement": "Mend the profile, so that only one template takes this property.",
    "missing-description": "Add the description that the profile asks for.",
    "too-many-descriptions": "Remove the extra descriptions, or put each in a record of its own.",
    "unexpected-description": "Give the resource a class that the profile knows, or remove it.",
    "ambiguous-description": (
        "Give the resource the class of just one template. "
        "If the templates have no classes, give them classes in the profile."
    ),
    "standalone": "Link the description from a statement, or unlink it, as the profile asks.",
    "node-type": "Give the kind of value that the profile asks for: literal, URI or blank node.",
    "datatype": "Give the string the datatype that the profile asks for, and valid text.",
    "language": "Give the string a language that the profile allows.",
    "value-not-allowed": "Use a value that the profile lists, or a URI that starts as it says.",
    "pattern": "Correct the value to fit the profile's pattern.",
    "length": "Shorten or lengthen the value as the profile asks.",
    "range": "Give a number within the profile's bounds.",
    "value-uri": "Give or remove the value URI as the profile asks.",
    "vocabulary-scheme": "Give or remove the vocabulary encoding scheme as the profile asks.",
    "value-strings": "Give the number and kind of value strings that the profile asks for.",
    "value-class": "Use a value of a class that the profile allows.",
    "value-shape": "Describe the value as the profile asks, or not at all if it says so.",
    "nothing-checked": "Give the record a class or a property that is targeted.",
    "not-fully-checked": "Mend the profile or shapes, or check the rest another way.",
    "ill-formed-shape": "Mend the shape, since other SHACL tools may refuse or misread it.",
}
# The readers' notices, and the rule for a record that could not be read.
READING = {
    "unreadable": "Mend the fault that the message names, then validate again.",
    "invalid-uri": (
        "Write a full URI with no space around it, "
        "and percent-encode the characters that it may not hold."
    ),
    "relative-uri": (
        "Write the URI in full. If the format allows relative URIs, "
        "you may instead declare a base in the file, or give {base}."
    ),
    "invalid-language": "Write a tag such as en-US, with hyphens and no spaces, or give none.",
    "guessed-encoding": "Save the file as UTF-8, and declare it so.",
    "forbidden-character": "Remove the control character from the source data.",
    "damaged-markup": "Make the program that writes the XML escape its text, and add nothing.",
    "undeclared-prefix": "Declare the prefix with xmlns.",
    "repeated-identifier": (
        "A repository should give each record its own identifier. "
        "Whoever harvests it should keep the later of the two."
    ),
    "repeated-subject": "Give each record an address of its own, or take its subject elsewhere.",
    "line-ends": (
        "Write line ends within strings as \\n or \\r\\n. "
        "In JSON Lines, start each record on a line of its own."
    ),
    "shared-blank-node": "Give a URI to each resource or graph that several records refer to.",
    "guessed": (
        "Check the guess, and write what is meant as the standard does. "
        "For a sheet's heading, name the property with {columns}."
    ),
    "left-out": (
        "It was not checked, and may stay in your file. "
        "To have a sheet's column read, give it a property with {columns}."
    ),
    "no-subject": (
        "Give the record a web address as its dc:identifier, and give {subject_identifier}. "
        "In a web page, write the canonical address in full."
    ),
    "no-records": "Check the request or the export that made this file.",
    "not-split": "Name with {split_by} a class that the records have.",
    "superseded": "Nothing: the current description is the one that was read.",
    "deleted-records": "A repository has nothing to mend. Whoever harvests it should drop these.",
    "delivered-and-deleted": (
        "A repository has nothing to mend, if it deleted the record during the harvest. "
        "Whoever harvests it should drop the record."
    ),
    "short-list": (
        "Harvest the list again. If it still ends early, the repository's paging, "
        "or its completeListSize, is at fault."
    ),
    "bad-line": "Mend the line, or the program that wrote it.",
    "resumption-token": "Harvest the remaining pages, and validate all the pages together.",
}
ADVICE = WELL_FORMEDNESS | LINT | VALUES | PROFILE | READING

# A finding from the user's shapes has as its rule this prefix and the name of a SHACL component.
OWN_SHAPES_PREFIX = "shacl-"

# The components of SHACL Core that ask what a profile's rule does, and so share its advice.
_LIKE_PROFILE_RULE = {
    "shacl-min-count": "missing-statement",
    "shacl-max-count": "too-many-statements",
    "shacl-closed": "unexpected-statement",
    "shacl-node-kind": "node-type",
    "shacl-datatype": "datatype",
    "shacl-language-in": "language",
    "shacl-in": "value-not-allowed",
    "shacl-pattern": "pattern",
    "shacl-min-length": "length",
    "shacl-max-length": "length",
    "shacl-min-inclusive": "range",
    "shacl-max-inclusive": "range",
    "shacl-min-exclusive": "range",
    "shacl-max-exclusive": "range",
}


def advice_for(rule: str) -> str:
    """How to mend what this rule finds. A rule that is not listed is one of the user's shapes."""
    if rule in ADVICE:
        return with_options(ADVICE[rule])
    if rule in _LIKE_PROFILE_RULE:
        return PROFILE[_LIKE_PROFILE_RULE[rule]].replace("profile", "shape")
    if rule == "shacl-class":
        return with_options("Give the value its class, or supply that with {background}.")
    return "Change the data to satisfy the SHACL shape that the message names."
