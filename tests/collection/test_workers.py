"""Real processes, and a real Dask cluster on 127.0.0.1."""

import json
import multiprocessing
import os
import pty
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import psutil
import pytest

from dcam_rdf.collection.finding import InputFinder
from dcam_rdf.collection.jobs import ReadJob
from dcam_rdf.collection.parallel import process_in_parallel
from dcam_rdf.collection.processing import Processor, RecordResult
from dcam_rdf.errors import DcamError
from tests.collection.catalogues import numbered, numbers_in, packed
from tests.commands import COMMAND, run, spawn
from tests.samples import EXAMPLES, saved

COUNT = 3000


@pytest.fixture(scope="module")
def catalogue(tmp_path_factory):
    """A tar of a dozen batches, and what one core makes of it."""
    path = packed(tmp_path_factory.mktemp("catalogue") / "c.tar", numbered(COUNT))
    wanted = spawn("convert", path, "-t", "jsonl", "--jobs", 1).stdout
    assert numbers_in(wanted) == list(range(COUNT))
    return path, wanted


def until(condition):
    for _ in range(3000):
        if found := condition():
            return found
        time.sleep(0.02)
    pytest.fail("waited a minute in vain")


def started(*arguments):
    """A run whose output nobody reads yet, so that it stalls when the pipe is full."""
    command = [*COMMAND, *map(str, arguments)]
    return psutil.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, bufsize=0, start_new_session=True
    )


@pytest.mark.parametrize(
    "arguments", [("convert", "-t", "trig"), ("validate", "--report", "json"), ("stats",)]
)
def test_output_is_the_same_for_any_number_of_workers(arguments, catalogue, tmp_path):
    path, lines = catalogue
    inputs = [
        EXAMPLES / "faulty.ttl",
        path,
        saved(tmp_path / "large.jsonl", lines * 2 + b"{broken\n"),
        EXAMPLES / "harvest.xml",
    ]
    one, three = (spawn(*arguments, *inputs, "--jobs", jobs) for jobs in (1, 3))
    assert (one.returncode, one.stdout) == (three.returncode, three.stdout)
    assert one.returncode == 1
    assert one.stderr.splitlines()[:-1] == three.stderr.splitlines()[:-1]
    assert b"large.jsonl" in one.stdout + one.stderr


def test_a_small_input_starts_no_pool(tmp_path, monkeypatch):
    monkeypatch.setattr(multiprocessing, "Pipe", lambda: pytest.fail("a pool was started"))
    assert run("convert", packed(tmp_path / "c.tar", numbered(20)), "--jobs", 8).exit_code == 0


def test_a_killed_worker_loses_no_record(catalogue):
    path, wanted = catalogue
    process = started("convert", path, "-t", "jsonl", "--jobs", 2)
    first = process.stdout.read(100)
    process.children()[0].kill()
    rest, _ = process.communicate(timeout=120)
    assert (process.returncode, first + rest) == (0, wanted)


class Poisoned(ReadJob):
    def do(self, record, notices):
        if record.source.endswith("0007.ttl"):
            os._exit(1)
        return record.source


def test_a_record_that_kills_every_worker_is_named(tmp_path):
    inputs = InputFinder(packed(tmp_path / "c.tar", numbered(600)), {}).find()
    found = list(process_in_parallel(inputs, Processor(Poisoned(), {}, passes_over=True), 2, None))
    assert sum(isinstance(outcome, RecordResult) for outcome in found) == 599
    assert isinstance(found[7], DcamError)
    assert "0007.ttl: a worker died" in str(found[7])


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_an_interruption_leaves_no_process_and_no_partial_file(number, status, catalogue, tmp_path):
    output = saved(tmp_path / "out.jsonl", "old")
    process = started("convert", *[catalogue[0]] * 200, "-o", output, "--jobs", 2)
    workers = until(process.children)
    os.killpg(process.pid, number)
    _, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (status, b"")
    assert (os.listdir(tmp_path), output.read_text()) == (["out.jsonl"], "old")
    assert not any(worker.is_running() for worker in workers)


