import csv
import gzip
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import marcamc
from marcamc.core.diagnostics import Log, MarcamcError
from marcamc.core.options import Options
from marcamc.core.source import Source
from marcamc.core.spreadsheet import CsvWriter
from marcamc.tables.csv.table import CsvTable, looks_like_csv

CLEAN = [
    ["Number", "Title", "Dates"],
    ["MS 1", "Muñoz family papers, with maps", "1900-1920"],
    ["MS 2", 'The "Comet" log; a café\'s bills\nand more', "1931"],
]


def text_of(rows, separator=",", end="\r\n"):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, lineterminator="\r\n").writerows(rows)
    return out.getvalue().replace("\r\n", end)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path, log = tmp_path / "list.csv", Log()
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        table = CsvTable(path, Options(**options), log)
        rows = list(table.rows())
        table.grid = [[column.name for column in table.columns], *[row.cells for row in rows]]
        table.numbers = [row.number for row in rows]
        table.codes = [d.code for d in log.entries] + [p.code for row in rows for p in row.problems]
        return table

    return read


@pytest.mark.parametrize("separator", ",;\t|^~")
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_any_separator_and_line_end_gives_the_clean_table(read, separator, end):
    table = read(text_of(CLEAN, separator, end))
    assert (table.grid, table.codes) == (CLEAN, [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850"])
def test_any_encoding_gives_the_clean_table(read, encoding):
    assert read(text_of(CLEAN).encode(encoding)).grid == CLEAN


def test_sep_line_names_the_separator_and_is_no_row(read):
    table = read("sep=;\nTitle, in full;Dates\nPapers, letters;1900\n")
    assert (table.grid, table.numbers) == ([["Title, in full", "Dates"], ["Papers, letters", "1900"]], [2])


def test_commas_in_every_row_do_not_outweigh_the_semicolons(read):
    assert read("Name;Size\nVoss, Ada;1,5\nLund, Per;2,5\n").grid[1] == ["Voss, Ada", "1,5"]


def test_one_column_of_names_is_not_cut_at_its_commas(read):
    assert read("Name\nVoss, Ada\nLund, Per\n").grid == [["Name"], ["Voss, Ada"], ["Lund, Per"]]


@pytest.mark.parametrize(
    "above",
    [
        "Holdings of the museum\n\n",
        "Holdings,,\nin May,,\n,,\n",
        "Holdings\nExported:,2024-05-01\n",
        "Holdings, by number\n\n",
        "# made by hand, in May\n",
    ],
)
def test_title_rows_are_reported_and_rows_keep_their_spreadsheet_numbers(read, above):
    table = read(above + text_of(CLEAN) + "\n,,\nMS 3,Deeds,1800\n")
    first = above.count("\n") + 2
    assert table.grid == [*CLEAN, ["MS 3", "Deeds", "1800"]]
    assert table.numbers == [first, first + 1, first + 4]
    assert set(table.codes) == {"SHT010"}


def test_header_row_overrules_the_guess(read):
    assert read("a,b\nc,d\ne,f\n", header_row=2).grid == [["c", "d"], ["e", "f"]]
    with pytest.raises(MarcamcError, match="row 9 is named as the header row, but it is empty"):
        read("a,b\n", header_row=9)


def test_first_row_of_a_sheet_without_a_header_is_kept(read):
    table = read(text_of(CLEAN[1:]))
    assert (table.grid, table.codes) == ([["Column A", "Column B", "Column C"], *CLEAN[1:]], ["SHT011"])


def test_marc_tags_are_column_names(read):
    assert read("001,245$a,260\n123,Papers,190\n124,Deeds,191\n").grid[0] == ["001", "245$a", "260"]


def test_blank_and_repeated_names_become_distinct_and_empty_columns_go(read):
    table = read("Subject,,subject,,Title\nMills,x,Dams,,Papers\n")
    assert table.grid == [["Subject", "Column B", "subject (2)", "Title"], ["Mills", "x", "Dams", "Papers"]]


def test_extra_cells_far_down_get_a_column_and_a_warning(read):
    table = read("No,Title\n" + "A,Papers\n" * 900 + "B,Deeds,wills\nC\n")
    assert table.grid[0] == ["No", "Title", "Column C"]
    assert table.grid[-2:] == [["B", "Deeds", "wills"], ["C", "", ""]]
    assert sorted(table.codes) == ["SHT012", "SHT022", "SHT023"]


@pytest.mark.parametrize("later", ["Deeds", '"Deeds, wills"'])
def test_unclosed_quote_costs_no_other_row(read, later):
    table = read(f'No,Title,Year\nA,"Papers,1900\nB,{later},1901\nC,Maps,1902\n')
    assert table.grid[1:] == [
        ["A", '"Papers', "1900"],
        ["B", later.strip('"'), "1901"],
        ["C", "Maps", "1902"],
    ]
    assert table.codes == ["SHT020"]


def test_two_stray_quotes_that_pair_up_are_reported(read):
    assert read('No,Title,Year\nA,"Papers,1900\nB,Disc 12",1901\n').codes == ["SHT021"]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ('"Comet" log', '"Comet" log'),
        ('"The "Comet" log, 1900"', 'The "Comet" log, 1900'),
        ('"The \\"Comet\\", a log"', 'The "Comet", a log'),
        (' "Deeds, wills" ', "Deeds, wills"),
        ('12" disc', '12" disc'),
        ('="007"', "007"),
        ("'Tis true", "'Tis true"),
    ],
)
def test_quoting_by_hand_reads_as_it_was_meant(read, written, meant):
    assert read(f"No,Title,Year\nA,{written},1900\n").grid[1] == ["A", meant, "1900"]


