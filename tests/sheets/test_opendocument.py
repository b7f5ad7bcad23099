"""OpenDocument spreadsheets, written as XML in LibreOffice's manner, and read back with odfpy."""

import zipfile
from datetime import date, time

import openpyxl
import pytest
from odf import opendocument, table, teletype

import marcamc
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.tables.ods import OdsTable
from marcamc.tables.xlsx.table import XlsxTable
from tests.support import SAMPLES

ODS, XLSX = SAMPLES / "sheets/library.ods", SAMPLES / "sheets/library.xlsx"
NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text", "style")
)


def cell(shown="", attributes='office:value-type="string"', tag="table-cell"):
    return f"<table:{tag} {attributes}>{shown and f'<text:p>{shown}</text:p>'}</table:{tag}>"


def typed(kind, stored, shown):
    name = f"{kind}-value" if kind in ("date", "time", "boolean") else "value"
    return cell(shown, f'office:value-type="{kind}" office:{name}="{stored}"')


def row(*cells, attributes=""):
    content = "".join(text if text.startswith("<table:") else cell(text) for text in cells)
    return f"<table:table-row {attributes}>{content}</table:table-row>"


def sheet(*rows, name="Sheet1", style="shown"):
    return f'<table:table table:name="{name}" table:style-name="{style}">{"".join(rows)}</table:table>'


HEADER = row("No", "Title")


@pytest.fixture
def ods(tmp_path):
    def write(*sheets, manifest="<manifest/>"):
        with zipfile.ZipFile(tmp_path / "book.ods", "w", zipfile.ZIP_DEFLATED) as file:
            file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet", zipfile.ZIP_STORED)
            file.writestr("META-INF/manifest.xml", manifest)
            file.writestr(
                "content.xml",
                f"<office:document-content {NAMESPACES}><office:automatic-styles>"
                '<style:style style:name="hid">'
                '<style:table-properties table:display="false"/></style:style></office:automatic-styles>'
                f"<office:body><office:spreadsheet>{''.join(sheets)}</office:spreadsheet></office:body>"
                "</office:document-content>",
            )
        return tmp_path / "book.ods"

    return write


def read(path, kind=OdsTable, **options):
    """The cells by row number, and the codes of the findings."""
    log = Log()
    rows = list(kind(path, Options(**options), log).rows())
    found = [*log.entries, *(problem for row in rows for problem in row.problems)]
    return {row.number: row.cells for row in rows}, [finding.code for finding in found]


@pytest.mark.parametrize(
    ("saved", "value", "number_format"),
    [
        (typed("float", 7, "00007"), 7, "00000"),
        (typed("float", 9780306406157, "9.78E+12"), 9780306406157, "General"),
        (typed("float", 2.5, "2,5"), 2.5, "General"),
        (typed("float", 123456, "12.34.56"), 123456, '00"."00"."00'),
        (typed("float", 2.5, ""), 2.5, "General"),
        (typed("float", 1234, "1,234"), 1234, "#,##0"),
        (typed("float", 1.234, "1,234"), 1.234, "0.000"),
        (typed("currency", 1234.5, "1.234,50 €"), 1234.5, '#,##0.00 "€"'),
        (typed("percentage", 0.125, "12,5%"), 0.125, "0.0%"),
        (typed("boolean", "true", "WAHR"), True, "General"),
        (typed("date", "1881-03-14", "1881-03-14"), date(1881, 3, 14), "yyyy-mm-dd"),
        (typed("date", "1981-03-14", "14 Mar 1981"), date(1981, 3, 14), "d mmm yyyy"),
        (typed("date", "1981-03-14T00:00:00", ""), date(1981, 3, 14), "yyyy-mm-dd"),
        (typed("time", "PT09H05M00S", "09:05"), time(9, 5), "hh:mm"),
        (typed("time", "PT09H05M00S", ""), time(9, 5), "h:mm:ss"),
        (cell("007", ""), "007", "@"),
        (cell("a</text:p><text:p>b<text:line-break/>c"), "a\nb\nc", "@"),
        (cell('a <text:span><text:s text:c="2"/>b</text:span><text:tab/>c'), "a   b\tc", "@"),
    ],
)
def test_cell_is_read_as_in_xlsx(ods, tmp_path, saved, value, number_format):
    book = openpyxl.Workbook()
    book.active.append(["No", "Title"])
    book.active.append(["A", value])
    book.active["B2"].number_format = number_format
    book.save(tmp_path / "book.xlsx")
    assert read(ods(sheet(HEADER, row("A", saved)))) == read(tmp_path / "book.xlsx", XlsxTable)


