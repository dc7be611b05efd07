"""Dublin Core description sets (DCAM) to RDF and back, checked with SHACL."""

# The exports are listed once, as imports in __init__.pyi, where type checkers find them.
# Here each is imported on its first use, so that a program starts with only what it needs.

from __future__ import annotations

import ast
import pkgutil
from importlib import import_module
from typing import Any

from dcam_rdf.model.sets import NotebookDisplay

__version__ = "0.2.0"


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
