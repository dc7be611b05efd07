"""Application profiles: one model, read from DSP or DCTAP, with a checker and a SHACL export."""
