import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import dcam_rdf as dcam
from tests.samples import EX, PREFIXES, rules, saved, turtle

SHAPES = """ex:S sh:targetSubjectsOf ex:p ; sh:property [ sh:path ex:p ; sh:class ex:C ] ;
    sh:sparql [ sh:select 'SELECT $this ?value WHERE { $this ?p ?value FILTER (?value = 7) }' ] ."""


@pytest.fixture(params=["fast", "pyshacl"])
def shapes(request, tmp_path):
    path = saved(tmp_path / "s.ttl", PREFIXES + SHAPES)
    known = saved(tmp_path / "known.ttl", PREFIXES + "ex:a a ex:C .")
    return dcam.load_shapes(path, background=known, engine=request.param)


def test_they_need_their_files_no_more_and_serve_threads_and_workers(shapes, tmp_path):
    for path in tmp_path.iterdir():
        path.unlink()
    records = [turtle(f"ex:s ex:p ex:a ; ex:q {number} .") for number in range(6, 9)] * 10
    with ThreadPoolExecutor(4) as threads:
        reports = threads.map(lambda record: dcam.validate(record, shapes=shapes), records)
    assert list(map(rules, reports)) == [[], ["shacl-sparql"], []] * 10
    copy = pickle.loads(pickle.dumps(shapes))
    assert rules(dcam.validate(records, shapes=copy, jobs=2)) == ["shacl-sparql"] * 10


def test_a_call_may_add_to_the_background_for_itself_alone(shapes):
    record = turtle("ex:s ex:p ex:a, ex:b .")
    assert dcam.validate(record, shapes=shapes, background=turtle("ex:b a ex:C .")).conforms
    assert [finding.value for finding in dcam.validate(record, shapes=shapes).findings] == [
        str(EX.b)
    ]


@pytest.mark.parametrize("name", ["s.ttl", "known.ttl"])
def test_no_report_takes_the_place_of_their_files(shapes, name, tmp_path):
    with pytest.raises(dcam.FileError, match="would take the place"):
        dcam.write_report(turtle("ex:s ex:p 1 ."), tmp_path / name, shapes=shapes)


def test_what_cannot_be_used_is_refused_at_once(shapes):
    with pytest.raises(dcam.ProfileError, match="sh:targetClass must be a URI"):
        dcam.load_shapes(turtle("ex:S sh:targetClass 1 ."))
    with pytest.raises(ValueError, match="no source"):
        dcam.load_shapes([])
    with pytest.raises(TypeError, match="cannot be joined"):
        dcam.validate(turtle("ex:s ex:p 1 ."), shapes=[shapes, turtle(SHAPES)])
