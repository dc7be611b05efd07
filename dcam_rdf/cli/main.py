"""The command group, and how a run ends."""

from __future__ import annotations

import gc
import io
import os
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from dcam_rdf import __version__
from dcam_rdf.cli.signals import end_if_signalled, handle_signals
from dcam_rdf.cli.streams import say
from dcam_rdf.collection.processing import collect_garbage_rarely
from dcam_rdf.errors import DcamError, DcamWarning
from dcam_rdf.io import windows
from dcam_rdf.option_names import speaking_to

# In the order of the help. Each is the function of that name in the module of that name.
_COMMANDS = """convert validate refine crosswalk dumb-down infer upgrade show diff diagram stats
    columns terms formats shapes profile""".split()
_FAILED = 2
_PIPE_CLOSED = 141  # What a shell reports for a program that SIGPIPE has ended.
_SECONDS_BETWEEN_THREAD_SWITCHES = 0.0003


class _Commands(click.Group):
    """Imports only the command that is run, and turns each failure into one message."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return _COMMANDS

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        name = cmd_name.replace("-", "_")
        command: click.Command = getattr(import_module(f"dcam_rdf.cli.{name}"), name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with (
                warnings.catch_warnings(action="always", category=DcamWarning),
                speaking_to(command_line=True),
            ):
                warnings.showwarning = _show_warning
                status = super().invoke(ctx)
            sys.stdout.flush()
        except DcamError as error:
            say(error)
            status = _FAILED
        except KeyboardInterrupt:
            end_if_signalled()
            raise
        except MemoryError:
            say(DcamError("out of memory; --split reads one large graph as many records"))
            status = _FAILED
        except OSError as error:
            # Python would try to write the rest again on its way out, and complain.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            status = _PIPE_CLOSED if windows.is_closed_pipe(error) else _FAILED
            if status == _FAILED:
                say(DcamError(f"cannot write: {error.strerror or error}"))
        ctx.exit(status or 0)


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    if isinstance(message, DcamWarning):
        say(message)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="dcam")
def dcam() -> None:
    """Map Dublin Core description sets (DCAM) to RDF and back, and check them with SHACL.

    A description set is one record in the DCMI Abstract Model. An input is a file, a folder, an
    archive, or - for standard input. It may hold RDF, spreadsheets, web pages or OAI-PMH replies.
    Nothing is fetched from the network. `dcam COMMAND --help` explains a command.

    \b
    Examples:
      dcam show record.ttl                      RDF as a description set
      dcam convert record.dctext -t turtle      a description set as RDF
      dcam validate catalogue.tar.bz2 --lint    what is wrong, and on which line

    Exit status: 0 done and conforming; 1 done, but with violations, differences or skipped
    records; 2 could not do the job.

    \b
    Shell completion (for zsh, say zsh_source):
      eval "$(_DCAM_COMPLETE=bash_source dcam)"
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    handle_signals()
    collect_garbage_rarely()
    # At Python's usual interval, workers would idle while the threads of their pipes wait.
    sys.setswitchinterval(_SECONDS_BETWEEN_THREAD_SWITCHES)
    try:
        dcam(windows.expanded(sys.argv[1:]), prog_name="dcam")
    finally:
        # Python would otherwise search a large record for garbage on its way out.
        gc.freeze()
