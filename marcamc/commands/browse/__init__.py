"""`browse`: fetch the records of any input by position.

`command` reads and stores them. `summary` gives a record's line in a list, `findings` groups a report's
findings and places them, `tree` links the records, and `query` turns plain words into a search statement.
"""
