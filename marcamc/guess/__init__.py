"""One body of guesses about a table's columns, for `draft`, `inspect` and a conversion with no crosswalk.

    profile ─▶ guesses ─▶ fields, headings ─▶ plan ─▶ keeping (no crosswalk) · writing (draft)
       └─▶ relations ─▶ joins ───────────────▶┘

`words` matches names against `schemas/words/`, and `values` judges what the cells hold.
"""

from marcamc.guess.default_crosswalk import keep_everything
from marcamc.guess.describe import describe_relations, describe_table

__all__ = ["describe_relations", "describe_table", "keep_everything"]
