"""Subject vocabularies: SHAL, the URBANDOC thesaurus and SKOS."""
