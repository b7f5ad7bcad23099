"""One body of guesses about a table's columns, for `draft`, `inspect` and a conversion with no crosswalk.

    profile ─▶ guesses ─▶ fields, headings ─▶ plan ─▶ keeping (no crosswalk) · writing (draft)
       └─▶ relations ─▶ joins ───────────────▶┘

`words` matches names against `schemas/words/`, and `values` judges what the cells hold.
"""

from marcamc.drafting.describing import describe_relations, describe_table
from marcamc.drafting.keeping import keep_everything

__all__ = ["describe_relations", "describe_table", "keep_everything"]
