"""The content of ``rdf:parseType="Literal"``, in exclusive canonical XML as RDF/XML demands."""

from __future__ import annotations

from dcam_rdf.formats.markup.parsing import SEPARATOR
from dcam_rdf.formats.markup.spelling import escape_attribute, escape_text


class XmlLiteral:
    """Builds the literal from parser events."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self._open: list[tuple[str, dict[str, str]]] = [("", {"": ""})]

    def text(self, pieces: list[str]) -> None:
        """Take over, and empty, the text gathered since the last event."""
        self.pieces += map(escape_text, pieces)
        pieces.clear()

    def start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, _, prefix, tag = _parts(name)
        named = sorted((_parts(key), value) for key, value in attributes.items())
        used = {prefix: namespace} | {p: ns for (ns, _, p, _), _ in named if p}
        declared = self._open[-1][1]
        new = {p: ns for p, ns in sorted(used.items()) if p != "xml" and declared.get(p) != ns}
        pairs = [(f"xmlns:{p}" if p else "xmlns", ns) for p, ns in new.items()]
        pairs += [(parts[3], value) for parts, value in named]
        spelled = "".join(f' {key}="{escape_attribute(value)}"' for key, value in pairs)
        self.pieces.append(f"<{tag}{spelled.replace('&gt;', '>')}>")
        self._open.append((tag, declared | new if new else declared))

    def end(self) -> None:
        self.pieces.append(f"</{self._open.pop()[0]}>")


def _parts(name: str) -> tuple[str, str, str, str]:
    """Namespace, local name, prefix, and the name as written."""
    namespace, local, prefix, *_ = (
        (*name.split(SEPARATOR), "") if SEPARATOR in name else ("", name, "")
    )
    return namespace, local, prefix, f"{prefix}:{local}" if prefix else local
