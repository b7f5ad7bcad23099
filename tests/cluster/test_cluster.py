import csv
import io

import openpyxl
import pytest

import marcamc
from marcamc.commands.cluster import forms
from tests.support import codes, lines, record, run


def catalogue(folder, fields):
    path = folder / "in.mrc"
    marcamc.write([record(f"001 r{n}", "245 00 $aPapers", field) for n, field in enumerate(fields)], path)
    return path


def proposed(folder, tag, texts):
    result = marcamc.cluster(catalogue(folder, [f"{tag} 14 $a{text}" for text in texts]))
    return {form.text: each.preferred.text for each in result.clusters for form in each.variants}


@pytest.mark.parametrize(
    ("tag", "variant", "preferred"),
    [
        ("700", "VOSS, ADA", "Voss, Ada"),
        ("700", "Ada Voss", "Voss, Ada"),
        ("700", "Voss Ada B. 1861-1940", "Voss, Ada B., 1861-1940"),
        ("700", "Voss, A.", "Voss, Ada, 1861-1940"),
        ("700", "A.M. Voss", "Voss, Ada Mary"),
        ("700", "Voss, Ada, b. 1861", "Voss, Ada, 1861-1940"),
        ("700", "Voss, Wm., 1850-", "Voss, William, 1850-"),
        ("700", "Jan van der Meer", "Meer, Jan van der"),
        ("700", "Per Lund, Jr.", "Lund, Per, Jr."),
        ("700", "Lund Jr., Per", "Lund, Per, Jr."),
        ("700", "Brivaud, Helene", "Brivaud, Hélène"),
        ("700", "Quenby, Margarte, 1850-1920", "Quenby, Margaret, 1850-1920"),
        ("700", "Qeunby, Orla", "Quenby, Orla"),
        ("710", "The Quenby & Leake Co.", "Quenby and Leake Company"),
        ("710", "Esker, University of", "University of Esker"),
        ("650", "Greek art", "Art, Greek"),
        ("650", "Agricultre--Ohio", "Agriculture--Ohio"),
        ("650", "Rail roads - Ohio", "Railroads--Ohio"),
        ("651", "Pennsylvnia", "Pennsylvania"),
    ],
)
def test_a_variant_is_found(tmp_path, tag, variant, preferred):
    assert proposed(tmp_path, tag, [variant, preferred, preferred]) == {variant: preferred}


@pytest.mark.parametrize(
    ("tag", "texts"),
    [
        ("700", ["Voss, Ada, 1861-1940", "Voss, Ada, 1861-1941"]),
        ("700", ["Voss, Ada, 1861-", "Voss, Ada, -1861"]),
        (
            "700",
            ["Leo X, Pope", "Leo IX, Pope", "Leo I, Pope", "Leo II, Pope", "Pius I, Pope", "Pius XI, Pope"],
        ),
        ("700", ["Mori, Akio", "Mori, Akiko"]),
        ("700", ["Voss, Ada B. 1861-1940", "Voss, Ada D. 1861-1940"]),
        ("700", ["Voss, Ada, 1861-1940", "Voss, Ada, 1902-1960", "Voss, Ada", "Voss, A."]),
        ("700", ["Voss, Ada", "Voss, Anton", "Voss, A.", "Voss"]),
        ("700", ["Voss, A. (Ada)", "Voss, A. (Anton)", "Voss, A."]),
        ("700", ["Voss, Per, Jr.", "Voss, Per, Sr.", "Voss, Per", "Voss, Per, Mrs.", "Voss, Per, III"]),
        ("700", ["Voss, Per, 1850-1920", "Voss, Per, Jr., 1880-1950", "Voss, Per"]),
        ("700", ["Voss, Francis, 1861-1940", "Voss, Frances, 1861-1940"]),
        ("700", ["Johnson, Mary", "Johnston, Mary"]),
        ("700", ["Thomas, James", "James, Thomas"]),
        ("700", ["Olaf II, King of Norway", "Olaf III, King of Norway"]),
        ("710", ["Esker Infantry, 12th", "Esker Infantry, 13th"]),
        ("710", ["Miami University", "University of Miami"]),
        ("650", ["Painters", "Printers", "Painter"]),
        ("650", ["History of science", "Science of history"]),
        ("650", ["C (Language)", "C++ (Language)"]),
        ("650", ["Floods--1913", "Floods--1931", "Floods--Iran", "Floods--Iraq"]),
        ("651", ["Esker--History--1945", "Esker--History--1945-", "Esker--History--To 1945"]),
        ("650", ["Irrigacion", "Irrigation"]),
        ("651", ["Austria", "Australia", "Benton County", "Denton County"]),
        ("651", ["Peru--Relations--Chile", "Chile--Relations--Peru"]),
    ],
)
def test_different_things_are_not_joined(tmp_path, tag, texts):
    assert proposed(tmp_path, tag, texts + texts[:1] * 5) == {}


