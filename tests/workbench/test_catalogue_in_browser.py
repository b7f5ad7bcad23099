"""Cataloguing in Chromium, with nothing typed but words."""

import dbfread
import pytest

import marcamc
from tests.support import codes, lines

NOTE = " ".join(f"Letter {number} tells of the crossing at Tarnwick." for number in range(1, 61))


def rows(folder, table):
    return list(dbfread.DBF(folder / f"{table}.DBF"))


def in_flat(folder):
    (row,) = rows(folder, "MARCAMC")
    return row["PERSNAME"], row["TITLESTATE"], row["NOTES"].strip(), row["SUBADDTH"]


def in_split(folder):
    (first,), (second,) = rows(folder, "MARCAMC1"), rows(folder, "MARCAMC2")
    return first["PERSNAME"], first["TITLESTATE"], first["NOTES"].strip(), second["SUBADDTH"]


def in_coded(folder):
    (row,), (subject,) = rows(folder, "MARCAMC"), rows(folder, "SUBJECTS")
    assert row["SUBJECTS"] == subject["CODE"] == "ferr"
    return row["MAINENTRY"], row["TITLE"], row["NOTES"].strip(), subject["ENTRY"]


def in_chunked(folder):
    def text(tag):
        pieces = [row["TEXT"] for row in rows(folder, f"TAG{tag}")]
        return "".join(piece if len(piece) == 68 else f"{piece} " for piece in pieces).strip()

    return text(100), text(245), f"520 {text(520)}", text(650)


@pytest.mark.parametrize(
    ("layout", "cells"),
    [
        ("One table", in_flat),
        ("Two linked tables", in_split),
        ("Tables with a list of subjects", in_coded),
        ("A table for each field", in_chunked),
    ],
)
def test_collection_is_entered_found_corrected_deleted_and_recalled(bench, tmp_path, layout, cells):
    bench.click("Create a catalogue")
    bench.click(layout)
    bench.click("Create")
    folder = bench.work.source
    bench.click("Add a record")
    bench.type("Title", "Voss family papres")
    bench.type("Title: Dates", "1890-1925")
    bench.type("Creator (person)", "Voss, Zoë")
    paste = "arguments[0].focus(); document.execCommand('insertText', false, arguments[1])"
    bench.driver.execute_script(paste, bench.control("Summary"), NOTE)
    bench.type("Find or add a subject", "Ferries\n")
    bench.click("Add new subject")
    bench.click("Save")
    assert "1 is saved" in bench.text() and bench.find("a", "Add another record")

    bench.restart()
    bench.click("Catalogue")
    bench.type("Find", "voss\n")
    bench.click("Edit 1")
    bench.type("Title", "Voss family papers")
    bench.click("Save")
    bench.click("Delete")
    bench.click("Delete")
    assert list(marcamc.read(folder)) == []
    bench.click("Recall")

    assert cells(folder) == ("Voss, Zoë", "Voss family papers$f1890-1925", f"520 {NOTE}", "Ferries")
    marcamc.convert(folder, tmp_path / "export.mrc")
    assert codes(marcamc.validate(tmp_path / "export.mrc", "amc")) == []
    (exported,) = marcamc.read(tmp_path / "export.mrc")
    assert (lines(exported, "520"), exported["008"].data[6:15]) == ([f"520 ## $a{NOTE}"], "i18901925")


def test_typing_outlasts_a_reload_and_a_restart_and_the_pages_are_accessible(bench):
    bench.click("try a sample catalogue")
    assert bench.accessibility_faults() == []
    bench.click("Add a record")
    bench.type("Summary", "<b>Kept</b>")
    bench.reload()
    assert bench.control("Summary").get_attribute("value") == "<b>Kept</b>"
    bench.type("Extent", "12")
    bench.click("Records")
    bench.restart()
    bench.click("zboray-coded")
    bench.click("[No title]")
    assert bench.control("Extent").get_attribute("value") == "12"
    bench.click("Save")
    assert "The record has no title" in bench.text() and bench.control("Title").get_attribute("aria-invalid")
    bench.type("Find or add a subject", "the\n")
    assert bench.count("main b") == 0 and bench.accessibility_faults() == []
    bench.click("Subjects")
    bench.click("Theater")
    assert bench.accessibility_faults() == []
