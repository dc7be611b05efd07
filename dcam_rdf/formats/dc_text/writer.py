"""Writing DC-Text."""

from __future__ import annotations

from collections.abc import Iterator

from dcam_rdf.formats.prefixes import LOCAL_NAME, Names, prefix_lines
from dcam_rdf.formats.rdf.escapes import quote
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.model import Description, Statement, ValueString


def write(writing: Writing) -> SerializedRecord:
    names = Names(writing.description_set.prefixes)
    body = ["".join(_description(d, names)) for d in writing.description_set.descriptions]
    return writing.serialized([*prefix_lines(names.used), "DescriptionSet (\n", *body, ")\n"])


def _description(description: Description, names: Names) -> Iterator[str]:
    yield "  Description (\n"
    if description.uri:
        yield f"    ResourceURI ( {names[description.uri]} )\n"
    if description.id:
        yield f"    ResourceId ( {_id(description.id)} )\n"
    for statement in description.statements:
        yield "    Statement (\n"
        yield from (f"      {part}\n" for part in statement_parts(statement, names))
        yield "    )\n"
    yield "  )\n"


def statement_parts(statement: Statement, names: Names) -> Iterator[str]:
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
    if string.datatype:
        return f"{quote(string.text)} SyntaxEncodingSchemeURI ( {names[string.datatype]} )"
    return quote(string.text) + (f" Language ( {string.language} )" if string.language else "")


def _id(identifier: str) -> str:
    return identifier if LOCAL_NAME.fullmatch(identifier) else quote(identifier)
