"""Reading a Description Set Profile in XML, with the spellings that real profiles use."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import cast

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
from dcam_rdf.profiles.templates import DescriptionTemplate, StatementTemplate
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


class _Parts:
    """An element's attributes and children. Whatever nobody takes is reported by `finish`."""

    def __init__(self, element: Element, tree: Tree, faults: Faults) -> None:
        self._tree = tree
        self.line, self.tag, self._faults = tree.lines[element], tag_of(element), faults
        self._text = trees.own_text(element).strip()
        self._attributes = {
            _key(name): (name.rpartition("}")[2], value.strip())
            for name, value in element.items()
            if not name.startswith(f"{{{XSI}}}") and (XML not in name or name == trees.XML_LANG)
        }
        self._children: dict[str, list[Element]] = defaultdict(list)
        for child in trees.children(element):
            self._children[_key(name_of(child)[1])].append(child)

    def text(self) -> str:
        text, self._text = self._text, ""
        return text

    def attribute(self, key: str) -> str | None:
        return self._attributes.pop(key, ("", ""))[1] or None

    def children(self, key: str) -> Iterator[_Parts]:
        for child in self._children.pop(key, []):
            parts = _Parts(child, self._tree, self._faults)
            yield parts
            parts.finish()

    def texts(self, key: str) -> list[tuple[str, int | None]]:
        return [(text, c.line) for c in self.children(key) if (text := c.text())]

    def uris(self, key: str) -> tuple[URIRef, ...]:
        found = []
        for text, line in self.texts(key):
            if (uri := expanded(text)) != text:
                message = f"a DSP has no prefixes; {text} is read as <{uri}>"
                self._faults.warn("guessed", message, line)
            try:
                found.append(uris.checked(uri, "this"))
            except ModelError as error:
                self._faults.error("bad-uri", error.message, line)
        return tuple(found)

    def bounds(self) -> tuple[int, int | None]:
        minimum, maximum = self._count("minoccurs"), self._count("maxoccurs")
        self._faults.check_bounds(self.tag, minimum, maximum, self.line)
        return minimum or 0, maximum

    def _count(self, key: str) -> int | None:
        text = self.attribute(key)
        if text is None or (key == "maxoccurs" and text.lower() in ("infinity", "unbounded")):
            return None
        if text.isdecimal() and len(text) < 20:
            return int(text)
        self._faults.error("bad-value", f"{self.tag}: {quoted(text)} is not a count", self.line)
        return None

    def finish(self) -> None:
        if self._text:
            self._faults.not_understood(
                f"DSP has no text {quoted(self._text)} in {self.tag}", self.line
            )
        for name, _ in self._attributes.values():
            self._faults.not_understood(f"DSP has no attribute {name} on {self.tag}", self.line)
        for children in self._children.values():
            for child in children:
                message = f"DSP has no {tag_of(child)} within {self.tag}"
                self._faults.not_understood(message, self._tree.lines[child])


def _key(name: str) -> str:
    local = name.rpartition("}")[2].lower()
    return _SPELLINGS.get(local, local)


def read(reading: Reading, faults: Faults, terms: Vocabulary) -> list[DescriptionTemplate]:
    reading.document.decode(reading.notices, markup="xml")
    tree = fragments.whole(reading)
    root = tree.root
    if _key(name_of(root)[1]) != "descriptionsettemplate":
        message = f"a DSP starts with <DescriptionSetTemplate>, not {tag_of(root)}"
        raise ProfileError(message, line=tree.first_line)
    ids = [value for child in root for name, value in child.items() if _key(name) == "id"]
    parts, reader = _Parts(root, tree, faults), _Reader(faults, terms, ids)
    children = parts.children("descriptiontemplate")
    templates = [reader.description(child, number) for number, child in enumerate(children, 1)]
    parts.finish()
    faults.check_references(templates, "description template")
    referred = {r for t in templates for statement in t.statements for r in statement.references}
    for position, template in enumerate(templates):
        faults.check_shared_properties(template)
        if template.id in (earlier.id for earlier in templates[:position]):
            faults.error("duplicate-id", f"the ID {template.id} is used twice", template.line)
        if template.standalone and template.id in referred:
            message = f'{template.id} describes a value, so it cannot be standalone="yes"'
            faults.error("contradiction", message, template.line)
        others = {uri for other in templates if other is not template for uri in other.classes}
        if len(templates) > 1 and (not template.classes or not others.isdisjoint(template.classes)):
            message = (
                f"{template.id} has no ResourceClass of its own, so a description that it "
                "takes may fit two templates and bind to neither"
            )
            faults.warn("overlapping-templates", message, template.line)
    return templates


