"""Trees in tables: with no crosswalk, with a draft, and with a crosswalk of one's own."""

import random
import xml.etree.ElementTree as ET
from pathlib import Path

import openpyxl
import pytest

import marcamc

SAMPLE = Path(__file__).parents[2] / "samples/box-list/tarn-ferry.csv"
DATE = "2001-02-03"


def table(folder, text, name="Orrin papers.csv"):
    (folder / name).write_text("\n".join(line.strip() for line in text.strip().splitlines()), "utf-8")
    return folder / name


def read(source, crosswalk=None):
    """The records, through a file that pymarc's own classes hold, and the report."""
    output = Path(source).parent / f"{Path(source).name}.out.mrc"
    report = marcamc.convert(source, output, crosswalk=crosswalk, date=DATE)
    records = list(marcamc.read(output))
    output.unlink()
    return records, report


def outline(records):
    """`Top(Series(File [Box 1]))`. It fails if an 001 repeats or a child comes before its parent."""
    children, labels = {None: []}, {}
    for record in records:
        number, link = record["001"].data, record.get("773")
        assert number not in children
        children[number] = []
        children[link and link.get("w")].append(number)
        boxes = link and link.get("g")
        labels[number] = record["245"]["a"] + (f" [{boxes}]" if boxes else "")

    def show(number):
        below = "; ".join(map(show, children[number]))
        return labels[number] + (f"({below})" if below else "")

    return "; ".join(map(show, children[None]))


def warnings(report):
    return [(d.code, d.row) for d in report.diagnostics if d.code[:3] == "HIE" and d.severity != "info"]


