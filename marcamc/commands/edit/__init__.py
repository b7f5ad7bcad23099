"""`edit`: change records by rules.

`task` gathers the rules, `syntax` parses each one, and `operations` carries it out on a record's `fields`.
`choices` builds rules and task files for a program.
"""
