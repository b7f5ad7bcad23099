"""Edit a crosswalk as rules, and keep its comments and its layout.

`editor` has the public class. `rules` is a `[[field]]` as data, `columns` says which table's column a name
means, `notes` reads the comments that `draft` writes, and `blocks` and `toml_text` change the text.
"""
