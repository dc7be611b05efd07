"""The guard, which sees to it that a file that a run reads is never the worse for it.

It is told of all that a run reads and writes, and compares files and not their names. The rules:

- A *side file*, such as a profile, a vocabulary or a column file, is never written over.
- A file of records may be replaced only by records, and only if `in_place` finds that nothing of
  it would be lost.
- Nothing that may hold records is written over within an input folder, and no output folder
  holds an input folder.
- Nothing is written into a file that is being read, as a shell's ``>>`` would have it.
- No output takes the place of another.

It keeps only the few files that an output could touch, so its memory is flat.
"""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, cast

from rdflib import Graph

from dcam_rdf.collection.finding import Argument, Inputs, arguments_in
from dcam_rdf.errors import FileError
from dcam_rdf.formats.records import Provenance, Record
from dcam_rdf.io.origins import Origin, origin_of_path, origin_of_stream
from dcam_rdf.io.paths import destination, path_within, same_file
from dcam_rdf.io.sources import Source
from dcam_rdf.io.targets import Writable, is_descriptor, is_folder, is_path
from dcam_rdf.model import DescriptionSet

if TYPE_CHECKING:
    from dcam_rdf.collection.jobs import ConvertJob
    from dcam_rdf.collection.run import Run
    from dcam_rdf.formats.reading import ReadOptions

# The options that name side files, and what a message calls each.
_SIDE_FILES = {
    "columns": "column file",
    "contexts": "JSON-LD context",
    "table": "crosswalk's table or lookup",
    "frame": "JSON-LD frame",
    "profile": "profile",
    "namespaces": "table of namespaces",
    "shapes": "file of shapes",
    "background": "background file",
    "vocabulary": "vocabulary",
}
# The guard of the call that is drawing records from an iterator, in this thread.
_listening: ContextVar[Guard | None] = ContextVar("guard", default=None)


class SideFile(NamedTuple):
    origin: Origin
    role: str
    """What a message calls it."""


class _Target(NamedTuple):
    """One file that is written."""

    name: str
    path: str | None
    """None for a stream, which is written into, and is not replaced."""
    old_file: Origin | None
    holds_records: bool


class _RecordCount:
    """Counts the records that a caller passes on from the file that the output is to replace.

    A `Record` knows its file. A bare description set is taken to come from the file of the record
    that `iter_records` gave just before it, or from the only file that was read.
    """

    def __init__(self) -> None:
        self.is_file_given_whole = False
        self.has_other_files = False
        self.last_read_is_of_file = False
        self._of_file = 0
        self._of_unknown_files = 0

    def add(self, is_of_file: bool | None) -> None:
        """Count a record. None stands for one that does not know its file."""
        if is_of_file or (is_of_file is None and self.last_read_is_of_file):
            self._of_file += 1
        elif is_of_file is None:
            self._of_unknown_files += 1
        self.last_read_is_of_file = False

    def total(self) -> int | None:
        """None if the run has read the file itself, and so has had all its records."""
        if self.is_file_given_whole:
            return None
        if self.has_other_files:
            return self._of_file
        return self._of_file + self._of_unknown_files


