import subprocess
import sys

# rdflib goes on using its own private names, but nobody else finds them.
WITHOUT_INTERNALS = """
import sys, types, rdflib, rdflib.term
from rdflib.plugins.stores import memory

public = types.ModuleType("rdflib.term")
vars(public).update({name: value for name, value in vars(rdflib.term).items() if name[0] != "_"})
sys.modules["rdflib.term"] = public
source = open(memory.__file__).read().replace("__spo", "__by_subject")
exec(compile(source, memory.__file__, "exec"), vars(memory))

import dcam_rdf as dcam
record = dcam.loads('''@prefix : <urn:x:> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
    :a :p "007"^^xsd:integer, "Tides"@en-GB, [ :q "1E0"^^xsd:double ] .''')
graph = dcam.to_graph(record)
print(hasattr(graph.store, "_Memory__spo"), dcam.from_graph(graph) == record)
print(*(term for term in graph.objects() if isinstance(term, rdflib.Literal)), sep=",")
try:
    dcam.ValueString("a  b", datatype="xsd:token").to_literal()
except dcam.DcamError as error:
    print(error)
"""


def test_the_mapping_works_when_rdflib_s_internals_are_hidden():
    printed = subprocess.check_output([sys.executable, "-c", WITHOUT_INTERNALS], text=True)
    same, texts, refusal = printed.splitlines()
    assert same == "False True"
    assert set(texts.split(",")) == {"007", "Tides", "1E0"}
    assert refusal.startswith('dcam-rdf cannot keep the white space in "a  b"')
