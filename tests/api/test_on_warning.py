"""``on_warning=``. The suite makes an error of any warning that reaches the `warnings` module."""

import io
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from rdflib import DCTERMS, RDF, Graph, Literal, URIRef

import dcam_rdf as dcam
from dcam_rdf.collection import parallel

TITLE = "<http://purl.org/dc/terms/title>"
SHEET = "dc.title\nEmma\n"
COLUMNS = "column,property,note\ndc.title,dc:title,café\n".encode("cp1252")


def damaged(name="a"):
    """Turtle that needs one repair, of the rule invalid-uri."""
    return f'<http://example.org/{name} x> {TITLE} "T" .\n'


def stream(text):
    return io.BytesIO(text.encode())


def folder_of(tmp_path, count):
    folder = tmp_path / "in"
    folder.mkdir()
    for number in range(count):
        (folder / f"{number:02}.ttl").write_text(damaged(number))
    return folder


def book():
    return dcam.DescriptionSet.from_dict({"dc:title": "T", "http://example.org/shelf": "B"})


def graph_of(subject, predicate):
    return Graph().add((URIRef(subject), predicate, Literal("T")))


def with_two_schemes():
    values = [
        dcam.NonLiteralValue("http://example.org/v", scheme=scheme)
        for scheme in ("dcterms:LCSH", "dcterms:MESH")
    ]
    return dcam.DescriptionSet.from_dict({"dcterms:subject": values})


def profile():
    return io.BytesIO("propertyID,note\ndc:title,café\n".encode("cp1252"))


def profile_beyond_shacl():
    return dcam.load_profile(stream("""
        <DescriptionSetTemplate xmlns="http://dublincore.org/xml/dc-dsp/2008/01/14">
          <DescriptionTemplate ID="a" minOccurs="2" maxOccurs="3" standalone="yes">
            <StatementTemplate><SubPropertyOf>http://purl.org/dc/terms/date</SubPropertyOf>
            </StatementTemplate>
          </DescriptionTemplate>
        </DescriptionSetTemplate>"""))  # fmt: skip


