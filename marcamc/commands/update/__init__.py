"""Apply a file of changes to a master. `marc`, `cells`, `urbandoc` and `vocabulary` are the sets of rules."""
