"""Tell what a spreadsheet does to a cell by itself from what a person typed."""

from __future__ import annotations

import re
import unicodedata
from contextlib import suppress
from datetime import date
from decimal import Context, Decimal
from difflib import SequenceMatcher

from marcamc.commands.update.cells.refusal import CellRefused
from marcamc.core.escapes import expand
from marcamc.core.spreadsheet import MAX_CELL, as_text, excel_length, fitted, is_formula

MAX_COMPARED = 5000
"""The longest text that is aligned with another letter by letter, which takes quadratic time."""
_AS_TEXT = "Format the column as Text, or import the CSV with its columns as Text, and type the value again."
_IN_UNICODE = "Export again, and save as .xlsx or as CSV UTF-8."
_BEST_FIT = dict(zip("ŁłĐđıʹʻʼ", "LlDdi'‘’", strict=True))

_LINE_END = re.compile(r"(?:_x000D_|\r)+\n?")
_ERROR = re.compile(r"#(?:NAME\?|VALUE!|REF!|DIV/0!|N/A|NUM!|NULL!|SPILL!|#{3,})|Err:\d{3}")
_TYPED_NUMBER = re.compile(r"[-+]?(?:\d{1,300}\.?\d{0,300}|\.\d{1,300})(?:[Ee][-+]?\d{1,3})?")
_SHOWN_NUMBER = re.compile(r"-?[$£€]?(?:0|[1-9]\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:[.,]\d+)?(?:E[-+]\d{2,3})?%?")
_EXPONENT = re.compile(r"-?\d(?:[.,]\d+)?E[-+]\d{2,3}")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PART = r"(?:\d{1,4}|[^\W\d_]{3,9})"
_TYPED_DATE = re.compile(rf"{_PART}(?:[-/., ]{{1,2}}{_PART}){{1,2}}\.?")
_MONTH = r"[^\W\d_]{3,4}\.?"
_SHOWN_DATE = re.compile(
    rf"""\d{{1,4}} ([-/.]) \d\d? \1 \d{{1,4}}
       | \d\d? (?:-|\.\ ?) {_MONTH} (?:[-\ ]\d\d(?:\d\d)?)?
       | {_MONTH} [-\ ] \d\d""",
    re.VERBOSE,
)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_MIDNIGHT = re.compile(r"[ T](?:0?0:00(?::00)?|12:00(?::00)? AM)$")
_TIME = re.compile(r"(\d{1,4}):(\d\d?)(?::(\d\d))?(?: ([AP])M)?")


def plain(text: str) -> str:
    """Normalize what never counts as a difference: outer blanks, line ends, escapes and the Unicode form."""
    return unicodedata.normalize("NFC", _LINE_END.sub("\n", expand(text))).strip()


def is_as_written(exported: str, cell: str) -> bool:
    """Whether a cell is as the export wrote it, which may have escaped a formula or cut a long text."""
    return plain(cell) in (plain(exported), plain(as_text(exported)), plain(fitted(exported)))


def number_key(text: str) -> str:
    """A text's value as a spreadsheet keeps a number, to 15 digits: `007` and `7.0` are both `7`."""
    if not _TYPED_NUMBER.fullmatch(text):
        return text
    return str(Context(prec=15, rounding="ROUND_DOWN").normalize(Decimal(text)))


def has_exponent(cell: str) -> bool:
    return bool(_EXPONENT.fullmatch(cell))


