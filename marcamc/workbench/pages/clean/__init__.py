"""The Clean stage: see every guess and fault, and accept or correct it."""

from marcamc.workbench.pages.clean import decisions, lists, rows
from marcamc.workbench.pages.clean.shared import blueprint

__all__ = ["blueprint", "decisions", "lists", "rows"]
