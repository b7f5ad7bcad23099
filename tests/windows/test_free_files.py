"""What is shown must stay free for Excel or dBASE, since Windows lets no program replace an open file."""

import gzip
import shutil

import pytest

import dbase_bridge
import marcamc
from tests.support import SAMPLES, held_open


@pytest.fixture
def county(tmp_path):
    return shutil.copytree(SAMPLES / "county-archive", tmp_path / "county")


def test_open_table_is_held_until_it_is_released(county):
    with dbase_bridge.Table(county / "COLLECT.DBF") as table:
        rows = list(table)
        assert held_open(county) == ["COLLECT.DBF", "COLLECT.DBT"]
        table.release()
        assert held_open(county) == []
        assert list(table) == rows
    table.release()
    with pytest.raises(ValueError, match="closed file"):
        list(table)


def test_view_holds_no_file_between_calls(county):
    with marcamc.view_table(county / "COLLECT.DBF") as view:
        for use in view.page, view.profile, view.deleted_rows, lambda: view.counts("SCOPE").distinct:
            assert held_open(county) == []
            assert use()
        assert held_open(county) == []


@pytest.mark.parametrize("name", ["COLLECT.DBF", "COLLECT.DBT"])
def test_view_refuses_a_file_that_was_changed_meanwhile(county, name):
    with marcamc.view_table(county / "COLLECT.DBF") as view:
        view.page()
        (county / name).write_bytes((county / name).read_bytes()[:-600])
        for use in view.page, lambda: view.counts("SCOPE"), view.page:
            with pytest.raises(marcamc.MarcamcError, match=f"^{name}: .*changed after it was opened"):
                use()


def test_preview_of_tables_holds_no_file_between_calls(county):
    with marcamc.preview(county, "county-archive") as preview:
        assert preview.records and held_open(county) == []
        assert preview.row("SUBJECTS", 1).cells and held_open(county) == []


@pytest.mark.parametrize("name", ["holdings.csv", "library.xlsx"])
def test_preview_of_a_sheet_holds_no_file(name, tmp_path):
    with marcamc.preview(shutil.copy(SAMPLES / "sheets" / name, tmp_path)) as preview:
        assert preview.records and held_open(tmp_path) == []


def test_view_names_the_file_that_is_gone(county):
    with marcamc.view_table(county / "COLLECT.DBF") as view:
        (county / "COLLECT.DBT").unlink()
        with pytest.raises(marcamc.MarcamcError, match=r"^COLLECT\.DBT: error RUN001"):
            view.page()


def test_view_reads_on_after_a_change_of_folder(county, monkeypatch):
    monkeypatch.chdir(county)
    with marcamc.view_table("COLLECT.DBF") as view:
        monkeypatch.chdir(county.parent)
        assert len(view.page(1, 5)) == 5


@pytest.mark.parametrize("name", ["county-archive/SUBJECTS.DBF", "sheets/library.xlsx"])
def test_view_of_a_gzipped_table_is_that_of_the_plain_one(name, tmp_path):
    plain = SAMPLES / name
    packed = tmp_path / f"{plain.name}.gz"
    packed.write_bytes(gzip.compress(plain.read_bytes()))
    with marcamc.view_table(packed) as view, marcamc.view_table(plain) as expected:
        assert view.page() == expected.page() and held_open(tmp_path) == []
    assert marcamc.identify(packed).tables[0].sheet == marcamc.identify(plain).tables[0].sheet
