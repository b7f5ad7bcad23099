"""Saving, deleting and recalling records, and taking turns with dBASE."""

import copy
import os

import dbf
import pymarc
import pytest

import marcamc
from tests.catalogue.helpers import (
    converted,
    edited,
    opened,
    raw_rows,
    refused,
    rows,
    sample,
    shown,
    table_bytes,
)
from tests.support import lines, record
from tests.zboray.helpers import (
    KEYED,
    append,
    collection,
    delete,
    each_layout,
    edit,
    make,
    store,
    variant,
    whole,
)


def stored(tmp_path, layout, count=3, **options):
    tmp_path.mkdir(exist_ok=True)
    return store([collection(number) for number in range(1, count + 1)], tmp_path / "site", layout, **options)


def cells(folder):
    """The rows of the site's tables. An empty DATAELEM gains the 008 that was made for its record."""
    tables = [path.stem for path in folder.glob("*.DBF") if path.stem != "OVERFLOW"]
    return {name: [row | {"DATAELEM": ""} for row in rows(folder, name)] for name in tables}


def codes(findings):
    return [found.code for found in findings]


@each_layout
def test_saving_gives_the_tables_that_convert_writes(tmp_path, layout):
    records = [collection(1, "500 ## $a" + "Long. " * 300 + "End."), collection(2, "852 ## $aVault")]
    store(records, tmp_path / "whole", layout, date="1990-04-30")
    with marcamc.Catalogue.create(tmp_path / "site", f"zboray-{layout}", date="1990-04-30") as catalogue:
        for each in records:
            catalogue.save(each)
    assert table_bytes(tmp_path / "site") == table_bytes(tmp_path / "whole")


@each_layout
def test_record_typed_by_hand_and_saved_as_it_is_changes_no_cell(tmp_path, layout):
    folder = sample(tmp_path, layout)
    before, records = cells(folder), converted(folder)
    with opened(folder) as catalogue:
        assert list(map(shown, catalogue)) == records
        for each in catalogue:
            catalogue.save(each)
    assert converted(folder) == records
    assert cells(folder) == before


def test_correction_changes_one_cell_and_what_reading_drops_stays(tmp_path):
    structure = (
        "contr C(8); biblevel C(8); titlestate C(30); subaddth C(40); physaccs C(20); donor C(10); box N(3,0)"
    )
    row = ("A", "level 2", "Papres, 1890-1900", "Theater--History;Art", "Diaries", "Mrs Voss", 7)
    folder = make(tmp_path / "site", "MARCAMC.DBF", structure, row)
    with opened(folder) as catalogue:
        catalogue.save(changed := edited(edited(catalogue["A"], "Papres", "Papers"), "Mrs Voss", "Mr Voss"))
    [after] = rows(folder, "MARCAMC")
    assert [after[name] for name in ("BIBLEVEL", "PHYSACCS", "DONOR", "BOX")] == [
        "level 2",
        "Diaries",
        "Mr Voss",
        7,
    ]
    assert after["SUBADDTH"] == "Theater--History;Art"
    assert after["TITLESTATE"].endswith("Papers, 1890-1900") and converted(folder) == [shown(changed)]
    edit(folder, "MARCAMC", 1, subaddth="Theater--History;Music")
    subjects = [line for line in converted(folder)[0] if line.startswith("650")]
    assert subjects == ["650 #4 $aTheater$xHistory", "650 #4 $aMusic"]


def test_narrow_and_odd_columns_shorten_nothing(tmp_path):
    structure = "contr C(4); datetime D; sysnumber N(4,0); titlestate C(12); notes C(30); organiztn M"
    folder = make(tmp_path / "site", "MARCAMC.DBF", structure)
    long = record(
        "001 MS-2024-000123", "005 19900430101500.0", "035 ## $a(Xx)12", "100 1# $aЖуков",
        "245 10 $aPapers of a long-lived family", "351 ## $aIn order." + " More." * 100,
        "500 ## $aOne.", "520 ## $aTwo.",
    )  # fmt: skip
    with opened(folder) as catalogue:
        catalogue.save(long)
        catalogue.save(second := record("001 MS-2024-000124", "035 ## $a12"))
    with opened(folder) as catalogue:
        assert shown(catalogue["MS-2024-000123"]) == shown(long) and "MS-2" not in catalogue
    first, other = rows(folder, "MARCAMC")
    assert (str(first["DATETIME"]), first["TITLESTATE"], other["SYSNUMBER"]) == (
        "1990-04-30",
        "Papers of a",
        12,
    )
    assert converted(folder) == whole([long, second])