@pytest.mark.parametrize(
    ("saved", "text", "code"),
    [
        (typed("date", "1881-03-04", "03/04/81"), "1881-03-04", "SHT036"),
        (typed("date", "1881-03-04", "04.03.1881"), "1881-03-04", "SHT036"),
        (cell("", 'table:formula="of:=1+1"'), "=1+1", "SHT031"),
        (cell("#DIV/0!", 'table:formula="of:=1/0" office:string-value=""'), "#DIV/0!", "SHT032"),
        (cell("see <text:a>this</text:a>"), "see this", "SHT035"),
        (
            cell("x").replace(">", "><office:annotation><text:p>y</text:p></office:annotation>", 1),
            "x",
            "SHT035",
        ),
    ],
)
def test_doubtful_cell_draws_a_warning(ods, saved, text, code):
    assert read(ods(sheet(HEADER, row("A", saved)))) == ({2: ["A", text]}, [code])


def test_repeated_merged_and_hidden_cells_keep_their_places(ods):
    blank = cell("", 'table:number-columns-repeated="16000"')
    path = ods(
        sheet(
            f"<table:table-header-rows>{HEADER}</table:table-header-rows>",
            row(
                cell("x", 'table:number-columns-repeated="2"'),
                blank,
                attributes='table:number-rows-repeated="2"',
            ),
            row(blank, attributes='table:number-rows-repeated="3"'),
            row(cell("A", 'table:number-rows-spanned="2"'), "Deeds"),
            row(cell("", "", "covered-table-cell"), "Maps", attributes='table:visibility="collapse"'),
            row(blank, attributes='table:number-rows-repeated="999999999"'),
        )
    )
    rows = {2: ["x", "x"], 3: ["x", "x"], 7: ["A", "Deeds"], 8: ["A", "Maps"]}
    assert read(path) == (rows, ["SHT033", "SHT034"])


def test_sheet_and_header_row_can_be_chosen(ods):
    hidden = sheet(row("Old", "list"), HEADER, row("Z", "Gone"), name="Old", style="hid")
    path = ods(hidden, sheet(HEADER, row("A", "Deeds")))
    assert read(path) == ({2: ["A", "Deeds"]}, ["SHT030"])
    assert read(path, sheet="old", header_row=2) == ({3: ["Z", "Gone"]}, ["SHT010"])


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (row("A", "B", attributes='table:number-rows-repeated="1000000"'), "RUN009"),
        (row("A", attributes='table:number-rows-repeated="99999999999"'), "RUN009"),
        (row(cell("A", 'table:number-columns-repeated="99999999999"')), "RUN009"),
        (row('a<text:s text:c="99999999999"/>'), "RUN009"),
        (" " * 21_000_000, "RUN009"),
        (row("A", attributes='table:number-rows-repeated="-1"'), "SHT003"),
        ("<table:table-row>", "SHT003"),
    ],
    ids=["rows", "last row", "columns", "blanks", "zip bomb", "negative count", "bad XML"],
)
def test_bomb_or_damage_is_refused(ods, content, code):
    with pytest.raises(marcamc.MarcamcError, match=code):
        marcamc.inspect(ods(sheet(HEADER, content)))


def test_cut_file_and_password_are_refused(ods):
    path = ods(sheet(HEADER), manifest="<manifest><file-entry><encryption-data/></file-entry></manifest>")
    with pytest.raises(marcamc.MarcamcError, match="password"):
        marcamc.inspect(path)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(marcamc.MarcamcError, match="cut short"):
        marcamc.inspect(path)


def test_sample_gives_the_records_of_its_xlsx_twin_with_its_sheets_joined():
    def records(path):
        crosswalk = marcamc.draft(path).crosswalk
        return [str(record) for record in marcamc.read(path, crosswalk=crosswalk, date="2000-01-01")]

    assert records(ODS) == records(XLSX)
    ours, theirs = marcamc.inspect(ODS), marcamc.inspect(XLSX)
    assert (ours.inputs[0].format, len(ours.relations)) == ("ods", 3)
    assert ours.inputs[0].tables == theirs.inputs[0].tables


def test_rejected_rows_are_saved_as_a_spreadsheet(ods, tmp_path):
    title = "=a <text:s/>b</text:p><text:p>c"
    path = ods(sheet(HEADER, row("A", "Deeds"), row("", title)))
    (tmp_path / "c.toml").write_text(
        'version = 1\n[source]\nrequired = ["No"]\n[[field]]\nmarc = "245 00 $a{Title}"\n'
    )
    rejects = tmp_path / "rejects.ods"
    report = marcamc.convert(path, tmp_path / "out.mrk", crosswalk=tmp_path / "c.toml", rejects=rejects)
    assert (report.written, report.rejected) == (1, 1)
    assert read(rejects)[0] == {2: ["", "=a  b\nc"]}
    cells = opendocument.load(str(rejects)).getElementsByType(table.TableCell)
    assert [teletype.extractText(cell) for cell in cells] == ["No", "Title", "", "=a  b\nc"]