class Guard:
    """Make it before anything is written, and tell it of what is read. A clash is a `FileError`.

    ``output`` is a file or a folder, and ``changes`` and ``unmatched`` are lists. Unless the output
    ``holds_records`` it is a report of some kind, which may replace no input. If it does hold
    records, call `check_replacement` before it takes its place.
    """

    def __init__(
        self,
        output: Writable,
        *,
        changes: Writable | None = None,
        unmatched: Writable | None = None,
        holds_records: bool = False,
        resume: bool = False,
    ) -> None:
        self._resume = resume
        self._folder: str | None = None
        self._outputs: list[_Target] = []
        if holds_records and is_path(output) and is_folder(output):
            self._folder = destination(os.fspath(output))
        else:
            self._outputs.append(_target(output, holds_records))
        if changes is not None:
            self._add_list(_target(changes, holds_records=False), "the list of changes")
        if unmatched is not None:
            self._add_list(_target(unmatched, holds_records=False), "the list of unmatched texts")
        self._folder_has_files = bool(self._folder and _has_files(self._folder))

        self._files_to_spare: dict[int, list[Origin]] = defaultdict(list)
        """The files that are read, and that may lie in the output folder, by their inodes."""
        self._folders_to_spare: list[str] = []
        self._replaced_inputs: list[Provenance] = []
        """Each reading of the file that the output replaces."""
        self._last_provenance: Provenance | None = None
        self._count = _RecordCount()
        self._told_by: set[object] = set()
        """The calls of `iter_records` that have told it of their arguments."""
        self.side_files: set[Origin] = set()
        """The files that shape the output, beside those that hold its records."""

    def _add_list(self, target: _Target, role: str) -> None:
        is_the_folder = self._folder and target.path and _is_one_place(self._folder, target.path)
        if is_the_folder or any(_collide(output, target) for output in self._outputs):
            _refuse(f"{role} would take the place of the output", target.name)
        self._outputs.append(target)

    def add_options(self, options: Mapping[str, object]) -> None:
        """Take note of the side files that some keyword arguments name, or were loaded from."""
        for side_file in side_files_in(options):
            self.side_files.add(side_file.origin)
            self._keep_side_file(side_file.origin, side_file.role)

    def add_transform(self, transform: Callable[..., object] | None) -> None:
        """Take note of the files behind what a `partial` has bound, such as a vocabulary."""
        if not isinstance(transform, partial):
            return
        for name, argument in [*enumerate(transform.args), *transform.keywords.items()]:
            role = _SIDE_FILES.get(str(name), "transform's own file")
            for origin in _loaded_from(argument):
                self.side_files.add(origin)
                self._keep_side_file(origin, role)

    def _keep_side_file(self, origin: Origin, role: str) -> None:
        for output in self._outputs_onto(origin):
            _refuse(f"this would take the place of the {role} that is being read", output.name)
        self._spare(origin)

    def watch(self, inputs: Inputs) -> Inputs:
        """Take note of the inputs, and give them back. An iterator is not read ahead."""
        arguments = arguments_in(inputs)
        if not isinstance(arguments, Sized):
            return map(self._add_late_argument, arguments)
        for argument in arguments:
            self._add_argument(argument)
        return inputs

    def add_kept_input(self, given: Argument) -> None:
        """Take note of an input of which the output keeps all, so that it may be replaced."""
        for origin in origins_of(given):
            provenance = Provenance(origin)
            self._add_input(provenance)
            if provenance in self._replaced_inputs and not origin.is_whole:
                _refuse(
                    "the start of this input was not read, so it is kept", self._outputs[0].name
                )

    def _add_late_argument(self, argument: Argument) -> Argument:
        """The names in an output folder can keep off only the paths that are known ahead."""
        if self._folder and isinstance(argument, str | os.PathLike):
            path = os.fsdecode(argument)
            if path_within(path, self._folder):
                problem = "this input lies in the output folder; give the inputs as a list"
                raise FileError(problem, source=path)
        self._add_argument(argument)
        return argument

    def _add_argument(self, argument: Argument) -> None:
        if isinstance(argument, Record) and argument._provenance:
            self._add_provenance(argument._provenance)
            self._count.add(self._is_replaced(argument._provenance))
        elif isinstance(argument, Record | DescriptionSet | Graph):
            self._count.add(None)
        elif isinstance(argument, str | os.PathLike) and os.path.isdir(argument):
            self._add_folder(os.fsdecode(argument))
        elif self._folder_has_files or any(output.old_file for output in self._outputs):
            for origin in origins_of(argument):
                self._add_input(Provenance(origin))
                if self._is_replaced(Provenance(origin)):
                    self._count.is_file_given_whole = True

    def _is_replaced(self, provenance: Provenance) -> bool:
        return bool(self._replaced_inputs) and provenance in self._replaced_inputs

    def _add_provenance(self, provenance: Provenance) -> None:
        if provenance is self._last_provenance:
            return
        self._last_provenance = provenance
        for origin, role in provenance.side_files:
            self._keep_side_file(origin, role)
        self._add_input(provenance)
        if not self._is_replaced(provenance):
            self._count.has_other_files = True

    def _add_input(self, provenance: Provenance) -> None:
        if provenance.origin is None:
            return
        for output in self._outputs_onto(provenance.origin):
            if output.path is None:
                _refuse("this would write into a file that is being read", output.name)
            if not output.holds_records:
                _refuse("this would take the place of an input", output.name)
            if provenance not in self._replaced_inputs:
                self._replaced_inputs.append(provenance)
        self._spare(provenance.origin)

    def _outputs_onto(self, origin: Origin) -> Iterator[_Target]:
        for output in self._outputs:
            if output.old_file and origin.is_same_as(output.old_file):
                yield output

    def _spare(self, origin: Origin) -> None:
        """A hard link elsewhere needs no care, since a file is replaced and not written into."""
        if not (self._folder and self._folder_has_files):
            return
        if origin.path is None or path_within(origin.path, self._folder):
            self._files_to_spare[origin.status.st_ino].append(origin)

    def _add_folder(self, folder: str) -> None:
        problem = "this lies in an input folder and may hold records; remove it, or write elsewhere"
        for output in self._outputs:
            if _would_harm_a_member(output, folder):
                raise FileError(problem, source=output.name)

        if self._folder and path_within(folder, self._folder):
            problem = "the output folder must not be or hold an input folder"
            raise FileError(problem, source=self._folder)
        if not (self._folder and self._folder_has_files):
            return
        if path_within(self._folder, folder) and not self._resume:
            raise FileError(problem, source=self._folder)
        for entry in _entries_in(folder):
            origin = origin_of_path(entry.path) if entry.is_symlink() else None
            if origin:
                self._spare(origin)

    def is_output(self, path: str) -> bool:
        """Whether the run itself writes this file or folder, which is then no input."""
        if self._folder and same_file(path, self._folder):
            return True
        return any(_lies_at(output, path) for output in self._outputs)

    @contextmanager
    def listening(self) -> Iterator[None]:
        """Within this block, `iter_records` tells this guard of each file that it opens.

        The records alone could not tell of a file in which all were bad, or were filtered out.
        """
        token = _listening.set(self)
        try:
            yield
        finally:
            _listening.reset(token)

    def check_file_in_folder(self, path: str) -> None:
        """Refuse a record's file or a part that would take the place of something else."""
        for output in self._outputs:
            if output.path and _is_one_place(path, output.path):
                _refuse("a record and a list would both be written here", path)
        if not (self._folder_has_files and os.path.exists(path)):
            return
        candidates = self._files_to_spare.get(os.stat(path).st_ino, [])
        is_read = any(origin.is_at(path) for origin in candidates)
        if is_read or any(path_within(path, folder) for folder in self._folders_to_spare):
            _refuse("a record would take the place of this file, which is being read", path)

    def check_replacement(self, run: Run, job: ConvertJob, *, is_format_named: bool) -> None:
        """Refuse to replace an input with less than it held. Call it once all is written."""
        if not self._replaced_inputs:
            return
        from dcam_rdf.collection.in_place import Replacement, reason_to_keep

        name = self._outputs[0].name
        path = destination(name)
        replacement = Replacement(run, job, self._count.total(), is_format_named)
        for provenance in self._replaced_inputs:
            options = run.options if provenance.options is None else provenance.options
            if provenance.origin and not provenance.origin.is_whole:
                reason: str | None = "would lack the start of the file, which was not read"
            else:
                reason = reason_to_keep(path, cast("ReadOptions", options), replacement)
            if reason:
                _refuse(f"the output is an input and {reason}, so it is kept", name)


