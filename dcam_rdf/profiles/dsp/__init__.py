"""Description Set Profiles, read into the profile model.

- `reader` makes description templates of a DSP's XML.
- `constraints` has the constraints on a value that only a DSP can state.
- `queries` has the SPARQL that the SHACL export needs for a DSP's rules on whole descriptions.
"""
