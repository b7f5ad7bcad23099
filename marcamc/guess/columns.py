"""Decide what each column of a table is: by its name, borne out by its values, or by its values alone."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise, permutations

from marcamc.core.diagnostics import quote
from marcamc.guess import privacy, values, words
from marcamc.guess.guesses import Guess, Guesses, Tagged
from marcamc.guess.material import material_of
from marcamc.guess.profile import ColumnProfile, Profile
from marcamc.guess.restrictions import find_coded_restrictions
from marcamc.guess.unnamed import guess_by_values
from marcamc.guess.values import CONFIRMED, REFUTED, VERDICTS
from marcamc.guess.words import Match, Role

_MARC_NAME = re.compile(
    r"(?:marc|tag|field|[fmtv])?[ _=]?(?P<tag>\d{3})"
    r"(?:[ _.:-]?(?P<indicators>[\d#\\_]{2})(?=[ _]?[$|‡]|$))?"
    r"(?:[ _.:-]{0,2}(?:[$|‡](?P<code>[a-z\d])|(?P<letter>[a-z])[a-z]{0,2}))?"
    r"(?:[ _.]\d\d?|(?P<label>\s+[-(].*|(?<=[$|‡].)\s.*))?",
    re.IGNORECASE,
)
_PARTIAL_ROLES = ("title", "date", "creator", "subject", "summary", "link", "extent", "language", "location")
"""Roles that one word of a longer name can give, as in `Title of the thesis`."""
_LAST_RESORTS = ("creator", "body", "extent", "summary", "genre")
"""Roles that a weak name gives only if no other column has them: `Created by` may name the typist."""
_TAGS_OF_ROLES = {"001": "identifier", "245a": "title", "245f": "date", "260c": "date", "264c": "date"}


def guess_columns(profile: Profile, *, related: bool = False, skip: Sequence[ColumnProfile] = ()) -> Guesses:
    """`related` is for a child or look-up table, and `skip` has the columns that join it."""
    names = [column.name for column in profile.columns]
    prefix = words.shared_prefix(names)
    guesses = Guesses(
        profile, words.language_of(names, prefix), [Guess(c) for c in profile.columns if c not in skip]
    )
    for guess in guesses.all:
        _read_tag(guess)
    _by_name(guesses, prefix, related)
    if not related:
        find_coded_restrictions(guesses)
        _read_units(guesses)
        _hide_contacts(guesses)
        _part_pairs(guesses)
        _drop_copies(guesses)
        guess_by_values(guesses)
        guesses.material, guesses.evidence = material_of(guesses)
        _read_size(guesses)
    _mark_bars(guesses)
    return guesses


def _read_tag(guess: Guess) -> None:
    found = _MARC_NAME.fullmatch(guess.column.name)
    if not found or not guess.column.filled:
        return
    tag, code = found["tag"], (found["code"] or found["letter"] or "a").lower()
    if tag in ("001", "003") or tag >= "010":
        indicators = re.sub(r"[\\_]", "#", found["indicators"] or "")
        code = "u" if tag == "856" and not (found["code"] or found["letter"]) else code
        guess.tagged = Tagged(tag, indicators, code if tag >= "010" else "")
        guess.reason = "it is named for that field"
        if reason := privacy.by_field(tag, code, found["label"] or ""):
            guess.private, guess.reason = True, reason
        elif role := _TAGS_OF_ROLES.get(tag + guess.tagged.code):
            guess.role = words.roles()[role]


def _by_name(guesses: Guesses, prefix: str, related: bool) -> None:
    """The best pairing of a column and a role goes first, so that a mere `Name` does not take the title."""
    names = words.without_value_suffix([guess.column.name for guess in guesses.all])
    named = {
        guess: _matches(names[guess.column.name], prefix, related)
        for guess in guesses.all
        if not guess.tagged
    }
    present = _sure_roles(named)
    ranked: list[tuple[float, Guess, Match]] = []
    for guess, found in named.items():
        scores = {match: _score(guess, match, guesses, present) for match in found}
        if not _is_restriction(guess.column.name, found):
            name = words.without_prefix(names[guess.column.name], prefix)
            _mark_private(guess, guesses.profile, name, found, [match for match in found if scores[match]])
        if not guess.private:
            ranked += [(score, guess, match) for match, score in scores.items() if score]
            firm = [match for match in found if not match.needs_proof]
            guess.suspected = max(firm, key=lambda match: match.score).name.role if firm else None
    _assign_roles(guesses, ranked)
    for guess in named:
        _explain_doubt(guess, guesses)


def _matches(name: str, prefix: str, related: bool) -> list[Match]:
    found = [match for match in words.matches(name, prefix) if related or not match.name.role.related]
    restriction = words.restriction_in(name)
    if restriction is None or any(match.is_whole for match in found):
        return found
    return [restriction, *(match for match in found if match.name.role.related)]


def _is_restriction(name: str, found: list[Match]) -> bool:
    is_listed = any(match.is_whole and match.name.role.name in ("access", "rights") for match in found)
    return is_listed or words.restriction_in(name) is not None


def _mark_bars(guesses: Guesses) -> None:
    """Mark the columns in which `|` parts values: any of AtoM's, and any with slots such as `1921|NULL`."""
    is_atom = any(column.name.casefold() in words.hints("atom") for column in guesses.profile.columns)
    for guess in guesses.all:
        if (is_atom or guess.column.packed_blanks) and not guess.tagged:
            guess.has_bars = any("|" in value for value in guess.column.sample)


