"""`--cells`: put the edited cells of an exported sheet back into their records.

`header` finds each column's address, `matching` each row's record, and `damage` tells an edit from a
spreadsheet's own doing. `put_back` changes the record, through `splice` and `additions`.
`evidence` checks that a default name such as Title stands for its default fields.
"""
