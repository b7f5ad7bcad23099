"""`cluster`: its speed on made-up headings, and how many variants planted among real ones it finds.

python -m benchmarks.cluster [COUNT...]      time and memory
python -m benchmarks.cluster accuracy        both halves of the real headings
python -m benchmarks.cluster sample HALF     100 proposed merges of untouched headings, to judge
"""

import random
import re
import string
import sys
import tempfile
import unicodedata
from collections import Counter
from pathlib import Path
from zlib import crc32

import marcamc
from benchmarks.harness import MARCAMC, SHARED, measure, print_table
from marcamc.commands.cluster.forms import count_forms, headings_of
from marcamc.commands.start import start
from marcamc.core.record import SUBFIELD, Record
from marcamc.vocabulary.access_points import BODY, KIND_NAMES, PERSON, form_key

LEADER = "00000npcaa2200000uu 4500"
KINDS = (PERSON, BODY, "50", "51")
HALVES = ("tuning", "held-out")
REAL = ["marc/archival/bentley.mrc", "marc/general", "marc/marc8", "ead"]


def save(headings, path):
    """Write a record for each `(kind, text)`."""
    fields = ((f"6{kind}", f"14{SUBFIELD}a{text}") for kind, text in headings)
    marcamc.write((Record(LEADER, [("001", str(n)), field]) for n, field in enumerate(fields)), path)


def made_up(count):
    chance = random.Random(1)
    syllables = [a + b + c for a in "bcdfghklmnprstvw" for b in "aeiou" for c in ("", "n", "r", "l", "s")]

    def words(many):
        return ["".join(chance.choices(syllables, k=chance.randint(2, 3))).title() for _ in range(many)]

    def skewed(choices):
        return choices[int(len(choices) * chance.random() ** 3)]

    surnames, forenames, terms, places = words(count // 4), words(800), words(count // 4), words(500)
    found = {}
    while len(found) < count:
        born = chance.randint(1700, 1950)
        dates = chance.choice(["", f", {born}-{born + chance.randint(20, 70)}"])
        person = PERSON, f"{skewed(surnames)}, {skewed(forenames)}{chance.choice(['', ' A.', ' M.'])}{dates}"
        body = BODY, f"{skewed(places)} {skewed(terms)} Society. {skewed(terms)} Committee"
        topic = "50", "--".join([skewed(terms), skewed(places), "History"][: chance.randint(1, 3)])
        kind, text = chance.choice([person, person, body, topic, topic])
        found[kind, text] = None
        if chance.random() < 0.1 and len(found) < count:
            found[kind, chance.choice([recased, misspelt])(text, kind, chance) or text] = None
    return found


def speed(counts):
    rows = []
    for count in counts:
        with tempfile.TemporaryDirectory() as folder:
            source = Path(folder, "in.mrc")
            save(made_up(count), source)
            run = measure([*MARCAMC, "cluster", source, "-o", Path(folder, "out.csv")], runs=1)
        rows.append([f"{count:,}", f"{run.seconds:.1f}", f"{run.cpu_seconds:.1f}", f"{run.megabytes:.0f}"])
    print_table(["Distinct headings", "Seconds", "CPU seconds", "MB"], rows)


def recased(text, kind, chance):
    return chance.choice([text.upper(), text.lower(), text.title()])


def unaccented(text, kind, chance):
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))


def repunctuated(text, kind, chance):
    old, new = chance.choice([(",", ""), (".", ""), (", ", ","), ("--", " - "), ("-", " "), (" and ", " & ")])
    return text.replace(old, new)


def reordered(text, kind, chance):
    if kind == PERSON:
        return re.sub(r"^([^,]+), ([^,(\d]+?)(?=,| \(|$)", r"\2 \1", text)
    if re.match(r"[\w ]+, [\w ]+(?:--|$)", text):
        return re.sub(r"^([\w ]+), ([\w ]+)", r"\2 \1", text)
    return re.sub(r"^([\w ]+) (\w+)(?=--|$)", r"\2, \1", text)


