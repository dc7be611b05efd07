"""Short ways to make a crosswalk and to apply it."""

import dcam_rdf as dcam
from tests import oracle
from tests.samples import PREFIXES, saved, turtle

HEADER = "from,property,separator,language,scheme,holds,lookup,value\n"


def table_in(folder, rows, **lookups):
    """The path of a table with these rows. A keyword such as ``v_ttl`` makes the lookup v.ttl."""
    for name, content in lookups.items():
        text = PREFIXES + content if name.endswith("_ttl") else content
        saved(folder / name.replace("_", "."), text)
    return saved(folder / "table.csv", rows if rows.startswith("from") else HEADER + rows)


def assert_crosswalk(table, before, after):
    """Both are what Turtle says of ex:s."""
    result = dcam.crosswalk(turtle(f"ex:s {before} ."), dcam.load_crosswalk(table))
    assert oracle.canonical(result) == oracle.expected(f"ex:s {after} .")
