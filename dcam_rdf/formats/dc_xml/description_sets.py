"""DC-DS-XML, read and written, and its forerunner Eprints DC XML (epdcx), read."""

from __future__ import annotations

from collections.abc import Iterator

from lxml import etree
from rdflib import URIRef

from dcam_rdf.errors import ModelError, ParseError, quoted
from dcam_rdf.formats.markup import spelling, trees
from dcam_rdf.formats.markup.namespaces import DCDS, DESCRIPTION_SETS, EPDCX, XML, XSI
from dcam_rdf.formats.markup.trees import Element, Tree, name_of, tag_of
from dcam_rdf.formats.writing import SerializedRecord, Writing
from dcam_rdf.model import Description, DescriptionSet, NonLiteralValue, Statement, ValueString
from dcam_rdf.model.namespaces import MEMBER_OF, RDF_VALUE, RDF_XML_LITERAL
from dcam_rdf.operations.canonical import canonical

SET_TAGS = [f"{{{namespace}}}descriptionSet" for namespace in DESCRIPTION_SETS]
# Marks an XML literal whose text is given escaped, because as markup it would read back changed.
_VERBATIM = "dcam-verbatim"


def read_set(element: Element, tree: Tree) -> DescriptionSet:
    reader = _Reader(tree, name_of(element)[0])
    descriptions = [reader.description(child) for child in reader.parts(element, "description")]
    ids = {description.id for description in descriptions}
    for ref, line in reader.refs.items():
        if ref not in ids:
            problem = f"no description has the resourceId {quoted(ref)} that this valueRef names"
            tree.reading.notices.repair(
                "guessed", problem, "read as a value with no description", line
            )
    try:
        return DescriptionSet(descriptions, prefixes=trees.prefixes_of(element))
    except ModelError as error:
        raise error.at(None, tree.lines[element]) from None


class _Reader:
    def __init__(self, tree: Tree, namespace: str) -> None:
        self._tree, self._reading, self._lines = tree, tree.reading, tree.lines
        self._namespace = namespace
        self._is_eprints = namespace == EPDCX
        self.refs: dict[str, int] = {}

    def parts(self, element: Element, *names: str) -> Iterator[Element]:
        if text := trees.own_text(element).strip():
            message = f"{tag_of(element)} holds elements only, but has the text {quoted(text)}"
            raise ParseError(message, line=self._lines[element])
        for child in trees.children(element):
            namespace, local = name_of(child)
            if namespace == self._namespace and local in names:
                yield child
            elif namespace == self._namespace:
                message = f"{tag_of(element)} holds {' or '.join(names)}, not {tag_of(child)}"
                raise ParseError(message, line=self._lines[child])
            else:
                self._reading.notices.note(
                    "left-out", f"{tag_of(child)} is left out", self._lines[child]
                )

    def _attributes(self, element: Element, *names: str) -> dict[str, str]:
        found = {}
        for key, value in element.items():
            namespace, _, local = key.removeprefix("{").rpartition("}")
            if namespace in ("", self._namespace) and local in names:
                if text := value.strip() if self._is_eprints else value:
                    found[local] = text
                elif not self._is_eprints and local.endswith("URI"):
                    found[local] = ""  # a relative reference to the base itself
            elif namespace not in (XML, XSI):
                message = f"the attribute {local} of {tag_of(element)} is left out"
                self._reading.notices.note("left-out", message, self._lines[element])
        return found

    def _uri(self, element: Element, reference: str | None) -> URIRef | None:
        if reference is None:
            return None
        return self._tree.uri(reference, element)

    def description(self, element: Element) -> Description:
        given = self._attributes(element, "resourceURI", "resourceId")
        statements = [self._statement(child) for child in self.parts(element, "statement")]
        if not statements:
            raise ModelError("a description has one or more statements", line=self._lines[element])
        uri = self._uri(element, given.get("resourceURI"))
        return Description(statements, uri=uri, id=given.get("resourceId"))

    def _statement(self, element: Element) -> Statement:
        line = self._lines[element]
        given = self._attributes(element, "propertyURI", "valueURI", "vesURI", "valueRef")
        property = self._uri(element, given.pop("propertyURI", None))
        if property is None:
            raise ParseError("a statement must have a propertyURI", line=line)
        parts = list(self.parts(element, "valueString", "literalValueString"))
        strings = [self._string(part) for part in parts]
        is_literal = any(name_of(part)[1] == "literalValueString" for part in parts)
        if (is_literal or self._is_eprints) and len(strings) == 1 and not given:
            return self._reading.mark(Statement(property, strings[0]), line)
        if is_literal:
            raise ParseError("a literalValueString must be the whole of its value", line=line)
        if "valueRef" in given:
            self.refs.setdefault(given["valueRef"], line)
        uri, scheme = (self._uri(element, given.get(name)) for name in ("valueURI", "vesURI"))
        value = NonLiteralValue(uri, scheme=scheme, strings=strings, ref=given.get("valueRef"))
        return self._reading.mark(Statement(property, value), line)

    def _string(self, element: Element) -> ValueString:
        line = self._lines[element]
        datatype = self._uri(element, self._attributes(element, "sesURI").get("sesURI"))
        is_verbatim = len(element) == 1 and getattr(element[0], "target", None) == _VERBATIM
        if datatype == RDF_XML_LITERAL and not is_verbatim:
            text = trees.inner_xml(element)
        elif trees.children(element):
            raise ParseError(
                "a value string with markup needs the sesURI rdf:XMLLiteral", line=line
            )
        else:
            text = trees.own_text(element)
        if self._is_eprints:
            text = text.strip(spelling.PADDING)
        language = self._tree.language_beside(datatype, element)
        return self._reading.string(text, line, language, datatype)


