"""Compile schemas/words/name-evidence.txt from public lists of names and words.

    python tools/compile_name_evidence.py CENSUS_FOLDER DICTIONARY_FOLDER

It needs the `faker` package. schemas/README.md says where the lists come from.
"""

import importlib
import pkgutil
import re
import sys
import textwrap
from pathlib import Path

import faker.providers.person

from marcamc.cataloguing.filing import fold

TARGET = Path(__file__).parent.parent / "schemas" / "words" / "name-evidence.txt"
COMMON_SURNAMES = 8000
"""The census surnames up to this rank count as common."""
VERB_OR_ADVERB = re.compile("([aei]r|rse|mente)$")


def plain_words(entries):
    return {word for entry in entries if re.fullmatch("[a-z]{2,}", word := fold(entry))}


def faker_names(attribute):
    """Collect the forenames or surnames of each of Faker's locales that are in the Latin script."""
    found = set()
    for locale in pkgutil.iter_modules(faker.providers.person.__path__):
        provider = importlib.import_module(f"faker.providers.person.{locale.name}").Provider
        for name, entries in vars(provider).items():
            if attribute in name and isinstance(entries, tuple | list | dict):
                # Japanese names come with their readings, of which the last is romanized.
                found |= plain_words(entry if isinstance(entry, str) else entry[-1] for entry in entries)
    return found


def census_names(path):
    return [line.split()[0].lower() for line in path.read_text("ascii").splitlines()]


def dictionary_words(path):
    """Read the words that a spelling list has in lower case, which leaves out proper nouns."""
    return plain_words(word for word in path.read_text("utf-8").split() if word.islower() and len(word) > 2)


def main(census, dictionaries):
    ranked = census_names(census / "dist.all.last")
    forenames = faker_names("first_name")
    forenames.update(census_names(census / "dist.male.first"), census_names(census / "dist.female.first"))
    common = faker_names("last_name") | set(ranked[:COMMON_SURNAMES])
    english = dictionary_words(dictionaries / "american-english")
    english |= dictionary_words(dictionaries / "british-english")
    spanish = dictionary_words(dictionaries / "spanish") - english - forenames
    surnames = common | set(ranked)
    sections = {
        "forenames": forenames,
        "english": english - common - set(ranked),
        "english and rare surnames": (english - common) & set(ranked),
        "english and common surnames": english & common,
        "spanish and surnames": spanish & surnames,
        "spanish": {word for word in spanish - surnames if len(word) > 3 and not VERB_OR_ADVERB.search(word)},
    }
    lines = [
        "# Made by tools/compile_name_evidence.py. The sources and their licences are in schemas/README.md."
    ]
    for title, words in sections.items():
        lines += [f"[{title}]", *textwrap.wrap(" ".join(sorted(words)), 120)]
    TARGET.write_text("\n".join(lines) + "\n", "ascii", newline="\n")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