TREES = {
    "unsorted, with a series name in two collections": (
        """Collection,Series,Box,Folder,Title
        MS 1,Letters,1,1,Aunt
        MS 2,Letters,1,1,Bank
        MS 1,Deeds,2,1,Farm
        MS 1,letters,1,2,Cousin""",
        "MS 1(Letters(Aunt [Box 1, Folder 1]; Cousin [Box 1, Folder 2]); Deeds(Farm [Box 2, Folder 1])); "
        "MS 2(Letters(Bank [Box 1, Folder 1]))",
    ),
    "a new series resets the subseries": (
        """Series,Sub-series,Box #,Folder #,Folder Title
        Letters,In,1,1,Aunt
        ,,,2,Bank
        Deeds,,ditto,3,Farm""",
        "Orrin papers(Letters(In(Aunt [Box 1, Folder 1]; Bank [Box 1, Folder 2])); "
        "Deeds(Farm [Box 1, Folder 3]))",
    ),
    "blank means none where all is spelt out": (
        """Series,Subseries,Box,Title
        Letters,In,1,Aunt
        Letters,In,1,Bank
        Letters,,2,Index""",
        "Orrin papers(Letters(In(Aunt [Box 1]; Bank [Box 1]); Index [Box 2]))",
    ),
    "numbers beside titles": (
        """Collection No.,Collection Title,Series No.,Series Title,Box,Folder,Description
        MS 3,Hale papers,1,Diaries,1,1,Diary kept at sea
        MS 3,Hale papers,1,Diaries,1,2,Diary kept ashore""",
        "Hale papers(Diaries(Diary kept at sea [Box 1, Folder 1]; Diary kept ashore [Box 1, Folder 2]))",
    ),
    "Spanish": (
        """Fondo;Serie;Caja;Carpeta;Título;Fechas
        Molino;Cartas;1;1;Del banco;1920
        ;;;2;Del alcalde;1921""",
        "Molino(Cartas(Del banco [Box 1, Folder 1]; Del alcalde [Box 1, Folder 2]))",
    ),
    "French": (
        """Fonds;Série;Sous-série;Carton;Dossier;Intitulé;Dates extrêmes
        Moulin;Comptes;Paie;1;1;Ouvriers;1920-1921
        Moulin;Comptes;Paie;1;2;Commis;1922-1930""",
        "Moulin(Comptes(Paie(Ouvriers [Box 1, Folder 1]; Commis [Box 1, Folder 2])))",
    ),
    "German": (
        """Bestand;Serientitel;Karton-Nr.;Mappe;Titel;Laufzeit
        Mühle;Briefe;1;1;Bank;1920
        Mühle;Briefe;1;2;Amt;1921""",
        "Mühle(Briefe(Bank [Box 1, Folder 1]; Amt [Box 1, Folder 2]))",
    ),
    "named headings and totals": (
        """Box,Folder,Title,Dates
        Series 1: Letters,,,
        1,1,Aunt,1900
        ,2,Total eclipse,1927
        Total,2 folders,,
        ,,Series 2: Deeds,1800-1900
        ,,Subseries A. Land,
        2,1,Farm,1850
        ,,Total folders: 3,""",
        "Orrin papers(Series 1: Letters(Aunt [Box 1, Folder 1]; Total eclipse [Box 1, Folder 2]); "
        "Series 2: Deeds(Subseries A. Land(Farm [Box 2, Folder 1])))",
    ),
    "bare headings": (
        """Box,Folder,Title,Dates
        ,,Letters,
        1,1,Aunt,1900
        ,,Deeds,1800-1900
        ,2,Farm,1850""",
        "Orrin papers(Letters(Aunt [Box 1, Folder 1]); Deeds(Farm [Box 1, Folder 2]))",
    ),
    "bare headings in the box column": (
        """Box,Folder,Title,Dates
        LETTERS,,,
        1,1,Aunt,1900
        DEEDS,,,
        2,1,Farm,1850""",
        "Orrin papers(LETTERS(Aunt [Box 1, Folder 1]); DEEDS(Farm [Box 2, Folder 1]))",
    ),
    "headings for boxes": (
        """Folder,Title,Dates
        Box 1,,
        1,Aunt,1900
        2,Bank,1901
        Box 2,,
        1,Farm,1850""",
        "Orrin papers(Aunt [Box 1, Folder 1]; Bank [Box 1, Folder 2]; Farm [Box 2, Folder 1])",
    ),
    "a series' own row": (
        """Series,Box,Folder,Title,Dates
        Letters,,,,1900-1901
        ,1,1,Aunt,1900
        ,,2,Bank,1901""",
        "Orrin papers(Letters(Aunt [Box 1, Folder 1]; Bank [Box 1, Folder 2]))",
    ),
    "containers in one cell": (
        """Container,Title,Dates
        "Box 1, Folder 2",Aunt,1900
        Folder 3,Bank,1901
        Reel 4,Film,1902""",
        "Orrin papers(Aunt [Box 1, Folder 2]; Bank [Box 1, Folder 3]; Film [Reel 4])",
    ),
    "box and folder in one column": (
        """Box/Folder,Contents,Dates
        1/1,Letters of an aunt,1900
        1/2,Letters of the bank,1901""",
        "Orrin papers(Letters of an aunt [Box 1, Folder 1]; Letters of the bank [Box 1, Folder 2])",
    ),
    "types and numbers": (
        """Series,Title,Container 1 type,Container 1 number,Container 2 type,Container 2 number
        Letters,Aunt,Box,1,Folder,2
        Letters,Copies,Volume,3,,""",
        "Orrin papers(Letters(Aunt [Box 1, Folder 2]; Copies [Volume 3]))",
    ),
    "titles in the folder column": (
        """Series,Box,Folder,Dates
        Letters,1,Letters of an aunt,1900
        Letters,1,Letters of the bank,1901""",
        "Orrin papers(Letters(Letters of an aunt [Box 1]; Letters of the bank [Box 1]))",
    ),
    "a parent that comes later": (
        """id,parentId,identifier,title
        3,2.0,1,Wages
        2,1,1,Ledgers
        1,,F1,Mill
        4,1,2,Letters""",
        "Mill(Ledgers(Wages); Letters)",
    ),
    "a parent in German": (
        """Nr;Übergeordnete Nr;Titel
        A;;Mühle
        B;A;Briefe
        C;B;Bank""",
        "Mühle(Briefe(Bank))",
    ),
    "a depth": (
        """Depth,Title,Box
        1,Letters,
        2,Aunt,1
        1,Deeds,
        2,Farm,2""",
        "Orrin papers(Letters(Aunt [Box 1]); Deeds(Farm [Box 2]))",
    ),
    "levels alone": (
        """Level,Title
        Fonds,Mill
        Series,Letters
        File,Aunt
        Series,Deeds""",
        "Mill(Letters(Aunt); Deeds)",
    ),
    "a path with full stops": (
        """Ref,Title
        MS 2,Mill
        MS 2.1,Letters
        MS 2.10,Deeds
        MS 2.1.1,Aunt""",
        "Mill(Letters(Aunt); Deeds)",
    ),
    "a path with no row for its collection": (
        """RefNo,Level,Title
        D/QM/1,Series,Letters
        D/QM/1/1,File,Aunt
        D/QM/2,Series,Deeds""",
        "D/QM(Letters(Aunt); Deeds)",
    ),
}

