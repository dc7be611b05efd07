"""What a reply says beside its records, while it is being read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dcam_rdf.errors import DcamError, DcamWarning
from dcam_rdf.formats.events import Page

# A report that an earlier release pickled has its warnings of deleted records under this name.
Deletion = DcamWarning


@dataclass
class Reply:
    """What a wrapper has said so far."""

    page: Page = field(default_factory=Page)
    pending: list[DcamWarning | DcamError] = field(default_factory=list)
    """The server's warnings and errors that the reader has yet to pass on."""
    has_records: bool = False
    read_record: Callable[..., Any] | None = None
    """What reads its records in place of the wrapper's own function, if they inherit from it."""
