"""Fitting a description set to a format that has one description and one string to a value.

Each step gives what fits, and names what does not.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from rdflib import URIRef

from dcam_rdf.formats.markup.spelling import spellable
from dcam_rdf.formats.writing import Writing
from dcam_rdf.model import Description, DescriptionSet, Statement, ValueString
from dcam_rdf.model.namespaces import XSD_STRING, short_name
from dcam_rdf.operations.canonical import canonical
from dcam_rdf.values.texts import PADDING
from dcam_rdf.vocabulary import dcmi


@dataclass
class Field:
    """A statement on its way into a flat format."""

    writing: Writing
    description: Description
    statement: Statement
    uri: URIRef | None = None
    scheme: URIRef | None = None
    text: str | None = None
    language: str | None = None
    datatype: URIRef | None = None
    is_blank: bool = False
    """Whether the value is a resource without a URI."""

    def lose(self, what: str) -> None:
        """Report a part of the statement that the format cannot hold."""
        self.writing.lose(self.description, self.statement, what)

    def drop_scheme(self) -> None:
        if self.scheme:
            self.lose(f"the vocabulary encoding scheme {short_name(self.scheme)}")
            self.scheme = None
            self.is_blank = False  # Its loss is part of the one just reported.

    def drop_datatype(self) -> None:
        if self.datatype:
            self.lose(f"the syntax encoding scheme {short_name(self.datatype)}")
            self.datatype = None

    def one_scheme(self) -> URIRef | None:
        """The scheme for a format with one slot for both kinds.

        Readers tell the kinds apart by knowing DCMI's vocabulary encoding schemes. So any other
        vocabulary is dropped, and so is a datatype that would be read as a vocabulary.
        """
        if self.scheme and not dcmi.is_vocabulary_scheme(self.scheme):
            self.drop_scheme()
        if self.scheme or (self.datatype and dcmi.is_vocabulary_scheme(self.datatype)):
            self.drop_datatype()
        return self.scheme or self.datatype

    def check_blank(self) -> None:
        """Only a scheme can show that a string stands for a value without a URI."""
        if self.is_blank and not self.scheme:
            self.lose("that the value is a resource; its string is written as a literal")


def flatten(writing: Writing) -> tuple[Description, Iterator[Field]]:
    """The primary description, and its fields. Each has a URI or a string, or both."""
    description_set = without_needless_ids(writing.description_set)
    main = description_set.primary

    def fields() -> Iterator[Field]:
        for statement in main.statements:
            field = _fit_statement(writing, main, statement)
            if field.uri or field.text:
                yield field
            else:
                field.lose("the whole statement, as its value has no URI and no text")
        others_lost(writing, description_set, main)

    return main, fields()


def without_needless_ids(record: DescriptionSet) -> DescriptionSet:
    """The canonical form drops the ids that link nothing, but also every repeated value.

    A flat record has no such id, and keeps its two authors of one name.
    """
    if len(record) > 1:
        return canonical(record)
    for statement in record.descriptions[0].statements:
        if not isinstance(statement.value, ValueString) and statement.value.ref:
            return canonical(record)
    return record


def others_lost(writing: Writing, description_set: DescriptionSet, main: Description) -> None:
    """Report every statement outside the main description as lost."""
    for description in description_set.descriptions:
        if description is main:
            continue
        for statement in description.statements:
            writing.lose(description, statement, "the whole statement, in a second description")


def _fit_statement(writing: Writing, description: Description, statement: Statement) -> Field:
    field = Field(writing, description, statement)
    value = statement.value
    if isinstance(value, ValueString):
        _fit_string(field, value)
        return field

    field.uri = value.uri
    field.scheme = value.scheme
    field.is_blank = not value.uri
    if value.strings:
        if value.ref:
            field.lose("the link from this value to its description or its other uses")
        if len(value.strings) > 1:
            field.lose("every value string but the first")
        _fit_string(field, value.strings[0])
    return field


def _fit_string(field: Field, string: ValueString) -> None:
    text, loss = spellable(string.text)
    if loss:
        field.lose(loss)
    trimmed = text.strip(PADDING)
    if not trimmed:
        if field.uri:  # Without a URI, the whole statement is reported instead.
            field.lose("a value string with no text")
        return
    if trimmed != text:
        field.lose("the white space around the text, which readers trim")
    field.text = trimmed
    field.language = string.language
    field.datatype = scheme_of_string(string)


def scheme_of_string(string: ValueString) -> URIRef | None:
    """Its datatype, unless that is ``xsd:string``, which some stores put on all plain text."""
    if string.datatype is None or string.datatype == XSD_STRING:
        return None
    return string.datatype
