"""Giving plain strings their schemes and URIs, where their meaning is plain.

Each statement goes through four steps:

1. The text and the language tag of each of its strings are mended.
2. If its property is one to separate, a list is split into a value for each piece.
3. The rule of its property gives each value its standard form.
4. A statement that the description has already is left out.

Whatever no step changes stays the very same object, so ``is`` tells whether anything changed.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from rdflib import URIRef

from dcam_rdf.errors import DcamError, expect
from dcam_rdf.model import (
    Description,
    DescriptionSet,
    NonLiteralValue,
    Statement,
    Value,
    ValueString,
    unchecked,
)
from dcam_rdf.model.namespaces import as_uri
from dcam_rdf.model.sets import index_of
from dcam_rdf.values import languages, rules, texts
from dcam_rdf.values.changes import COUNTED_AS, Change, ChangeLog
from dcam_rdf.values.dates import DateOrder
from dcam_rdf.vocabulary.vocabularies import Vocabulary


def refine(
    description_set: DescriptionSet,
    *,
    separate: Iterable[str] | str = (),
    date_order: DateOrder | None = None,
    ignore: Iterable[str] | str = (),
    tally: Counter[str] | None = None,
) -> DescriptionSet:
    """Give plain strings their standard form, scheme or URI, and mend damaged text.

    A value changes only where its meaning is plain, and a second run changes nothing. A value that
    has another scheme or datatype is left alone. These are the rules, with an example of each:

        date                "March 4, 1921" becomes 1921-03-04, and "ca. 1920" becomes 1920~.
        language            "English" becomes en.
        type                "Still image" becomes the value dcmitype:StillImage.
        media-type          "image/jpg" becomes image/jpeg, in the scheme dcterms:IMT.
        rights              The address of a Creative Commons licence becomes its canonical URI.
        doi                 "doi:10.1000/182" becomes https://doi.org/10.1000/182.
        mojibake            "MÃ¼ller" becomes Müller.
        double-escape       "R&amp;D" becomes R&D.
        white-space         "Mill  pond " becomes Mill pond.
        language-tag        The language tag English becomes en.
        repeated-statement  A statement that is there twice is kept once.
        list                "Oak; Ash" becomes two values, if ``separate`` names the property.

    Args:
        description_set: The set to refine.
        separate: A property or several whose values are lists, to be split at ``;`` and ``|``.
            Their sub-properties are split too.
        date_order: "dmy" or "mdy", which says how to read a date such as 03/04/1921. Without it,
            such a date is left as it is.
        ignore: A rule or several to leave out, by the names above.
        tally: A `collections.Counter`, to which each kind of change is added under a phrase that
            describes it. Give each thread its own.

    Returns:
        The refined `DescriptionSet`. If nothing changes, it is the very set that was given.

    Raises:
        DcamError: ``ignore`` names a rule that does not exist.
        ModelError: A property in ``separate`` is not a valid absolute URI.
        ValueError: ``date_order`` is neither "dmy" nor "mdy".
        TypeError: ``description_set``, ``separate`` or ``ignore`` is of the wrong type.

    Example:
        >>> import dcam_rdf as dcam
        >>> from collections import Counter
        >>> fields = {"dc:date": "March 4, 1921", "dc:subject": "Oak; Ash"}
        >>> record = dcam.DescriptionSet.from_dict(fields)
        >>> tally = Counter()
        >>> dcam.refine(record, separate="dc:subject", tally=tally).as_dict()
        {'dc:date': ['1921-03-04'], 'dc:subject': ['Oak', 'Ash']}
        >>> tally["dates given W3CDTF or EDTF"]
        1
    """
    expect(description_set, DescriptionSet, "description_set", "a DescriptionSet")
    refiner = Refiner(checked_settings(separate, date_order, ignore), description_set)
    descriptions = [refiner.refined(description) for description in description_set.descriptions]

    if tally is not None:
        tally.update(COUNTED_AS[change.rule] for change in refiner.changes)
    if isinstance(tally, ChangeLog):
        tally.changes += refiner.changes
    if not refiner.changes:
        return description_set
    return unchecked.description_set(
        descriptions,
        description_set.prefixes,
        is_canonical=False,
        primary_position=_position_of_primary(description_set),
    )


class Settings(NamedTuple):
    """What the user has asked of `refine`."""

    rules: rules.Rules
    to_separate: frozenset[URIRef]
    ignored: tuple[str, ...]

    def without(self, names: Iterable[str]) -> Settings:
        """The same, with these rules ignored too."""
        return self._replace(ignored=(*self.ignored, *names))


def checked_settings(
    separate: Iterable[str] | str, date_order: DateOrder | None, ignore: Iterable[str] | str
) -> Settings:
    """The settings for these arguments of `refine`. A wrong one is refused."""
    expect(separate, Iterable, "separate", "a list of properties")
    ignored = rules_to_ignore(ignore)
    if date_order not in (None, "dmy", "mdy"):
        raise ValueError("date_order must be 'dmy' or 'mdy'")
    names = (separate,) if isinstance(separate, str) else tuple(separate)
    return Settings(rules.built_in(date_order), properties_to_separate(names), ignored)


@lru_cache
def properties_to_separate(names: tuple[str, ...]) -> frozenset[URIRef]:
    """The properties with these names, and all their sub-properties."""
    named = [as_uri(name, "a property to separate") for name in names]
    return frozenset(Vocabulary.built_in().with_narrower(named))


def rules_to_ignore(ignore: Iterable[str] | str) -> tuple[str, ...]:
    """The names that were given, each of which must be a rule's."""
    expect(ignore, Iterable, "ignore", "a list of rules")
    names = (ignore,) if isinstance(ignore, str) else tuple(ignore)
    for name in names:
        if name not in COUNTED_AS:
            known = ", ".join(COUNTED_AS)
            raise DcamError(f"refine has no rule '{name}' to ignore; its rules are {known}")
    return names