class _Reader:
    def __init__(self, faults: Faults, terms: Vocabulary, ids: list[str]) -> None:
        self._faults, self._terms, self._ids = faults, terms, ids

    def _reference(self, name: str, line: int | None) -> str:
        """SWAP, as published, refers to its template Agent as agent."""
        alike = [known for known in self._ids if known.lower() == name.lower()]
        if name in alike or len(alike) != 1:
            return name
        self._faults.warn("guessed", f"the reference {name} is read as {alike[0]}", line)
        return alike[0]

    def description(self, parts: _Parts, number: int) -> DescriptionTemplate:
        identifier = parts.attribute("id") or f"template{number}"
        standalone = (parts.attribute("standalone") or "both").lower()
        if standalone not in _STANDALONE:
            message = f"standalone is yes, no or both, not {quoted(standalone)}"
            self._faults.error("bad-value", message, parts.line)
        minimum, maximum = parts.bounds()
        return DescriptionTemplate(
            identifier,
            tuple(
                self._statement(child, identifier) for child in parts.children("statementtemplate")
            ),
            parts.line,
            classes=self._terms.with_narrower(parts.uris("resourceclass")),
            minimum=minimum,
            maximum=maximum,
            standalone=_STANDALONE.get(standalone),
        )

    def _statement(self, parts: _Parts, owner: str) -> StatementTemplate:
        place = f"template {owner}, line {parts.line}"
        listed, broader = parts.uris("property"), parts.uris("subpropertyof")
        if bool(listed) == bool(broader):
            message = "a statement template has either Property or SubPropertyOf"
            self._faults.error("contradiction", message, parts.line)
        given = parts.attribute("type")
        kind = given and given.lower().replace("-", "")
        if kind not in (None, "literal", "nonliteral"):
            message = f"type is literal or nonliteral, not {quoted(given or '')}"
            self._faults.error("bad-value", message, parts.line)
        constraints: list[Constraint] = []
        references: list[str] = []
        for key in ("literal", "nonliteral"):
            for child in parts.children(f"{key}constraint"):
                if kind != key:
                    message = f'{child.tag} is allowed only with type="{key}"'
                    (self._faults.error if kind else self._faults.warn)(
                        "contradiction", message, child.line
                    )
                    kind = kind or key
                if key == "nonliteral" and (name := child.attribute("descriptiontemplateref")):
                    references.append(self._reference(name, child.line))
                constraints += (
                    self._literal(child) if key == "literal" else self._non_literal(child)
                )
        if kind:
            constraints.insert(0, NodeKind((LITERAL,) if kind == "literal" else (IRI, BLANK)))
        return StatementTemplate(
            listed + self._terms.with_narrower(broader),
            place,
            parts.line,
            *parts.bounds(),
            constraints=tuple(constraints),
            references=tuple(references),
            forbids_description=kind == "nonliteral" and not references,
            takes_refinements=bool(broader),
            label=parts.attribute("id"),
        )

    def _part(
        self, kind: type[dsp.Part], parts: _Parts, key: str, allowed: tuple[str, ...]
    ) -> list[dsp.Part]:
        occurrence = "optional"
        for text, line in parts.texts(f"{key}occurrence"):
            occurrence = text.lower()
            if occurrence not in ("mandatory", "optional", "disallowed"):
                message = f"an occurrence is mandatory, optional or disallowed, not {quoted(text)}"
                self._faults.error("bad-value", message, line)
            elif occurrence == "disallowed" and allowed:
                message = f"a {kind.noun} is disallowed, so the list of allowed ones has no effect"
                self._faults.warn("contradiction", message, line)
        if occurrence == "optional" and not allowed:
            return []
        return [kind(cast(dsp.Occurrence, occurrence), allowed)]

    def _literal(self, parts: _Parts) -> list[Constraint]:
        options = []
        for option in parts.children("literaloption"):
            language, datatype = option.attribute("lang"), option.attribute("ses")
            try:
                string = ValueString(option.text(), language=language, datatype=datatype)
                options.append(dsp.plain(string))
            except ModelError as error:
                self._faults.error("bad-value", error.message, option.line)
        tags = parts.texts("language")
        for tag, line in tags:
            if not languages.is_well_formed(tag):
                self._faults.error("bad-value", f"{quoted(tag)} is not a language tag", line)
        found = [
            *self._part(dsp.Language, parts, "language", tuple(tag for tag, _ in tags)),
            *self._part(
                dsp.SyntaxScheme, parts, "syntaxencodingscheme", parts.uris("syntaxencodingscheme")
            ),
        ]
        if [part.occurrence for part in found] == ["mandatory", "mandatory"]:
            message = "no string can have both a language and a syntax encoding scheme"
            self._faults.error("contradiction", message, parts.line)
        return [dsp.LiteralOptions(tuple(options)), *found] if options else list(found)

    def _non_literal(self, parts: _Parts) -> list[Constraint]:
        found: list[Constraint] = []
        for kind, key in (
            (dsp.ValueUri, "valueuri"),
            (dsp.VocabularyScheme, "vocabularyencodingscheme"),
        ):
            found += self._part(kind, parts, key, parts.uris(key))
        if classes := parts.uris("valueclass"):
            found.append(dsp.ValueClass(self._terms.with_narrower(classes)))
        strings = parts.children("valuestringconstraint")
        if kinds := tuple(dsp.StringKind(tuple(self._literal(s)), *s.bounds()) for s in strings):
            found.append(dsp.ValueStrings(kinds))
        return found
