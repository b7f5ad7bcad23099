"""Lists, seeking, searching, subjects and the site's other tables."""

import pytest

import marcamc
from tests.catalogue.helpers import converted, edited, opened, raw_rows, refused, rows, sample, table_bytes
from tests.support import lines, record
from tests.zboray.helpers import append, each_layout, make, store

RECORDS = [
    record(
        "001 MS-10",
        "100 1# $a[Goldman, Emma?]",
        "245 14 $aThe lectures,$f1910.",
        "650 #0 $aTheater$xHistory.",
    ),
    record(
        "001 MS-2",
        "110 2# $aÉcole Жуков",
        "245 12 $aL'atelier",
        "541 0# $aGift of Ada Voss",
        "650 #0 $aAnarchism",
    ),
    record(
        "001 MS-1",
        "100 1# $aGold, Mike",
        "245 10 $aGolden years",
        "520 ## $aLake diaries.",
        "650 #0 $aAnarchism",
    ),
]


def numbers(page):
    return [each.number for each in page]


def headings(subjects):
    return [subject.heading for subject in subjects]


@each_layout
def test_lists_seeks_searches_and_subjects_follow_every_change(tmp_path, layout):
    with opened(store(RECORDS, tmp_path / "site", layout)) as catalogue:
        assert numbers(catalogue.page()) == ["MS-1", "MS-2", "MS-10"]
        assert numbers(catalogue.page(order="name")) == ["MS-2", "MS-1", "MS-10"]
        last = catalogue.page(2, 5, order="title")
        assert (last.total, last.records) == (
            3,
            [marcamc.RecordSummary("MS-10", "[Goldman, Emma?]", "The lectures", "1910", False)],
        )
        sought = {"goldman, e": ["MS-10"], "GOLD": ["MS-1", "MS-10"], "lect": ["MS-10"], "the l": ["MS-10"],
                  "ecole жу": ["MS-2"], "atel": ["MS-2"], "emma": [], "?": []}  # fmt: skip
        assert {text: numbers(catalogue.seek(text)) for text in sought} == sought
        assert numbers(catalogue.seek("gold", "title")) == ["MS-1"]
        assert numbers(catalogue.search("diar lake", "5XX")) == ["MS-1"]
        assert numbers(catalogue.search("ada voss", "any")) == ["MS-2"]
        assert numbers(catalogue.search("anarchism / author:gold")) == ["MS-2"]
        assert [(each.heading, each.count) for each in catalogue.subjects()] == [
            ("Anarchism", 2),
            ("Theater--History", 1),
        ]

        catalogue.save(edited(edited(catalogue["MS-1"], "Gold", "Zinc"), "Lake", "River"))
        catalogue.delete("MS-2")
        assert numbers(catalogue.page(order="name")) == ["MS-10", "MS-1"] and numbers(
            catalogue.seek("gold")
        ) == ["MS-10"]
        assert [catalogue.search(word, "any").total for word in ("lake", "river", "voss")] == [0, 1, 0]
        [anarchism] = catalogue.subjects("anar")
        assert numbers(catalogue.records_with(anarchism)) == ["MS-1"] and headings(
            catalogue.subjects("hist")
        ) == ["Theater--History"]

        assert catalogue.change_subject(anarchism, "Anarchists--Russia").heading == "Anarchists--Russia"
        assert numbers(catalogue.page(deleted=True)) == ["MS-2"] and catalogue.get("MS-2", deleted=True)
        catalogue.recall("MS-2")
        assert numbers(catalogue.search("anarchists")) == ["MS-1", "MS-2"] and not catalogue.subjects(
            "anarchism"
        )
    assert sum("650 #0 $aAnarchists$zRussia" in each for each in converted(tmp_path / "site")) == 2


def test_sites_codes_are_used_again_and_new_ones_are_mnemonic(tmp_path):
    folder = sample(tmp_path, "coded")
    before = raw_rows(folder / "SUBJECTS.DBF")
    with opened(folder) as catalogue:
        known = catalogue.subjects()
        new = record("001 N", "600 14 $aBerkman, Alexander,$d1870-1936", "610 24 $aFerrer School$xHistory")
        new.add_field(*[subject.field for subject in known])
        catalogue.save(new)
        assert catalogue.subjects(known[-1].code.upper())[0].heading == known[-1].heading
    assert rows(folder, "MARCAMC")[-1]["SUBJECTS"].split() == [
        "beal",
        "ferr",
        *[subject.code for subject in known],
    ]
    assert raw_rows(folder / "SUBJECTS.DBF")[:-2] == before and len(known) == len(before)
    assert [(row["ENTRY"], row["TYPE"]) for row in rows(folder, "SUBJECTS")[-2:]] == [
        ("Berkman, Alexander,", "PN"),
        ("Ferrer School", "CN"),
    ]
    assert [(row["CODE"], row["TEXT"]) for row in rows(folder, "SUBFCN")] == [("ferr", "History")]


def test_changing_an_entry_writes_no_record(tmp_path):
    folder = sample(tmp_path, "coded")
    with opened(folder) as catalogue:
        catalogue.save(catalogue["MS-101"])
        subject = next(
            each
            for each in catalogue.subjects()
            if "MS-101" in numbers(catalogue.records_with(each)) and each.tag == "650"
        )
        before = table_bytes(folder)
        assert catalogue.change_subject(subject.code, "Beacons--Maine").code == subject.code
        assert {name for name, data in table_bytes(folder).items() if data != before[name]} <= {
            "SUBJECTS.DBF",
            "SUBFTH.DBF",
        }
    assert sum("650 #4 $aBeacons$zMaine" in each for each in converted(folder)) == subject.count


