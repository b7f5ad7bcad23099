"""The Map stage: the crosswalk as choices, beside the record that it makes. Each module is one tab."""

from marcamc.workbench.pages.map import columns, fields, hierarchy, lists, settings, text
from marcamc.workbench.pages.map.state import blueprint

__all__ = ["blueprint", "columns", "fields", "hierarchy", "lists", "settings", "text"]
