"""DC-DS-XML, read and written, and its forerunner Eprints DC XML (epdcx), which is only read.

Both have an element for each part of the abstract model: a ``descriptionSet`` holds
``description`` elements, those hold ``statement`` elements, and those hold the value strings.
"""

from __future__ import annotations

from collections import deque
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
from dcam_rdf.values.texts import PADDING

SET_TAGS = [f"{{{namespace}}}descriptionSet" for namespace in DESCRIPTION_SETS]
# Marks an XML literal whose text is given escaped, because as markup it would read back changed.
_VERBATIM = "dcam-verbatim"


# Reading.


def read_set(element: Element, tree: Tree) -> DescriptionSet:
    """Read a ``descriptionSet`` element of either format."""
    namespace, _ = name_of(element)
    return _DescriptionSetReader(tree, namespace).description_set(element)


class _DescriptionSetReader:
    """The reading of one ``descriptionSet``, whose namespace tells which format it is in."""

    def __init__(self, tree: Tree, namespace: str) -> None:
        self._tree = tree
        self._reading = tree.reading
        self._lines = tree.lines
        self._namespace = namespace
        self._is_eprints = namespace == EPDCX
        self._first_line_of_ref: dict[str, int] = {}

    def description_set(self, element: Element) -> DescriptionSet:
        children = self._children(element, "description")
        descriptions = [self._description(child) for child in children]
        ids = {description.id for description in descriptions}
        for ref, line in self._first_line_of_ref.items():
            if ref in ids:
                continue
            problem = f"no description has the resourceId {quoted(ref)} that this valueRef names"
            remedy = "read as a value with no description"
            self._reading.notices.repair(
                "guessed", problem, remedy, line, topic="a valueRef that names nothing"
            )
        try:
            return DescriptionSet(descriptions, prefixes=trees.prefixes_of(element))
        except ModelError as error:
            raise error.at(None, self._lines[element]) from None

    def _description(self, element: Element) -> Description:
        attributes = self._attributes(element, "resourceURI", "resourceId")
        statements = [self._statement(child) for child in self._children(element, "statement")]
        if not statements:
            raise ModelError("a description has one or more statements", line=self._lines[element])
        uri = self._uri(element, attributes.get("resourceURI"))
        return Description(statements, uri=uri, id=attributes.get("resourceId"))

    def _statement(self, element: Element) -> Statement:
        line = self._lines[element]
        attributes = self._attributes(element, "propertyURI", "valueURI", "vesURI", "valueRef")
        property = self._uri(element, attributes.pop("propertyURI", None))
        if property is None:
            raise ParseError("a statement must have a propertyURI", line=line)
        children = list(self._children(element, "valueString", "literalValueString"))
        strings = [self._string(child) for child in children]

        literal_tag = f"{{{self._namespace}}}literalValueString"
        is_marked_literal = any(child.tag == literal_tag for child in children)
        is_only_a_string = len(strings) == 1 and not attributes
        # Eprints DC XML does not mark its literals, so a string that stands alone is taken for one.
        if is_only_a_string and (is_marked_literal or self._is_eprints):
            return self._reading.mark(Statement(property, strings[0]), line)
        if is_marked_literal:
            raise ParseError("a literalValueString must be the whole of its value", line=line)

        ref = attributes.get("valueRef")
        if ref is not None:
            self._first_line_of_ref.setdefault(ref, line)
        uri = self._uri(element, attributes.get("valueURI"))
        scheme = self._uri(element, attributes.get("vesURI"))
        value = NonLiteralValue(uri, scheme=scheme, strings=strings, ref=ref)
        return self._reading.mark(Statement(property, value), line)

    def _string(self, element: Element) -> ValueString:
        line = self._lines[element]
        attributes = self._attributes(element, "sesURI")
        datatype = self._uri(element, attributes.get("sesURI"))
        is_verbatim = len(element) == 1 and getattr(element[0], "target", None) == _VERBATIM
        if datatype == RDF_XML_LITERAL and not is_verbatim:
            text = trees.inner_xml(element)
        elif trees.children(element):
            message = "a value string with markup needs the sesURI rdf:XMLLiteral"
            raise ParseError(message, line=line)
        else:
            text = trees.own_text(element)
        if self._is_eprints:
            text = text.strip(PADDING)
        language = self._tree.language_beside(datatype, element)
        return self._reading.string(text, line, language, datatype)

    def _children(self, element: Element, *allowed: str) -> Iterator[Element]:
        """The children, which must have these names. Those of other namespaces are left out."""
        if text := trees.own_text(element).strip():
            message = f"{tag_of(element)} holds elements only, but has the text {quoted(text)}"
            raise ParseError(message, line=self._lines[element])
        for child in trees.children(element):
            namespace, local = name_of(child)
            if namespace != self._namespace:
                self._tree.note("left-out", f"{tag_of(child)} is left out", child)
            elif local in allowed:
                yield child
            else:
                message = f"{tag_of(element)} holds {' or '.join(allowed)}, not {tag_of(child)}"
                raise ParseError(message, line=self._lines[child])

    def _attributes(self, element: Element, *allowed: str) -> dict[str, str]:
        """The attributes with these local names that have a value. Any others are left out."""
        found = {}
        for key, value in element.items():
            namespace, _, local = key.removeprefix("{").rpartition("}")
            if namespace in ("", self._namespace) and local in allowed:
                text = value.strip() if self._is_eprints else value
                # In DC-DS-XML an empty URI is a relative reference, to the base itself.
                if text or (local.endswith("URI") and not self._is_eprints):
                    found[local] = text
            elif namespace not in (XML, XSI):
                message = f"the attribute {local} of {tag_of(element)} is left out"
                self._tree.note("left-out", message, element)
        return found

    def _uri(self, element: Element, reference: str | None) -> URIRef | None:
        if reference is None:
            return None
        return self._tree.uri(reference, element)


