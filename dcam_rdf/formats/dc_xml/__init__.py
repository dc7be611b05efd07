"""Dublin Core in XML: simple, qualified and as description sets, bare or in a wrapper."""
