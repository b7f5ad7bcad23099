"""The guesses about a table: the role of each column, and the kind of material."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from marcamc.guess.profile import ColumnProfile, Profile
from marcamc.guess.words import Role

Material = Literal["archives", "books", "articles", "pictures"]


class Tagged(NamedTuple):
    """The place in MARC that a column is named for."""

    tag: str
    indicators: str
    code: str


@dataclass(eq=False)
class Guess:
    """The role guessed for one column, with the reason."""

    column: ColumnProfile
    role: Role | None = None
    reason: str = ""
    listed_as: str = ""
    """The entry of the word lists that its name matched."""
    private: bool = False
    tagged: Tagged | None = None
    suspected: Role | None = None
    """The role that its name suggests, where its values say otherwise."""
    table: str = ""
    """The look-up table that it belongs to, if any."""
    has_bars: bool = False
    """Whether `|` parts several values in its cells."""
    is_coded: bool = False
    """Whether it gives a restriction as codes or dates, which need its name beside them."""
    is_doubtful: bool = False
    """Whether the role rests on its values alone, or on a vague name or a part of its name."""

    @property
    def name(self) -> str:
        return f"{self.table}.{self.column.name}" if self.table else self.column.name

    @property
    def is_placed(self) -> bool:
        return bool(self.role or self.tagged)

    @property
    def about(self) -> str:
        if self.tagged:
            return f"{self.tagged.tag} ${self.tagged.code}".removesuffix(" $")
        return self.role.about if self.role else ""


@dataclass(eq=False)
class TreeGuess:
    """How a table's rows form a tree."""

    spec: dict[str, Any] = field(default_factory=dict)
    """The `[hierarchy]`."""
    reasons: list[str] = field(default_factory=list)
    columns: list[ColumnProfile] = field(default_factory=list)
    """The columns that it uses up, which need no field."""
    key: ColumnProfile | None = None
    """The column that gives the 001."""


@dataclass(eq=False)
class Guesses:
    """The guesses for a whole table, in the order of its columns."""

    profile: Profile
    language: str
    """The language of the columns' names."""
    all: list[Guess]
    material: Material = "archives"
    evidence: list[str] = field(default_factory=list)
    tree: TreeGuess | None = None

    def of(self, *roles: str) -> list[Guess]:
        return [guess for guess in self.all if guess.role and guess.role.name in roles]

    def first(self, *roles: str) -> Guess | None:
        """The column for the first of these roles that has one."""
        return next((guess for role in roles for guess in self.of(role)), None)

    @property
    def placeholders(self) -> dict[str, list[str]]:
        """The profile's placeholders, but for any that only private columns have."""
        public = {guess.column.name for guess in self.all if not guess.private}
        return {
            word: names for word, names in self.profile.placeholders.items() if public.intersection(names)
        }

    def open(self) -> list[Guess]:
        """The columns that have values, and of which nothing is known."""
        return [g for g in self.all if g.column.sample and not (g.is_placed or g.private or g.suspected)]
