"""URBANDOC's search language, on any records.

`statement` parses a query, `terms` tests one term on a record, and `command.search` runs the whole.
"""
