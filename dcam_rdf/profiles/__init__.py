"""Application profiles: one model, read from DSP or DCTAP, with a checker and a SHACL export.

- `templates` is the model, and `constraints` has what a template can ask of one value.
- `loading` reads a profile, with the reader in `dctap` or the one in `dsp`. Both report what is
  wrong with the profile itself to `faults`.
- `checker` decides which template applies to which resource of a record, and `statements` checks
  one resource against one template.
- `export` writes a profile as SHACL.
"""
