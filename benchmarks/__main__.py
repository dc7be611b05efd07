"""Prints each comparison as a row of a Markdown table."""

from __future__ import annotations

import argparse
import bz2
import compileall
import importlib.util
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import cached_property
from pathlib import Path

import rdflib

from benchmarks import data
from benchmarks.timing import Command, Measure, in_turns, once, script

HERE = Path(__file__).parent
DCAM = script("dcam")
PEERS = (sys.executable, HERE / "peers.py")
EXAMPLES = HERE.parent / "examples"
PROFILE = EXAMPLES / "gutenberg-profile.csv"
CORPUS = Path(os.environ.get("DCAM_RDF_CORPORA", ""), "corpus")


def row(work: str, ours: float, baseline: str, theirs: float, ratio: str, unit: str = "s") -> None:
    figure = "{:.2f} s" if unit == "s" else "{:.0f} MB"
    cells = [work, figure.format(ours), baseline, figure.format(theirs), ratio]
    print(f"| {' | '.join(cells)} |", flush=True)


def faster(work: str, ours: Measure, baseline: str, theirs: Measure) -> None:
    row(
        work,
        ours.seconds,
        baseline,
        theirs.seconds,
        f"{theirs.seconds / ours.seconds:.1f}× as fast",
    )


def relative(work: str, ours: float, baseline: str, theirs: float) -> None:
    row(work, ours, baseline, theirs, f"{ours / theirs:.2f}× its time")


def memory(ours: Measure, theirs: Measure) -> None:
    share = f"{ours.megabytes / theirs.megabytes:.2f}× its memory"
    row("the same, peak memory", ours.megabytes, "", theirs.megabytes, share, "MB")


