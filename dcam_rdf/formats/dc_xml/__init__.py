"""Dublin Core in XML: simple, qualified and as description sets, bare or in a wrapper.

A *wrapper* is XML that carries records, such as an OAI-PMH reply or a feed. A *payload* is an
element within a record that holds its Dublin Core. This reply has one of each::

    <OAI-PMH><ListRecords>
      <record>
        <header><identifier>oai:example.org:1</identifier></header>
        <metadata><oai_dc:dc><dc:title>Emma</dc:title></oai_dc:dc></metadata>
      </record>
    </ListRecords></OAI-PMH>

Its bytes become a `Record` in five steps:

1. `reader.cut` goes from tag to tag without parsing. The row `wrappers.OAI_PMH` tells it that
   ``<ListRecords>`` holds records and that ``<record>`` is one. It yields the bytes from there to
   ``</record>`` as a `reader.XmlSegment`, together with the function that the row names for
   reading them, `wrappers.read_oai_record`.
2. `XmlSegment.read`, in this process or in a worker, parses those bytes and calls that function.
3. `wrappers.read_oai_record` takes the identifier from the header, and has `payloads.find` look
   through the rest. That finds ``<oai_dc:dc>``.
4. `payloads.description_set` picks the reader for that payload, which is `elements.fields_in`.
   It makes a statement of ``<dc:title>``. The identifier becomes the description's URI.
5. `wrappers.read_oai_record` hands the description set to `Reading.record`, and yields the result.

The modules, from the outside of a file to the inside:

- `reader` cuts a file into segments, and `open_elements` tells it what each tag means there.
- `wrappers` has the table of known wrappers, and reads their records. `feeds` does so for Atom
  and RSS.
- `paging` holds what a reply says beside its records, such as its resumption token.
- `payloads` finds the payloads of a record, and has the table of their readers.
- `elements` reads simple and qualified Dublin Core, and `writer` writes them.
- `description_sets` reads and writes DC-DS-XML, and reads Eprints DC XML.
- `dspace` reads DSpace's three forms of XML, and `epub` the package document of a book.
"""