def _position_of_primary(description_set: DescriptionSet) -> int | None:
    """The refined set is told this, since with its new statements it might choose another."""
    if len(description_set) == 1:
        return None
    index = index_of(description_set)
    keys = [index.key(description) for description in description_set.descriptions]
    return keys.index(index.key(description_set.primary))


class Refiner:
    """Refines the descriptions of one set, and lists what it does in ``changes``.

    A statement that belongs to no set can be given to `pieces`, and each of those to `standard`.
    """

    _statement: Statement
    """The statement that is being refined, to which each change is put down."""

    def __init__(self, settings: Settings, description_set: DescriptionSet | None = None) -> None:
        table, to_separate, ignored = settings
        self.changes: list[Change] = []
        self._description_set = description_set
        self._rule_of = table.of
        self._to_separate = frozenset() if "list" in ignored else to_separate
        self._ignored = ignored
        self._keeps_repeats = "repeated-statement" in ignored
        self._keeps_tags = "language-tag" in ignored
        # Statements may share a value. It is mended once, and they then share the mended one.
        self._mended_by_identity: dict[int, NonLiteralValue] = {}

    def refined(self, description: Description) -> Description:
        is_changed = False
        statements: dict[Hashable, Statement] = {}
        for statement in description.statements:
            property = statement.property
            for value in [self.standard(piece) for piece in self.pieces(statement)]:
                # A position is a key that no two statements share.
                key = len(statements) if self._keeps_repeats else rules.identity(property, value)
                if key in statements:
                    self._note("repeated-statement", _shown(value), "")
                    is_changed = True
                elif value is statement.value:
                    statements[key] = statement
                else:
                    statements[key] = unchecked.statement(property, value)
                    is_changed = True
        if not is_changed:
            return description
        return unchecked.description(statements.values(), description.uri, description.id)

    def pieces(self, statement: Statement) -> Sequence[Value]:
        """Steps 1 and 2: the values that take the place of the statement's."""
        self._statement = statement
        value = statement.value
        if isinstance(value, ValueString):
            value = self._mended_string(value)
        elif value.strings:
            value = self._mended_value(value)
        return self._separated(value) if statement.property in self._to_separate else [value]

    def standard(self, piece: Value) -> Value:
        """Step 3: the standard form of one of the last statement's `pieces`."""
        rule = self._rule_of(self._statement.property)
        if rule and rule.name and rule.name not in self._ignored:
            return self._standardized(piece, rule)
        return piece

    def _note(self, rule: str, before: str, after: str, scheme: str | None = None) -> None:
        self.changes.append(Change(self._statement, rule, before, after, scheme))

    # Step 1: mending.

    def _mended_string(self, string: ValueString) -> ValueString:
        text = string.text
        if texts.may_be_damaged(text) and rules.is_plain(string):
            for mending in texts.mendings(text, self._ignored):
                self._note(mending.rule, text, mending.text)
                text = mending.text
        if texts.has_stray_space(text) and rules.is_plain(string):
            text = self._without_stray_spaces(text)
        tag = string.language
        if tag and not self._keeps_tags:
            fault = languages.fault_of_tag(tag)
            if fault and fault.right:
                self._note("language-tag", tag, fault.right)
                tag = fault.right
        if text is string.text and tag is string.language:
            return string
        return unchecked.value_string(text, tag, string.datatype)

    def _without_stray_spaces(self, text: str) -> str:
        """Outside Dublin Core a text may be anything, such as code whose layout matters."""
        rule = self._rule_of(self._statement.property)
        if rule is None or "white-space" in self._ignored:
            return text
        mended = texts.without_stray_spaces(text, is_prose=rule.is_prose)
        if mended == text:
            return text
        self._note("white-space", text, mended)
        return mended

    def _mended_value(self, value: NonLiteralValue) -> NonLiteralValue:
        if id(value) in self._mended_by_identity:
            return self._mended_by_identity[id(value)]
        changes_before = len(self.changes)
        strings = tuple(map(self._mended_string, value.strings))
        mended = value
        if len(self.changes) > changes_before:
            mended = unchecked.non_literal(value.uri, value.scheme, strings, value.ref)
        self._mended_by_identity[id(value)] = mended
        return mended

    # Step 2: separating.

    def _separated(self, value: Value) -> Sequence[Value]:
        """A literal's pieces, or those of a blank value that has one string and no description."""
        if isinstance(value, ValueString):
            return self._pieces(value)
        if value.uri or value.ref or len(value.strings) != 1:
            return [value]
        string = value.strings[0]
        pieces = self._pieces(string)
        if pieces[0] is string:
            return [value]
        return [unchecked.non_literal(None, value.scheme, (piece,), None) for piece in pieces]

    def _pieces(self, string: ValueString) -> list[ValueString]:
        if not rules.is_plain(string):
            return [string]
        piece_texts = texts.pieces(string.text)
        if piece_texts == [string.text]:
            return [string]
        pieces = []
        for text in piece_texts:
            self._note("list", string.text, text)
            piece = unchecked.value_string(text, string.language, string.datatype)
            # A piece may be mended where the whole is not, and may then prove to be a list itself.
            pieces += self._pieces(self._mended_string(piece))
        return pieces

    # Step 3: the standard form.

    def _standardized(self, value: Value, rule: rules.Rule) -> Value:
        text, (standard, fault) = rules.judged(value, rule)
        if standard is None or self._would_lose_kept_tag(value):
            return value
        if isinstance(standard, NonLiteralValue):
            if isinstance(value, NonLiteralValue) and value.uri:
                if not fault or self._is_tied_to_its_uri(value):
                    return value
                standard = unchecked.non_literal(standard.uri, value.scheme, value.strings, None)
            else:
                # A verdict is remembered and given again. A blank value is known by its identity,
                # so each statement needs a copy of its own.
                standard = unchecked.non_literal(
                    standard.uri, standard.scheme, standard.strings, None
                )
        if standard == value:
            return value

        scheme = standard.datatype if isinstance(standard, ValueString) else standard.scheme
        self._note(rule.name, text, _shown(standard), scheme)
        for string in _replaced_strings(value):
            if string.language:
                self._note("language-tag", string.language, "")
        return standard

    def _would_lose_kept_tag(self, value: Value) -> bool:
        """A standard form has no language, so a string whose tag must stay cannot take one."""
        return self._keeps_tags and any(string.language for string in _replaced_strings(value))

    def _is_tied_to_its_uri(self, value: NonLiteralValue) -> bool:
        """Whether another URI would part the value from its local id or its description."""
        if value.ref:
            return True
        if self._description_set is None:
            return False
        return bool(self._description_set.description_of(value))


def _replaced_strings(value: Value) -> Sequence[ValueString]:
    """The strings that give way to a standard form. A value with a URI keeps its strings."""
    if isinstance(value, ValueString):
        return (value,)
    return () if value.uri else value.strings


def _shown(value: Value) -> str:
    """A value as the list of changes shows it."""
    if isinstance(value, NonLiteralValue) and value.uri:
        return str(value.uri)
    return str(value)
