"""Random adds, edits, deletes and recalls, against a dictionary and an independent reader."""

import os
import random
import zipfile

import dbfread
import pytest

import marcamc
from tests.catalogue.helpers import converted, opened, raw_rows, rows, sample, shown
from tests.support import ROOT, record
from tests.zboray.helpers import KEYED, MAIN, each_layout, variant
from tests.zboray.test_site_tables import SHAPES as SITES

SEEDS = range(int(os.environ.get("MARCAMC_SEEDS", 1)))
"""Set the variable for a longer run."""
WORDS = [
    "Theater",
    "Müller",
    "Жуков",
    "$25",
    "a | b",
    "[Goldman, Emma?]",
    "A; B",
    "x--y",
    "1917",
    "&#x41;",
    "é",
]
SHAPES = [
    "035 ## $a(Xx){n}", "041 0# $aeng", "099 ## $a{w}", "100 1# $a{w},$d1869-1940", "110 2# $a{w}",
    "240 10 $a{w}", "264 #0 $c{n}", "300 ## $a{n}$fboxes", "351 ## $a{t}", "500 ## $a{t}", "520 ## $a{t}",
    "545 0# $a{t}", "600 10 $a{w}$x{w}", "650 #0 $a{w}", "650 #4 $a{w}$z{w}", "650 #0 $a{t}", "651 #0 $a{w}",
    "653 ## $a{w}", "700 1# $a{w}", "710 2# $a{t}", "773 0# $t{w}", "852 ## $a{w}", "856 42 $u{n}",
]  # fmt: skip


def random_pairs(rng, count):
    pairs = []
    for shape in rng.choices(SHAPES, k=count):
        text = " ".join(rng.choices(WORDS, k=rng.choice([1, 3, 60])))
        [(tag, body)] = record(shape).pairs
        pairs.append((tag, body.format(n=rng.randrange(4), w=rng.choice(WORDS), t=text)))
    return pairs


def new_record(rng, number):
    made = record(f"001 {number}", f"245 10 $aPapers of {number}")
    made.pairs = made.pairs + random_pairs(rng, rng.randrange(9))
    return made


def snapshot(folder):
    return {path.stem: raw_rows(path) for path in folder.glob("*.DBF")}


def assert_others_kept(before, after, own_rows):
    """Rows change only if they were the record's own. Entries of the tables of codes never do."""
    for table, old in before.items():
        changed = {number for number, row in enumerate(old, 1) if after[table][number - 1] != row}
        is_list = table.startswith(("SUBJECTS", "SUBF", "LOCATION", "HOSTITEM"))
        allowed = set() if is_list else {number for name, number in own_rows if name == table}
        assert changed <= allowed or (table == "OVERFLOW" and len(changed) <= 1), table


def change_at_random(folder, seed, steps=16, check_every=7):
    rng, deleted = random.Random(seed), {}
    model = {each.number: shown(each) for each in marcamc.read(folder, date="1990-04-30")}
    catalogue = opened(folder)
    for step in range(steps):
        action = (
            rng.choice(["add", "add", "edit", "edit", "edit", "delete", "recall", "reopen"])
            if model
            else "add"
        )
        number = str(100 + step) if action == "add" else rng.choice(sorted(model))
        is_checked = check_every and step % check_every == 0 and action != "recall"
        if is_checked:
            before = snapshot(folder)
            own_rows = [row for each in marcamc.read(folder) if each.number == number for row in each.rows]
        if action in ("add", "edit"):
            changed = new_record(rng, number) if action == "add" else catalogue[number]
            kept = [pair for pair in changed.pairs if pair[0] in ("001", "245") or rng.random() < 0.8]
            changed.pairs = kept + random_pairs(rng, rng.randrange(4))
            assert catalogue.save(changed).is_new == (action == "add")
            model[number] = shown(changed)
        elif action == "delete":
            catalogue.delete(number)
            deleted[number] = model.pop(number)
        elif action == "recall" and deleted:
            number, model[number] = deleted.popitem()
            catalogue.recall(number)
        elif action == "reopen":
            catalogue.close()
            catalogue = opened(folder)
        assert len(catalogue) == len(model)
        assert shown(catalogue[number]) == model[number] if number in model else number not in catalogue
        if is_checked:
            assert_others_kept(before, snapshot(folder), own_rows)
    assert {each.number: shown(each) for each in catalogue} == model
    assert {each.number for each in catalogue.page(deleted=True)} >= set(deleted)
    catalogue.close()
    assert sorted(converted(folder)) == sorted(model.values())
    return model


def titles_by_dbfread(folder, layout):
    if layout == "chunked":
        main = dbfread.DBF(folder / "MARCAMC.DBF")
        live = {n for n, row in enumerate(raw_rows(folder / "MARCAMC.DBF"), 1) if row[:1] == b" "}
        assert len(live) == len(main) and all(row["TITLESTATE"] for row in main)
        numbers, titles = (
            {row["RECNUM"]: row["TEXT"] for row in rows(folder, t)} for t in ("TAG001", "TAG245")
        )
        return {numbers[row]: titles[row] for row in live}
    number, title = ("CONTROL", "TITLE") if layout == "coded" else ("CONTR", "TITLESTATE")
    return {row[number]: row[title] for row in rows(folder, MAIN.get(layout, "MARCAMC"))}


def assert_dbfread_agrees(folder, layout, model):
    titles = titles_by_dbfread(folder, layout)
    assert titles.keys() == model.keys()
    assert all(titles[number].endswith(f"Papers of {number}") for number in model)
    for path in folder.glob("*.DBF"):  # every cell and memo of every table can be read
        table = dbfread.DBF(path, load=True)
        assert len(table.records) + len(table.deleted) == table.header.numrecords


@each_layout
@pytest.mark.parametrize("seed", SEEDS)
def test_new_catalogue_follows_a_dictionary(tmp_path, layout, seed):
    marcamc.Catalogue.create(tmp_path / "site", f"zboray-{layout}").close()
    assert_dbfread_agrees(tmp_path / "site", layout, change_at_random(tmp_path / "site", f"{layout}{seed}"))


@each_layout
@pytest.mark.parametrize("seed", SEEDS)
def test_tables_typed_by_hand_follow_a_dictionary(tmp_path, layout, seed):
    change_at_random(sample(tmp_path, layout), f"typed {layout}{seed}", steps=6)


@pytest.mark.parametrize("seed", SEEDS)
def test_tables_joined_on_a_key_follow_a_dictionary(tmp_path, seed):
    marcamc.Catalogue.create(tmp_path / "site", variant(tmp_path, "split", KEYED)).close()
    change_at_random(tmp_path / "site", seed)


@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize("seed", SEEDS)
def test_sites_own_tables_follow_a_dictionary(tmp_path, site, seed):
    change_at_random(site(tmp_path / "site"), f"{site.__name__}{seed}", steps=4, check_every=None)


@each_layout
@pytest.mark.parametrize("seed", SEEDS)
def test_database_of_the_first_release_can_be_edited(tmp_path, layout, seed):
    with zipfile.ZipFile(ROOT / "tests/zboray/data/version-1.zip") as specimen:
        specimen.extractall(tmp_path)
    change_at_random(tmp_path / layout, f"released {layout}{seed}", steps=6)
