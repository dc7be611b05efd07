"""Prints the examples of the Python guide as one program, for `make lint` to give to mypy."""

import doctest
import re
from pathlib import Path

guide = (Path(__file__).parent.parent / "docs/api.md").read_text()
for block in re.findall(r"^```pycon\n(.*?)^```", guide, re.MULTILINE | re.DOTALL):
    for example in doctest.DocTestParser().get_examples(block):
        print(example.source, end="")
