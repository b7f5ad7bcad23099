"""Subject vocabularies: one model for SHAL, the URBANDOC thesaurus and any MARC authority file.

`headings` makes headings of fields or text, and `model` reads an authority record as an `Entry`. `network`
brings together all that concerns each heading; the listing, the checks and the formats are built on it.
"""
