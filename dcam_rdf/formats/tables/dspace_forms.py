"""The forms that DSpace reads or prescribes, which a sheet that goes back there must keep.

The dates are those of its ``MultiFormatDateParser``, and the rest are from its
``submission-forms.xml``.
"""

from __future__ import annotations

import re

# These are the forms of W3CDTF that it can parse. It knows nothing of EDTF.
_DATE = re.compile(r"\d{4}(?:-\d\d(?:-\d\d(?:T\d\d:\d\d:\d\d(?:\.\d{3})?Z)?)?)?")
_LOCALE = re.compile("[a-z]{2}_[A-Z]{2}")  # en_US
_TYPES = {
    *("dataset", "image", "interactive resource", "moving image"),
    *("software", "sound", "still image", "text"),
}


def allows(rule: str, before: str, after: str) -> bool:
    """Whether DSpace is as well off after a change by this rule of `refine`."""
    if rule == "date":
        return _DATE.fullmatch(after) is not None
    if rule == "language":
        return not _LOCALE.fullmatch(before)
    return rule != "type" or before not in _TYPES
