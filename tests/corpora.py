"""The public test files, which lie outside the project."""

import os
from pathlib import Path

import pytest

_ROOT = os.environ.get("DCAM_RDF_CORPORA")
ROOT = Path(_ROOT or "").resolve()
needs_corpora = pytest.mark.skipif(
    not _ROOT, reason="DCAM_RDF_CORPORA does not name the test files"
)


def each(*patterns):
    """Run a test for each matching file, given as ``path``."""
    if not _ROOT:
        return pytest.mark.parametrize("path", [pytest.param(None, marks=needs_corpora)])
    paths = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
    assert paths, f"nothing in {ROOT} matches {patterns}"
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.name}")
