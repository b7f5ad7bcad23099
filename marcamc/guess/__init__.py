"""One body of guesses about a table's columns, for `draft`, `inspect` and a conversion with no crosswalk.

`profile` reads a table, and `columns` makes `guesses` from that. `fields` and `headings` turn them into a
`plan`, to which `joins` adds the tables that `relations` finds. `default_crosswalk` and `draft` use the plan.
`words` matches names against `schemas/words/`, and `values` judges what the cells hold.
"""

from marcamc.guess.default_crosswalk import keep_everything
from marcamc.guess.describe import describe_relations, describe_table

__all__ = ["describe_relations", "describe_table", "keep_everything"]
