"""Dublin Core description sets (DCAM) to RDF and back, checked with SHACL."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from dcam_rdf.errors import (
    DcamError,
    DcamWarning,
    EmptyError,
    FileError,
    FormatError,
    LimitError,
    LossError,
    ModelError,
    ParseError,
    ProfileError,
    StrictError,
)
from dcam_rdf.model import (
    Description,
    DescriptionSet,
    NonLiteralValue,
    RichRepresentation,
    Statement,
    ValueString,
)
from dcam_rdf.model.sets import NotebookDisplay

if TYPE_CHECKING:
    from dcam_rdf.api.columns import describe_columns
    from dcam_rdf.api.converting import convert, dump_records
    from dcam_rdf.api.counting import stats
    from dcam_rdf.api.dumping import dump, dumps
    from dcam_rdf.api.loading import iter_records, load, loads
    from dcam_rdf.api.validating import validate, write_report
    from dcam_rdf.api.vocabularies import load_vocabulary
    from dcam_rdf.collection.statistics import Statistics
    from dcam_rdf.collection.summary import Summary
    from dcam_rdf.formats.records import Record
    from dcam_rdf.io.limits import Limits
    from dcam_rdf.mapping.graphs import from_graph, to_graph
    from dcam_rdf.operations.difference import diff
    from dcam_rdf.operations.merging import merge
    from dcam_rdf.operations.splitting import split
    from dcam_rdf.profiles.export import to_shacl
    from dcam_rdf.profiles.loading import load_profile
    from dcam_rdf.profiles.templates import Profile
    from dcam_rdf.validation.findings import Finding, Report
    from dcam_rdf.values.refining import refine
    from dcam_rdf.vocabulary.dumbing_down import dumb_down
    from dcam_rdf.vocabulary.inference import infer
    from dcam_rdf.vocabulary.terms import Term, TermKind
    from dcam_rdf.vocabulary.upgrading import upgrade
    from dcam_rdf.vocabulary.vocabularies import Vocabulary

__version__ = "0.1.0"

__all__ = [
    "DcamError",
    "DcamWarning",
    "Description",
    "DescriptionSet",
    "EmptyError",
    "FileError",
    "Finding",
    "FormatError",
    "LimitError",
    "Limits",
    "LossError",
    "ModelError",
    "NonLiteralValue",
    "ParseError",
    "Profile",
    "ProfileError",
    "Record",
    "Report",
    "RichRepresentation",
    "Statement",
    "Statistics",
    "StrictError",
    "Summary",
    "Term",
    "TermKind",
    "ValueString",
    "Vocabulary",
    "convert",
    "describe_columns",
    "diff",
    "dumb_down",
    "dump",
    "dump_records",
    "dumps",
    "from_graph",
    "infer",
    "iter_records",
    "load",
    "load_profile",
    "load_vocabulary",
    "loads",
    "merge",
    "refine",
    "split",
    "stats",
    "to_graph",
    "to_shacl",
    "upgrade",
    "validate",
    "write_report",
]

# Imported on first use, so that a command starts with only what it needs.
_ON_DEMAND = {
    "api.columns": "describe_columns",
    "api.converting": "convert dump_records",
    "api.counting": "stats",
    "api.dumping": "dump dumps",
    "api.loading": "iter_records load loads",
    "api.validating": "validate write_report",
    "api.vocabularies": "load_vocabulary",
    "collection.statistics": "Statistics",
    "collection.summary": "Summary",
    "io.limits": "Limits",
    "formats.records": "Record",
    "operations.difference": "diff",
    "operations.merging": "merge",
    "operations.splitting": "split",
    "mapping.graphs": "from_graph to_graph",
    "profiles.export": "to_shacl",
    "profiles.loading": "load_profile",
    "profiles.templates": "Profile",
    "validation.findings": "Finding Report",
    "values.refining": "refine",
    "vocabulary.dumbing_down": "dumb_down",
    "vocabulary.inference": "infer",
    "vocabulary.terms": "Term TermKind",
    "vocabulary.upgrading": "upgrade",
    "vocabulary.vocabularies": "Vocabulary",
}

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> Any:
        for module, names in _ON_DEMAND.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"dcam_rdf.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'dcam_rdf' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _in_notebook(shown: object) -> str:
    from dcam_rdf.render.notebook import as_html

    return as_html(shown)


NotebookDisplay._repr_html_ = _in_notebook
