"""The statistics of a run."""

import json

from dcam_rdf.collection.statistics import CountJob, Statistics
from dcam_rdf.formats.records import Record
from tests.commands import run
from tests.samples import EXAMPLES, PREFIXES, saved, turtle


def test_statistics(tmp_path):
    extra = saved(
        tmp_path / "r.ttl",
        PREFIXES + '[] dc:type [ dcam:memberOf ex:S ; rdf:value "Text"^^ex:D ] .',
    )
    counts = json.loads(run("stats", EXAMPLES / "harvest.xml", extra, "--report", "json").stdout)
    assert (counts["records"], counts["descriptions"], counts["statements"]) == (3, 3, 10)
    assert counts["properties"][0] == {
        "property": "http://purl.org/dc/elements/1.1/type",
        "records": 3,
        "percent": 100,
        "literals": 2,
        "non_literals": 1,
        "distinct": 1,
        "commonest": [{"value": "Text", "count": 3}],
        "exact": True,
    }
    assert [list(counts[kind].values()) for kind in ("schemes", "languages", "datatypes")] == [
        [1]
    ] * 3
    assert "Text (3)" in run("stats", EXAMPLES / "harvest.xml", extra).stdout


def test_statistics_forget_rare_values_and_say_so():
    statistics = Statistics()
    for batch in range(10):
        rare = "".join(f', "{batch}-{n}"' for n in range(500))
        statistics.add(CountJob().do(Record(turtle(f'ex:s ex:p "common"{rare} .')), []))
    (counts,) = statistics.as_dict(top=10_000)["properties"]
    assert (counts["exact"], counts["literals"], counts["commonest"][0]) == (
        False,
        5010,
        {"value": "common", "count": 10},
    )
    assert len(counts["commonest"]) <= 2000
