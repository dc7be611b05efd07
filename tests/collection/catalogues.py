"""Folders and archives of numbered records."""

import io
import json
import tarfile
import zipfile

from tests.samples import EX, saved


def record(number, padding=0):
    """Every record uses the same blank node label."""
    return f'<{EX}{number}> <{EX.p}> _:v . _:v <{EX.q}> "{number}" ; <{EX.self}> _:v .\n#{"." * padding}\n'


def numbered(count, padding=0):
    return {f"records/{n:04}.ttl": record(n, padding) for n in range(count)}


def packed(path, files):
    """The files as a folder, a zip or a tar, by the path's name."""
    contents = {name: c.encode() if isinstance(c, str) else c for name, c in files.items()}
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in contents.items():
                archive.writestr(name, content)
    elif ".tar" in path.suffixes:
        with tarfile.open(path, f"w:{path.suffix[1:].replace('tar', '')}") as archive:
            for name, content in contents.items():
                member = tarfile.TarInfo(name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
    else:
        for name, content in contents.items():
            saved(path / name, content)
    return path


def numbers_in(jsonl):
    return [
        int(json.loads(line)["descriptions"][0]["uri"][len(EX) :]) for line in jsonl.splitlines()
    ]


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())
