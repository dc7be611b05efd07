from __future__ import annotations

from collections.abc import Iterator

import click

from dcam_rdf.cli import options
from dcam_rdf.cli.streams import write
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
    known = known_terms(options.load_vocabularies(vocabularies))
    if names:
        found = [term for name in names for term in _named(name, known)]
        write(["\n".join("".join(_described(term, known)) for term in found)])
    else:
        write(f"{short_name(uri):<40} {known[uri].kind}\n" for uri in sorted(known, key=short_name))


def _named(name: str, known: Vocabulary) -> list[Term]:
    prefix, colon, local = name.strip("<>").rpartition(":")
    uri = expanded(name.strip("<>"))
    if uri in known:
        return [known[uri]]
    # With a prefix that only the user's own file declares, the local name must tell.
    if prefix not in WELL_KNOWN and (found := [known[u] for u in known if split(u)[1] == local]):
        return found
    namespace, local = split(uri) if colon else (DCTERMS, name)
    raise DcamError(f"{name} is not a known term{dcmi.suggestion(namespace, local)}")


def _described(term: Term, known: Vocabulary) -> Iterator[str]:
    facts = {"URI": str(term.uri), "kind": str(term.kind), "legacy name": term.legacy_name}
    for name in RELATIONSHIPS:
        facts[name.replace("sub_", "sub-").replace("_", " ")] = ", ".join(
            map(short_name, getattr(term, name))
        )
    broader = known.super_properties(term.uri) | known.super_classes(term.uri)
    facts["and so also of"] = ", ".join(
        short_name(uri) for uri, steps in broader.items() if steps > 1
    )
    yield f"{short_name(term.uri)}\n"
    yield from (f"  {label:<16} {value}\n" for label, value in facts.items() if value)