FIELDS = [
    *["100 1# $aVoss, Ada,$d1861-1940,$eauthor."] * 2,
    "600 04 $aAda Voss$vDiaries.",
    "700 1# $aVoss, A.,$eeditor.",
    *["610 14 $aEsker (Ohio).$bFire Dept."] * 2,
    "710 2# $aESKER OHIO FIRE DEPT",
    *["650 #4 $a=Mills$zEsker."] * 2,
    "650 #4 $a=mills - Esker.",
    "651 #4 $a=MILLS$zEsker.",
    "541 0# $aVOSS, ADA",
]


@pytest.mark.parametrize("name", ["variants.csv", "variants.xlsx"])
def test_the_sheet_corrects_the_records_and_then_nothing_is_found(tmp_path, name):
    source, sheet, output = catalogue(tmp_path, FIELDS), tmp_path / name, tmp_path / "out.mrc"
    assert marcamc.cluster(source, sheet).variants == 4
    assert codes(marcamc.convert(source, output, authority=sheet)) == ["VOC020"] * 4
    after = [lines(each)[-1] for each in marcamc.read(output)]
    assert [field for field in after if field not in FIELDS] == [
        "600 14 $aVoss, Ada,$d1861-1940$vDiaries.",
        "700 1# $aVoss, Ada,$d1861-1940,$eeditor.",
        "710 1# $aEsker (Ohio).$bFire Dept.",
    ]
    assert after[-3:] == ["650 #4 $a=Mills$zEsker.", *FIELDS[-2:]]
    assert marcamc.cluster(output, sheet).clusters == []
    assert codes(marcamc.convert(source, output, authority=sheet)) == []


def test_the_sheet_has_counts_and_guards_formulas(tmp_path):
    stream = io.BytesIO()
    marcamc.cluster(catalogue(tmp_path, FIELDS), stream, kinds="topic")
    header, row = csv.reader(io.StringIO(stream.getvalue().decode("utf-8-sig")))
    assert header[:2] == ["variant", "preferred"]
    assert row[:6] == ["'=mills - Esker", "'=Mills--Esker", "1", "2", "topic", "punctuation"]
    assert row[6].endswith("001 r9")


def test_a_deleted_row_keeps_its_variant_and_an_edited_form_is_used(tmp_path):
    source = catalogue(
        tmp_path, [f"700 1# $a{n}" for n in ("Voss, Ada", "Voss, Ada", "VOSS, ADA", "voss, ada")]
    )
    marcamc.cluster(source, tmp_path / "v.xlsx")
    book = openpyxl.load_workbook(tmp_path / "v.xlsx")
    book.active.delete_rows(2)
    book.active["B2"] = "Voss, Ada, 1861-1940"
    book.save(tmp_path / "v.xlsx")
    after = [lines(each)[-1] for each in marcamc.read(source, authority=tmp_path / "v.xlsx")]
    assert after[2:] == ["700 1# $aVOSS, ADA", "700 1# $aVoss, Ada,$d1861-1940"]


def test_only_the_command_prints_the_sheet(tmp_path, capfd):
    source = catalogue(tmp_path, FIELDS)
    assert len(marcamc.cluster(source).clusters) == 3
    assert capfd.readouterr() == ("", "")
    done = run("cluster", source)
    assert "Ada Voss," in done.stdout
    assert "4 variants in 3 clusters" in done.stderr


def test_what_cannot_be_done_is_refused_and_nothing_is_written(tmp_path, monkeypatch):
    source = catalogue(tmp_path, FIELDS)
    with pytest.raises(marcamc.MarcamcError, match=r"\.csv or \.xlsx"):
        marcamc.cluster(source, tmp_path / "v.mrc")
    with pytest.raises(marcamc.MarcamcError, match='Did you mean "person"'):
        marcamc.cluster(source, kinds="persons")
    monkeypatch.setattr(forms, "MAX_HEADINGS", 3)
    with pytest.raises(marcamc.MarcamcError, match="CLU001"):
        marcamc.cluster(source, tmp_path / "v.csv")
    assert list(tmp_path.iterdir()) == [source]
