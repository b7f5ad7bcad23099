"""`cluster`: find variant forms of names and subjects.

`forms` counts the forms in the records. `persons` and `phrases` group those of one kind, with `spelling` to
judge near words, and `command` writes the sheet.
"""
