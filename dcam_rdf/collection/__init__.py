"""Many records: finding them, doing a job with each, and writing the results.

In the order in which a record meets them:

- `run`: one pass over some inputs, with its `summary`. It tells one of the `reporters` of its
  warnings, and that takes all the inputs as one of the `harvests`.
- `guard` refuses an output that would harm a file of the run, and asks `in_place` whether an input
  may be replaced.
- `finding` turns paths, folders and archives into `inputs`, and `graph_inputs` does so for
  rdflib's graphs and datasets.
- `parallel` shares the inputs among workers, which are `executors` or a `cluster`, and
  which send back `replies`.
- `processing` reads the records of one input, and does one of the `jobs` with each.
- `outputs` writes converted records to one document, or to `folders`. Under ``--parts`` each worker
  writes for itself (`parts`).

`sheet_copies` is the way of ``refine --keep-columns``, which copies rows and makes no records.
"""
