"""Corrections: what a person has decided about a source's values, kept in a file beside the crosswalk.

This package reads and writes that file. Cells are corrected in `tables.corrected`, names and dates in
`crosswalk.settled`, and headings in `steps.corrected_headings`. `pipeline.corrections` gives the account.
"""
