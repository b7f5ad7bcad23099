"""The program of the split layout adds a record to both of its tables."""

import dbfread

from tests.zboray.helpers import KEYED, append, collection, findings, read, store, variant
from tests.zboray.xbase import Dbase

NEW = {"CONTR": "MS-9", "TITLESTATE": "New papers", "SUBADDTH": "Anarchism"}


def rows(folder):
    return [len(dbfread.DBF(folder / f"MARCAMC{number}.DBF")) for number in (1, 2)]


def test_what_is_typed_into_both_tables_is_read_back(tmp_path):
    folder = store([collection(1)], tmp_path / "db", "split")
    Dbase(folder, ["a", "E", "7", "E", "1", "x", "Q"], [NEW, {"GENRE": "Diaries"}]).run("MARCAMC")
    (first, second), report = read(folder)
    assert "655 #4 $aDiaries" in first and not findings(report)
    assert second[-2:] == ["245 00 $aNew papers", "650 #0 $aAnarchism"]


def test_a_key_goes_into_both_tables_unless_it_is_empty_or_taken(tmp_path):
    folder = store([collection(1)], tmp_path / "db", "split", layout=variant(tmp_path, "split", KEYED))
    printed = Dbase(folder, ["A", "", "A", "(xx)1", "A", "(Xx)", "Q"], [NEW]).run("MARCAMC")
    assert printed == ["Type from 1 to 24 characters.", "Another record has that SYSNUMBER."]
    (_, second), report = read(folder)
    assert second[-3:] == ["035 ## $a(Xx)", "245 00 $aNew papers", "650 #0 $aAnarchism"]
    assert rows(folder) == [2, 2] and not findings(report)


def test_nothing_is_added_to_tables_that_are_out_of_step(tmp_path):
    folder = store([collection(1)], tmp_path / "db", "split")
    append(folder, "MARCAMC1", contr="MS-2")
    (printed,) = Dbase(folder, ["A", "Q"], []).run("MARCAMC")
    assert "differ in length" in printed and rows(folder) == [2, 1]
