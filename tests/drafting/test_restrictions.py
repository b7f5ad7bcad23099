"""Restrictions that are held as codes or dates reach a 506, and open rows get none."""

import pytest

import marcamc

TITLES = ["Ames papers", "Orr papers", "Nye papers"]


def converted(tmp_path, name, cells, drafted):
    table = tmp_path / "list.csv"
    rows = [f"MS {n},{title},{cell}" for n, (title, cell) in enumerate(zip(TITLES, cells, strict=True))]
    table.write_text("\n".join([f"id,title,{name}", *rows]), "utf-8")
    crosswalk = tmp_path / "list.toml" if drafted else None
    guessed = marcamc.draft(table, output=crosswalk).report if drafted else None
    report = marcamc.convert(table, tmp_path / "out.mrc", crosswalk=crosswalk)
    notes = [(record.first("506") or "")[4:].rstrip(".") for record in marcamc.read(tmp_path / "out.mrc")]
    return notes, {found.code for found in (guessed or report).diagnostics}


@pytest.mark.parametrize("drafted", [False, True])
@pytest.mark.parametrize(
    ("name", "cells", "notes", "warns"),
    [
        ("Restricted", ["Y", "N", ""], ["Restricted", "", ""], False),
        ("Restricted?", ["No", "Yes", "Partly"], ["", "Restricted", "Restricted: Partly"], False),
        ("Closed", ["TRUE", "FALSE", "FALSE"], ["Closed", "", ""], False),
        ("GESPERRT", ["0", "1", "0"], ["", "Gesperrt", ""], False),
        ("Access", ["R", "O", "O"], ["Access: R", "", ""], True),
        ("Access", ["Open", "Closed", "Open"], ["", "Access: Closed", ""], False),
        ("Access", ["Y", "N", ""], ["Access: Y", "Access: N", ""], True),
        ("Restricted", ["X", "N", "D"], ["Restricted: X", "Restricted: N", "Restricted: D"], True),
        ("Restricted (Y/N)", ["Y", "N", "n"], ["Restricted", "", ""], False),
        ("Confidential", ["Y", "N", "N"], ["Confidential", "", ""], False),
        ("Zugang", ["frei", "gesperrt", "frei"], ["", "Zugang: gesperrt", ""], False),
        ("Zugang", ["1990", "1991", "1992"], ["", "", ""], False),
        ("Unrestricted", ["Y", "N", ""], ["Unrestricted: Y", "Unrestricted: N", ""], True),
        ("Embargo until", ["2050", "", ""], ["Embargo until: 2050", "", ""], False),
        ("Sperrfrist", ["", "31.12.2040", ""], ["", "Sperrfrist: 31.12.2040", ""], False),
        ("Confidential until", ["2031-01-01", "", ""], ["Confidential until: 2031-01-01", "", ""], False),
        ("Access", ["Closed until 2050", "", ""], ["Closed until 2050", "", ""], False),
        ("Closed", ["1950", "1961", "1970"], ["", "", ""], False),
    ],
)
def test_a_coded_restriction_says_what_its_column_says(tmp_path, name, cells, notes, warns, drafted):
    found, codes = converted(tmp_path, name, cells, drafted)
    assert found == notes
    assert ("DRF030" in codes) == warns
    assert "DRF003" not in codes
