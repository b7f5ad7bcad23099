"""Apply a file of changes to a master file. `marc`, `urbandoc` and `vocabulary` are the sets of rules."""
