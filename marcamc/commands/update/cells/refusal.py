"""The refusal of one cell."""


class CellRefused(Exception):
    """A cell cannot be put back without guessing. The text gives the reason, and then the remedy."""