def with_initials(text, kind, chance):
    found = kind == PERSON and re.match(r"([^,]+, )([^,(\d]+?)(,.*|$)", text)
    return found and found[1] + " ".join(f"{word[0]}." for word in found[2].split()) + found[3]


def misspelt(text, kind, chance):
    """Drop, double, swap or change a letter, other than the first, in a word of five or more."""
    words = list(re.finditer(r"[^\W\d]{5,}", text))
    if not words:
        return None
    word = chance.choice(words)
    at = chance.randrange(word.start() + 1, word.end() - 1)
    letter, following = text[at], text[at + 1]
    other = chance.choice(string.ascii_lowercase)
    typed = chance.choice([following, letter * 2 + following, following + letter, other + following])
    return text[:at] + typed + text[at + 2 :]


CHANGES = {
    "case": recased,
    "accents": unaccented,
    "punctuation": repunctuated,
    "order": reordered,
    "initials": with_initials,
    "misspelling": misspelt,
}


def real_headings():
    """The count of each real `(kind, text)`, in two halves. Headings that begin alike are in the same one."""
    with start("cluster", {}) as run:
        forms = count_forms(run.map([SHARED / "corpus" / name for name in REAL], headings_of), KINDS)
    halves = {half: Counter() for half in HALVES}
    for kind, own in forms.items():
        for form in own:
            halves[HALVES[crc32(form.text[:3].lower().encode()) % 2]][kind, form.text] = form.count
    return halves


def clustered(headings):
    with tempfile.TemporaryDirectory() as folder:
        save(headings.elements(), Path(folder, "in.mrc"))
        return marcamc.cluster(Path(folder, "in.mrc"), jobs=1).clusters


def plant(headings, chance):
    """Make one variant of a fifth of the headings, by a change chosen from those that alter each."""
    taken = {(kind, form_key(text)) for kind, text in headings}
    for kind, text in chance.sample(sorted(headings), len(headings) // 5):
        for name in chance.sample(list(CHANGES), len(CHANGES)):
            variant = CHANGES[name](text, kind, chance)
            if variant and (kind, form_key(variant)) not in taken:
                taken.add((kind, form_key(variant)))
                yield name, kind, text, variant
                break


def score(headings):
    """Yield each planted variant's change, whether it is in its original's cluster, and both texts."""
    planted = list(plant(headings, random.Random(15)))
    clusters = clustered(headings + Counter((kind, variant) for _, kind, _, variant in planted))
    number = {(each.kind, form_key(form.text)): n for n, each in enumerate(clusters) for form in each.forms}
    for name, kind, text, variant in planted:
        first, second = (number.get((KIND_NAMES[kind], form_key(form))) for form in (text, variant))
        yield name, first is not None and first == second, text, variant


def accuracy():
    rows = []
    for half, headings in real_headings().items():
        results = list(score(headings))
        found = Counter(name for name, is_found, _, _ in results if is_found)
        planted = Counter(name for name, _, _, _ in results)
        cells = [f"{found[name]} of {planted[name]}" for name in CHANGES]
        rows.append([half, f"{len(headings):,}", *cells, f"{found.total() / planted.total():.1%}"])
    print_table(["Half", "Headings", *CHANGES, "All"], rows)


def sample(half):
    merges = [(each, form) for each in clustered(real_headings()[half]) for form in each.variants]
    print(f"{len(merges)} proposed merges")
    for each, form in random.Random(15).sample(merges, min(100, len(merges))):
        print(f"{form.text} ({form.count}) => {each.preferred.text} ({each.preferred.count}): {form.reason}")


if __name__ == "__main__":
    if sys.argv[1:] == ["accuracy"]:
        accuracy()
    elif sys.argv[1:2] == ["sample"]:
        sample(sys.argv[2])
    else:
        speed(list(map(int, sys.argv[1:])) or [25_000, 50_000, 100_000])
