<?xml version="1.0" encoding="UTF-8"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"
    xmlns:dc="http://purl.org/dc/elements/1.1/"
    xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/">
  <responseDate>2026-01-15T09:00:00Z</responseDate>
  <request verb="ListRecords" metadataPrefix="oai_dc">http://example.org/oai</request>
  <ListRecords>
    <record>
      <header><identifier>oai:example.org:3</identifier><datestamp>2026-01-10</datestamp></header>
      <metadata><oai_dc:dc><dc:title>Sense & Sensibility</dc:title></oai_dc:dc></metadata>
    </record>
    <record>
      <header><identifier>oai:example.org:4</identifier><datestamp>2026-01-11</datestamp></header>
      <metadata><oai_dc:dc><dc:title>Notes on <i>Emma</dc:title></oai_dc:dc></metadata>
    </record>
    <record>
      <header><identifier>oai:example.org:5</identifier><datestamp>2026-01-12</datestamp></header>
      <metadata><oai_dc:dc><dc:title>Mansfield Park</dc:title></oai_dc:dc></metadata>
    </record>
    <resumptionToken>page2</resumptionToken>
  </ListRecords>
</OAI-PMH>
