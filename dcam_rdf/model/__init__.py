"""The DCMI Abstract Model as immutable value objects. Nothing here does I/O."""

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