class Damage:
    """Compares an exported text, `old`, with the cell that came back in a sheet of some encoding."""

    def __init__(self, encoding: str | None) -> None:
        is_unicode = not encoding or encoding.lower().startswith("utf")
        self._code_page = None if is_unicode else encoding

    def explains(self, old: str, cell: str) -> bool:
        """Whether a spreadsheet may have made the cell out of `old`, with nobody touching it."""
        exported, old, cell = old.strip(), plain(old), plain(cell)
        if old == cell or not (old and cell):
            return old == cell
        return (
            cell == as_text(old)
            or old == cell.replace("\N{NO-BREAK SPACE}", " ")
            or old == f"'{cell}"
            or (is_formula(old) and bool(_ERROR.fullmatch(cell)))
            or (old.lower() == cell.lower() and cell.lower() in ("true", "false"))
            or _is_cut(exported, cell)
            or _is_same_number(old, cell)
            or _is_same_date(old, cell)
            or _is_same_time(old, cell)
            or self._has_lost_letters(exported, cell)
        )

    def _has_lost_letters(self, exported: str, cell: str) -> bool:
        """Detect `?` or a bare letter for one that the code page lacks, and UTF-8 read as Windows-1252."""
        if exported.isascii():
            return False
        if plain(exported.encode("utf-8", "replace").decode("cp1252", "replace")) == cell:
            return True
        forms = {plain(exported), _LINE_END.sub("\n", exported)}
        return any(
            self._is_spelt(form, text) for form in forms for text in (cell, _decomposed_like(form, cell))
        )

    def _is_spelt(self, old: str, cell: str) -> bool:
        if len(cell) > len(old):  # Windows writes two question marks for a character beyond U+FFFF
            old = re.sub("[\U00010000-\U0010ffff]", "??", old)
        return len(old) == len(cell) and all(map(self._may_become, old, cell))

    def _may_become(self, letter: str, found: str) -> bool:
        if letter == found or letter.isascii():
            return letter == found
        return found == "?" or (self._lacks(letter) and found == _base_letter(letter))

    def _lacks(self, letter: str) -> bool:
        code_page = "cp1252" if self._code_page == "ascii" else self._code_page
        return bool(code_page and not letter.encode(code_page, "ignore"))

    def typed(self, old: str, cell: str) -> str:
        """The value that a person meant by an edited cell, with the letters that the sheet lost put back.

        `Dvo?ák, Antonín, 1841` for `Dvořák, Antonín` gives `Dvořák, Antonín, 1841`.
        """
        old, cell = plain(old), plain(cell)
        if cell.startswith("'") and as_text(cell[1:]) == cell and not old.startswith("'"):
            cell = cell[1:]
        _refuse_converted(old, cell)
        if _is_misread(cell) and not _is_misread(old):
            raise CellRefused(
                "its accents are garbled, as when UTF-8 is opened as ANSI. Edit an .xlsx export."
            )
        if not old.isascii() and (self._code_page or cell.count("?") > old.count("?")):
            cell = self._with_lost_letters(old, cell)
        lost = r"\?[?\w]"
        if self._code_page and "://" not in cell and len(re.findall(lost, cell)) > len(re.findall(lost, old)):
            raise CellRefused(f'a "?" may stand for a letter that the sheet lost. {_IN_UNICODE}')
        return cell

    def _with_lost_letters(self, old: str, cell: str) -> str:
        if len(old) > MAX_COMPARED:
            if "?" in cell or any(map(self._lacks, old)):
                raise CellRefused(f"it is too long to tell which letters the sheet lost. {_IN_UNICODE}")
            return cell
        # Decomposed text comes back with a question mark after the letter, for each accent.
        marked = {
            re.sub(r"[^\0-\x7f]", "?", apart): word
            for word in re.findall(r"\w+", old)
            if (apart := unicodedata.normalize("NFD", word)) != word and apart[0].isascii()
        }
        for shown in sorted(marked, key=len, reverse=True):
            cell = (
                cell
                if shown in old
                else re.sub(rf"(?<![\w?]){re.escape(shown)}(?![\w?])", marked[shown], cell)
            )
        matchers = [SequenceMatcher(None, form, cell, autojunk=False) for form in self._saved_forms(old)]
        letters = list(cell)
        for kind, start, end, first, last in max(matchers, key=SequenceMatcher.ratio).get_opcodes():
            if kind == "equal":
                letters[first:last] = old[start:end]
            elif not old[start:end].isascii() and "?" in cell[max(first - 1, 0) : last + 1]:
                raise CellRefused(f'the edit touches a "?" that stands for a lost letter. {_IN_UNICODE}')
        return "".join(letters)

    def _saved_forms(self, old: str) -> list[str]:
        """The text as programs save it, letter for letter: with `?`, with bare letters, and in ASCII."""
        marked = "".join("?" if self._lacks(letter) else letter for letter in old)
        bare = "".join(_base_letter(letter) if self._lacks(letter) else letter for letter in old)
        bare = "".join("?" if self._lacks(letter) else letter for letter in bare)
        return list(dict.fromkeys([marked, bare, re.sub(r"[^\0-\x7f]", "?", old)]))


def _base_letter(letter: str) -> str:
    """The letter that Windows puts for one that a code page lacks."""
    return _BEST_FIT.get(letter) or unicodedata.normalize("NFD", letter)[0]


def _decomposed_like(form: str, cell: str) -> str:
    return cell if unicodedata.is_normalized("NFC", form) else unicodedata.normalize("NFD", cell)


def _is_misread(text: str) -> bool:
    with suppress(UnicodeError):
        return text.encode("cp1252").decode("utf-8") != text
    return False


def _is_cut(exported: str, cell: str) -> bool:
    """Detect text that was cut at a workbook's limit, or at that of a dBASE column."""
    if len(cell) >= len(exported):
        return False
    return cell in (plain(fitted(exported)), *(plain(exported[:limit]) for limit in (MAX_CELL, 255, 254)))


def refuse_if_cut(old: str, cell: str) -> None:
    if cell.strip() and excel_length(old) > MAX_CELL >= excel_length(cell):
        problem = (
            f"the text is longer than the {MAX_CELL:,} characters of a cell, so the sheet lacks its end."
        )
        raise CellRefused(f"{problem} Change it with marcamc edit.")


