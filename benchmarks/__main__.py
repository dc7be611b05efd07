"""Prints each comparison as a row of a Markdown table."""

from __future__ import annotations

import argparse
import bz2
import importlib.util
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from functools import cached_property
from pathlib import Path

from benchmarks import data
from benchmarks.timing import Measure, measure, script

HERE = Path(__file__).parent
PEERS = (sys.executable, HERE / "peers.py")
PROFILE = HERE.parent / "examples" / "gutenberg-profile.csv"


def row(work: str, ours: float, baseline: str, theirs: float, ratio: str, unit: str = "s") -> None:
    figures = [f"{value:.2f} s" if unit == "s" else f"{value:.0f} MB" for value in (ours, theirs)]
    print(f"| {work} | {figures[0]} | {baseline} | {figures[1]} | {ratio} |", flush=True)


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
    GROUPS = (
        "convert",
        "validate",
        "archive",
        "bridge",
        "startup",
        "vocabulary",
        "profile",
        "growth",
    )

    def __init__(self, folder: Path, triples: int, runs: int) -> None:
        self.folder, self.triples, self.runs = folder, triples, runs
        self.size = f"{triples:,} triples"

    def dcam(self, *arguments: object, status: int = 0) -> Measure:
        return measure(script("dcam"), *arguments, runs=self.runs, status=status)

    @cached_property
    def turtle(self) -> Path:
        return data.catalogue(self.folder / "clean.ttl", self.triples)

    @cached_property
    def large(self) -> Path:
        return data.catalogue(self.folder / "large.ttl", 10 * self.triples)

    def convert(self) -> None:
        xml = data.catalogue(self.folder / "clean.rdf", self.triples)
        for name, path in (("Turtle", self.turtle), ("RDF/XML", xml)):
            ours, theirs = (
                self.dcam("convert", path, "-t", "json"),
                measure(*PEERS, "rdflib_parse", path, runs=1),
            )
            faster(f"`convert` {self.size}, {name} to JSON", ours, "`rdflib.Graph().parse`", theirs)
            memory(ours, theirs)
        ours = self.dcam("convert", xml, "-t", "turtle")
        theirs = measure(script("rdfpipe"), "-i", "xml", "-o", "turtle", xml, runs=1)
        faster("`convert` RDF/XML to Turtle", ours, "`rdfpipe`", theirs)
        memory(ours, theirs)

    def validate(self) -> None:
        faulty = data.catalogue(self.folder / "faulty.ttl", self.triples, faulty_every=100)
        theirs = measure(script("pyshacl"), "-s", HERE / "core.ttl", faulty, runs=1, status=1)
        work = f"`validate` {self.size}, 1% of records faulty"
        faster(work, self.dcam("validate", faulty, status=1), "`pyshacl`", theirs)
        if importlib.util.find_spec("shacl"):
            theirs = measure(*PEERS, "rust_shacl", HERE / "core.ttl", self.large, runs=self.runs)
            work = f"`validate` {10 * self.triples:,} clean triples"
            faster(work, self.dcam("validate", self.large), "the Rust `shacl`", theirs)
        else:
            print("The Rust shacl package (extra [bench]) is not installed.", file=sys.stderr)

    def _tar(self, name: str, faulty_every: int) -> Path:
        with tarfile.open(self.folder / name, "w") as archive:
            for number, record in enumerate(data.records(2 * self.triples, faulty_every)):
                content = (data.XML_HEAD + data.rdfxml(record) + data.XML_TAIL).encode()
                member = tarfile.TarInfo(f"{number}.rdf")
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
        return self.folder / name

    def archive(self) -> None:
        tar = clean = self._tar("clean.tar", 0)
        work = "generated records"
        packed = Path(
            os.environ.get("DCAM_RDF_CORPORA", ""), "corpus", "gutenberg-3067-records.tar.bz2"
        )
        if packed.exists():
            tar, work = self.folder / "gutenberg.tar", "3,067 Gutenberg records"
            with bz2.open(packed) as source, tar.open("wb") as target:
                shutil.copyfileobj(source, target)
        ours = self.dcam("convert", tar, "-t", "jsonl", "--jobs", 2)
        theirs = measure(*PEERS, "rdflib_loop", tar, runs=1)
        faster(f"{work}, tar to `jsonl`, two cores", ours, "an rdflib parse loop", theirs)
        faulty = self.dcam("validate", self._tar("faulty.tar", 1), status=1)
        work = "`validate` an archive, every record faulty"
        relative(work, faulty.seconds, "a clean one", self.dcam("validate", clean).seconds)

    def bridge(self) -> None:
        printed = subprocess.run([*PEERS, "bridge", self.turtle], capture_output=True, check=True)
        copy, *ours = map(float, printed.stdout.split())
        for name, seconds in zip(("from_graph", "to_graph"), ours, strict=True):
            relative(f"`{name}`, {self.size}", seconds, "copying the graph", copy)

    def startup(self) -> None:
        record = data.catalogue(self.folder / "one.rdf", 1)
        ours = measure(script("dcam"), "convert", record, runs=7 * self.runs)
        theirs = measure(sys.executable, "-c", "import rdflib", runs=7 * self.runs)
        relative("`convert` one small record", ours.seconds, "`import rdflib`", theirs.seconds)

    def vocabulary(self) -> None:
        plain = self.dcam("convert", self.turtle, "-t", "turtle").seconds
        for command in ("infer", "dumb-down", "upgrade"):
            ours = self.dcam(command, self.turtle, "-t", "turtle").seconds
            relative(f"`{command}`, {self.size}", ours, "`convert`", plain)
        relative(
            "`validate --lint`",
            self.dcam("validate", "--lint", self.turtle).seconds,
            "`convert`",
            plain,
        )

    def profile(self) -> None:
        shapes = self.folder / "shapes.ttl"
        measure(script("dcam"), "profile", "shacl", PROFILE, "-o", shapes, runs=1)
        ours = self.dcam("validate", self.turtle, "--profile", PROFILE)
        theirs = measure(script("pyshacl"), "-s", shapes, self.turtle, runs=1)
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
            ours, tenth = (self.dcam("convert", path, "-t", "turtle") for path in paths)
            relative(f"`convert` {name}", ours.seconds, "a tenth of that", tenth.seconds)
            memory(ours, tenth)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("groups", nargs="*", help=f"some of {', '.join(Benchmarks.GROUPS)}")
    parser.add_argument("--triples", type=int, default=200_000)
    parser.add_argument(
        "--runs", type=int, default=3, help="of each quick command; the median counts"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.groups) - set(Benchmarks.GROUPS):
        parser.error(f"no such group: {unknown.pop()}")
    print("| work | dcam | baseline | its figure | ratio |\n|---|---:|---|---:|---|")
    with tempfile.TemporaryDirectory() as folder:
        benchmarks = Benchmarks(Path(folder), arguments.triples, arguments.runs)
        for group in arguments.groups or Benchmarks.GROUPS:
            getattr(benchmarks, group)()


if __name__ == "__main__":
    main()
