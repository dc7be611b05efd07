"""The content of ``rdf:parseType="Literal"``, in exclusive canonical XML as RDF/XML demands.

In that form attributes are sorted, and an element declares just those prefixes that it uses and
that no element around it in the literal has declared.
"""

from __future__ import annotations

from collections.abc import Iterable

from dcam_rdf.formats.markup.parsing import XmlName, parse_name
from dcam_rdf.formats.markup.spelling import escape_attribute, escape_text


class XmlLiteralBuilder:
    """Builds the text of one literal from parser events."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._open_tags: list[str] = []
        # The prefixes that are declared at each depth. At first there is no default namespace.
        self._declared: list[dict[str, str]] = [{"": ""}]

    def take_text(self, texts: list[str]) -> None:
        """Add the text that was gathered since the last event, and empty its list."""
        self._pieces += map(escape_text, texts)
        texts.clear()

    def add_verbatim(self, markup: str) -> None:
        """Add a comment or a processing instruction."""
        self._pieces.append(markup)

    def start(self, name: str, attributes: dict[str, str]) -> None:
        element = parse_name(name)
        values = {parse_name(key): value for key, value in attributes.items()}
        attribute_names = sorted(values)
        new_prefixes = self._undeclared_prefixes(element, attribute_names)

        tag = element.as_written
        self._pieces.append(f"<{tag}")
        for prefix, namespace in new_prefixes.items():
            self._add_attribute(f"xmlns:{prefix}" if prefix else "xmlns", namespace)
        for attribute in attribute_names:
            self._add_attribute(attribute.as_written, values[attribute])
        self._pieces.append(">")

        self._open_tags.append(tag)
        declared = self._declared[-1]
        self._declared.append(declared | new_prefixes if new_prefixes else declared)

    def end(self) -> None:
        self._declared.pop()
        self._pieces.append(f"</{self._open_tags.pop()}>")

    def finish(self) -> str:
        return "".join(self._pieces)

    def _undeclared_prefixes(
        self, element: XmlName, attributes: Iterable[XmlName]
    ) -> dict[str, str]:
        """The prefixes that a start tag has to declare, in order, with their namespaces."""
        used = {element.prefix: element.namespace}
        for attribute in attributes:
            if attribute.prefix:
                used[attribute.prefix] = attribute.namespace
        declared = self._declared[-1]
        return {
            prefix: namespace
            for prefix, namespace in sorted(used.items())
            if prefix != "xml" and declared.get(prefix) != namespace
        }

    def _add_attribute(self, name: str, value: str) -> None:
        # Canonical XML does not escape ">" in an attribute.
        escaped = escape_attribute(value).replace("&gt;", ">")
        self._pieces.append(f' {name}="{escaped}"')
