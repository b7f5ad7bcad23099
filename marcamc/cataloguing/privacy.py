"""What a record marks as not for the public."""

_MARKED_BY_INDICATOR = frozenset(("361", "541", "542", "561", "583"))
NONPUBLIC_NOTES = frozenset(("361", "526", "583", "852", "856"))
"""The fields whose $x is a nonpublic note."""


def is_private(tag: str, body: str) -> bool:
    return tag in _MARKED_BY_INDICATOR and body.startswith("0")
