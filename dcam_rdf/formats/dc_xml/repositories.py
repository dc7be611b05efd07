"""METS and FOXML, which keep a resource's earlier descriptions beside the current one."""

from __future__ import annotations

from collections.abc import Iterator

from dcam_rdf.errors import DcamError, EmptyError, FormatError, ParseError, counted
from dcam_rdf.formats.dc_xml import payloads
from dcam_rdf.formats.markup.trees import Element, Tree
from dcam_rdf.formats.records import Item
from dcam_rdf.model import uris
from dcam_rdf.operations.merging import merge


def mets(tree: Tree) -> Iterator[Item]:
    """A record for each current descriptive section that holds Dublin Core."""
    root, reading = tree.root, tree.reading
    try:
        sections, name = payloads.current_sections(root, tree), root.get("OBJID", "").strip()
    except (ParseError, EmptyError) as error:
        raise FormatError(f"this METS file holds no Dublin Core: {error.message}") from None
    yield from reading.notices.take()
    for section in sections:
        identifier, is_whole = section.get("ID"), bool(name) and len(sections) == 1
        identifier = name if is_whole else "#".join(filter(None, (name, identifier)))
        uri = name if is_whole and not uris.fault_of(name) else None
        try:
            found = payloads.description_set(payloads.payloads_in([section], tree), uri, tree)
            yield reading.record(found, identifier or None)
        except DcamError as error:
            yield error.at(None, tree.lines[section])


def foxml(tree: Tree) -> Iterator[Item]:
    """One record, of the latest version of each datastream that holds Dublin Core or RDF."""
    root, parts, superseded = tree.root, [], 0
    name = root.get("PID", "").strip()
    for stream in root.iterchildren("{*}datastream"):
        versions = sorted(stream.iterchildren("{*}datastreamVersion"), key=_created)
        if versions and stream.get("STATE") != "D" and payloads.holds_any(versions[-1]):
            found = payloads.payloads_in(versions[-1:], tree)
            parts.append(
                payloads.description_set(found, (name and f"info:fedora/{name}") or None, tree)
            )
            superseded += len(versions) - 1
        else:
            tree.note("left-out", f"the datastream {stream.get('ID')} is left out", stream)
    if superseded:
        tree.note("superseded", f"{counted(superseded, 'earlier version')} passed over", root)
    if not parts:
        raise EmptyError("the object has no datastream of Dublin Core in the file itself")
    yield tree.reading.record(merge(*parts), name or None)


def _created(version: Element) -> str:
    return version.get("CREATED", "")
