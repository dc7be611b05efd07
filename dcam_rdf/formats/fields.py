"""The statements of a flat record as a reader gathers them: in order, and with any repeats."""

from __future__ import annotations

import re
from collections.abc import Mapping
from operator import itemgetter

from rdflib import URIRef

from dcam_rdf.errors import quoted
from dcam_rdf.formats.harvests import UNNAMED
from dcam_rdf.formats.reading import Reading
from dcam_rdf.mapping.building import Listed, Mapped, Unbuilt
from dcam_rdf.mapping.mapper import STRUCTURAL
from dcam_rdf.model import DescriptionSet, Value, ValueString, uris
from dcam_rdf.model.namespaces import DC, DCTERMS
from dcam_rdf.model.rows import ValueRow, text_of, value_row

_IDENTIFIERS = {uris.uriref(DC + "identifier"), uris.uriref(DCTERMS + "identifier")}
_WEB_ADDRESS = re.compile(r"https?://\S+", re.IGNORECASE)


class Fields:
    """A reader may append a plain literal to ``pairs`` itself, and its line to ``pairs.lines``."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self.pairs = reading, Listed()
        self.pairs.lines = []
        self._mapped = Mapped([], {}, {})

    def add(self, property: URIRef, value: Value, line: int) -> None:
        if isinstance(value, ValueString):
            self.pairs.append((property, text_of(value)))
            self.pairs.lines.append(line)
        else:
            self.add_row(property, value_row(value), line)

    def add_row(self, property: URIRef, value: ValueRow, line: int) -> None:
        """A non-literal value, of which the reader has made no object."""
        self._mapped.values[term := str(len(self.pairs))] = value
        self._mapped.string_lines[term] = [line] * len(value[2])
        self.pairs.append((property, term))
        self.pairs.lines.append(line)

    def subject(self, name: str | None, line: int) -> URIRef | None:
        """The URI of the record, which its wrapper or its row may call by a ``name``."""
        reading = self._reading
        choice = reading.options.get("subject", "header")
        if choice == "identifier":
            for term in (term for property, term in self.pairs if property in _IDENTIFIERS):
                address = term[0] if isinstance(term, tuple) else self._mapped.values[term][0] or ""
                if _WEB_ADDRESS.fullmatch(address):
                    return reading.uri(address, line)
            message = "no dc:identifier is a web address, so the description has no URI"
            reading.notices.note("no-subject", message, line)
        elif choice == "header" and name is not None:
            if not uris.fault_of(name):
                return uris.uriref(name)
            if uris.has_scheme(name) and not uris.fault_of(uris.percent_encoded(name)):
                return reading.uri(name, line)
            problem = f"a record's identifier, such as {quoted(name)}, is not a URI"
            reading.file_notices.note(UNNAMED, f"{problem}, so its description has none", line)
        return None

    def description_set(self, uri: URIRef | None, prefixes: Mapping[str, str]) -> DescriptionSet:
        pairs, lines = self.pairs, self._reading.lines
        self._mapped.descriptions.append((uri, None, pairs))
        # Only the checks, which ask for lines, gain by knowing.
        is_canonical = (
            lines is not None
            and not self._mapped.values
            and len(set(pairs)) == len(pairs)
            and STRUCTURAL.keys().isdisjoint(map(itemgetter(0), pairs))
        )
        return Unbuilt(self._mapped, prefixes, lines, is_canonical)