def _sure_roles(named: dict[Guess, list[Match]]) -> set[tuple[Guess, str]]:
    return {
        (guess, match.name.role.name)
        for guess, found in named.items()
        for match in found
        if not match.needs_proof and guess.column.sample and VERDICTS[match.name.role.values](guess.column)
    }


def _assign_roles(guesses: Guesses, ranked: list[tuple[float, Guess, Match]]) -> None:
    for _, guess, match in sorted(ranked, key=lambda candidate: -candidate[0]):
        role = match.name.role
        is_vague = match.closeness == words.PARTIAL or (match.name.weak and role.name in _LAST_RESORTS)
        if guess.role is None and not ((role.single or is_vague) and guesses.of(role.name)):
            guess.role, guess.suspected, guess.reason = role, None, _reason(guess, match)
            guess.listed_as, guess.is_doubtful = match.name.written, match.needs_proof


def _explain_doubt(guess: Guess, guesses: Guesses) -> None:
    if guess.suspected and guess.column.sample:
        taken = guess.suspected.single and guesses.first(guess.suspected.name)
        doubt = "it holds codes" if values.are_codes(guess.column) else "its values do not"
        guess.reason = f"its name suggests {guess.suspected.about}, but "
        guess.reason += f"{taken.name} fits better" if taken else doubt


def _is_ruled_out(column: ColumnProfile, match: Match, language: str) -> bool:
    if not column.sample or column.column.kind in ("logical", "binary"):
        return True
    if match.closeness == words.PARTIAL and match.name.role.name not in _PARTIAL_ROLES:
        return True
    # In an English table, `Product` is not short for `productor`.
    is_spelt_out = match.is_whole or match.closeness == words.QUALIFIED
    return not is_spelt_out and match.name.language not in (language, "en", "std")


def _score(guess: Guess, match: Match, guesses: Guesses, present: set[tuple[Guess, str]]) -> float:
    """How well a role fits, or 0 if it is ruled out. `present` has the roles that columns surely have."""
    role, column, score, profile = match.name.role, guess.column, match.score, guesses.profile
    if _is_ruled_out(column, match, guesses.language):
        return 0
    if role.name == "date" and column.share(values.is_recent_day) > 0.9:
        if match.closeness == words.PARTIAL or "created" in match.name.words:
            return 0  # `Date logged` and `Created` tell of the work on the row
        score -= 0.4  # and so may `Date`, beside `Dates of material`
    if role.name == "title" and match.name.weak:
        score += 0.1 * column.share(values.is_archival_title)
    verdict = VERDICTS[role.values](column)
    if role.needs and match.name.weak:
        if not _has_partner(guess, role, present):
            return 0
        score = match.closeness + 0.15  # its partner proves it: `Nom` beside `Prénom`, `Ort` beside `Verlag`
    if role.name == "extent" and verdict and match.name.weak and _has_unit(guess, present):
        verdict = CONFIRMED
    if verdict == REFUTED or (match.needs_proof and verdict != CONFIRMED):
        return 0
    if role.name == "identifier":
        if not _may_identify(column, match, profile):
            return 0
        # It wins a column from `call_number`; and a number that people cite wins over a mere counter.
        score += 0.4 + 0.1 * column.keys.uniqueness - 0.05 * column.share(str.isdecimal)
    score += 0.03 * (match.name.language == guesses.language) + 0.1 * (role.name in ("title", "form"))
    return score + 0.03 * verdict + 0.08 * profile.fullness(column)


def _has_partner(guess: Guess, role: Role, present: set[tuple[Guess, str]]) -> bool:
    return any(other is not guess and name == role.needs for other, name in present)


def _may_identify(column: ColumnProfile, match: Match, profile: Profile) -> bool:
    return profile.fullness(column) >= 0.5 and (not match.needs_proof or profile.is_key(column))