def test_rows_without_a_number_of_their_own_can_be_mended(tmp_path):
    structure = "contr C(8); titlestate C(30); physdescrp C(9)"
    folder = make(
        tmp_path / "site",
        "MARCAMC.DBF",
        structure,
        ("A", "One", ""),
        ("", "Two", ""),
        ("A", "Three", ""),
        ("", "", ""),
    )
    with opened(folder) as catalogue:
        assert [each.number for each in catalogue.page(order="entered")] == [
            "A",
            "(row 2)",
            "(row 3)",
            "(row 4)",
        ]
        assert catalogue.save(edited(catalogue["(row 2)"], "Two", "2")).number == "(row 2)"
        assert catalogue.save(edited(catalogue["(row 3)"], "Three", "3")).number == "(row 3)"
        third = catalogue["(row 3)"]
        third["001"].data = "C"
        assert catalogue.save(third).number == "C"
        catalogue.delete("(row 4)")
    assert [(row["CONTR"], row["TITLESTATE"][-1:]) for row in rows(folder, "MARCAMC")] == [
        ("A", "e"),
        ("", "2"),
        ("C", "3"),
    ]


def test_another_number_makes_a_copy_unless_it_replaces(tmp_path):
    with opened(stored(tmp_path, "flat", 2)) as catalogue:
        assert catalogue.save(edited(copy.deepcopy(catalogue["MS-1"]), "MS-1", "MS-8")).is_new
        assert not catalogue.save(edited(catalogue["MS-2"], "MS-2", "MS-9"), replaces="MS-2").is_new
        assert [each.number for each in catalogue] == ["MS-1", "MS-9", "MS-8"]
        with refused("CAT004"):
            catalogue.save(collection(1), replaces="MS-9")
        with refused("CAT004"):
            catalogue.save(collection(1), new=True)
        catalogue.delete("MS-9")
        with refused("CAT004"):
            catalogue.save(collection(9), new=True)
        assert catalogue.next_number() == "MS-10"
        assert catalogue.save(collection(9)).is_new and not catalogue.page(deleted=True).total


def test_unfit_records_and_unknown_numbers_are_refused(tmp_path):
    with opened(stored(tmp_path, "flat", 1)) as catalogue:
        for unfit in (
            record("245 00 $aNo number"),
            record("001 n1", "150 ## $aArt", leader="00000nz  a2200000n  4500"),
        ):
            with refused("CAT019"):
                catalogue.save(unfit)
        with refused("RUN009"):
            catalogue.save(record("001 big", "500 ## $a" + "x" * 900_000))
        for action in (catalogue.__getitem__, catalogue.delete, catalogue.recall):
            with pytest.raises(KeyError):
                action("MS-2")
        plain = pymarc.Record(fields=[pymarc.Field("001", data="P-1")])
        assert catalogue.save(plain).is_new and len(catalogue) == 2
    for folder in (tmp_path, tmp_path / "none", make(tmp_path / "other", "PEOPLE.DBF", "name C(9)")):
        with refused("CAT001"):
            opened(folder)
    with refused("RUN003"):
        marcamc.Catalogue.create(tmp_path / "new", "zboray-codd")


def test_renumbering_moves_the_rows_that_are_linked_by_key(tmp_path):
    layout = variant(tmp_path, "split", (KEYED[0], 'join = "CONTR"'))
    marcamc.write([collection(1), collection(2)], tmp_path / "site", to_format="zboray-split", layout=layout)
    with opened(tmp_path / "site") as catalogue:
        catalogue.save(changed := edited(catalogue["MS-1"], "MS-1", "MS-5"), replaces="MS-1")
    assert [row["CONTR"] for row in rows(tmp_path / "site", "MARCAMC2")] == ["MS-5", "MS-2"]
    assert converted(tmp_path / "site") == whole([changed, collection(2)])


def test_second_table_with_a_column_of_record_numbers_stays_joined(tmp_path):
    folder = make(
        tmp_path / "site", "MARCAMC1.DBF", "contr C(8); titlestate C(30)", ("A", "One"), ("B", "Two")
    )
    make(folder, "MARCAMC2.DBF", "recno N(4,0); subaddth C(30); addpn C(9)", (2, "Art", ""))
    before = converted(folder)
    with opened(folder) as catalogue:
        catalogue.save(new := record("001 C", "650 #4 $aMusic"))
    assert converted(folder) == [*before, shown(new)] and "650 #4 $aArt" in before[1]
    assert [(row["RECNO"], row["SUBADDTH"]) for row in rows(folder, "MARCAMC2")] == [(2, "Art"), (3, "Music")]


def test_pieces_without_field_numbers_and_a_sites_further_columns(tmp_path):
    folder = make(tmp_path / "site", "MARCAMC.DBF", "contr L; titlestate L; subaddth L", (True, True, False))
    for tag, texts in {"001": ["A"], "245": ["Papers"], "650": []}.items():
        make(
            folder,
            f"TAG{tag}.DBF",
            "recno N(4,0); line N(2,0); text C(10); typist C(3)",
            *[(1, 1, t, "EG") for t in texts],
        )
    with opened(folder) as catalogue:
        changed = edited(catalogue["A"], "Papers", "Letters")
        changed.pairs = [*changed.pairs, *record("650 #4 $aTheater in Russia", "650 #4 $aArt").pairs]
        catalogue.save(changed)
    assert (
        "".join(row["TEXT"].ljust(10) for row in rows(folder, "TAG650")).strip() == "Theater in Russia | Art"
    )
    assert rows(folder, "TAG245")[0]["TYPIST"] == "EG" and converted(folder) == [shown(changed)]


