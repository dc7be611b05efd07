"""Reading a Description Set Profile in XML, with the spellings that real profiles use."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, cast, get_args

from rdflib import URIRef

from dcam_rdf.errors import ModelError, ProfileError, quoted
from dcam_rdf.formats.markup import fragments, trees
from dcam_rdf.formats.markup.namespaces import XML, XSI
from dcam_rdf.formats.markup.trees import Element, Tree, name_of, tag_of
from dcam_rdf.formats.reading import Reading
from dcam_rdf.model import ValueString, languages, uris
from dcam_rdf.model.namespaces import expanded
from dcam_rdf.profiles.constraints import BLANK, IRI, LITERAL, Constraint, NodeKind
from dcam_rdf.profiles.dsp import constraints as dsp
from dcam_rdf.profiles.faults import Faults
from dcam_rdf.profiles.templates import DescriptionTemplate, StatementTemplate, referenced_ids
from dcam_rdf.vocabulary.vocabularies import Vocabulary

# Names are compared in lower case, after these respellings.
_SPELLINGS = {
    "minoccur": "minoccurs",
    "maxoccur": "maxoccurs",
    "descriptiontemplateid": "descriptiontemplateref",
    "vocabularyencodingschemeuri": "vocabularyencodingscheme",
    "syntaxencodingschemeuri": "syntaxencodingscheme",
}
_STANDALONE = {"yes": True, "true": True, "no": False, "false": False, "both": None}
_NO_MAXIMUM = ("infinity", "unbounded")
_MOST_DIGITS = 19


def read(reading: Reading, faults: Faults, terms: Vocabulary) -> list[DescriptionTemplate]:
    """The description templates of a DSP. ``terms`` knows the sub-classes and sub-properties."""
    reading.document.decode(reading.notices, markup="xml")
    tree = fragments.whole(reading)
    if _key(name_of(tree.root)[1]) != "descriptionsettemplate":
        message = f"a DSP starts with <DescriptionSetTemplate>, not {tag_of(tree.root)}"
        raise ProfileError(message, line=tree.first_line)
    ids = [value for child in tree.root for name, value in child.items() if _key(name) == "id"]
    reader = _TemplateReader(faults, terms, ids)
    root = _DspElement(tree.root, tree, faults)
    templates = [
        reader.description_template(child, number)
        for number, child in enumerate(root.children("descriptiontemplate"), start=1)
    ]
    root.report_unread()
    _check_templates(templates, faults)
    return templates


def _check_templates(templates: list[DescriptionTemplate], faults: Faults) -> None:
    """Report the faults that show only when the templates are seen together."""
    faults.check_references(templates, "description template")
    referenced = referenced_ids(templates)
    earlier_ids: set[str] = set()
    for template in templates:
        faults.check_shared_properties(template)
        if template.id in earlier_ids:
            faults.error("duplicate-id", f"the ID {template.id} is used twice", template.line)
        earlier_ids.add(template.id)
        if template.standalone and template.id in referenced:
            message = f'{template.id} describes a value, so it cannot be standalone="yes"'
            faults.error("contradiction", message, template.line)
        if len(templates) > 1 and not _has_own_classes(template, templates):
            message = (
                f"{template.id} has no ResourceClass of its own, so a description that it "
                "takes may fit two templates and bind to neither"
            )
            faults.warn("overlapping-templates", message, template.line)


def _has_own_classes(template: DescriptionTemplate, templates: list[DescriptionTemplate]) -> bool:
    """Whether a template has classes, and shares none of them with another."""
    of_others = {uri for other in templates if other is not template for uri in other.classes}
    return bool(template.classes) and of_others.isdisjoint(template.classes)


def _local_name(name: str) -> str:
    return name.rpartition("}")[2]


def _key(name: str) -> str:
    """The form in which the name of an element or an attribute is compared."""
    lower_case = _local_name(name).lower()
    return _SPELLINGS.get(lower_case, lower_case)


class _DspAttribute(NamedTuple):
    """An attribute, with its local name as the profile spells it."""

    name: str
    value: str


class _DspElement:
    """An element whose text, attributes and children can each be taken once, by their `_key`.

    Whatever is not taken is no part of DSP, and `report_unread` warns of it.
    """

    def __init__(self, element: Element, tree: Tree, faults: Faults) -> None:
        self.line = tree.lines[element]
        self.tag = tag_of(element)
        self._tree = tree
        self._faults = faults
        self._text = trees.own_text(element).strip()
        self._attributes = {
            _key(name): _DspAttribute(_local_name(name), value.strip())
            for name, value in element.items()
            if not name.startswith(f"{{{XSI}}}") and (XML not in name or name == trees.XML_LANG)
        }
        self._children: dict[str, list[Element]] = defaultdict(list)
        for child in trees.children(element):
            _, local_name = name_of(child)
            self._children[_key(local_name)].append(child)

    def text(self) -> str:
        text = self._text
        self._text = ""
        return text

    def attribute(self, key: str) -> str | None:
        """The value of an attribute, or None if it is missing or empty."""
        attribute = self._attributes.pop(key, None)
        if attribute is None:
            return None
        return attribute.value or None

    def children(self, key: str) -> Iterator[_DspElement]:
        """The children of one name. Read each before asking for the next, which closes it."""
        for element in self._children.pop(key, []):
            child = _DspElement(element, self._tree, self._faults)
            yield child
            child.report_unread()

    def texts(self, key: str) -> list[tuple[str, int | None]]:
        """The text and the line of each child of one name that has a text."""
        found: list[tuple[str, int | None]] = []
        for child in self.children(key):
            text = child.text()
            if text:
                found.append((text, child.line))
        return found

    def uris(self, key: str) -> tuple[URIRef, ...]:
        """The URIs that the children of one name hold."""
        found = []
        for text, line in self.texts(key):
            uri = expanded(text)
            if uri != text:
                message = f"a DSP has no prefixes; {text} is read as <{uri}>"
                self._faults.warn("guessed", message, line)
            try:
                found.append(uris.checked(uri, "this"))
            except ModelError as error:
                self._faults.error("bad-uri", error.message, line)
        return tuple(found)

    def bounds(self) -> tuple[int, int | None]:
        """The counts in ``minOccurs`` and ``maxOccurs``. A maximum of None is no limit."""
        minimum = self._count("minoccurs")
        maximum = self._count("maxoccurs")
        self._faults.check_bounds(self.tag, minimum, maximum, self.line)
        return minimum or 0, maximum

    def _count(self, key: str) -> int | None:
        text = self.attribute(key)
        if text is None or (key == "maxoccurs" and text.lower() in _NO_MAXIMUM):
            return None
        if text.isdecimal() and len(text) <= _MOST_DIGITS:
            return int(text)
        self._faults.error("bad-value", f"{self.tag}: {quoted(text)} is not a count", self.line)
        return None

    def report_unread(self) -> None:
        if self._text:
            message = f"DSP has no text {quoted(self._text)} in {self.tag}"
            self._faults.not_understood(message, self.line)
        for attribute in self._attributes.values():
            message = f"DSP has no attribute {attribute.name} on {self.tag}"
            self._faults.not_understood(message, self.line)
        for children in self._children.values():
            for child in children:
                message = f"DSP has no {tag_of(child)} within {self.tag}"
                self._faults.not_understood(message, self._tree.lines[child])


class _TemplateReader:
    """Makes templates and constraints of a DSP's elements. ``ids`` are those of its templates."""

    def __init__(self, faults: Faults, terms: Vocabulary, ids: list[str]) -> None:
        self._faults = faults
        self._terms = terms
        self._ids = ids

    def description_template(self, element: _DspElement, number: int) -> DescriptionTemplate:
        template_id = element.attribute("id") or f"template{number}"
        standalone = (element.attribute("standalone") or "both").lower()
        if standalone not in _STANDALONE:
            message = f"standalone is yes, no or both, not {quoted(standalone)}"
            self._faults.error("bad-value", message, element.line)
        minimum, maximum = element.bounds()
        statements = tuple(
            self._statement_template(child, template_id)
            for child in element.children("statementtemplate")
        )
        return DescriptionTemplate(
            template_id,
            statements,
            element.line,
            classes=self._terms.with_narrower(element.uris("resourceclass")),
            minimum=minimum,
            maximum=maximum,
            standalone=_STANDALONE.get(standalone),
        )

    def _statement_template(self, element: _DspElement, template_id: str) -> StatementTemplate:
        listed = element.uris("property")
        broader = element.uris("subpropertyof")
        if bool(listed) == bool(broader):
            message = "a statement template has either Property or SubPropertyOf"
            self._faults.error("contradiction", message, element.line)
        value_type = self._stated_type(element)
        constraints: list[Constraint] = []
        references: list[str] = []
        for child in element.children("literalconstraint"):
            value_type = self._settled_type(value_type, "literal", child)
            constraints += self._literal_constraints(child)
        for child in element.children("nonliteralconstraint"):
            value_type = self._settled_type(value_type, "nonliteral", child)
            reference = child.attribute("descriptiontemplateref")
            if reference:
                references.append(self._referenced_id(reference, child.line))
            constraints += self._non_literal_constraints(child)
        if value_type:
            kinds = (LITERAL,) if value_type == "literal" else (IRI, BLANK)
            constraints.insert(0, NodeKind(kinds))
        minimum, maximum = element.bounds()
        return StatementTemplate(
            listed + self._terms.with_narrower(broader),
            place=f"template {template_id}, line {element.line}",
            line=element.line,
            minimum=minimum,
            maximum=maximum,
            constraints=tuple(constraints),
            references=tuple(references),
            forbids_description=value_type == "nonliteral" and not references,
            takes_refinements=bool(broader),
            label=element.attribute("id"),
        )

    def _stated_type(self, element: _DspElement) -> str | None:
        """The ``type`` of a statement template, which should be "literal" or "nonliteral"."""
        text = element.attribute("type")
        if text is None:
            return None
        value_type = text.lower().replace("-", "")
        if value_type not in ("literal", "nonliteral"):
            message = f"type is literal or nonliteral, not {quoted(text)}"
            self._faults.error("bad-value", message, element.line)
        return value_type

    def _settled_type(self, value_type: str | None, needed: str, constraint: _DspElement) -> str:
        """A statement template without a type gets the one that its constraint needs."""
        message = f'{constraint.tag} is allowed only with type="{needed}"'
        if not value_type:
            self._faults.warn("contradiction", message, constraint.line)
            return needed
        if value_type != needed:
            self._faults.error("contradiction", message, constraint.line)
        return value_type

    def _referenced_id(self, name: str, line: int | None) -> str:
        """The id that a reference means. SWAP, as published, refers to its Agent as agent."""
        alike = [known for known in self._ids if known.lower() == name.lower()]
        if name in alike or len(alike) != 1:
            return name
        self._faults.warn("guessed", f"the reference {name} is read as {alike[0]}", line)
        return alike[0]

    def _literal_constraints(self, element: _DspElement) -> list[Constraint]:
        """The constraints of a ``LiteralConstraint`` or a ``ValueStringConstraint``."""
        options = self._literal_options(element)
        language = self._part(dsp.Language, element, "language", self._language_tags(element))
        scheme = self._uri_part(dsp.SyntaxScheme, element, "syntaxencodingscheme")
        if language and scheme and language.occurrence == scheme.occurrence == "mandatory":
            message = "no string can have both a language and a syntax encoding scheme"
            self._faults.error("contradiction", message, element.line)
        return [constraint for constraint in (options, language, scheme) if constraint]

    def _literal_options(self, element: _DspElement) -> dsp.LiteralOptions | None:
        options = []
        for option in element.children("literaloption"):
            language = option.attribute("lang")
            datatype = option.attribute("ses")
            try:
                string = ValueString(option.text(), language=language, datatype=datatype)
                options.append(dsp.plain(string))
            except ModelError as error:
                self._faults.error("bad-value", error.message, option.line)
        return dsp.LiteralOptions(tuple(options)) if options else None

    def _language_tags(self, element: _DspElement) -> tuple[str, ...]:
        tags = []
        for tag, line in element.texts("language"):
            if not languages.is_well_formed(tag):
                self._faults.error("bad-value", f"{quoted(tag)} is not a language tag", line)
            tags.append(tag)
        return tuple(tags)

    def _non_literal_constraints(self, element: _DspElement) -> list[Constraint]:
        value_uri = self._uri_part(dsp.ValueUri, element, "valueuri")
        scheme = self._uri_part(dsp.VocabularyScheme, element, "vocabularyencodingscheme")
        constraints: list[Constraint] = [part for part in (value_uri, scheme) if part]
        classes = element.uris("valueclass")
        if classes:
            constraints.append(dsp.ValueClass(self._terms.with_narrower(classes)))
        string_kinds = tuple(map(self._string_kind, element.children("valuestringconstraint")))
        if string_kinds:
            constraints.append(dsp.ValueStrings(string_kinds))
        return constraints

    def _string_kind(self, element: _DspElement) -> dsp.StringKind:
        constraints = self._literal_constraints(element)
        minimum, maximum = element.bounds()
        return dsp.StringKind(tuple(constraints), minimum, maximum)

    def _uri_part(
        self, part_class: type[dsp.ValuePart], element: _DspElement, key: str
    ) -> dsp.ValuePart | None:
        """As `_part`, where the children named ``key`` list the URIs that are allowed."""
        return self._part(part_class, element, key, element.uris(key))

    def _part(
        self,
        part_class: type[dsp.ValuePart],
        element: _DspElement,
        key: str,
        allowed: tuple[str, ...],
    ) -> dsp.ValuePart | None:
        """The constraint on one part of a value, with its occurrence. None if anything will do."""
        occurrence = "optional"
        for text, line in element.texts(f"{key}occurrence"):
            occurrence = text.lower()
            if occurrence not in get_args(dsp.Occurrence):
                message = f"an occurrence is mandatory, optional or disallowed, not {quoted(text)}"
                self._faults.error("bad-value", message, line)
            elif occurrence == "disallowed" and allowed:
                noun = part_class.noun
                message = f"a {noun} is disallowed, so the list of allowed ones has no effect"
                self._faults.warn("contradiction", message, line)
        if occurrence == "optional" and not allowed:
            return None
        return part_class(cast(dsp.Occurrence, occurrence), allowed)