def _has_unit(guess: Guess, present: set[tuple[Guess, str]]) -> bool:
    name = values.tokens(guess.column.name)
    return any(role == "unit" for _, role in present) or not words.hints("archival_units").isdisjoint(name)


def _mark_private(
    guess: Guess, profile: Profile, name: str, found: list[Match], borne_out: list[Match]
) -> None:
    public = [match for match in found if match in borne_out or not match.name.weak]
    roles = [match.name.role for match in borne_out]
    reason = privacy.by_name(name, public) or privacy.by_values(guess.column, roles)
    if reason := reason or privacy.by_hiding(guess.column, profile.table, roles):
        guess.private, guess.reason = True, reason


def _reason(guess: Guess, match: Match) -> str:
    written = quote(match.name.written)
    if match.is_whole:
        reason = "its name says so" if not match.needs_proof else "its name suggests it"
    elif match.closeness > words.QUALIFIED:
        reason = f"its name is short for {written}"
    else:
        reason = f"its name has {written}"
    return f"{reason}, and its values agree" if match.needs_proof else reason


def _read_units(guesses: Guesses) -> None:
    """`Total boxes` and `Umfang in lfm` are extents, unless another column gives the extent in words."""
    is_told = any(guess.column.share(values.is_amount) > 0.5 for guess in guesses.of("extent"))
    for guess in guesses.all:
        is_count = words.is_count(guess.column.name) and guess.column.share(values.is_number) > 0.5
        if is_count and not guess.private and guess not in guesses.of("extent"):
            guess.role, guess.suspected = None if is_told else words.roles()["extent"], None
            guess.reason = "it is named for a unit, and holds numbers"
    unit = guesses.first("unit")
    if unit and not guesses.of("extent") and VERDICTS["unit"](unit.column) == CONFIRMED:
        for guess, following in pairwise(guesses.all):
            if following is unit and guess in guesses.open() and guess.column.share(values.is_number) > 0.7:
                guess.role, guess.reason = words.roles()["extent"], f"its numbers stand before {unit.name}"


def _read_size(guesses: Guesses) -> None:
    """A bare `Size` is the height of a book, but the extent of a collection."""
    size = guesses.first("dimensions")
    if size and guesses.material == "archives" and not guesses.of("extent"):
        may_be_extent = any(match.name.role.name == "extent" for match in words.matches(size.name))
        if may_be_extent and size.column.share(values.is_number) > 0.7:
            size.role = words.roles()["extent"]


def _hide_contacts(guesses: Guesses) -> None:
    """A bare `Last name` beside `Address` is a donor's, unless the titles have it too."""
    surname, title = guesses.first("surname"), guesses.first("title")
    contact = next((g for g in guesses.all if g.private and words.mentions(g.name, "contacts")), None)
    if surname and title and contact and not re.search("aut|verf|creat", surname.name.lower()):
        pairs = guesses.profile.pairs(surname.column, title.column)
        if sum(name.casefold() in text.casefold() for name, text in pairs) * 2 < len(pairs):
            for guess in guesses.of("surname", "forename"):
                guess.suspected, guess.role, guess.private = guess.role, None, True
                guess.reason = f"it seems to name the people whom {contact.name} reaches"


def _part_pairs(guesses: Guesses) -> None:
    """Half of a pair is something else, or nothing."""
    roles = words.roles()
    for role, partners, alone in (
        ("forename", ["surname"], None),
        ("surname", ["forename"], "creator"),
        ("unit", ["extent"], None),
        ("creator_kind", ["creator"], None),
        ("bulk_end", ["bulk"], None),
        ("end", ["start", "date"], "date"),
        ("form", ["title"], "genre"),
    ):
        if (guess := guesses.first(role)) and not guesses.of(*partners):
            guess.role = roles[alone] if alone else None
            guess.reason = (
                guess.reason if alone else f"it may be {roles[role].about}, but its other half is missing"
            )
    form, title, date = guesses.first("form"), guesses.first("title"), guesses.first("date")
    if form and title and title.column.share(values.is_archival_title) > 0.3:
        form.role = roles["genre"]
    is_half = guesses.of("end") and not guesses.of("start")
    if is_half and date and not date.tagged and date.column.share(values.is_range) < 0.1:
        date.role = roles["start"]


def _drop_copies(guesses: Guesses) -> None:
    """Of `Authors` and `First author`, the second would only repeat a heading."""
    for role in ("creator", "subject", "link"):
        for one, other in permutations(guesses.of(role), 2):
            pairs = guesses.profile.pairs(one.column, other.column)
            repeats = sum(part in whole for whole, part in pairs)
            if one.role and repeats >= 0.9 * len(pairs) > 0 and one.column.filled >= other.column.filled:
                other.suspected, other.role = other.role, None
                other.reason = f"it repeats what {one.name} holds"
