"""Apply a file of changes to a master file, and list what changed."""
