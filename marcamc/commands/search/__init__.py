"""URBANDOC's search language, on any records.

`statement` parses a query, `terms` tests one term on a record, `matcher` tests them all, `requests` reads
a batch, and `command` runs the whole.
"""
