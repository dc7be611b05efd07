"""Metadata for people to look at: trees, tables, diagrams and HTML. Data is never taken for markup.

- `tree` lays a description set out as a tree.
- `terminal` prints trees, digests and statistics for a terminal.
- `statistics` writes statistics as JSON or CSV, and lists the values of a property.
- `drawings` chooses the boxes and arrows for a description set or a profile.
- `diagrams` writes boxes and arrows as Mermaid, DOT or SVG.
- `notebook` shows a description set or a report in Jupyter.
- `report_page` makes the HTML report of a validation, with ``report.css`` and ``report.js``.
- `markup` has the HTML that the last two share.
"""
