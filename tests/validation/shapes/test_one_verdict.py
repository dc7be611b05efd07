"""Generated Core shapes and data, ill-formed ones too, get one outcome from both engines."""

import random
from collections import Counter

import dcam_rdf as dcam
from tests.samples import FIRST_SEED, PREFIXES, saved

SEEDS = range(FIRST_SEED, FIRST_SEED + 60)

NODES = ["ex:a", "ex:b", "ex:c", "_:x", "_:y"]
LITERALS = """
    1 01 2 2.5 1.0 1e0 true false 0 "1"^^xsd:boolean "1"^^xsd:int "300"^^xsd:byte "x"^^xsd:integer
    "" "a" "Ab" "a"^^xsd:string "a"^^xsd:token "a"^^ex:T "é😀" "a"@en "b"@EN "c"@en-GB "a"@eng
    "a"@zh-Hant-TW "b"@zh-Hant "b"@de-AT ""@en "2020-01-02"^^xsd:date "2020-01-02Z"^^xsd:date
    "2020-01-02T00:00:00"^^xsd:dateTime "c.1900"^^xsd:gYear "NaN"^^xsd:double "a"^^xsd:anyURI
    "yes"^^xsd:boolean "<b>"^^rdf:XMLLiteral "P1D"^^xsd:duration "0aF1"^^xsd:hexBinary
""".split()
CLASSES = ["ex:C", "ex:D", "ex:E", "rdfs:Resource"]
DATATYPES = [f"xsd:{name}" for name in ("integer", "string", "boolean", "date", "byte", "decimal")]
DATATYPES += ["rdf:langString", "rdfs:Literal", "rdfs:Datatype", "rdf:XMLLiteral", "ex:T"]
KINDS = ["sh:IRI", "sh:Literal", "sh:BlankNode", "sh:BlankNodeOrIRI", "sh:IRIOrLiteral"]
RANGES = ['"en"', '"EN-gb"', '"zh-Hant"', '"de"', '"*"', '""', '"de-*"']
SWITCHES = ["true", "true", "false", '"1"^^xsd:boolean']
COUNTS = ["0", "1", "1", "2", "+1", "02"]
ANYWHERE = {
    "class": CLASSES,
    "datatype": DATATYPES,
    "nodeKind": KINDS,
    "minLength": COUNTS,
    "maxLength": COUNTS,
    "minInclusive": LITERALS,
    "maxExclusive": LITERALS,
    "pattern": ['"^a"', '"B"', '"1$"'],
    "flags": ['"i"', '""'],
    "hasValue": NODES + LITERALS,
    "equals": ["ex:p", "ex:q"],
    "disjoint": ["ex:p", "ex:q"],
    "closed": SWITCHES,
    "deactivated": SWITCHES,
    "severity": ["sh:Warning", "sh:Info", "ex:Grave"],
    "message": ['"No"', '"Nein"@de'],
}
WITH_PATH = {
    "minCount": COUNTS,
    "maxCount": COUNTS,
    "uniqueLang": SWITCHES,
    "lessThan": ["ex:q"],
    "lessThanOrEquals": ["ex:p"],
}
LISTS = {"in": NODES + LITERALS, "languageIn": RANGES, "ignoredProperties": ["rdf:type", "ex:p"]}
NESTING = ["property", "property", "node", "not", "and", "or", "xone", "qualified"]
TARGETS = ["sh:targetClass ex:C", "sh:targetSubjectsOf ex:p", "sh:targetObjectsOf ex:q"]
TARGETS += ['sh:targetNode ex:a, ex:absent, 1, "a"@en']

ANY_PARAMETER = [*ANYWHERE, *WITH_PATH, *LISTS, "path", "node", "property", "not", "or", "xone"]
ANY_PARAMETER += ["qualifiedValueShape", "qualifiedMinCount", "qualifiedValueShapesDisjoint"]
ANY_PARAMETER += ["targetNode", "targetClass"]
ANY_ARGUMENT = ['"true"', '"false"', "true", "1", "-1", '"1"', '"i"@en', "ex:p", "[]", "()"]
ANY_ARGUMENT += ["( 1 )", "( ex:p )", '( "en"@en )', "[ sh:path ex:p ]", "ex:S0"]


