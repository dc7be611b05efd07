"""Warnings of what a crosswalk may say, though it is more likely a slip that no result shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from dcam_rdf.crosswalks.concepts import Concepts
from dcam_rdf.crosswalks.lookups import Entry, TableLookup, uri_in
from dcam_rdf.crosswalks.table import CrosswalkRule
from dcam_rdf.errors import DcamWarning, quoted
from dcam_rdf.sheets.term_cells import name_of
from dcam_rdf.values import code_lists


def doubts_about(table_name: str, rules: Sequence[CrosswalkRule]) -> Iterator[DcamWarning]:
    rules_by_table: dict[TableLookup, list[CrosswalkRule]] = {}
    for rule in rules:
        for lookup in rule.lookups:
            if isinstance(lookup, TableLookup):
                rules_by_table.setdefault(lookup, []).append(rule)
        vocabularies = _vocabularies_of(rule)
        is_in_vain = not any(one.has_labels_for(rule.language) for one in vocabularies)
        if vocabularies and is_in_vain and not code_lists.is_bcp47(rule.language or ""):
            problem = f"no label is in the language {rule.language}; give a tag such as en"
            yield _warning(problem, table_name, rule.row_number)

    for lookup, its_rules in rules_by_table.items():
        for entry in lookup.entries():
            if doubt := _doubt_about_entry(entry, its_rules):
                yield _warning(doubt, lookup.name, entry.row_number)


def _doubt_about_entry(entry: Entry, rules: list[CrosswalkRule]) -> str | None:
    """``rules`` are those that name the entry's lookup."""
    if entry.property and all(rule.source != entry.property for rule in rules):
        if any(rule.target == entry.property for rule in rules):
            return f"this is not used, as {name_of(entry.property)} is not the property under from"
        return None
    if entry.match is None:
        return None
    uri, label, *_ = entry.match
    if uri is None:
        is_uri = label and uri_in(label)
        return f"{quoted(label or '')} stays text, as it is not under uri" if is_uri else None

    vocabularies = [vocabulary for rule in rules for vocabulary in _vocabularies_of(rule)]
    if any(vocabulary.is_deprecated(uri) for vocabulary in vocabularies):
        return f"<{uri}> is deprecated in its vocabulary"
    is_known = any(vocabulary.concept(uri, None) for vocabulary in vocabularies)
    if not is_known and any(vocabulary.owns_namespace_of(uri) for vocabulary in vocabularies):
        return f"<{uri}> looks like a concept of the vocabulary, which does not have it"
    return None


def _vocabularies_of(rule: CrosswalkRule) -> list[Concepts]:
    return [lookup for lookup in rule.lookups if isinstance(lookup, Concepts)]


def _warning(problem: str, source: str, row_number: int) -> DcamWarning:
    return DcamWarning(problem, rule="doubtful-lookup", source=source, line=row_number)
