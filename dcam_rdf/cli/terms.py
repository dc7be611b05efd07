"""The command ``dcam terms``."""

from __future__ import annotations

from collections.abc import Iterator

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.streams import guard_report, write
from dcam_rdf.errors import DcamError
from dcam_rdf.model.namespaces import DCTERMS, WELL_KNOWN, expanded, short_name
from dcam_rdf.model.uris import split
from dcam_rdf.vocabulary import dcmi
from dcam_rdf.vocabulary.terms import RELATIONSHIPS, Term
from dcam_rdf.vocabulary.vocabularies import Vocabulary, known_terms


@click.command()
@click.argument("names", metavar="[TERM]...", nargs=-1)
@options.vocabulary
def terms(names: tuple[str, ...], vocabularies: tuple[str, ...]) -> None:
    """Show a term's kind and relationships, or list all terms.

    A TERM is a prefixed name, a URI, or a local name.

    \b
    Example:
      dcam terms dcterms:created
    """
    guard_report(None, [], {"vocabulary": vocabularies})
    known = known_terms(options.load_vocabularies(vocabularies))
    if not names:
        uris = sorted(known, key=short_name)
        write(f"{short_name(uri):<40} {known[uri].kind}\n" for uri in uris)
        return
    paragraphs = []
    for name in names:
        for term in _terms_named(name, known):
            paragraphs.append("".join(_lines_about(term, known)))
    write(["\n".join(paragraphs)])


def _terms_named(name: str, known: Vocabulary) -> list[Term]:
    bare_name = name.strip("<>")
    uri = expanded(bare_name)
    if uri in known:
        return [known[uri]]
    prefix, colon, local_name = bare_name.rpartition(":")
    if prefix not in WELL_KNOWN:
        # With no prefix, or one that only the user's own file declares, the local name must tell.
        matches = [known[other] for other in known if _local_name(other) == local_name]
        if matches:
            return matches
    suggestion = dcmi.suggestion(*split(uri)) if colon else dcmi.suggestion(DCTERMS, name)
    raise DcamError(f"{name} is not a known term{suggestion}")


def _local_name(uri: str) -> str:
    _, local_name = split(uri)
    return local_name


def _lines_about(term: Term, known: Vocabulary) -> Iterator[str]:
    facts = {"URI": str(term.uri), "kind": str(term.kind), "legacy name": term.legacy_name}
    for relationship in RELATIONSHIPS:
        label = relationship.replace("sub_", "sub-").replace("_", " ")
        facts[label] = ", ".join(map(short_name, getattr(term, relationship)))
    steps_to_broader = known.super_properties(term.uri) | known.super_classes(term.uri)
    indirect = [uri for uri, steps in steps_to_broader.items() if steps > 1]
    facts["and so also of"] = ", ".join(map(short_name, indirect))

    yield f"{short_name(term.uri)}\n"
    for label, value in facts.items():
        if value:
            yield f"  {label:<16} {value}\n"