class Maker:
    """Writes the Turtle of one case. Every other seed may break SHACL's syntax rules."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.chance_of_breach = 0.15 if seed % 2 else 0

    def data(self):
        lines = []
        for _ in range(16):
            term = self.pick(self.pick([NODES, LITERALS]))
            lines.append(f"{self.pick(NODES)} ex:{self.pick('pq')} {term} .")
        lines += [f"{self.pick(NODES)} a ex:{name} ." for name in "CDE"]
        return "\n".join([*lines, "ex:E rdfs:subClassOf ex:C ."])

    def shapes(self):
        lines = []
        for number in range(2):
            body = self.body(depth=0, has_path=self.random.random() < 0.3)
            lines.append(f"ex:S{number} {self.pick(TARGETS)} ;\n{body} .")
        # SHACL does not define recursion, so the shared shape does not refer to itself.
        shared = self.body(depth=1, has_path=False).replace("ex:Shared", "ex:Undescribed")
        lines.append(f"ex:Shared {shared} .")
        return "\n".join(lines)

    def path(self, depth=0):
        if depth == 3 or self.random.random() < 0.6:
            return self.pick(["ex:p", "ex:q"])
        one = self.path(depth + 1)
        both = f"( {one} {self.path(depth + 1)} )"
        kind = self.pick(["inverse", "inverse", "zeroOrMore", "oneOrMore", "zeroOrOne"])
        return self.pick([both, f"[ sh:alternativePath {both} ]", f"[ sh:{kind}Path {one} ]"])

    def shape(self, depth, has_path):
        if not has_path and self.random.random() < 0.1:
            return self.pick(["ex:Shared", "ex:Shared", "ex:Undescribed"])
        return f"[ {self.body(depth + 1, has_path)} ]"

    def body(self, depth, has_path):
        choices = ANYWHERE | WITH_PATH if has_path else ANYWHERE
        said = [f"sh:path {self.path()}"] if has_path else []
        for parameter in self.random.sample([*choices, *LISTS], self.pick([1, 2])):
            if parameter in LISTS:
                members = self.random.choices(LISTS[parameter], k=self.pick([0, 1, 2, 4]))
                said.append(f"sh:{parameter} ( {' '.join(members)} )")
            else:
                said.append(f"sh:{parameter} {self.pick(choices[parameter])}")
        if depth < 2:
            said += [self.nested(depth) for _ in range(2 - depth)]
        if self.random.random() < self.chance_of_breach:
            said.append(f"sh:{self.pick(ANY_PARAMETER)} {self.pick(ANY_ARGUMENT)}")
        return " ;\n".join(said)

    def nested(self, depth):
        parameter = self.pick(NESTING)
        if parameter == "qualified":
            return f"sh:property {self.qualified(depth)}, {self.qualified(depth)}"
        if parameter in ("property", "node"):
            return f"sh:{parameter} {self.shape(depth, parameter == 'property')}"
        if parameter == "not":
            return f"sh:not {self.shape(depth, self.pick([True, False]))}"
        count = self.pick([0, 1, 2, 2, 2])
        members = [self.shape(depth, self.pick([True, False])) for _ in range(count)]
        return f"sh:{parameter} ( {' '.join(members)} )"

    def qualified(self, depth):
        bounds = self.random.sample(["Min", "Max"], self.pick([0, 1, 1, 1, 2]))
        said = [f"sh:qualified{bound}Count {self.pick(COUNTS)}" for bound in bounds]
        said.append(f"sh:qualifiedValueShape {self.shape(depth + 1, has_path=False)}")
        said.append(f"sh:qualifiedValueShapesDisjoint {self.pick(SWITCHES)}")
        return f"[ sh:path {self.path()} ; {' ; '.join(said)} ]"


def outcomes(seed, folder):
    """The report or the refusal of each engine."""
    maker = Maker(seed)
    data = saved(folder / "data.ttl", PREFIXES + maker.data())
    shapes = saved(folder / "shapes.ttl", PREFIXES + maker.shapes())
    for engine in ("pyshacl", "fast"):
        try:
            yield dcam.validate(data, shapes=shapes, engine=engine).as_dict()
        except dcam.ProfileError as error:
            yield str(error)


def test_both_engines_give_the_same_findings_or_the_same_refusal(tmp_path):
    seen = Counter()
    for seed in SEEDS:
        reference, fast = outcomes(seed, tmp_path)
        assert fast == reference, seed
        if isinstance(reference, str):
            assert seed % 2, f"the well-formed shapes of seed {seed} are refused"
            seen["refused"] += 1
        else:
            seen.update(finding["rule"] for finding in reference["findings"])
    assert seen["refused"]
    assert seen["ill-formed-shape"]
    assert len(seen) > 25
