"""Print the creators of each record: python list_creators.py FILE_FOLDER_OR_ARCHIVE..."""

import sys
from pathlib import Path

from rdflib import DC, DCTERMS

import dcam_rdf as dcam

for record in dcam.iter_records(sys.argv[1:] or Path(__file__).with_name("harvest.xml")):
    descriptions = record.description_set
    main = descriptions.primary
    for creator in main.values(DCTERMS.creator) + main.values(DC.creator):
        print(record.source, descriptions.label(creator), sep="\t")
