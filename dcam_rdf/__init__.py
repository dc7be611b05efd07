"""Dublin Core description sets (DCAM) to RDF and back, checked with SHACL.

A description set is one record: a description of a resource, such as a book, with descriptions of
related things, such as its author. It keeps each value together with its URI, its vocabulary and
its labels, which RDF spreads over several triples. The package has three main uses.

RDF to objects. Read a file with `load`, text with `loads`, or an rdflib graph with `from_graph`.

    >>> import dcam_rdf as dcam
    >>> record = dcam.loads('''
    ...     @prefix dcterms: <http://purl.org/dc/terms/> .
    ...     <http://example.org/book> dcterms:title "Middlemarch"@en .
    ... ''')
    >>> record.text("dcterms:title")
    'Middlemarch'

Objects to RDF. Write a file with `dump`, text with `dumps`, or an rdflib graph with `to_graph`.

    >>> subject = dcam.NonLiteralValue(scheme="dcterms:LCSH", strings=["Fiction"])
    >>> record = record.with_added("dcterms:subject", subject)
    >>> print(dcam.dumps(record, "turtle"))
    @prefix ...
    <http://example.org/book>
        dcterms:title "Middlemarch"@en ;
        dcterms:subject [ dcam:memberOf dcterms:LCSH ; rdf:value "Fiction" ] .
    >>> len(dcam.to_graph(record))
    4

Validation. `validate` checks files, graphs or records. With ``lint`` it looks at terms and values.

    >>> dcam.validate(record).conforms
    True
    >>> print(dcam.validate(record.with_added("dcterms:Creator", "George Eliot"), lint=True))
    warning: ... dcterms:Creator is not a DCMI term; did you mean dcterms:creator? [unknown-term]
    conforms: 1 warning

Where to read on, as in ``help(dcam.DescriptionSet)``:

    The model          DescriptionSet, Description, Statement, ValueString, NonLiteralValue
    Reading options    load
    Many records       iter_records, convert, dump_records, stats
    Whole sets         merge, split, diff
    Your own rules     load_profile, to_shacl, load_shapes, validate, write_report
    Changing values    refine, load_crosswalk, crosswalk, upgrade, infer, dumb_down
    Terms              Vocabulary, load_vocabulary
    What goes wrong    DcamError, DcamWarning

The names that ``dcam_rdf`` itself exports stay compatible from release to release. The modules
within it may change. The library fetches nothing and prints nothing, and any function may be called
from many threads at once.
"""

# The exports are listed once, as imports in __init__.pyi, where type checkers find them.
# Here each is imported on its first use, so that a program starts with only what it needs.

from __future__ import annotations

import ast
import pkgutil
from importlib import import_module
from typing import Any

from dcam_rdf.model.sets import NotebookDisplay

__version__ = "0.3.0"


def _modules_of_exports() -> dict[str, str]:
    """The module of each name that the stub file imports."""
    stub = pkgutil.get_data(__name__, "__init__.pyi")
    assert stub is not None, "the stub file is part of the package"
    modules = {}
    for statement in ast.parse(stub).body:
        if isinstance(statement, ast.ImportFrom) and statement.module:
            for imported in statement.names:
                modules[imported.name] = statement.module
    return modules


_MODULE_OF = _modules_of_exports()
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'dcam_rdf' has no attribute {name!r}")
    exported = getattr(import_module(_MODULE_OF[name]), name)
    globals()[name] = exported
    return exported


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _in_notebook(shown: object) -> str:
    from dcam_rdf.render.notebook import as_html

    return as_html(shown)


NotebookDisplay._repr_html_ = _in_notebook