def write(writing: Writing) -> SerializedRecord:
    description_set = canonical(writing.description_set)
    ids = {description.id for description in description_set.descriptions}
    descriptions, body = list(description_set.descriptions), []
    moved: set[str | None] = set()  # the shared blank values whose parts went into a description
    for description in descriptions:
        lines = []
        for statement in description.statements:
            value = statement.value
            if isinstance(value, NonLiteralValue) and value.ref and value.ref not in ids:
                if not (value.scheme or value.strings):
                    writing.lose(description, statement, "that other statements share this value")
                    value = NonLiteralValue()
                else:
                    if value.ref not in moved:
                        moved.add(value.ref)
                        descriptions.append(_description_of(value))
                    value = NonLiteralValue(ref=value.ref)
            lines.append(_statement(Statement(statement.property, value), description, writing))
        given = {"dcds:resourceURI": description.uri, "dcds:resourceId": description.id}
        body.append(spelling.element(1, "dcds:description", given, "".join(lines)))
    root = spelling.element(0, "dcds:descriptionSet", {"xmlns:dcds": DCDS}, "".join(body))
    return writing.serialized([spelling.DECLARATION, root])


def _description_of(value: NonLiteralValue) -> Description:
    statements = [Statement(MEMBER_OF, value.scheme)] if value.scheme else []
    statements += [Statement(RDF_VALUE, string) for string in value.strings]
    return Description(statements, id=value.ref)


def _statement(statement: Statement, description: Description, writing: Writing) -> str:
    value = statement.value
    given: dict[str, str | None] = {"dcds:propertyURI": statement.property}
    if isinstance(value, ValueString):
        tag, strings = "dcds:literalValueString", [value]
    else:
        tag, strings = "dcds:valueString", list(value.strings)
        given |= {
            "dcds:valueURI": value.uri,
            "dcds:vesURI": value.scheme,
            "dcds:valueRef": value.ref,
        }
    lines = []
    for string in strings:
        text, loss = spelling.spellable(string.text)
        if loss:
            writing.lose(description, statement, loss)
        content = spelling.escape_text(text)
        if string.datatype == RDF_XML_LITERAL:
            content = text if _reads_back(text) else f"<?{_VERBATIM}?>{content}"
        kind = spelling.attributes({"xml:lang": string.language, "dcds:sesURI": string.datatype})
        lines.append(f"      <{tag}{kind}>{content}</{tag}>\n")
    return spelling.element(2, "dcds:statement", given, "".join(lines))


def _reads_back(markup: str) -> bool:
    try:
        holder = etree.fromstring(f"<holder>{markup}</holder>")
    except etree.XMLSyntaxError:
        return False
    return trees.inner_xml(holder) == markup and _VERBATIM not in markup and DCDS not in markup