def tell_of_file(provenance: Provenance) -> None:
    """Tell the guard that is listening, if any, of a file that `iter_records` is about to read."""
    if guard := _listening.get():
        guard._add_provenance(provenance)


def tell_of_record(provenance: Provenance | None) -> None:
    """The same for the file of a record that it is about to give."""
    guard = _listening.get()
    if guard is None:
        return
    if provenance:
        guard._add_provenance(provenance)
    guard._count.last_read_is_of_file = provenance is not None and guard._is_replaced(provenance)


def tell_of_arguments(run: Run, side_files: tuple[SideFile, ...]) -> None:
    """The same for all the paths that it was given, each time that it is asked for a record.

    It may have read some before the guard was there, and others may not get their turn.
    """
    guard = _listening.get()
    if guard is None or run in guard._told_by:
        return
    guard._told_by.add(run)
    for path in run.finder.paths:
        files = [path]
        if os.path.isdir(path):
            guard._folders_to_spare.append(path)
            files = [one.path for one in guard._outputs if one.path and path_within(one.path, path)]
        for file in files:
            guard._add_provenance(Provenance(origin_of_path(file), run.options, side_files))


def check_report(output: Writable, inputs: Inputs, options: Mapping[str, object]) -> None:
    """All of the guard's work for an output that holds no records, and a list of inputs."""
    guard = Guard(output)
    guard.add_options(options)
    guard.watch(inputs)