class Benchmarks:
    """Each group is a method, which makes its data, times its commands and prints its rows."""

    GROUPS = (
        "convert",
        "validate",
        "shapes",
        "archive",
        "streams",
        "harvest",
        "crosswalk",
        "sheet",
        "split",
        "bridge",
        "startup",
        "vocabulary",
        "profile",
        "growth",
    )

    def __init__(self, folder: Path, triples: int, runs: int, turn: float) -> None:
        self.folder = folder
        self.triples = triples
        self.runs = runs
        self.turn = turn
        self.size = f"{triples:,} triples"

    def timed(self, *commands: Command, statuses: tuple[int, ...] = ()) -> list[Measure]:
        return in_turns(*commands, runs=self.runs, seconds=self.turn, statuses=statuses)

    @cached_property
    def turtle(self) -> Path:
        return data.catalogue(self.folder / "clean.ttl", self.triples)

    @cached_property
    def large(self) -> Path:
        return data.catalogue(self.folder / "large.ttl", 10 * self.triples)

    def convert(self) -> None:
        xml = data.catalogue(self.folder / "clean.rdf", self.triples)
        for name, path in (("Turtle", self.turtle), ("RDF/XML", xml)):
            ours, theirs = self.timed(
                (DCAM, "convert", path, "-t", "json"), (*PEERS, "rdflib_parse", path)
            )
            faster(f"`convert` {self.size}, {name} to JSON", ours, "`rdflib.Graph().parse`", theirs)
            memory(ours, theirs)
        pipe = script("rdfpipe"), "-i", "xml", "-o", "turtle", xml
        ours, theirs = self.timed((DCAM, "convert", xml, "-t", "turtle"), pipe)
        faster("`convert` RDF/XML to Turtle", ours, "`rdfpipe`", theirs)
        memory(ours, theirs)

    def validate(self) -> None:
        faulty = data.catalogue(self.folder / "faulty.ttl", self.triples, faulty_every=100)
        pyshacl = script("pyshacl"), "-s", HERE / "core.ttl", faulty
        ours, theirs = self.timed((DCAM, "validate", faulty), pyshacl, statuses=(1, 1))
        faster(f"`validate` {self.size}, 1% of records faulty", ours, "`pyshacl`", theirs)
        if not importlib.util.find_spec("shacl"):
            print("The Rust shacl package (extra [bench]) is not installed.", file=sys.stderr)
            return
        rust = *PEERS, "rust_shacl", HERE / "core.ttl", self.large
        ours, theirs = self.timed((DCAM, "validate", self.large), rust)
        faster(f"`validate` {10 * self.triples:,} clean triples", ours, "the Rust `shacl`", theirs)

    def shapes(self) -> None:
        shapes = CORPUS / "dcat-ap/3-shapes.ttl"
        sample = CORPUS / "dcat-ap/dataset_health.ttl"
        if not shapes.exists():
            print("DCAM_RDF_CORPORA does not name the DCAT-AP files.", file=sys.stderr)
            return
        size = len(rdflib.Graph().parse(sample))
        count = self.triples // 2 // size
        whole = self.folder / "dcat.ttl"
        whole.write_text("".join(data.copies(sample, count)), encoding="utf-8")
        ours = DCAM, "validate", "--shapes", shapes, "--report", "json"
        pyshacl = script("pyshacl"), "-s", shapes, whole
        fast, theirs = self.timed((*ours, whole), pyshacl, statuses=(1, 1))
        faster(f"`validate --shapes` {count * size:,} triples of DCAT", fast, "`pyshacl`", theirs)

        count = self.triples // 40
        small = sample.with_name("catalog_datasets_list.rdf")
        records = self._packed("dcat.tar", "ttl", data.copies(small, count))
        tenth = self._packed("tenth.tar", "ttl", data.copies(small, count // 10))
        loop = *PEERS, "pyshacl_loop", shapes, tenth
        fast, theirs = self.timed((*ours, records), loop, statuses=(1, 0))
        baseline = "ten times a `pyshacl.validate` loop over a tenth"
        theirs = theirs._replace(seconds=10 * theirs.seconds)
        faster(f"the same on {count:,} small records", fast, baseline, theirs)

        seconds = json.loads(subprocess.check_output([*PEERS, "loaded_shapes", shapes, small]))
        ratio = f"{seconds['pyshacl'] / seconds['dcam']:.1f}× as fast"
        work = "1,000 calls on one small record, with loaded shapes"
        row(work, 1000 * seconds["dcam"], "`pyshacl.validate`", 1000 * seconds["pyshacl"], ratio)

    def _tar(self, name: str, faulty_every: int) -> Path:
        records = data.records(2 * self.triples, faulty_every)
        texts = (data.XML_HEAD + data.rdfxml(record) + data.XML_TAIL for record in records)
        return self._packed(name, "rdf", texts)

    def _packed(self, name: str, extension: str, texts: Iterable[str]) -> Path:
        with tarfile.open(self.folder / name, "w") as archive:
            for number, content in enumerate(map(str.encode, texts)):
                member = tarfile.TarInfo(f"{number}.{extension}")
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
        return self.folder / name

    @cached_property
    def gutenberg(self) -> tuple[Path, str]:
        packed = CORPUS / "gutenberg-3067-records.tar.bz2"
        tar = self.folder / "gutenberg.tar"
        if not packed.exists():
            return self._tar("generated.tar", 0), "generated records"
        with bz2.open(packed) as source, tar.open("wb") as target:
            shutil.copyfileobj(source, target)
        return tar, "3,067 Gutenberg records"

    @cached_property
    def reply(self) -> tuple[Path, int]:
        count = self.triples // 5
        replies = CORPUS / "oai" if CORPUS.exists() else EXAMPLES
        return data.harvest(self.folder / "harvest.xml", replies, count), count

    def harvest(self) -> None:
        reply, count = self.reply
        convert = DCAM, "convert", reply, "-t", "jsonl", "--jobs"
        theirs, two, one, iterated, *others = self.timed(
            (*PEERS, "sickle", reply),
            (*convert, 2),
            (*convert, 1),
            (*PEERS, "iter_records", reply),
            (DCAM, "validate", "--lint", reply, "--jobs", 2),
            (DCAM, "stats", reply, "--jobs", 2),
            (DCAM, "refine", reply, "-t", "jsonl", "--jobs", 2),
        )
        for work, ours in (
            (f"{count:,} OAI-PMH records to `jsonl`, two cores", two),
            ("the same, one core", one),
            ("the same through `iter_records`", iterated),
        ):
            relative(work, ours.seconds, "Sickle", theirs.seconds)
        for name, ours in zip(("validate --lint", "stats", "refine"), others, strict=True):
            relative(f"`{name}` on that harvest", ours.seconds, "`convert`", two.seconds)

    def crosswalk(self) -> None:
        reply, count = self.reply
        coar = CORPUS / "skos/coar-resource-types-3.2.nt"
        types = coar.resolve() if coar.exists() else EXAMPLES / "kinds.ttl"
        concepts = 5 * self.triples // 2
        small = data.vocabulary(self.folder / "small.nt", 1 + concepts // 500)
        large = data.vocabulary(self.folder / "large.nt", concepts)
        with_small = data.crosswalk(self.folder / "small.csv", types, small)
        with_large = data.crosswalk(self.folder / "large.csv", types, large)
        options = "-t", "jsonl", "--jobs", 2

        plain, ours = self.timed(
            (DCAM, "convert", reply, *options),
            (DCAM, "crosswalk", reply, "--table", with_small, *options),
        )
        relative(f"`crosswalk` {count:,} records", ours.seconds, "`convert`", plain.seconds)

        converting, loading, both = self.timed(
            (DCAM, "convert", large, "-t", "ntriples"),
            (DCAM, "crosswalk", EXAMPLES / "harvest.xml", "--table", with_large, *options),
            (DCAM, "crosswalk", reply, "--table", with_large, *options),
        )
        work = f"reading a lookup of {concepts:,} concepts"
        relative(work, loading.seconds, "`convert` of that file", converting.seconds)
        work = "the records with that lookup"
        relative(work, both.seconds, "the two rows above", ours.seconds + loading.seconds)
        memory(both, ours)

    def sheet(self) -> None:
        count = self.triples // 2
        large, small = (data.sheet(self.folder / f"{n}.csv", n) for n in (count, count // 10))
        convert = DCAM, "convert", "-t", "jsonl", "--jobs"
        theirs, two, one, tenth = self.timed(
            (*PEERS, "csv_loop", large),
            (*convert, 2, large),
            (*convert, 1, large),
            (*convert, 1, small),
        )
        for work, ours in (
            (f"{count:,} rows of 20 columns to `jsonl`", two),
            ("the same, one core", one),
        ):
            relative(work, ours.seconds, "`csv.reader` and `json.dumps`", theirs.seconds)
        memory(one, tenth)

    def split(self) -> None:
        # In a process of its own, since a command's peak memory would count from this one's.
        with ProcessPoolExecutor(1) as other:
            small, large = (
                other.submit(data.shuffled, self.folder / f"{n}.nt", n * self.triples).result()
                for n in (5, 50)
            )
        convert = DCAM, "convert", "-t", "jsonl"
        whole, tenth = self.timed((*convert, small), (*convert, "--split", small))
        ours = once((*convert, "--split", large))
        work = f"`--split`, {50 * self.triples:,} shuffled triples"
        relative(work, ours.seconds, "ten times a tenth of that in memory", 10 * whole.seconds)
        relative("the same", ours.seconds, "`--split` on a tenth of that", tenth.seconds)
        memory(ours, tenth)

    def streams(self) -> None:
        tar, work = self.gutenberg
        names = ("jsonl", "nquads", "trig", "turtle")
        commands = [(DCAM, "convert", tar, "-j2", "-t", name) for name in names]
        plain, *others = self.timed(*commands)
        for name, ours in zip(names[1:], others, strict=True):
            relative(f"{work} to `{name}`", ours.seconds, "to `jsonl`", plain.seconds)

    def archive(self) -> None:
        tar, work = self.gutenberg
        command = DCAM, "convert", tar, "-t", "jsonl", "--jobs", 2
        ours, theirs = self.timed(command, (*PEERS, "rdflib_loop", tar))
        faster(f"{work}, tar to `jsonl`, two cores", ours, "an rdflib parse loop", theirs)

        faulty = DCAM, "validate", self._tar("faulty.tar", faulty_every=1)
        clean = DCAM, "validate", self._tar("clean.tar", faulty_every=0)
        ours, theirs = self.timed(faulty, clean, statuses=(1, 0))
        relative(
            "`validate` an archive, every record faulty",
            ours.seconds,
            "a clean one",
            theirs.seconds,
        )

    def bridge(self) -> None:
        command = [*PEERS, "bridge", self.turtle, HERE / "core.ttl"]
        seconds = json.loads(subprocess.check_output(command))
        for work, ours, baseline, theirs in (
            ("`to_graph`", "to_graph", "bare `Graph.add`", "add"),
            ("`from_graph`", "from_graph", "bare `Graph.predicate_objects`", "walk"),
            ("`from_graph`", "from_graph", "`load` of the Turtle file", "load"),
            ("`validate(graph)`", "validate", "`pyshacl.validate`", "pyshacl"),
        ):
            relative(f"{work}, {self.size}", seconds[ours], baseline, seconds[theirs])

    def startup(self) -> None:
        record = data.catalogue(self.folder / "one.rdf", 1)
        baseline = sys.executable, "-c", "import rdflib"
        ours, theirs = self.timed((DCAM, "convert", record), baseline)
        relative("`convert` one small record", ours.seconds, "`import rdflib`", theirs.seconds)

    def vocabulary(self) -> None:
        names = ["convert", "infer", "dumb-down", "upgrade", "refine"]
        commands = [(DCAM, name, self.turtle, "-t", "turtle") for name in names]
        plain, *others = self.timed(*commands, (DCAM, "validate", "--lint", self.turtle))
        for name, ours in zip([*names[1:], "validate --lint"], others, strict=True):
            relative(f"`{name}`, {self.size}", ours.seconds, "`convert`", plain.seconds)

    def profile(self) -> None:
        shapes = self.folder / "shapes.ttl"
        once((DCAM, "profile", "shacl", PROFILE, "-o", shapes))
        command = DCAM, "validate", self.turtle, "--profile", PROFILE
        ours, theirs = self.timed(command, (script("pyshacl"), "-s", shapes, self.turtle))
        faster(f"`validate --profile`, {self.size}", ours, "`pyshacl` with the export", theirs)

    def growth(self) -> None:
        pairs = {f"{10 * self.triples:,} triples": (self.large, self.turtle)}
        size = self.triples // 2
        for shape, name in (
            ("wide", f"one resource with {size:,} statements"),
            ("chain", f"a chain of {size:,} blank nodes"),
            ("shared", f"one value in {size:,} statements"),
        ):
            large, small = (
                data.extreme(self.folder / f"{shape}{n}.ttl", shape, n) for n in (size, size // 10)
            )
            pairs[name] = large, small
        for name, paths in pairs.items():
            ours, tenth = self.timed(*((DCAM, "convert", path, "-t", "turtle") for path in paths))
            relative(f"`convert` {name}", ours.seconds, "a tenth of that", tenth.seconds)
            memory(ours, tenth)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"some of {', '.join(Benchmarks.GROUPS)}")
    parser.add_argument("--triples", type=int, default=200_000)
    parser.add_argument(
        "--runs", type=int, default=3, help="turns of each command; the median counts"
    )
    parser.add_argument("--turn", type=float, default=5, help="seconds that a turn lasts at least")
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(Benchmarks.GROUPS):
        parser.error(f"no such group: {unknown.pop()}")
    compileall.compile_dir(HERE.parent / "dcam_rdf", quiet=1)  # As pip did for the peers.
    print("| work | dcam | baseline | its figure | ratio |\n|---|---:|---|---:|---|")
    with tempfile.TemporaryDirectory() as folder:
        benchmarks = Benchmarks(Path(folder), arguments.triples, arguments.runs, arguments.turn)
        for group in arguments.groups or Benchmarks.GROUPS:
            getattr(benchmarks, group)()


if __name__ == "__main__":
    main()
