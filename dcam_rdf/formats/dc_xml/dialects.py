"""Flat records whose own elements plainly mean Dublin Core: theses and office documents."""

from __future__ import annotations

from dcam_rdf.formats.dc_xml.elements import Adder, fields_in, meaning
from dcam_rdf.formats.flat.fields import Fields
from dcam_rdf.formats.markup.namespaces import ETD_MS, OFFICE_CORE, OPEN_DOCUMENT
from dcam_rdf.formats.markup.trees import Element, Tree
from dcam_rdf.model.uris import split
from dcam_rdf.vocabulary.dcmi import ELEMENTS

_ODF_META = OPEN_DOCUMENT.format("meta")
_ADDERS: dict[object, Adder] = {
    **{f"{{{namespace}}}{split(uri)[1]}": meaning(uri) for namespace in ETD_MS for uri in ELEMENTS},
    **{f"{{{namespace}}}alternativeTitle": meaning("dcterms:alternative") for namespace in ETD_MS},
    f"{{{OFFICE_CORE}}}keywords": meaning("dc:subject"),
    f"{{{_ODF_META}}}keyword": meaning("dc:subject"),
    f"{{{_ODF_META}}}initial-creator": meaning("dc:creator"),
    f"{{{_ODF_META}}}creation-date": meaning("dcterms:created"),
}
TAGS = [
    *(f"{{{namespace}}}thesis" for namespace in ETD_MS),
    f"{{{OFFICE_CORE}}}coreProperties",
    f"{{{OPEN_DOCUMENT.format('office')}}}meta",
]


def read(container: Element, tree: Tree) -> Fields:
    return fields_in(container, tree, _ADDERS)
