"""Every kind of index. `marcamc index --help` lists the names too, and a test holds it to these."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from marcamc.commands.index.entries import IndexKind
from marcamc.commands.index.kinds import clio, general, retrieval, thesaurus, urbandoc, vocabulary
from marcamc.core.diagnostics import MarcamcError, nearest, quote

# fmt: off
_KINDS = (
    # Any records
    IndexKind("authors", "Authors", "numbered", general.authors, 2),
    IndexKind("principal-authors", "Principal authors", "numbered", general.principal_authors, 2),
    IndexKind("kwoc", "Title and key-words", "numbered", general.kwoc, 3),
    IndexKind("spindex", "Subject profile index", "strings", general.spindex, 2, subjects=True),
    IndexKind("leading-terms", "Leading terms", "counts", general.subjects, 2, subjects=True,
              captions=("Term", "Records")),
    IndexKind("titles", "Titles", "index", general.titles, 2),
    IndexKind("subjects", "Subjects", "index", general.subjects, 2, subjects=True),
    IndexKind("by-number", "Records by number", "listing", general.by_number, complete=True, lettered=False),
    IndexKind("by-author", "Records by author", "listing", general.by_author, complete=True),
    IndexKind("by-class", "Records by classification", "listing", general.by_class, complete=True,
              lettered=False),
    # URBANDOC
    IndexKind("main-listing", "Main document listing", "listing", urbandoc.main_listing, complete=True,
              lettered=False),
    IndexKind("major-subjects", "Major subject listing", "index", urbandoc.major_subjects, 2, subjects=True),
    IndexKind("personal-names", "Personal name index", "index", urbandoc.personal_names, 2),
    IndexKind("corporate-names", "Corporate and project name index", "index", urbandoc.corporate_names),
    IndexKind("consultants", "Consultant index", "index", urbandoc.consultants),
    IndexKind("significant-titles", "Significant title index", "index", urbandoc.significant_titles),
    IndexKind("project-numbers", "Project number index", "index", urbandoc.project_numbers, 2,
              lettered=False),
    IndexKind("places", "Geographic index", "index", urbandoc.places, 2, subjects=True),
    IndexKind("statutes", "Statutory citation index", "index", urbandoc.statutes),
    IndexKind("inverted-summary", "Inverted file summary listing", "counts", urbandoc.inverted_summary, 2,
              captions=("Descriptor", "Type", "Last add", "Count")),
    IndexKind("inverted-detail", "Inverted file detail listing", "index", urbandoc.inverted_detail),
    IndexKind("segment-counts", "Statistical analysis report", "counts", urbandoc.segment_counts,
              lettered=False, captions=("Documents", "Segment", "Count")),
    IndexKind("deck-listing", "Formatted listing", "deck", urbandoc.deck_listing, lettered=False),
    IndexKind("retrieval-report", "Retrieval report", "listing", retrieval.report, complete=True,
              lettered=False),
    # ABC-Clio
    IndexKind("part-a", "Part A: Article abstracts and citations", "paragraphs", clio.part_a, 2,
              lettered=False),
    IndexKind("part-b", "Part B: Index to book reviews", "paragraphs", clio.part_b, 2),
    IndexKind("part-c", "Part C: Books, articles and dissertations", "paragraphs", clio.part_c, 2,
              complete=True, lettered=False),
    IndexKind("author-index", "Author index", "index", clio.authors, 3),
    IndexKind("book-titles", "Book title index", "index", clio.book_titles, 2),
    IndexKind("reviewers", "Book reviewer index", "index", clio.reviewers, 3),
    IndexKind("periodicals", "Periodicals", "index", clio.periodicals, 2),
    # Vocabularies
    IndexKind("headings", "Subject headings", "terms", columns=3, from_vocabulary=vocabulary.headings),
    IndexKind("cards", "Subject heading cards", "cards", from_vocabulary=vocabulary.headings),
    IndexKind("permuted", "Permuted list", "permuted", columns=2, from_vocabulary=vocabulary.permuted),
    IndexKind("thesaurus", "Thesaurus", "coded", columns=2, from_vocabulary=thesaurus.thesaurus),
    IndexKind("supplement", "Thesaurus supplement", "coded", lettered=False,
              captions=(thesaurus.SUPPLEMENT_CAPTION,), from_vocabulary=thesaurus.supplement),
    IndexKind("thesaurus-counts", "Statistical analysis of the thesaurus", "totals", lettered=False,
              from_vocabulary=thesaurus.counts),
)

BOOKS = {
    "input-index": ("Input Index",
                    ("major-subjects", "main-listing", "personal-names", "corporate-names", "consultants",
                     "significant-titles", "project-numbers", "places", "statutes")),
    "part-d": ("Part D: Annual index",
               ("spindex", "author-index", "book-titles", "reviewers", "periodicals")),
}
"""A name for several kinds, with the title that they have together."""
# fmt: on

KINDS = {kind.name: kind for kind in _KINDS}
_CITE_PART_C = ("spindex", "author-index", "book-titles")
"""In Part D only. Part C has no reviews, so the other two do not lead to it."""


_OTHER_NAMES = {
    "statist": "A thesaurus's statistics are the kind thesaurus-counts.",
    "library": "The library print is a format: use `convert --to urbandoc-print`.",
    "geographic": "For a thesaurus's geographic portion, use --kind thesaurus --portion geographic.",
}
"""Where to find what URBANDOC's manual calls otherwise, by a word of its name there."""


def _hint(name: str, valid: list[str]) -> str:
    for word, hint in _OTHER_NAMES.items():
        if word in name:
            return f"{hint} "
    hint = nearest(name, valid)
    return f"{hint} " if hint.endswith("?") else ""


def chosen(
    asked: Iterable[str], defined: Mapping[str, IndexKind] | None = None
) -> tuple[str, list[IndexKind]]:
    """The title, if they have one, and the kinds that `--kind` names. Each may be a list with commas.

    With none named, they are those that the user has `defined`.
    """
    names = [name for given in asked for part in given.split(",") if (name := part.strip().lower())]
    kinds = {**KINDS, **(defined or {})}
    names, valid = names or list(defined or ()), [*kinds, *BOOKS]
    if not names:
        raise MarcamcError("IDX001", f"--kind is needed. The kinds are {', '.join(valid)}.")
    for name in names:
        if name not in valid:
            hint = _hint(name, valid)
            raise MarcamcError(
                "IDX001", f"there is no kind {quote(name)}. {hint}The kinds are {', '.join(valid)}."
            )
    if "part-d" in names:
        kinds |= {name: KINDS[name]._replace(cites_part_c=True) for name in _CITE_PART_C}
    parts = [part for name in names for part in (BOOKS[name][1] if name in BOOKS else [name])]
    title = BOOKS[names[0]][0] if len(names) == 1 and names[0] in BOOKS else ""
    return title, [kinds[name] for name in dict.fromkeys(parts)]