@pytest.fixture
def coded(tmp_path):
    with marcamc.Catalogue.create(tmp_path / "site", own_subjects=True) as catalogue:
        catalogue.add_subject("Theater")
        yield catalogue


def test_new_subject_gets_a_free_code_and_duplicates_are_refused(coded):
    assert rows(coded.folder, "SUBJECTS") == [
        {"CODE": "thea", "ENTRY": "Theater", "TYPE": "TH", "SUBFIELDS": False, "INDICATORS": ""}
    ]
    assert coded.propose_code("Theatrical agents") == coded.add_subject("Theatrical agents").code == "theb"
    assert coded.add_subject("Art", "ART").code == "ART" and coded.subject("art").body == " 4\x1faArt"
    faults = [
        ("CAT012", "theater.", None),
        ("CAT011", "Music", "THEA"),
        ("CAT011", "Music", "m u"),
        ("CAT014", "x" * 200, None),
        ("CAT014", "A; B", None),
        ("CAT014", ("245", "00\x1faTitle"), None),
    ]
    for code, heading, wanted in faults:
        with refused(code):
            coded.add_subject(heading, wanted)
    with refused("CAT012"):
        coded.change_subject("art", "Theater")
    coded.save(record("001 A", "650 #4 $aTheater"))
    coded.delete("A")
    with refused("CAT016"):
        coded.delete_subject("thea")
    coded.delete_subject("theb")
    assert (
        headings(coded.subjects()) == ["Art", "Theater"] and coded.propose_code("Theatrical agents") == "thec"
    )


def test_references_lead_to_the_heading_and_follow_its_change(coded):
    coded.add_subject("Drama")
    coded.set_references("dram", see_from=["Plays", "Stage works"], see_also=["Theater"])
    coded.set_references("thea", see_also=["dram"])
    assert [(each.code, each.referred_from) for each in coded.subjects("play")] == [
        ("dram", "Plays"),
        ("thea", "Drama"),
    ]
    coded.change_subject("thea", "Theatre")
    drama = coded.set_references("dram", see_from=["Plays"], see_also=["Theatre"])
    assert (drama.see_from, drama.see_also, coded.subjects("stage")) == (("Plays",), ("Theatre",), [])
    with refused("CAT013"):
        coded.set_references("dram", see_also=["Opera"])
    with refused("CAT012"):
        coded.set_references("dram", see_from=["Theatre"])
    authorities = [lines(each, "150", "450", "550") for each in marcamc.read(coded.folder / "SUBJECTS.DBF")]
    assert authorities == [
        ["150 ## $aTheatre", "550 ## $aDrama"],
        ["150 ## $aDrama", "450 ## $aPlays", "550 ## $aTheatre"],
    ]


def test_vocabulary_that_filled_the_table_keeps_its_references(tmp_path):
    leader, fixed = "00000nz  a2200000n  4500", "008 900430 n {}cnnbabn           a ana     d"
    vocabulary = [
        record(fixed.format("a"), "150 ## $aApples", "450 ## $aMalus", "550 ## $wg$aFruit", leader=leader),
        record(fixed.format("a"), "150 ## $aFruit", leader=leader),
        record(fixed.format("b"), "150 ## $aPomes", "260 ## $isee$aFruit", leader=leader),
    ]
    with opened(store(vocabulary, tmp_path / "site", "coded")) as catalogue:
        catalogue.change_subject("frui", "Fruits")
        assert headings(catalogue.subjects("malus")) == ["Apples", "Fruits"] and headings(
            catalogue.subjects("pom")
        ) == ["Fruits"]
        catalogue.set_references("appl", see_also=catalogue.subject("appl").see_also)
    apples, *_ = marcamc.read(tmp_path / "site" / "SUBJECTS.DBF")
    assert lines(apples, "450", "550") == ["550 ## $wg$aFruits"]


def test_duplicate_and_unknown_codes_are_reported_and_kept(tmp_path):
    folder = sample(tmp_path, "coded")
    append(folder, "SUBJECTS", code=rows(folder, "SUBJECTS")[0]["CODE"], entry="Second")
    append(folder, "MARCAMC", control="N", subjects="zzzz")
    with opened(folder) as catalogue:
        typed = catalogue["N"]
        assert [found.code for found in (*catalogue.findings, *typed.findings)] == ["ZBO012", "ZBO013"]
        typed.add_field(catalogue.add_subject("Music").field)
        catalogue.save(typed)
    assert rows(folder, "MARCAMC")[-1]["SUBJECTS"] == "musi zzzz"


def test_other_tables_are_looked_up(tmp_path):
    folder = sample(tmp_path, "flat")
    people = [
        ("[Müller, Anna]", "Printer in New York."),
        ("Voss, Ada", "Printed nothing."),
        ("Gone", "Printer"),
    ]
    make(folder, "bios.dbf", "name C(20); life M", *people, deleted=[3])
    with opened(folder) as catalogue:
        assert catalogue.tables() == ["BIOS"]
        assert catalogue.look_up("bios", "print muller").rows == [list(people[0])]
        found = catalogue.look_up("BIOS", "print", limit=1)
        assert (found.columns, len(found.rows), found.total) == (["NAME", "LIFE"], 1, 2)
        with refused("RUN003"):
            catalogue.look_up("../MARCAMC")
        with refused("CAT015"):
            catalogue.add_subject("Art")