# Writing.


def write(writing: Writing) -> SerializedRecord:
    """Write a description set as DC-DS-XML."""
    return _DescriptionSetWriter(writing).write()


class _DescriptionSetWriter:
    """The writing of one description set.

    In DC-DS-XML a ``valueRef`` must name a description. So a blank value that several statements
    share, and that has no description, is given one, which holds its scheme and its strings.
    """

    def __init__(self, writing: Writing) -> None:
        self._writing = writing
        descriptions = canonical(writing.description_set).descriptions
        self._unwritten = deque(descriptions)
        self._own_ids = {description.id for description in descriptions}
        self._added_ids: set[str] = set()

    def write(self) -> SerializedRecord:
        elements = []
        while self._unwritten:
            elements.append(self._description(self._unwritten.popleft()))
        is_fragment = self._writing.layout.fragment
        # An XML literal must not take on the default namespace of a document around it.
        namespaces = {"xmlns": "" if is_fragment else None, "xmlns:dcds": DCDS}
        root = spelling.element(0, "dcds:descriptionSet", namespaces, "".join(elements))
        return self._writing.serialized([root] if is_fragment else [spelling.DECLARATION, root])

    def _description(self, description: Description) -> str:
        elements = []
        for statement in description.statements:
            writable = self._with_described_ref(statement, description)
            elements.append(self._statement(writable, description))
        attributes = {"dcds:resourceURI": description.uri, "dcds:resourceId": description.id}
        return spelling.element(1, "dcds:description", attributes, "".join(elements))

    def _with_described_ref(self, statement: Statement, description: Description) -> Statement:
        """The statement, changed if need be so that any ref of its value names a description."""
        value = statement.value
        if isinstance(value, ValueString) or not value.ref or value.ref in self._own_ids:
            return statement
        if not value.scheme and not value.strings:  # A description cannot be empty.
            self._writing.lose(description, statement, "that other statements share this value")
            return Statement(statement.property, NonLiteralValue())
        if value.ref not in self._added_ids:
            self._added_ids.add(value.ref)
            self._unwritten.append(_description_of(value))
        return Statement(statement.property, NonLiteralValue(ref=value.ref))

    def _statement(self, statement: Statement, description: Description) -> str:
        value = statement.value
        attributes: dict[str, str | None] = {"dcds:propertyURI": statement.property}
        if isinstance(value, ValueString):
            tag = "dcds:literalValueString"
            strings = [value]
        else:
            tag = "dcds:valueString"
            strings = list(value.strings)
            attributes["dcds:valueURI"] = value.uri
            attributes["dcds:vesURI"] = value.scheme
            attributes["dcds:valueRef"] = value.ref

        lines = []
        for string in strings:
            text, loss = spelling.spellable(string.text)
            if loss:
                self._writing.lose(description, statement, loss)
            lines.append(_string_line(tag, string, text))
        return spelling.element(2, "dcds:statement", attributes, "".join(lines))


def _description_of(value: NonLiteralValue) -> Description:
    statements = [Statement(MEMBER_OF, value.scheme)] if value.scheme else []
    statements += [Statement(RDF_VALUE, string) for string in value.strings]
    return Description(statements, id=value.ref)


def _string_line(tag: str, string: ValueString, text: str) -> str:
    """The element of a value string, given as much of its text as XML can spell."""
    if string.datatype != RDF_XML_LITERAL:
        content = spelling.escape_text(text)
    elif _reads_back_as_markup(text):
        content = text
    else:
        content = f"<?{_VERBATIM}?>{spelling.escape_text(text)}"
    attributes = spelling.attributes({"xml:lang": string.language, "dcds:sesURI": string.datatype})
    return f"      <{tag}{attributes}>{content}</{tag}>\n"


def _reads_back_as_markup(markup: str) -> bool:
    try:
        holder = etree.fromstring(f"<holder>{markup}</holder>")
    except etree.XMLSyntaxError:
        return False
    return trees.inner_xml(holder) == markup and _VERBATIM not in markup and DCDS not in markup