FLAT = {
    "a library's series": """Title,Author,Series,Box
        A tale,Ann Roe,Penguins,1
        A yarn,Bo Poe,Penguins,1
        Saga,Cy Doe,Penguins,2""",
    "publishers": """Title,Publisher,Series,Location
        A tale,Dent,Everyman,Box 1
        A yarn,Dent,Everyman,Box 1""",
    "collections with boxes": """ID,Title,Dates,Box
        MS 1,Roe papers,1900-1910,1
        MS 2,Poe papers,1911-1920,1
        MS 3,Mill records,1900-1950,2""",
    "collections by name": """Collection,Dates,Box,Folder
        Roe papers,1900-1910,1,1
        Poe papers,1911-1920,1,2""",
    "collection numbers": """Collection number,Title,Box
        MS 1,Roe papers,1
        MS 2,Poe papers,2
        MS 3,Mill records,3""",
    "Dewey numbers": """Call number,Title
        973,America
        973.1,Discovery
        973.2,Colonies
        973.3,Revolution""",
    "decimals": """No,Title
        2,Aunt
        2.5,Bank
        2.75,Farm
        2.25,Mill""",
    "accession numbers": """Reference,Title
        1998/1,Roe papers
        1998/2,Poe papers
        1999/1,Mill records""",
    "reading levels": """Title,Author,Level
        A tale,Ann Roe,1
        A yarn,Bo Poe,2
        Saga,Cy Doe,2""",
    "photographs": """ID,Title,Photographer,Collection,Box
        P1,Weir,Ann Roe,Mill,1
        P2,Dam,Ann Roe,Mill,1
        P3,Race,Bo Poe,Mill,1""",
    "a shelf list": """Title,Year,Box
        A tale,1990,1
        A yarn,1991,1
        Saga,1992,2""",
}


@pytest.mark.parametrize("name", TREES)
def test_tree_is_the_same_with_no_crosswalk_a_draft_and_a_preview(tmp_path, name):
    text, expected = TREES[name]
    path = table(tmp_path, text)
    records, report = read(path)
    assert (outline(records), warnings(report), report.ok) == (expected, [], True)
    assert "HIE010" in [found.code for found in report.diagnostics]
    drafted = marcamc.draft(path).crosswalk
    records, _ = read(path, drafted)
    assert outline(records) == expected
    with marcamc.preview(path, drafted, limit=99, date=DATE) as preview:
        assert [record.pairs for record in preview.records] == [record.pairs for record in records]


@pytest.mark.parametrize("name", FLAT)
def test_flat_catalogue_stays_flat(tmp_path, name):
    path = table(tmp_path, FLAT[name], "catalogue.csv")
    records, _ = read(path)
    assert len(records) == FLAT[name].count("\n")
    assert not any(field.get("w") for record in records for field in record.get_fields("773"))
    assert "[hierarchy]" not in marcamc.draft(path).text


def test_implied_units_are_counted_apart_and_shown(tmp_path):
    report = marcamc.convert(SAMPLE, tmp_path / "out.mrc", report=tmp_path / "report.html")
    account = report.tables["tarn-ferry"]
    assert (account["read"], account["written"], report.read) == (12, 12, 18)
    assert account["implied"] == {"read": 6, "written": 6, "rejected": 0}
    assert "18 records in 1 tree, up to 4 levels deep" in (tmp_path / "report.html").read_text("utf-8")
    for source in (SAMPLE, tmp_path / "out.mrc"):
        top, first, *_ = marcamc.inspect(source).inputs[0].hierarchy.lines
        assert (top.title, top.below, first.level) == ("Tarn Ferry Company records", 17, "Series")