CALLS = {
    "load": lambda **f: dcam.load(stream(damaged()), **f),
    "loads": lambda **f: dcam.loads(damaged(), **f),
    "iter_records": lambda **f: list(dcam.iter_records(stream(damaged()), **f)),
    "columns": lambda **f: dcam.iter_records(stream(SHEET), columns=io.BytesIO(COLUMNS), **f),
    "dump": lambda **f: dcam.dump(book(), io.BytesIO(), "oai_dc", allow_loss=True, **f),
    "dumps": lambda **f: dcam.dumps(book(), "oai_dc", allow_loss=True, **f),
    "dump_records": lambda **f: dcam.dump_records(
        [book()], io.BytesIO(), "oai_dc", allow_loss=True, **f
    ),
    "convert": lambda **f: dcam.convert(stream(damaged()), io.BytesIO(), **f),
    "stats": lambda **f: dcam.stats(stream(damaged()), **f),
    "validate": lambda **f: dcam.validate(book(), profile=profile(), **f),
    "write_report": lambda **f: dcam.write_report(book(), io.BytesIO(), profile=profile(), **f),
    "describe_columns": lambda **f: dcam.describe_columns(
        stream(SHEET), columns=io.BytesIO(COLUMNS), **f
    ),
    "refine_sheet": lambda **f: dcam.refine_sheet(
        stream(SHEET), io.BytesIO(), columns=io.BytesIO(COLUMNS), **f
    ),
    "load_profile": lambda **f: dcam.load_profile(profile(), **f),
    "load_vocabulary": lambda **f: dcam.load_vocabulary(
        stream(f"<http://example.org/a b> a <{RDF.Property}> ."), **f
    ),
    "to_shacl": lambda **f: dcam.to_shacl(profile_beyond_shacl(), **f),
    "from_graph": lambda **f: dcam.from_graph(graph_of("http://example.org/%", DCTERMS.title), **f),
    "to_graph": lambda **f: dcam.to_graph(with_two_schemes(), **f),
    "split": lambda **f: list(dcam.split(book(), "foaf:Person", **f)),
    "parse": lambda **f: Graph().parse(
        data="DescriptionSet(Description(ResourceURI(<http://example.org/%>) "
        f'Statement(PropertyURI({TITLE}) LiteralValueString("T"))))',
        format="dc-text",
        **f,
    ),
    "serialize": lambda **f: graph_of("http://example.org/%", DCTERMS.title).serialize(
        format="dc-text", **f
    ),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_the_handler_gets_what_the_warnings_module_would(call):
    with pytest.warns(dcam.DcamWarning) as caught:
        call()
    seen = []
    call(on_warning=seen.append)
    issued = [one.message for one in caught if one.category is dcam.DcamWarning]
    assert list(map(str, seen)) == list(map(str, issued))


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("error", [dcam.ParseError("stop"), OSError("stop")], ids=repr)
def test_what_the_handler_raises_reaches_the_caller(call, error):
    def refuse(warning):
        raise error

    with pytest.raises(type(error)) as raised:
        call(on_warning=refuse)
    assert raised.value is error
    with pytest.warns(dcam.DcamWarning):
        dcam.loads(damaged())


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_handler_must_be_a_function(call):
    with pytest.raises(TypeError, match="on_warning must be a function, not list"):
        call(on_warning=[])


@pytest.mark.parametrize("parts", [False, True])
@pytest.mark.parametrize("jobs", [1, 2])
def test_every_warning_of_the_workers_and_the_transform_comes_back(
    tmp_path, monkeypatch, jobs, parts
):
    monkeypatch.setattr(parallel, "_FILES_TO_A_BATCH", 2)
    text = damaged("nested")
    lock = threading.Lock()  # It cannot be pickled, and so neither can the handler.
    seen = []

    def keep(warning):
        with lock:
            seen.append(warning.message)

    summary = dcam.convert(
        folder_of(tmp_path, 8),
        f"{tmp_path}/out/",
        transform=lambda record: dcam.merge(record, dcam.loads(text)),
        jobs=jobs,
        parts=parts,
        on_warning=keep,
    )
    names = [message.removeprefix("<http://example.org/").split()[0] for message in seen]
    assert names == [name for number in range(8) for name in (str(number), "nested")]
    assert summary.warnings == 16


def test_interleaved_iterators_keep_their_warnings_apart(tmp_path):
    folder = folder_of(tmp_path, 7)
    first = []
    second = []
    one = dcam.iter_records(folder, on_warning=first.append)
    other = dcam.iter_records(folder, on_warning=second.append)
    for count, _ in enumerate(zip(one, other, strict=True), 1):
        with pytest.warns(dcam.DcamWarning):
            dcam.loads(damaged())
        assert len(first) == len(second) == count


def test_an_iterator_may_be_finished_in_another_thread(tmp_path):
    seen = []
    records = dcam.iter_records(folder_of(tmp_path, 3), on_warning=seen.append)
    next(records)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(list, records).result()
    assert len(seen) == 3


def test_threads_keep_their_warnings_apart():
    all_are_reading = threading.Barrier(4)

    def messages_of(name):
        def inputs():
            all_are_reading.wait(60)
            yield stream(damaged(name))

        seen = []
        dcam.stats(inputs(), on_warning=seen.append)
        return [warning.message.split()[0] for warning in seen]

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(messages_of, "abcd"))
    assert found == [[f"<http://example.org/{name}"] for name in "abcd"]


def test_a_nested_call_may_have_a_handler_of_its_own():
    inner = []
    outer = []
    dcam.convert(
        stream(damaged("outer")),
        io.BytesIO(),
        transform=lambda _: dcam.loads(damaged("inner"), on_warning=inner.append),
        on_warning=outer.append,
    )
    assert ["inner" in warning.message for warning in inner + outer] == [True, False]


def test_a_handler_that_uses_the_library_is_not_called_again():
    with pytest.warns(dcam.DcamWarning, match="inner"):
        dcam.loads(damaged(), on_warning=lambda _: dcam.loads(damaged("inner")))
