"""Indexes, listings and cards from any records.

There is one mechanism. A kind (`registry`, `kinds/`) extracts each record's entries; a `Book` sorts them
on disk and groups them into lines; `text`, `sheet` or `page` renders the lines. `command.index` runs it.
"""
