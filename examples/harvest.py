"""Save a repository's replies for dcam: python harvest.py URL FOLDER. It needs Sickle."""

import sys
from pathlib import Path

from sickle import Sickle
from sickle.iterator import OAIResponseIterator

url, folder = sys.argv[1], Path(sys.argv[2])
folder.mkdir(parents=True)
replies = Sickle(url, iterator=OAIResponseIterator).ListRecords(metadataPrefix="oai_dc")
for number, reply in enumerate(replies, 1):
    # The bytes as they came: Sickle's own parse drops damaged text without a word.
    (folder / f"page{number:05}.xml").write_bytes(reply.http_response.content)
