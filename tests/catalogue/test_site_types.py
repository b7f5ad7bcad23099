"""A site's own types of entry and table names, while its tables are edited in place."""

from threading import Event

import pytest

import marcamc
from marcamc.core.diagnostics import Cancelled
from tests.catalogue.helpers import converted, edited, opened, refused, rows, shown, table_bytes
from tests.support import lines, record
from tests.zboray.helpers import delete, make
from tests.zboray.test_site_tables import MAIN, PAPER


def site_with_own_types(folder):
    make(folder, "SUBJ.DBF", PAPER, ("thea", "Theater", "TH", False), ("chic", "Chicgo", "GE", False))
    added = [("EG-1", "QQ", "Guild"), ("EG-1", "pn", "Reitman, Ben")]
    make(folder, "ADDED.DBF", "control C(15); type C(2); entry C(80)", *added)
    first = ("EG-1", "Goldman, Ema", "pn", "Papers, 1890-1925", "", "thea chic", True)
    make(folder, "MARCAMC.DBF", MAIN, first, ("EG-2", "Voss family", "FA", "Two", "", "chic", False))
    return folder


def cells(folder, table, *columns):
    return [tuple(row[column] for column in columns) for row in rows(folder, table)]


def test_unknown_types_and_guessed_tables_are_named(tmp_path):
    with opened(site_with_own_types(tmp_path)) as catalogue:
        unknown = {(each.type, each.table, each.example) for each in catalogue.unknown_types()}
        assert {found.file for found in catalogue.findings if found.code == "ZBO037"} == {
            "SUBJ.DBF",
            "ADDED.DBF",
        }
        assert catalogue.page().records[0].dates == "1890-1925"
    assert unknown == {
        ("FA", "MARCAMC.DBF", "Voss family"),
        ("QQ", "ADDED.DBF", "Guild"),
        ("GE", "SUBJ.DBF", "Chicgo"),
    }


def test_saves_keep_the_sites_own_types(tmp_path):
    with opened(site_with_own_types(tmp_path)) as catalogue:
        before = table_bytes(tmp_path)["ADDED.DBF"]
        catalogue.save(edited(catalogue["EG-1"], "Ema", "Emma"))
        assert table_bytes(tmp_path)["ADDED.DBF"] == before
        first = catalogue["EG-1"]
        first.pairs = first.pairs + record("710 2# $aMother Earth").pairs
        catalogue.save(first)
        catalogue.save(edited(catalogue["EG-2"], "Two", "Second"))
        place = catalogue.subject("chic")
        catalogue.change_subject("chic", (place.tag, place.body.replace("Chicgo", "Chicago")))
    assert cells(tmp_path, "MARCAMC", "MAINENTRY", "METYPE") == [
        ("Goldman, Emma", "pn"),
        ("Voss family", "FA"),
    ]
    assert cells(tmp_path, "ADDED", "TYPE", "ENTRY") == [
        ("QQ", "Guild"),
        ("pn", "Reitman, Ben"),
        ("CN", "Mother Earth"),
    ]
    assert cells(tmp_path, "SUBJ", "TYPE", "ENTRY") == [("TH", "Theater"), ("GE", "Chicago")]


@pytest.mark.parametrize("is_saved_by_draft", [False, True])
def test_saved_record_is_whole_with_or_without_the_drafted_layout(tmp_path, is_saved_by_draft):
    site, layout = tmp_path / "site", tmp_path / "site.toml"
    columns = "contrno C(8); persname C(30); titlestate C(40); pubdesc C(20); physdescrp C(20); notes M"
    make(site, "PAPERS.DBF", columns, ("A-1", "Voss, Ada", "Papers", "", "1 box", "520 Letters."))
    marcamc.draft(site, layout)
    new = record("001 A-2", "245 00 $aDiary", "264 #0 $c1900", "856 42 $uhttp://example.org/")
    with opened(site, layout if is_saved_by_draft else None) as catalogue:
        catalogue.save(new)
    assert converted(site, layout=None if is_saved_by_draft else layout)[1] == shown(new)


def test_record_whose_pieces_were_lost_to_a_pack_is_refused_and_not_empty(tmp_path):
    with marcamc.Catalogue.create(tmp_path, "zboray-chunked") as catalogue:
        for number in "123":
            catalogue.save(record(f"001 {number}", f"245 00 $aPapers {number}"))
        delete(tmp_path, "MARCAMC", 1, pack=True)
        with refused("ZBO022"):
            catalogue["(row 1)"]


def test_first_search_tells_its_progress_and_can_be_cancelled(tmp_path):
    cancel, told = Event(), []
    cancel.set()
    with opened(site_with_own_types(tmp_path)) as catalogue:
        with pytest.raises(Cancelled):
            catalogue.search("reitman", "any", cancel=cancel)
        (found,) = catalogue.search("reitman", "any", progress=told.append)
        assert lines(catalogue[found.number], "001") == ["001 EG-1"] and told[0].fraction == 0


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("04$aThe diary$f1900", "The diary$f1900"),
        ("00$aDiary", "Diary"),
        ("00$aThe Dalles", "00$aThe Dalles"),
    ],
)
def test_title_in_a_sites_table_is_plain_unless_its_indicators_say_more(tmp_path, title, cell):
    new = record("001 EG-3", f"245 {title[:2]} {title[2:]}")
    with opened(site_with_own_types(tmp_path)) as catalogue:
        catalogue.save(new)
    assert rows(tmp_path, "MARCAMC")[2]["TITLE"] == cell and converted(tmp_path)[2] == shown(new)
