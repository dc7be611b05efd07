"""What the XML and HTML formats share.

- `namespaces` has the namespaces, and the prefixes that are well known.
- `text` makes a document fit for a parser, without the characters that XML forbids.
- `parsing` has the guarded expat parser, and words its errors.
- `scanning` finds tags and the ends of elements without parsing, in text that may be damaged.
- `mending` repairs markup that is not well-formed.
- `fragments` parses one element of a document by itself, with lxml.
- `trees` gives lxml's elements their lines, and what they inherit.
- `spelling` escapes text and writes tags.

Only `fragments` and `trees` import lxml.
"""
