"""Tell a table of books from one of archives."""

from __future__ import annotations

import re
from collections.abc import Callable

from marcamc.guess import values, words
from marcamc.guess.guesses import Guesses, Material

_BOOK_ROLES = ("isbn", "issn", "publisher", "publication_place", "edition", "pages", "dewey", "udc")
_BOOK_TAGS = ("020", "250", "260", "264", "490")
_ARCHIVAL_ROLES = ("scope", "biography", "arrangement", "finding_aid", "bulk", "form", "level", "accruals")
_ARCHIVAL_TAGS = ("351", "506", "545", "555")


def material_of(guesses: Guesses) -> tuple[Material, list[str]]:
    """Guess the kind of material, with the evidence. A strong sign is listed twice. Archives win a tie."""

    def share(test: Callable[[str], object], *roles: str) -> float:
        return max((guess.column.share(test) for guess in guesses.of(*roles)), default=0)

    def signs(roles: tuple[str, ...], tags: tuple[str, ...] = ()) -> list[str]:
        named = [guess for guess in guesses.all if guess.tagged and guess.tagged.tag in tags]
        return [f"{guess.name} holds {guess.about}" for guess in guesses.of(*roles) + named]

    authors = [g for g in guesses.of("creator", "surname") if re.search("aut|verf", g.name.lower())]
    books = (
        signs(_BOOK_ROLES, _BOOK_TAGS) + signs(("isbn",)) + [f"{g.name} names authors" for g in authors[:1]]
    )
    archives = signs(_ARCHIVAL_ROLES, _ARCHIVAL_TAGS)
    if share(values.is_archival_title, "title") > 0.3:
        archives += ['titles have words such as "papers" and "records"'] * 2
    if share(lambda value: values.is_amount(value, "archival_units"), "extent") > 0.5 or guesses.of("unit"):
        archives += ["extents are in units such as boxes or shelf length"] * 2
    if share(values.is_range, "date") > 0.3 or guesses.of("end"):
        archives.append("dates span years")

    pictures = share(lambda value: words.hints("pictures") & set(values.tokens(value)), "genre", "medium")
    if len(archives) < 3 and (
        pictures > 0.5 or any(words.is_listed(g.name, "photographers") for g in guesses.of("creator"))
    ):
        return "pictures", ["most rows are described as pictures, or by their photographer"]
    journal = guesses.first("journal")
    if journal and len(books) >= len(archives) and guesses.profile.fullness(journal.column) > 0.6:
        return "articles", signs(("journal",))
    return ("books", books) if len(books) > len(archives) else ("archives", archives)
