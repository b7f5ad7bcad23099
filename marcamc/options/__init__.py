"""Every option of a run, in one object.

A field here is at once a keyword of the Python API and a flag of the command line.
"""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

from marcamc.diagnostics import nearest
from marcamc.options.archival import ArchivalOptions
from marcamc.options.core import CoreOptions
from marcamc.options.decks import DeckOptions
from marcamc.options.layouts import LayoutOptions
from marcamc.options.marc import MarcOptions
from marcamc.options.sheets import SheetOptions
from marcamc.options.vocabulary import VocabularyOptions


@dataclass(frozen=True, kw_only=True)
class Options(
    VocabularyOptions, DeckOptions, ArchivalOptions, LayoutOptions, SheetOptions, MarcOptions, CoreOptions
):
    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not None:
                object.__setattr__(self, field.name, field.metadata["option"].check(field.name, value))

    @classmethod
    def of(cls, keywords: dict[str, Any]) -> Options:
        """Options from a caller's keywords."""
        names = [field.name for field in fields(cls)]
        for name in keywords:
            if name not in names:
                raise TypeError(f"There is no option {name!r}. {nearest(name, names)}")
        return cls(**keywords)
