"""Score the guess of a code page on real text in many languages.

    python -m benchmarks.code_pages [tuning|held-out] [--locales FOLDER] [--misses]

The text comes from the gettext catalogues (.mo) that Debian's iso-codes, GTK and GLib packages install:
names of places and languages, and short phrases. A phrase's hash puts it in the tuning or the held-out half.
"""

import argparse
import gettext
import random
import unicodedata
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from dbase_bridge.guessing import Sample, guess

CATALOGUES = ("iso_3166-1", "iso_3166-2", "iso_639-2", "gtk20", "glib20", "shared-mime-info")
CODE_PAGES = {
    "es fr de it ca nl sv fi": "cp1252 cp850 cp437",
    "pt": "cp1252 cp850 cp860",
    "da nb": "cp1252 cp850 cp865",
    "is": "cp1252 cp861",
    "ga eu": "cp1252 mac-roman",
    "cs sk": "cp1250 cp852 kamenicky",
    "pl": "cp1250 cp852 mazovia iso8859-2",
    "hu hr sl ro": "cp1250 cp852",
    "tr": "cp1254 cp857",
    "lt lv et": "cp1257 cp775",
    "ru bg": "cp1251 cp866 koi8-r",
    "uk": "cp1251 koi8-u",
    "sr be": "cp1251 cp855",
    "el": "cp1253 cp737",
    "he": "cp1255 cp862",
    "ar": "cp1256",
    "th": "cp874",
    "zh_CN": "gbk utf-8",
    "zh_TW": "cp950",
    "ja": "cp932",
    "ko": "cp949",
    "vi": "utf-8",
}
SIZES = (1, 3, 10, 40)
"""Phrases in a sample, each with a character beyond ASCII."""
STYLES = ("as written", "capitals", "bare capitals", "odd marks")
DRAWS = 2


class Trial(NamedTuple):
    language: str
    encoding: str
    style: str
    size: int
    data: bytes


def phrases(folder: Path, half: str) -> list[str]:
    """Read one half of a language's translations."""
    found = set()
    for path in (folder / "LC_MESSAGES" / f"{name}.mo" for name in CATALOGUES):
        if path.exists():
            with path.open("rb") as file:
                found.update(vars(gettext.GNUTranslations(file))["_catalog"].values())
    short = {text.replace("_", "") for text in found if len(text) < 70 and not set(text) & set("%\n<")}
    return sorted(text for text in short if zlib.crc32(text.encode()) % 2 == (half == "held-out"))


def restyle(text: str, style: str, encoding: str) -> str:
    """Type a phrase as old catalogues do. Bare capitals drop acute and grave accents: PEÑA DE LEON."""
    if style == "bare capitals":
        letters = unicodedata.normalize("NFD", text).replace("\u0301", "").replace("\u0300", "")
        text = unicodedata.normalize("NFC", letters)
    if style.endswith("capitals"):
        return "".join(char.upper() if char.upper().encode(encoding, "ignore") else char for char in text)
    return text


def add_marks(texts: list[str], encoding: str, chance: random.Random) -> list[str]:
    """Put a sign around, or after, a word in every third phrase, as typists do for want of the right one."""
    marks = [mark for mark in "¨´°·¬§" if mark.encode(encoding, "ignore")] or ['"']
    mark, form = chance.choice(marks), chance.choice(["{1}{0}{1}", "{0}{1}", "{0} {1}"])
    return [form.format(text, mark) if index % 3 == 0 else text for index, text in enumerate(texts)]


def fits(text: str, encoding: str) -> bool:
    return not text.isascii() and text.encode(encoding, "ignore").decode(encoding) == text


def trials(locales: Path, half: str) -> Iterator[Trial]:
    for languages, encodings in CODE_PAGES.items():
        for language in languages.split():
            chance = random.Random(language + half)
            texts = [text for text in phrases(locales / language, half) if not text.isascii()]
            texts = chance.sample(texts, min(len(texts), 400))
            for encoding, style in ((e, s) for e in encodings.split() for s in STYLES):
                typed = [t for text in texts if fits(t := restyle(text, style, encoding), encoding)]
                for size in (size for size in SIZES * DRAWS if size <= len(typed)):
                    chosen = chance.sample(typed, size)
                    if style == "odd marks":
                        chosen = add_marks(chosen, encoding, chance)
                    yield Trial(language, encoding, style, size, "\n".join(chosen).encode(encoding))


def declarations(trial: Trial) -> Iterator[tuple[str, str | None]]:
    """No declaration, the right one, and a wrong one: another of the language's, or a program's default."""
    yield "absent", None
    yield "right", trial.encoding
    own = next(pages for languages, pages in CODE_PAGES.items() if trial.language in languages.split())
    text = trial.data.decode(trial.encoding)
    wrong = [
        page for page in [*own.split()[:2], "cp1252", "cp437"] if trial.data.decode(page, "replace") != text
    ]
    yield "wrong", random.Random(trial.data).choice([page for page in wrong if page != "utf-8"])


def outcome(trial: Trial, declared: str | None) -> tuple[str, str]:
    """Whether the text is read right, or wrong with or without a doubt, and in which code page."""
    found = guess(Sample(trial.data), declared)
    if trial.data.decode(found.encoding, "replace") == trial.data.decode(trial.encoding):
        return "right", found.encoding
    return "wrong, sure" if found.sure else "wrong, doubted", found.encoding


def main() -> None:
    parser = argparse.ArgumentParser(description="Score the guess of a code page.")
    parser.add_argument("half", nargs="?", choices=["tuning", "held-out"], default="held-out")
    parser.add_argument("--locales", type=Path, default=Path("/usr/share/locale"))
    parser.add_argument("--misses", action="store_true", help="print each sample that is misread")
    arguments = parser.parse_args()
    scores: defaultdict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for trial in trials(arguments.locales, arguments.half):
        for declaration, declared in declarations(trial):
            result, read_as = outcome(trial, declared)
            for group in ("all", f"{trial.size:2} phrases", trial.style):
                scores[declaration, group][result] += 1
            if arguments.misses and result != "right":
                print(
                    declaration,
                    declared,
                    result,
                    *trial[:4],
                    read_as,
                    trial.data[:60].decode(read_as, "replace").split(),
                )
    if not scores:
        parser.error(f"{arguments.locales} has none of the catalogues {', '.join(CATALOGUES)}")
    print("| Declaration | Samples | Count | Right | Wrong, doubted | Wrong, sure |\n" + "| --- " * 6 + "|")
    for (declaration, group), counts in sorted(scores.items()):
        shares = [f"{counts[key] / counts.total():.1%}" for key in ("right", "wrong, doubted", "wrong, sure")]
        print("", declaration, group.strip(), f"{counts.total():,}", *shares, "", sep=" | ")


if __name__ == "__main__":
    main()
