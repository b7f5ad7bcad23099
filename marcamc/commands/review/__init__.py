"""`review`: list what a person should check under a crosswalk, each value once with its rows.

`items` says which finding is of which kind, `store` keeps them on disk, and `headings` finds the variants.
"""
