"""Writing DC-Text."""

from __future__ import annotations

from collections.abc import Iterator

from dcam_rdf.formats.prefixes import LOCAL_NAME, Names, prefix_lines
from dcam_rdf.formats.rdf.escapes import quote
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.model import Description, Statement, ValueString


def write(writing: Writing) -> SerializedRecord:
    names = Names(writing.description_set.prefixes)
    descriptions = writing.description_set.descriptions
    body = ["".join(_description_lines(description, names)) for description in descriptions]
    # Only once the body is spelled is it known which prefixes it uses.
    return writing.serialized([*prefix_lines(names.used), "DescriptionSet (\n", *body, ")\n"])


def _description_lines(description: Description, names: Names) -> Iterator[str]:
    yield "  Description (\n"
    if description.uri:
        yield f"    ResourceURI ( {names[description.uri]} )\n"
    if description.id:
        yield f"    ResourceId ( {_id(description.id)} )\n"
    for statement in description.statements:
        yield "    Statement (\n"
        for part in statement_parts(statement, names):
            yield f"      {part}\n"
        yield "    )\n"
    yield "  )\n"


def statement_parts(statement: Statement, names: Names) -> Iterator[str]:
    """The parts of a statement, each of which fits on one line."""
    yield f"PropertyURI ( {names[statement.property]} )"
    value = statement.value
    if isinstance(value, ValueString):
        yield f"LiteralValueString ( {_string(value, names)} )"
        return
    if value.uri:
        yield f"ValueURI ( {names[value.uri]} )"
    if value.ref:
        yield f"ValueId ( {_id(value.ref)} )"
    if value.scheme:
        yield f"VocabularyEncodingSchemeURI ( {names[value.scheme]} )"
    for string in value.strings:
        yield f"ValueString ( {_string(string, names)} )"


def _string(string: ValueString, names: Names) -> str:
    text = quote(string.text)
    if string.datatype:
        return f"{text} SyntaxEncodingSchemeURI ( {names[string.datatype]} )"
    if string.language:
        return f"{text} Language ( {string.language} )"
    return text


def _id(identifier: str) -> str:
    return identifier if LOCAL_NAME.fullmatch(identifier) else quote(identifier)