def test_a_terminal_gets_a_progress_bar_with_the_rate(catalogue, tmp_path):
    ours, theirs = pty.openpty()
    command = [*COMMAND, "convert", catalogue[0], "-o", tmp_path / "out.jsonl"]
    with subprocess.Popen(command, stderr=theirs, env={**os.environ, "TERM": "xterm"}):
        os.close(theirs)
        screen = b""
        with suppress(OSError):  # the end of a terminal's output
            while data := os.read(ours, 1 << 16):
                screen += data
    os.close(ours)
    assert b"records/s" in screen
    assert b"3,000 records converted" in screen


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address, its two workers, and its own process."""

    def dask(stack, module, *arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            module,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += [
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            tmp_path / "scheduler.json",
            *arguments,
        ]
        with (tmp_path / "log").open("ab") as log:
            process = stack.enter_context(
                subprocess.Popen(command, stdout=log, stderr=log, cwd=tmp_path)
            )
        stack.callback(process.kill)
        return process

    with ExitStack() as stack:
        scheduler = dask(stack, "scheduler", "--port", "0")
        workers = [dask(stack, "worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
        until(lambda: (tmp_path / "log").read_text().count("Registered to") == 2)
        yield json.loads((tmp_path / "scheduler.json").read_text())["address"], workers, scheduler


def test_a_dask_cluster_gives_the_same_output_though_a_worker_is_killed(catalogue, cluster):
    (path, wanted), (address, workers, _) = catalogue, cluster
    process = started("convert", path, "-t", "jsonl", "--scheduler", address)
    first = process.stdout.read(100)
    assert not process.children()
    workers[0].kill()
    rest, errors = process.communicate(timeout=180)
    assert (process.returncode, first + rest) == (0, wanted), errors


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_a_scheduler_that_dies_or_falls_silent_gives_one_message(number, catalogue, cluster):
    address, _, scheduler = cluster
    script = """if True:
        from dcam_rdf.cli.main import main
        from dcam_rdf.collection import cluster
        cluster._PATIENCE = 3
        main()"""
    arguments = "convert", *[catalogue[0]] * 20, "-t", "jsonl", "--scheduler", address
    process = subprocess.Popen(
        [sys.executable, "-c", script, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    )
    process.stdout.read(100)
    scheduler.send_signal(number)
    errors = process.communicate(timeout=180)[1].decode()
    wanted = f"dcam: error: the scheduler {address} was lost, so the run is unfinished\n"
    assert (process.returncode, errors) == (2, wanted)


def test_dask_workers_write_the_parts_though_one_is_killed(catalogue, cluster, tmp_path):
    (path, wanted), (address, workers, _), out = catalogue, cluster, tmp_path / "out"
    process = started(
        "convert", *[path] * 4, "-t", "jsonl", "-o", f"{out}/", "--parts", "--scheduler", address
    )
    until(lambda: len(list(out.glob("*.tmp"))) == 2)  # each worker is writing a part
    workers[0].kill()
    _, errors = process.communicate(timeout=180)
    assert (process.returncode, b"12,000 records converted" in errors) == (0, True), errors
    assert [part.read_bytes() for part in out.iterdir()] == [wanted] * 4


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
@pytest.mark.parametrize(
    "moment",
    [
        "os.register_at_fork(after_in_parent=send)",
        "sys.addaudithook(lambda _, args: 'c.tar' in str(args[:1]) and weakref.finalize(set(), send))",
    ],
)
def test_a_signal_ends_the_run_even_where_python_drops_exceptions(number, moment, catalogue):
    script = f"""if True:
        import os, sys, weakref
        from dcam_rdf.cli.main import main
        unsent = [{int(number)}]
        def send(*_):
            if unsent:
                os.kill(os.getpid(), unsent.pop())
        {moment}
        main()"""
    command = [sys.executable, "-c", script, "convert", *[catalogue[0]] * 5, "-t", "jsonl", "-j2"]
    result = subprocess.run(command, capture_output=True, timeout=100)
    assert (result.returncode, result.stderr) == (128 + number, b"")
