"""Making rdflib literals whose text is exactly what was given.

rdflib's constructor rewrites the white space of ``xsd:token`` even when told not to normalise, and
logs a traceback for each ill-typed literal. So the literal is put together here, field by field.
"""

from __future__ import annotations

from rdflib import Literal, URIRef
from rdflib.term import _check_well_formed_types, _toPythonMapping

from dcam_rdf.model.namespaces import XSD
from dcam_rdf.model.uris import uriref

# rdflib's own conversion warns of "yes" and then calls it false.
_OVERRIDES = {uriref(XSD + "boolean"): {"true": True, "1": True, "false": False, "0": False}.get}


def exact_literal(text: str, language: str | None, datatype: URIRef | None) -> Literal:
    value: object = text
    ill_typed = None
    if datatype in _toPythonMapping and datatype is not None:
        convert = _OVERRIDES.get(datatype) or _toPythonMapping[datatype] or str
        try:
            value = convert(text)
        except Exception:  # a converter may be anybody's, and may raise anything
            value = None
        in_range = _check_well_formed_types.get(datatype)
        ill_typed = value is None or not (in_range is None or in_range(text, value))
    elif datatype is not None:
        value = None
    literal = str.__new__(Literal, text)
    literal._language, literal._datatype = language, datatype
    literal._value, literal._ill_typed = value, ill_typed
    return literal