def side_files_in(options: Mapping[str, object]) -> Iterator[SideFile]:
    for name, role in _SIDE_FILES.items():
        given = options.get(name)
        if name == "contexts" and isinstance(given, Mapping):
            given = list(given.values())
        for origin in origins_of(given):
            yield SideFile(origin, role)


def origins_of(given: object) -> Iterator[Origin]:
    """The files behind a path, a stream, a source, a profile, a vocabulary, or a list of those."""
    origin = None
    if isinstance(given, list | tuple):
        for one in given:
            yield from origins_of(one)
    elif isinstance(given, str | os.PathLike):
        origin = origin_of_path(os.fsdecode(given))
    elif isinstance(given, Source):
        origin = given.origin
    elif hasattr(given, "read"):
        origin = origin_of_stream(cast(Any, given))
    else:
        yield from _loaded_from(given)
    if origin:
        yield origin


def _loaded_from(given: object) -> Iterable[Origin]:
    """A `Profile`, a `Vocabulary` and a `Crosswalk` remember their files."""
    origins = getattr(given, "_origins", ())
    if not isinstance(origins, tuple):
        return ()
    return [origin for origin in origins if isinstance(origin, Origin)]


def _target(target: Writable, holds_records: bool) -> _Target:
    if not is_path(target):
        own_name = getattr(target, "name", None)
        name = own_name if isinstance(own_name, str) else "<stream>"
        return _Target(name, None, origin_of_stream(cast(Any, target)), holds_records)
    name = os.fspath(target)
    path = destination(name)
    is_device = os.path.exists(path) and not os.path.isfile(path)
    is_replaced = not (is_device or is_descriptor(path))
    return _Target(name, path if is_replaced else None, origin_of_path(path), holds_records)


def _collide(one: _Target, other: _Target) -> bool:
    """Two streams into one file, such as a log, do each other no harm."""
    if one.path and other.path:
        return _is_one_place(one.path, other.path)
    if (one.path or other.path) and one.old_file and other.old_file:
        return one.old_file.is_same_as(other.old_file)
    return False


def _is_one_place(one: str, other: str) -> bool:
    """As `same_file`, for files that may not exist yet. Some disks ignore the case of a name."""
    if os.path.exists(one) and os.path.exists(other):
        return same_file(one, other)
    return os.path.realpath(one).casefold() == os.path.realpath(other).casefold()


def _has_files(folder: str) -> bool:
    try:
        return bool(os.listdir(folder))
    except OSError:
        return False


def _lies_at(output: _Target, path: str) -> bool:
    if output.old_file is None:
        return False
    if output.path:
        return same_file(path, output.path)
    # A stream's file changes as it is written, so only its inode tells it.
    status = output.old_file.status
    with suppress(OSError):
        return bool(status.st_ino) and os.path.samestat(os.stat(path), status)
    return False


def _would_harm_a_member(output: _Target, folder: str) -> bool:
    """Whether the output's old file belongs to an input folder, and may hold records."""
    if output.old_file is None:
        return False
    if output.path is None and output.old_file.status.st_size == 0:
        # A shell's ``>`` has just made it.
        return False
    member = _member_under(output, folder)
    if member is None:
        return False
    if output.holds_records:
        return True
    from dcam_rdf.collection.in_place import may_hold_records

    # A report may take the place of the last one, which is no record.
    return may_hold_records(member)


def _member_under(output: _Target, folder: str) -> str | None:
    """The path at which a folder has the output's old file, or a link of either kind to it."""
    if output.path and path_within(output.path, folder):
        return output.path
    may_be_any_entry = output.path is None or os.stat(output.path).st_nlink > 1
    for entry in _entries_in(folder):
        if (may_be_any_entry or entry.is_symlink()) and _lies_at(output, entry.path):
            return entry.path
    return None


def _entries_in(top: str) -> Iterator[os.DirEntry[str]]:
    """All but the folders under a folder. One that cannot be listed is for the run to report."""
    waiting = [top]
    while waiting:
        with suppress(OSError), os.scandir(waiting.pop()) as entries:
            for entry in entries:
                if entry.is_dir(follow_symlinks=False):
                    waiting.append(entry.path)
                else:
                    yield entry


def _refuse(problem: str, name: str) -> NoReturn:
    raise FileError(f"{problem}; write to another file", source=name)
