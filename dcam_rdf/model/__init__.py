"""The DCMI Abstract Model as immutable value objects. Nothing here does I/O.

Five objects make up a record. From the whole to its parts:

- A `DescriptionSet` (in `sets`) is one or more descriptions. It stands for an RDF graph.
- A `Description` (in `descriptions`) is one or more statements about one resource.
- A `Statement` (in `descriptions`) is a property with a value, which is one of the next two.
- A `ValueString` (in `values`) is text, perhaps with a language or a datatype. It is a literal.
- A `NonLiteralValue` (in `values`) stands for a resource. It may have a URI, a vocabulary encoding
  scheme, value strings that name the resource, and a description elsewhere in the set.

A `RichRepresentation`, such as an image, is kept as a value string and decoded on request.

The methods of a set rely on these modules:

- `index` tells which values and descriptions mean the same resource.
- `local_ids` supplies ids for resources without a URI, and notices when those of two sets clash.
- `primary` chooses the description that a record is about.
- `labels` chooses what to call a resource, and `containers` lists a container's members.
- `building` makes statements of a caller's strings, lists, dicts and sets.
- `editing` makes a copy of a set in which a property has other values.

The rest deal with the parts of the objects, and with making them:

- `uris` and `languages` check and repair URIs and language tags.
- `namespaces` has the URIs that the code names, and the well-known prefixes.
- `prefixes` expands a set's own prefixes, and tells an unknown prefix from a URI's scheme.
- `natives` turns Python's numbers, truth values and dates into typed text, and back.
- `frozen` fills in, compares and prints frozen objects; `unchecked` makes them quickly for readers.
- `source_lines` remembers the line of input that each statement came from.
"""

from dcam_rdf.model.descriptions import Description, Statement
from dcam_rdf.model.sets import DescriptionSet
from dcam_rdf.model.values import NonLiteralValue, RichRepresentation, Value, ValueString

__all__ = [
    "Description",
    "DescriptionSet",
    "NonLiteralValue",
    "RichRepresentation",
    "Statement",
    "Value",
    "ValueString",
]