def test_orphans_do_not_become_a_new_records_own(tmp_path):
    folder = stored(tmp_path, "coded", 1)
    append(folder, "ADDENTRY", recnum=2, type="PN", entry="Stray")
    with opened(folder) as catalogue:
        assert codes(catalogue.save(new := record("001 B", "245 00 $aTwo")).findings) == ["CAT021"]
    assert converted(folder)[1] == shown(new) and b"Stray" in raw_rows(folder / "ADDENTRY.DBF")[1]


@pytest.mark.parametrize("layout", ["flat", "split", "coded"])
def test_cataloguing_goes_on_after_a_pack(tmp_path, layout):
    folder = stored(tmp_path, layout)
    with opened(folder) as catalogue:
        catalogue.delete("MS-1")
        for path in folder.glob("MARCAMC*.DBF"):
            delete(folder, path.stem, pack=True)
        assert list(map(shown, catalogue)) == whole([collection(2), collection(3)])
        assert catalogue.subjects("topic 3")[0].count == catalogue.seek("vossd").total == 1
        assert codes(catalogue.save(collection(4)).findings) == ["CAT020"]
        catalogue.save(changed := edited(catalogue["MS-3"], "Helper", "Friend"))
    assert converted(folder) == whole([collection(2), changed, collection(4)])
    if layout == "coded":
        assert [(row["RECNUM"], row["ENTRY"][-1]) for row in rows(folder, "ADDENTRY")] == [
            (1, "2"),
            (2, "3"),
            (3, "4"),
        ]


def test_tables_packed_out_of_step_or_damaged_are_read_but_not_changed(tmp_path):
    split, flat, lost = (
        stored(tmp_path / "a", "split"),
        stored(tmp_path / "b", "flat"),
        stored(tmp_path / "c", "flat"),
    )
    delete(split, "MARCAMC1", 1, pack=True)
    os.truncate(flat / "MARCAMC.DBF", (flat / "MARCAMC.DBF").stat().st_size - 2000)
    (lost / "OVERFLOW.DBF").unlink()
    halved, partial = stored(tmp_path / "d", "split"), stored(tmp_path / "e", "coded")
    (halved / "MARCAMC2.DBF").unlink()
    (partial / "ADDENTRY.DBF").unlink()
    for folder in (split, flat, lost, halved, partial):
        before = table_bytes(folder)
        with opened(folder) as catalogue, refused("CAT007"):
            assert "520 ## $aLetters 2." in lines(catalogue["MS-2"])
            catalogue.save(collection(4))
        assert table_bytes(folder) == before


def test_edits_and_rows_from_dbase_are_seen_and_kept(tmp_path):
    folder = stored(tmp_path, "split", 1)
    with opened(folder) as catalogue:
        edit(folder, "MARCAMC1", 1, titlestate="Diaries")
        append(folder, "MARCAMC1", contr="MS-7", titlestate="Typed")
        assert catalogue.seek("diar").total == 1
        assert codes(catalogue.save(collection(2)).findings) == ["CAT023"]
        catalogue.save(edited(catalogue["MS-1"], "Letters", "Notes"))
        assert converted(folder) == list(map(shown, catalogue))
        assert {"245 10 $aDiaries", "856 42 $uhttp://example.org/1"} < set(lines(catalogue["MS-1"]))


def test_new_text_is_in_the_sites_code_page(tmp_path):
    folder = make(
        tmp_path / "site",
        "MARCAMC.DBF",
        "control C(8); metype C(2); titltype C(2); subjects C(20)",
        ("A", "", "", "zhuk"),
    )
    with dbf.Table(
        str(folder / "SUBJECTS.DBF"), "code C(4); entry C(30)", dbf_type="db3", codepage="cp866"
    ) as table:
        table.append(("zhuk", "Жуков и театр"))
    before = converted(folder)
    with opened(folder) as catalogue:
        catalogue.save(new := record("001 Б-1", "650 #4 $aМузыка", "650 #4 $aCafé"))
    assert [row["ENTRY"] for row in rows(folder, "SUBJECTS")] == ["Жуков и театр", "Музыка", "Caf&#x00E9;"]
    assert converted(folder) == [*before, shown(new)]


def test_index_files_older_than_their_tables_are_named(tmp_path):
    folder = stored(tmp_path, "coded", 1)
    (folder / "SUBJECTS.NDX").write_bytes(bytes(512))
    (folder / "NAMES.NTX").write_bytes(bytes(22) + b"UPPER(MAINENTRY)" + bytes(500))
    for path in folder.iterdir():
        os.utime(path, (1e9, 1e9))
    with opened(folder) as catalogue:
        assert catalogue.stale_indexes() == []
        catalogue.save(edited(catalogue["MS-1"], "Voss", "Ross"))
        assert catalogue.stale_indexes() == [(folder / "NAMES.NTX", [folder / "MARCAMC.DBF"])]
