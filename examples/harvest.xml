<?xml version="1.0" encoding="UTF-8"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"
    xmlns:dc="http://purl.org/dc/elements/1.1/"
    xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/">
  <responseDate>2026-01-15T09:00:00Z</responseDate>
  <request verb="ListRecords" metadataPrefix="oai_dc">http://example.org/oai</request>
  <ListRecords>
    <record>
      <header><identifier>oai:example.org:1</identifier><datestamp>2026-01-02</datestamp></header>
      <metadata>
        <oai_dc:dc>
          <dc:title xml:lang="en">Persuasion</dc:title>
          <dc:creator>Austen, Jane</dc:creator>
          <dc:date>1817</dc:date>
          <dc:type>Text</dc:type>
          <dc:identifier>http://example.org/items/1</dc:identifier>
        </oai_dc:dc>
      </metadata>
    </record>
    <record>
      <header><identifier>oai:example.org:2</identifier><datestamp>2026-01-09</datestamp></header>
      <metadata>
        <oai_dc:dc>
          <dc:creator>Zola, Émile</dc:creator>
          <dc:date>c. 1885</dc:date>
          <dc:type>Text</dc:type>
          <dc:identifier>http://example.org/items/2</dc:identifier>
        </oai_dc:dc>
      </metadata>
    </record>
  </ListRecords>
</OAI-PMH>
