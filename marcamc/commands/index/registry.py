"""Every kind of index. Its definition is imported only when it is asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from marcamc.core.diagnostics import MarcamcError, nearest, quote

if TYPE_CHECKING:
    from marcamc.commands.index.entries import Entry

Layout = Literal[
    "index", "numbered", "strings", "counts", "listing", "paragraphs", "deck", "terms", "cards", "permuted"
]
"""How a kind's lines are set.

index       a heading and its numbers, then any indented lines with theirs
numbered    as index, but in plain text a line for each number, with the number first
strings     every line begins with the heading
counts      a table of headings and how many records have each
listing     a record at a time, with its number in the margin
paragraphs  a record at a time, run on
deck        a record at a time, in fixed columns
terms       a vocabulary's headings, each with its references
cards       the same, a card to a heading
permuted    terms lined up on one of their words
"""


class Kind(NamedTuple):
    name: str
    title: str
    layout: Layout
    definition: str
    """`module:function`, under `marcamc.commands.index.kinds`."""
    columns: int = 1
    """On a printed page."""
    subjects: bool = False
    """Its headings are subjects, so `--authority` adds references to it."""
    complete: bool = False
    """It lists every record, so the other kinds' numbers can link to it."""
    lettered: bool = True
    """It is in alphabetical order, and so has guide letters."""
    captions: tuple[str, ...] = ()
    """Of a table's columns."""

    @property
    def of_vocabulary(self) -> bool:
        return self.layout in ("terms", "cards", "permuted")

    @property
    def is_listing(self) -> bool:
        return self.layout in ("listing", "paragraphs", "deck")

    def take(self) -> Callable[[Any], Iterable[Entry]]:
        """The function that gives the entries of a record's `Description`, or of a vocabulary's listing."""
        module, _, function = self.definition.partition(":")
        return getattr(import_module(f"marcamc.commands.index.kinds.{module}"), function)  # type: ignore[no-any-return]


# fmt: off
FAMILIES = {
    "Any records": (
        Kind("authors", "Authors", "numbered", "general:authors", 2),
        Kind("principal-authors", "Principal authors", "numbered", "general:principal_authors", 2),
        Kind("kwoc", "Title and key-words", "numbered", "general:kwoc", 3),
        Kind("spindex", "Subject profile index", "strings", "general:spindex", 2, subjects=True),
        Kind("leading-terms", "Leading terms", "counts", "general:subjects", 2, subjects=True,
             captions=("Term", "Records")),
        Kind("titles", "Titles", "index", "general:titles", 2),
        Kind("subjects", "Subjects", "index", "general:subjects", 2, subjects=True),
        Kind("by-number", "Records by number", "listing", "general:by_number", complete=True, lettered=False),
        Kind("by-author", "Records by author", "listing", "general:by_author", complete=True),
        Kind("by-class", "Records by classification", "listing", "general:by_class", complete=True,
             lettered=False),
    ),
    "URBANDOC": (
        Kind("main-listing", "Main document listing", "listing", "urbandoc:main_listing", complete=True,
             lettered=False),
        Kind("major-subjects", "Major subject listing", "index", "urbandoc:major_subjects", 2, subjects=True),
        Kind("personal-names", "Personal name index", "index", "urbandoc:personal_names", 2),
        Kind("corporate-names", "Corporate and project name index", "index", "urbandoc:corporate_names"),
        Kind("consultants", "Consultant index", "index", "urbandoc:consultants"),
        Kind("significant-titles", "Significant title index", "index", "urbandoc:significant_titles"),
        Kind("project-numbers", "Project number index", "index", "urbandoc:project_numbers", 2,
             lettered=False),
        Kind("places", "Geographic index", "index", "urbandoc:places", 2, subjects=True),
        Kind("statutes", "Statutory citation index", "index", "urbandoc:statutes"),
        Kind("inverted-summary", "Inverted file summary listing", "counts", "urbandoc:inverted_summary", 2,
             captions=("Descriptor", "Type", "Last add", "Count")),
        Kind("inverted-detail", "Inverted file detail listing", "index", "urbandoc:inverted_detail"),
        Kind("segment-counts", "Statistical analysis report", "counts", "urbandoc:segment_counts",
             lettered=False, captions=("Documents", "Segment", "Count")),
        Kind("deck-listing", "Formatted listing", "deck", "urbandoc:deck_listing", lettered=False),
        Kind("retrieval-report", "Retrieval report", "listing", "retrieval:report", complete=True,
             lettered=False),
    ),
    "ABC-Clio": (
        Kind("part-a", "Part A: Article abstracts and citations", "paragraphs", "clio:part_a", 2,
             lettered=False),
        Kind("part-b", "Part B: Index to book reviews", "paragraphs", "clio:part_b", 2),
        Kind("part-c", "Part C: Books, articles and dissertations", "paragraphs", "clio:part_c", 2,
             complete=True, lettered=False),
        Kind("author-index", "Author index", "index", "clio:authors", 3),
        Kind("book-titles", "Book title index", "index", "clio:book_titles", 2),
        Kind("reviewers", "Book reviewer index", "index", "clio:reviewers", 3),
        Kind("periodicals", "Periodicals", "index", "clio:periodicals", 2),
    ),
    "Vocabularies": (
        Kind("headings", "Subject headings", "terms", "vocabulary:headings", 3),
        Kind("cards", "Subject heading cards", "cards", "vocabulary:headings"),
        Kind("permuted", "Permuted list", "permuted", "vocabulary:permuted", 2),
    ),
}

BOOKS = {
    "input-index": ("Input Index",
                    ("major-subjects", "main-listing", "personal-names", "corporate-names", "consultants",
                     "significant-titles", "project-numbers", "places", "statutes")),
    "part-d": ("Part D: Annual index",
               ("spindex", "author-index", "book-titles", "reviewers", "periodicals")),
}
"""A name for several kinds, with the title that they have together."""
# fmt: on

KINDS = {kind.name: kind for family in FAMILIES.values() for kind in family}


def chosen(asked: Iterable[str]) -> tuple[str, list[Kind]]:
    """The title, if they have one, and the kinds that `--kind` names. Each may be a list with commas."""
    names = [name for given in asked for part in given.split(",") if (name := part.strip().lower())]
    valid = [*KINDS, *BOOKS]
    if not names:
        raise MarcamcError("IDX001", f"--kind is needed. The kinds are {', '.join(valid)}.")
    for name in names:
        if name not in valid:
            hint = nearest(name, valid)
            hint = f"{hint} " if hint.endswith("?") else ""
            raise MarcamcError(
                "IDX001", f"there is no kind {quote(name)}. {hint}The kinds are {', '.join(valid)}."
            )
    parts = [part for name in names for part in (BOOKS[name][1] if name in BOOKS else [name])]
    title = BOOKS[names[0]][0] if len(names) == 1 and names[0] in BOOKS else ""
    return title, [KINDS[name] for name in dict.fromkeys(parts)]
