"""Indexes, listings and cards from any records.

There is one mechanism. A kind (`registry`, `kinds/`) takes entries from each record; a `Book` sorts them
on disk and groups them into lines; `text`, `sheet` or `page` renders the lines. `making.index` runs it.
"""
