"""Bytes and text in and out. Nothing here knows a metadata syntax.

Reading:

- `sources` gives the bytes of a path, a string or a stream, as often as they are needed.
- `compression` and `archives` unpack compressed files, and tar and zip archives.
- `encodings` decides which character encoding bytes are in.
- `decoding` turns a source into UTF-8 with LF line ends, and `lines` counts its lines.
- `limits` has the limits on what input may ask for.

Writing, and the file system:

- `targets` writes to a stream, or replaces a file once the new one is whole.
- `work_files` names the hidden files beside an output, and clears away those of a killed run.
- `scratch` keeps in the temporary folder what would not fit in memory.
- `origins` remembers which file something was read from.
- `paths` tells whether two names are one file, and `windows` has what differs on Windows.
"""
