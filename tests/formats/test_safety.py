"""Nothing is fetched or opened on a document's say, and no input exhausts or crashes the process."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import pytest

import dcam_rdf as dcam
from tests import oracle
from tests.commands import run, spawn
from tests.samples import EX, PREFIXES, XMLNS, rdfxml, saved, turtle, values

CONTEXT = "http://example.org/context"


def dc_xml(elements):
    return f"<record {XMLNS}>{elements}</record>"


@pytest.mark.parametrize("document", [rdfxml, dc_xml])
@pytest.mark.parametrize(
    ("doctype", "element", "cause"),
    [
        (
            '<!DOCTYPE r [<!ENTITY e SYSTEM "{text}">]>',
            "<dc:title>&e;</dc:title>",
            "external entity",
        ),
        ('<!DOCTYPE r SYSTEM "{dtd}">', "<dc:title>&e;</dc:title>", "undefined entity"),
        ('<!DOCTYPE r SYSTEM "{dtd}">', '<dc:title rdf:resource="a:&e;"/>', "undefined entity"),
        (
            '<!DOCTYPE r [<!ENTITY % p SYSTEM "{dtd}"> %p;]>',
            "<dc:title>&e;</dc:title>",
            "parameter entity",
        ),
    ],
)
def test_no_other_file_is_opened(document, doctype, element, cause, tmp_path):
    text, dtd = saved(tmp_path / "t", "secret"), saved(tmp_path / "d", '<!ENTITY e "secret">')
    with pytest.raises(dcam.ParseError, match=cause):
        dcam.loads(doctype.format(text=text.as_uri(), dtd=dtd.as_uri()) + document(element))


@pytest.mark.parametrize("document", [rdfxml, dc_xml])
def test_an_external_dtd_that_is_not_needed_does_no_harm(document, tmp_path):
    dtd = saved(tmp_path / "d", '<!ATTLIST dc:title xml:lang CDATA "fr">')
    record = dcam.loads(
        f'<!DOCTYPE r SYSTEM "{dtd.as_uri()}">' + document("<dc:title>a</dc:title>")
    )
    assert values(record) == [dcam.ValueString("a")]


@pytest.mark.parametrize("context", [CONTEXT, [{}, CONTEXT], {"@version": 1.1, "@import": CONTEXT}])
def test_a_remote_context_is_refused_until_a_file_supplies_it(context, tmp_path):
    document = saved(
        tmp_path / "r.jsonld", json.dumps({"@context": context, "@id": EX.s, "name": "n"}, indent=1)
    )
    refused = run("convert", document)
    assert refused.exit_code == 2
    assert f"r.jsonld:2: error: the @context <{CONTEXT}> is remote" in refused.stderr
    assert "--context URL=FILE" in refused.stderr
    local = saved(tmp_path / "c.json", json.dumps({"@context": {"name": EX.name}}))
    result = run("convert", document, "--context", f"{CONTEXT}={local}", "-t", "nt")
    assert oracle.parsed(result.stdout) == oracle.expected('ex:s ex:name "n" .')


def test_shapes_can_neither_import_nor_query_other_files(tmp_path):
    other = saved(tmp_path / "o.ttl", PREFIXES + "ex:O sh:targetNode ex:s ; sh:class ex:Never .")
    imports = f"ex:S sh:targetNode ex:s ; sh:nodeKind sh:IRI ; <http://www.w3.org/2002/07/owl#imports> <{other.as_uri()}> ."
    assert dcam.validate(turtle("ex:s ex:p 1 ."), shapes=turtle(imports)).conforms
    query = f'ex:S sh:targetNode ex:s ; sh:sparql [ sh:select "SELECT $this FROM <{other.as_uri()}> WHERE {{ ?s ?p ?o }}" ] .'
    with pytest.raises(dcam.ProfileError, match="nothing is ever fetched"):
        dcam.validate(turtle("ex:s ex:p 1 ."), shapes=turtle(query))


def entities(count, value, use="<dc:title>&e0;</dc:title>", last="x"):
    chain = "".join(f'<!ENTITY e{n} "{value.format(f"&e{n + 1};")}">' for n in range(count))
    return f'<!DOCTYPE r [{chain}<!ENTITY e{count} "{last}">]>' + rdfxml(use)


def zeros_in_tar():
    member, packed = tarfile.TarInfo("a.ttl"), io.BytesIO()
    member.size = 300 << 20
    packed.write(gzip.compress(member.tobuf()) + gzip.compress(b" " * (1 << 20)) * 300)
    return packed.getvalue() + gzip.compress(bytes(1024))


def zeros_in_zip():
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive,
        archive.open("a.ttl", "w") as member,
    ):
        for _ in range(300):
            member.write(b" " * (1 << 20))
    return packed.getvalue()


DEEP = 200_000
HOSTILE = {
    "laughs.rdf": (lambda: entities(12, "{0}" * 10), "entity expansion"),
    "quadratic.rdf": (
        lambda: entities(0, "", f"<dc:title>{'&e0;' * 50_000}</dc:title>", "x" * 50_000),
        "entity expansion",
    ),
    "defaults.rdf": (
        lambda: (
            f'<!DOCTYPE r [<!ATTLIST ex:p ex:q CDATA "{"x" * 1_000_000}">]>'
            + rdfxml("<ex:p/>" * 2000)
        ),
        "entity expansion",
    ),
    "entity-chain.rdf": (lambda: entities(100_000, "{0}"), "nesting depth"),
    "deep.rdf": (
        lambda: rdfxml('<ex:p rdf:parseType="Resource">' * DEEP + "</ex:p>" * DEEP),
        "nesting depth",
    ),
    "deep.xml": (
        lambda: dc_xml("<dc:title>t</dc:title>" + "<a>" * DEEP + "</a>" * DEEP),
        "nesting depth",
    ),
    "deep.ttl": (
        lambda: "<a:s> <a:p> " + "[ <a:p> " * DEEP + "1" + " ]" * DEEP + " .",
        "nesting depth",
    ),
    "terms.ttl": (
        lambda: "<a:s> <a:p> " + "<<( <a:s> <a:p> " * 9000 + "1" + " )>>" * 9000 + " .",
        "triple term",
    ),
    "terms.nq": (
        lambda: "<a:s> <a:p> " + "<<( <a:s> <a:p> " * DEEP + '"1"' + " )>>" * DEEP + " <a:g> .",
        "triple term",
    ),
    "deep.jsonld": (lambda: '{"a:p":' * 6000 + "1" + "}" * 6000, "nesting depth"),
    "terms.jsonld": (
        lambda: json.dumps({"@context": {f"t{n}": f"t{n + 1}:x" for n in range(50_000)}, "t0": 1}),
        "nesting depth",
    ),
    "deep.json": (
        lambda: '{"dcam": 1, "descriptions": ' + "[" * DEEP + "]" * DEEP + "}",
        "nesting depth",
    ),
    "deep.dctext": (lambda: "DescriptionSet (" + " Description (" * DEEP, "expected ResourceURI"),
    "literal.ttl": (lambda: f'<a:s> <a:p> "{"x" * 40_000_000}" .', "size limit"),
    "literal.rdf": (lambda: rdfxml(f"<ex:p>{'x' * 40_000_000}</ex:p>"), "size limit"),
    "bomb.ttl.gz": (lambda: gzip.compress(b" " * (1 << 20)) * 1000, "decompressed size"),
    "bomb.tar.gz": (zeros_in_tar, "decompressed size"),
    "bomb.zip": (zeros_in_zip, "decompressed size"),
}


@pytest.mark.parametrize("name", HOSTILE)
def test_hostile_input_is_refused_within_a_cap_on_memory_and_time(name, tmp_path):
    make, limit = HOSTILE[name]
    result = spawn("convert", saved(tmp_path / name, make()), limits={"AS": 700 << 20, "CPU": 30})
    assert result.returncode == 2
    (message,) = result.stderr.decode().splitlines()
    assert name in message
    assert limit in message


@pytest.mark.parametrize(
    ("content", "limit", "enough"),
    [
        (entities(1, "{0}" * 10, last="x" * 10), "entities", 1000),
        (rdfxml("<ex:p><ex:T><ex:p>a</ex:p></ex:T></ex:p>"), "depth", 5),
        ("<a:s> <a:p> [ <a:p> ( [ <a:p> [ <a:p> [] ] ] ) ] .", "depth", 5),
        ('<a:s> <a:p> "12345" .', "literal", 5),
        (gzip.compress(b"<a:s> <a:p> 1 ." + b" " * 1000, mtime=0), "decompressed", "1k"),
    ],
)
def test_each_limit_is_adjustable(content, limit, enough, tmp_path):
    path = saved(tmp_path / "record", content)
    assert f"--limit {limit}=N" in run("convert", path, "--limit", f"{limit}=4").stderr
    assert run("convert", path, "--limit", f"{limit}={enough}").exit_code == 0


def test_damaged_compression_is_named(tmp_path):
    path = saved(tmp_path / "r.ttl.gz", gzip.compress(b"<a:s> <a:p> 1 .")[:-6])
    with pytest.raises(dcam.ParseError, match="damaged or cut off"):
        dcam.load(path)


@pytest.mark.parametrize("module", [bz2, lzma, gzip])
def test_a_second_compressed_stream_is_read_or_its_damage_named(module):
    first, second = (module.compress(f'<a:s> <a:p> "{n}" .\n'.encode()) for n in "12")
    assert len(values(dcam.loads(first + bytes(4) + second))) == 2
    damaged = bytearray(second)
    damaged[len(second) // 2] ^= 0xFF
    with pytest.raises(dcam.ParseError, match="damaged"):
        dcam.loads(first + damaged)
