"""Running the command line."""

import os
import resource
import subprocess
import sys

import click
from click.testing import CliRunner

from dcam_rdf.cli.main import dcam

COMMAND = [sys.executable, "-m", "dcam_rdf"]


def run(*arguments, input=None):
    """In this process, which is quick. An exception fails the test."""
    return CliRunner().invoke(dcam, list(map(str, arguments)), input=input, catch_exceptions=False)


def spawn(*arguments, env=None, limits=None, **options):
    """In a process of its own, under the given resource limits."""

    def restrict():
        for name, amount in (limits or {}).items():
            resource.setrlimit(getattr(resource, f"RLIMIT_{name}"), (amount, amount))

    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        env={**os.environ, **(env or {})},
        preexec_fn=restrict,
        timeout=300,
        **({"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options),
    )


def every_command(group=dcam, words=()):
    """Each command, with the words that call it."""
    for name in group.list_commands(None):
        command = group.get_command(None, name)
        yield (*words, name), command
        if isinstance(command, click.Group):
            yield from every_command(command, (*words, name))