def test_box_list_is_one_finding_aid(tmp_path):
    assert marcamc.convert(SAMPLE, tmp_path / "out", to_format="ead").ok
    (file,) = (tmp_path / "out").glob("*.xml")
    levels = [element.get("level") for element in ET.parse(file).iter() if element.get("level")]
    assert [levels.count(level) for level in ("collection", "series", "subseries", "file")] == [1, 4, 2, 11]


def test_large_tree_is_cut_to_a_readable_size(tmp_path):
    rows = [f"Series {n // 40},{n // 9},{n},File {n}" for n in range(800)]
    shown = (
        marcamc.inspect(table(tmp_path, "\n".join(["Series,Box,Folder,Title", *rows]))).inputs[0].hierarchy
    )
    assert len(shown.lines) <= 60
    assert sum(line.more or 1 for line in shown.lines if line.depth == 1) == 20


def test_numbers_stay_when_rows_are_added_and_moved(tmp_path):
    rows = [f"MS 1,S{n % 3}x,{n // 4},{n},File {n}" for n in range(4, 24)]

    def numbers(rows):
        records, _ = read(table(tmp_path, "\n".join(["Collection,Series,Box,Folder,Title", *rows])))
        return {(record["245"]["a"], record["001"].data) for record in records}

    assert numbers(rows[3:]) < numbers(random.Random(1).sample(rows, len(rows)))


BY_KEY = """
[source]
required = ["Title"]
[hierarchy]
key = "{Ref}"
parent = "{Up}"
[[field]]
marc = "001 {Ref}"
[[field]]
marc = "245 00 $a{Title}"
"""


def test_faults_in_links_are_reported_and_no_unit_is_lost(tmp_path):
    rows = "C,,Mill S,C,One F,S,Wages S,C,Two G,S,Weir H,X,Stray A,B,Hen B,A,Egg R,C, K,R,Kept Z,Z,Self"
    path = table(tmp_path, "\n".join(["Ref,Up,Title", *rows.split()]))
    records, report = read(path, marcamc.Crosswalk.loads(BY_KEY))
    assert outline(records) == "Mill(One(Wages); Two(Weir); Kept); Stray; Hen(Egg); Self"
    assert sorted(warnings(report)) == [
        ("HIE001", 7), ("HIE002", 4), ("HIE002", 6), ("HIE003", 11), ("HIE004", 8),
        ("HIE004", 12), ("HIE006", 5),
    ]  # fmt: skip
    assert (report.written, report.rejected, report.tables["Orrin papers"]["rejected"]) == (10, 1, 1)


def test_parent_that_the_output_rejects_is_reported(tmp_path):
    path = table(tmp_path, f"Ref,Up,Title\nC,,{'long ' * 3000}\nS,C,One")
    report = marcamc.convert(path, tmp_path / "out.mrc", crosswalk=marcamc.Crosswalk.loads(BY_KEY))
    assert (report.written, warnings(report)) == (1, [("HIE003", 3)])


def test_gap_in_a_path_and_a_skipped_depth_are_reported(tmp_path):
    records, report = read(table(tmp_path, "Reference,Title\nMS 7,Mill\nMS 7/1,Letters\nMS 7/2/3,Farm"))
    assert (outline(records), warnings(report)) == ("Mill(Letters; Farm)", [("HIE001", 4)])
    records, report = read(table(tmp_path, "ead,hierarchy,title\nms7,1,Letters\nms7,3,Aunt\nms8,1,Deeds"))
    assert (outline(records), warnings(report)) == ("ms7(Letters(Aunt)); ms8(Deeds)", [("HIE005", 3)])


def test_own_773_to_a_repeated_number_is_reported(tmp_path):
    flat = marcamc.Crosswalk.loads('[[field]]\nmarc = "001 {Ref}"\n[[field]]\nmarc = "773 0# $w{Up}"')
    _, report = read(table(tmp_path, "Ref,Up\nS,\nF,S\nS,\nG,F"), flat)
    assert warnings(report) == [("HIE002", 3)]


