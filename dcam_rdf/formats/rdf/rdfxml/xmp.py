"""What XMP (ISO 16684-1) adds to RDF/XML: a packet describes one resource, and has its prefixes."""

from __future__ import annotations

import re

WRAPPER, INSTRUCTION = "adobe:ns:meta/", "xpacket"
SIGN = re.compile(rb"<\?xpacket\s|<x:x[am]pmeta[\s>]")

_ADOBE = "http://ns.adobe.com/"
_XAP = _ADOBE + "xap/1.0/"
PREFIXES = {
    "x": WRAPPER,
    "xmp": _XAP,
    "xmpBJ": _XAP + "bj/",
    "xmpG": _XAP + "g/",
    "xmpGImg": _XAP + "g/img/",
    "xmpMM": _XAP + "mm/",
    "xmpRights": _XAP + "rights/",
    "xmpTPg": _XAP + "t/pg/",
    "stDim": _XAP + "sType/Dimensions#",
    "stEvt": _XAP + "sType/ResourceEvent#",
    "stFnt": _XAP + "sType/Font#",
    "stJob": _XAP + "sType/Job#",
    "stRef": _XAP + "sType/ResourceRef#",
    "stVer": _XAP + "sType/Version#",
    "aux": _ADOBE + "exif/1.0/aux/",
    "crs": _ADOBE + "camera-raw-settings/1.0/",
    "exif": _ADOBE + "exif/1.0/",
    "pdf": _ADOBE + "pdf/1.3/",
    "pdfx": _ADOBE + "pdfx/1.3/",
    "photoshop": _ADOBE + "photoshop/1.0/",
    "tiff": _ADOBE + "tiff/1.0/",
    "xmpDM": _ADOBE + "xmp/1.0/DynamicMedia/",
    "xmpidq": _ADOBE + "xmp/Identifier/qual/1.0/",
    "exifEX": "http://cipa.jp/exif/1.0/",
    "Iptc4xmpCore": "http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/",
    "Iptc4xmpExt": "http://iptc.org/std/Iptc4xmpExt/2008-02-29/",
}