cells = st.text(st.sampled_from('ab ,;"\n\t=+-@é|'), max_size=8)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.tuples(cells, cells), min_size=1, max_size=4))
def test_what_our_own_writer_guards_reads_back_as_it_was(tmp_path_factory, rows):
    rows = [["x", *row] for row in rows]
    path = tmp_path_factory.getbasetemp() / "guarded.csv"
    with path.open("wb") as stream:
        writer = CsvWriter(stream)
        for row in [["No", "Title", "Note"], *rows]:
            writer.write(row)
    assert [row.cells for row in CsvTable(path, Options(), Log()).rows()] == rows


def test_rejected_rows_are_saved_byte_for_byte_under_their_header(tmp_path):
    top, bad = b"sep=;\r\nList\r\nNo;Title;Note\r\n", ';"Caf\xe9\r\nbills";x\r\n'.encode("cp1252")
    (tmp_path / "in.csv").write_bytes(top + b"1;Papers;y\r\n" + bad + b"3;Deeds;z\r\n")
    (tmp_path / "c.toml").write_text('[source]\nrequired = ["No"]\n[[field]]\nmarc = "245 00 $a{Title}"')
    report = marcamc.convert(
        tmp_path / "in.csv", tmp_path / "o.mrk", crosswalk=tmp_path / "c.toml", rejects=tmp_path / "r.csv"
    )
    assert (report.read, report.written, report.rejected) == (3, 2, 1)
    assert (tmp_path / "r.csv").read_bytes() == top + bad


def test_compressed_table_converts(tmp_path):
    (tmp_path / "in.csv.gz").write_bytes(gzip.compress(text_of(CLEAN).encode()))
    assert len(list(marcamc.read(tmp_path / "in.csv.gz"))) == 2


def test_too_many_columns_are_refused(read):
    with pytest.raises(MarcamcError, match="RUN009"):
        read(",".join(f"c{n}" for n in range(2001)))


PROSE = "Dear Ada, the boxes came today.\nThey are damp, and I fear for them.\nYours, as ever\n"


@pytest.mark.parametrize(
    ("name", "content", "table"),
    [
        ("a.csv", "Title\nPapers\n", True),
        ("a.csv", "No,Title\n", True),
        ("a.txt", "No\tTitle\n1\tPapers\n", True),
        ("a.xls", "No\tTitle\n1\tPapers\n", True),
        ("export", text_of(CLEAN), True),
        ("a.dbf", text_of(CLEAN), False),
        ("a.mrc", text_of(CLEAN), False),
        ("a.txt", PROSE, False),
        ("a.txt", "Hello, world\nGoodbye, world\n", False),
        ("a.txt", "Title\nPapers\n", False),
        ("a.txt", "Name: Ada\nTown: Lima\nYear: 1900\n", False),
        (
            "a.csv",
            "This is not a table at all, but a letter that someone saved under the wrong name.\n",
            False,
        ),
        ("a.csv", "<html><body>Not found, sorry\n</body>,</html>", False),
        ("a.txt", '{"a": 1, "b": 2,\n"c": 1, "d": 3,\n', False),
        ("a.csv", "".join(map(chr, range(128))) * 9, False),
    ],
)
def test_only_tables_are_taken_for_tables(tmp_path, name, content, table):
    (tmp_path / name).write_bytes(content.encode())
    with Source(tmp_path / name) as source:
        assert looks_like_csv(source) == table


def test_totals_and_repeated_headers_are_left_out_and_reported(read):
    table = read("No,Title,Feet\nA,Total war,1\nNo,Title,Feet\nB,Deeds,2\nTotal,,3\n")
    assert (table.numbers, table.codes) == ([2, 4], ["SHT015", "SHT015"])


def test_lone_last_cell_is_kept_with_a_warning(read):
    table = read("No,Title,Year,Feet\nA,Maps,1900,1\nB,Deeds,1901,2\nPrinted in May,,,\n")
    assert (table.numbers, table.codes) == ([2, 3, 4], ["SHT016"])


@pytest.mark.parametrize("mark", [",", "||"])
def test_long_and_padded_quoted_cells_are_read_whole(tmp_path, mark):
    long = "word " * 40_000
    (tmp_path / "a.csv").write_text(f'No,Note,Place\n A1, " x,\n""y"" ," ,"{long}"\n'.replace(",", mark))
    (row,) = CsvTable(tmp_path / "a.csv", Options(separator=mark), Log()).rows()
    assert row.cells == [" A1", f' x{mark}\n"y" {mark}', long]