COLLECTIONS = "ID,Title,Dates\n1,Roe papers,1900-1910\n2,Poe papers,1911-1920"
FOLDERS = "Collection ID,Box,Folder,Title\n2,1,1,Aunt\n1,1,1,Bank\n1,,2,Farm\n9,1,1,Stray"
JOINED = (
    "Roe papers(Bank [Box 1, Folder 1]; Farm [Box 1, Folder 2]); Poe papers(Aunt [Box 1, Folder 1]); "
    "Collection 9(Stray [Box 1, Folder 1])"
)


@pytest.mark.parametrize("is_workbook", [False, True])
@pytest.mark.parametrize("is_drafted", [False, True])
def test_two_tables(tmp_path, is_workbook, is_drafted):
    tables = {"collections": COLLECTIONS, "folders": FOLDERS}
    source = tmp_path / ("in.xlsx" if is_workbook else "in")
    if is_workbook:
        book = openpyxl.Workbook(write_only=True)
        for name, text in tables.items():
            sheet = book.create_sheet(name)
            for line in text.splitlines():
                sheet.append(line.split(","))
        book.save(source)
    else:
        source.mkdir()
        for name, text in tables.items():
            table(source, text, f"{name}.csv")
    records, report = read(source, marcamc.draft(source).crosswalk if is_drafted else None)
    assert (outline(records), warnings(report)) == (JOINED, [("HIE001", 5)])
    assert [account["written"] for account in report.tables.values()] == [2, 4]
    assert not [found for found in report.diagnostics if found.code in ("RUN030", "RUN031", "SHT030")]
    assert marcamc.inspect(source).inputs[0].hierarchy.units == 7


def test_three_tables(tmp_path):
    (folder := tmp_path / "in").mkdir()
    table(folder, COLLECTIONS, "collections.csv")
    table(folder, "Series ID,Collection ID,Title\n7,2,Letters\n8,1,Deeds", "series.csv")
    table(folder, "Series ID,Box,Title\n8,1,Farm lease\n7,2,Aunt Jo", "folders.csv")
    expected = "Roe papers(Deeds(Farm lease [Box 1])); Poe papers(Letters(Aunt Jo [Box 2]))"
    assert outline(read(folder)[0]) == outline(read(folder, marcamc.draft(folder).crosswalk)[0]) == expected


def test_mistakes_in_a_hierarchy_and_a_part_have_their_lines():
    field = '[[field]]\nmarc = "245 00 $a{Title}"\n'
    with pytest.raises(marcamc.CrosswalkError) as raised:
        marcamc.Crosswalk.loads(field + '[hierarchy]\ndepth = "Depth"\nrepeat = ["seires"]')
    assert [mistake.line for mistake in raised.value.mistakes] == [4, 5]
    with pytest.raises(marcamc.CrosswalkError) as raised:
        marcamc.Crosswalk.loads(field + '[part.f]\non = "ID"\n[[part.f.field]]\nmarc = "245 $a{Title}"')
    assert [mistake.line for mistake in raised.value.mistakes] == [6]


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        (
            "Cote,Titre\n4 E,Fonds Roy\n4 E 1,Actes\n4 E 1/1,Baux\n4 E 1/2,Ventes\n4 E 1/3,Dons",
            "Fonds Roy(Actes(Baux; Ventes; Dons))",
        ),
        (
            "Depth,Title,Box\n1,Kerr papers,\n2,Letters,\n3,To Ann,1\n3,To Bo,1",
            "Kerr papers(Letters(To Ann [Box 1]; To Bo [Box 1]))",
        ),
        (
            "Archief,Reeks,Doos,Titel\nDe Wit,Akten,1,Koop\nDe Wit,Akten,2,Huur",
            "De Wit(Akten(Koop [Box 1]; Huur [Box 2]))",
        ),
        ("Title,Width,Depth\nJug,4,1\nPot,5,2\nPan,9,2", "Jug; Pot; Pan"),
        ("Title,Level\nOboe,1\nHorn,2\nHarp,1\nLute,2", "Oboe; Horn; Harp; Lute"),
        ("Title,Level\nDeeds,1\nMill,2\nFarm,2\nMaps,1", "Deeds(Mill; Farm); Maps"),
    ],
)
def test_other_archives_lists_nest_and_grades_or_sizes_do_not(tmp_path, text, tree):
    assert outline(read(table(tmp_path, text))[0]) == tree