def _readings(text: str) -> list[Decimal]:
    """The numbers that a text may be, with a comma for thousands or for the decimal point."""
    bare = re.sub(r"^\((.*)\)$", r"-\1", re.sub("[$£€]", "", text)).removesuffix("%")
    forms = {bare.replace(",", ".")}
    if re.fullmatch(r"-?\d{1,3}(?:,\d{3})+(?:\.\d*)?", bare):
        forms.add(bare.replace(",", ""))
    if re.fullmatch(r"-?\d{1,3}(?:\.\d{3})+", bare):
        forms.add(bare.replace(".", ""))
    return [Decimal(form) for form in forms if _TYPED_NUMBER.fullmatch(form)]


def _is_same_number(old: str, cell: str) -> bool:
    if not _SHOWN_NUMBER.fullmatch(cell):
        return False
    for before in _readings(old):
        for after in _readings(cell):
            is_rounded = has_exponent(cell) or (len(cell) > 9 and "." in cell)
            last_place = Decimal(1).scaleb(int(after.as_tuple().exponent))
            if before == after or (is_rounded and abs(before - after) * 2 <= last_place):
                return True
            if after in (
                Context(prec=15, rounding=way).plus(before) for way in ("ROUND_DOWN", "ROUND_HALF_UP")
            ):
                return True
    return False


def _date_parts(text: str) -> list[int | None]:
    """A date's numbers, with None for a word that is no English month."""
    parts: list[int | None] = []
    for part in re.findall(r"\d+|[^\W\d_]+", text.lower()):
        if part.isdigit():
            parts.append(int(part))
        else:
            parts.append(_MONTHS.index(part[:3]) + 1 if part[:3] in _MONTHS else None)
    return parts


def _is_date(text: str) -> bool:
    parts = _date_parts(text) if _TYPED_DATE.fullmatch(text) else []
    return None not in parts and any(part and part <= 12 for part in parts) and bool(re.search(r"\d", text))


def _shape(text: str) -> str:
    return re.sub(r"[^\W\d_]", "a", re.sub(r"\d", "9", text))


def _is_same_date(old: str, cell: str) -> bool:
    """Detect a date in another form. One that lacked a day or a year has been given one."""
    cell = _MIDNIGHT.sub("", cell)
    if not _is_date(old):
        return False
    if cell.isdigit():
        with suppress(ValueError):
            days = (date.fromisoformat(f"{old}-01"[:10]) - date(1899, 12, 30)).days
            return int(cell) == (days if days > 60 else days - 1)  # Excel has a 29 February 1900
    if not _SHOWN_DATE.fullmatch(cell) or _shape(old) == _shape(cell):
        return old == cell
    left, wanted = _date_parts(cell), [part or 0 for part in _date_parts(old)]
    for part in wanted:
        forms = [part, part % 100] if part > 999 else [part, 1900 + part, 2000 + part]
        found = [form for form in (*forms, *([None] if part <= 12 else [])) if form in left]
        if not found:
            return False
        left.remove(found[0])
    return left in ([], [1]) or max(wanted) <= 31


def _is_same_time(old: str, cell: str) -> bool:
    def seconds(time: re.Match[str]) -> int:
        hours = int(time[1]) % 12 + (12 if time[4] == "P" else 0) if time[4] else int(time[1])
        return (hours * 60 + int(time[2])) * 60 + int(time[3] or 0)

    before, after = _TIME.fullmatch(old), _TIME.fullmatch(cell)
    return bool(before and after and seconds(before) == seconds(after))


def _refuse_converted(old: str, cell: str) -> None:
    """Refuse an edited value that the spreadsheet went on to convert, so that what was typed is lost."""
    if _ERROR.fullmatch(cell):
        raise CellRefused(f"it shows the spreadsheet's error. {_AS_TEXT}")
    if has_exponent(cell) or re.fullmatch(r"[1-9]\d{14}0+", cell):
        raise CellRefused(f"the spreadsheet has rounded the number. {_AS_TEXT}")
    if re.fullmatch(r"0\d+", old) and re.fullmatch(r"[1-9]\d*", cell) and len(cell) < len(old):
        raise CellRefused(f"the number may have lost its leading zeros. {_AS_TEXT}")
    day = _MIDNIGHT.sub("", cell)
    if not _SHOWN_DATE.fullmatch(day) or _shape(old) == _shape(cell) or not _is_date(day):
        return
    if _ISO_DATE.fullmatch(cell):
        is_converted = _is_date(old) and (cell.endswith("-01") or len(_date_parts(old)) == 3)
    else:
        is_converted = _is_date(old) or day != cell or bool(re.fullmatch(r"\w+-\w+", day))
    if is_converted:
        raise CellRefused(f"the spreadsheet seems to have made a date of what was typed. {_AS_TEXT}")
