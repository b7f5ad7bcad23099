"""`dedupe` on rows that get made-up numbers, and on records that others link to."""

import io

import pytest

import marcamc
from tests.ead.test_reading import aid, component


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".dbf"])
@pytest.mark.parametrize("columns", ["Title=245a", "ID=099a,Title=245a"])
def test_a_row_keyed_twice_is_a_duplicate(tmp_path, suffix, columns):
    rows = [("7", "Alpha"), ("8", "Beta"), ("7", "Alpha")]
    text = "".join(
        f"=LDR  00000nam a2200000 u 4500\n=099  \\\\$a{id}\n=245  00$a{title}\n\n" for id, title in rows
    )
    table = tmp_path / f"books{suffix}"
    marcamc.convert(io.BytesIO(text.encode()), table, columns=columns)
    result = marcamc.dedupe(table, tmp_path / "out.mrc")
    assert (result.dropped, result.report.written) == (1, 2)


def test_rows_that_differ_only_in_their_own_number_are_kept(tmp_path):
    (tmp_path / "books.csv").write_text("ID,Title\n2,Alpha\n3,Alpha\n")  # as their rows are numbered
    assert marcamc.dedupe(tmp_path / "books.csv", tmp_path / "out.mrc").dropped == 0


@pytest.mark.parametrize(("child", "warned"), [("Maps", ["A_c0003"]), ("Bills", [])])
def test_a_dropped_parent_whose_child_is_kept_is_a_warning(tmp_path, child, warned):
    parts = component("Letters", component("Bills")) + component("Letters", component(child))
    source = io.BytesIO(aid(rest=f"<dsc>{parts}</dsc>").encode())
    report = marcamc.dedupe(source, tmp_path / "out.mrc", match="245a").report
    assert [found.value for found in report.diagnostics if found.code == "DUP005"] == warned
