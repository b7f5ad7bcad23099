"""Crosswalks as objects: their mistakes, one row mapped in memory, and previews."""

import io
import pickle

import dbf
import pymarc
import pytest

import marcamc
from marcamc import Crosswalk, CrosswalkError
from tests.support import CROSSWALKS, SAMPLES

COUNTY = SAMPLES / "county-archive"
COLLECT = COUNTY / "COLLECT.DBF"
TEXT = (CROSSWALKS / "county-archive.toml").read_text("utf-8")
DATE = "1990-04-30"

FAULTY = """[[field]]
marc = "245 10 $a{TITEL|uper} $f{DATE|code:nowhere}"
[[field]]
marc = "500 $a{TITLE}"
[[field]]
marc = "520 ## $a{SCOPE|sqeeze}"
wen = "SCOPE"
always = "yes"
[[field]]
marc = "546 ## $a{LANG}"
unless = "DONER"
[record]
type = "mixed material"
"""


def lines_of(mistakes):
    return [mistake.line for mistake in mistakes]


def test_every_mistake_is_listed_at_its_line():
    with pytest.raises(CrosswalkError) as caught:
        Crosswalk.loads(FAULTY.replace("\n", "\r\n"), name="editor")
    error = pickle.loads(pickle.dumps(caught.value))
    assert lines_of(error.mistakes) == [2, 2, 4, 6, 7, 8, 13]
    assert error.diagnostic == error.mistakes[0]
    assert error.mistakes[2].keys == ("field", 1, "marc")
    assert str(error).count("editor, line ") == 7


def test_conversion_and_preview_add_the_unknown_columns(tmp_path):
    (tmp_path / "map.toml").write_text(FAULTY)
    with pytest.raises(CrosswalkError) as caught:
        marcamc.convert(COLLECT, tmp_path / "out.mrc", crosswalk=tmp_path / "map.toml")
    assert lines_of(caught.value.mistakes) == [2, 2, 2, 2, 4, 6, 7, 8, 11, 13]
    with marcamc.preview(COLLECT, tmp_path / "map.toml") as preview:
        assert (preview.mistakes, preview.rows) == (caught.value.mistakes, [])


def test_missing_table_does_not_make_its_columns_mistakes():
    with marcamc.preview(COUNTY, Crosswalk.loads(TEXT.replace("SUBJECTS]", "TOPICS]"))) as preview:
        assert [mistake.keys for mistake in preview.mistakes] == [("lookup", "TOPICS")]
        preview.map(Crosswalk.loads(TEXT.replace("SERIES", "PARTS").replace('"SEQ"', '"NO"')))
        assert [mistake.keys for mistake in preview.mistakes] == [
            ("child", "PARTS"),
            ("child", "COLLSUBJ", "order"),
        ]


@pytest.mark.parametrize("value", ["1", '""', "[]", "[1]", "{}", "{ a = [] }", '[["a", 1]]'])
def test_wrong_value_under_any_key_is_a_mistake_and_no_crash(value):
    places = {
        "": "version source record child lookup codes subdivisions",
        "[source]": "format table encoding null required unique",
        "[record]": 'type dates "008/20-10"',
        "[child]": "NAMES",
        "[child.NAMES]": "on order unique",
        "[lookup.CODES]": "on from",
        "[codes.kinds]": "values patterns",
        "[subdivisions]": "places",
        "[[field]]": "marc by each when rows join otherwise",
    }
    rule = '\n[[field]]\nmarc = "500 ## $a{A|code:kinds|subdivisions|uper}"'
    texts = [f"{head}\n{key} = {value}{rule}" for head, keys in places.items() for key in keys.split()]
    for text in [*texts, f"field = {value}"]:
        with pytest.raises(CrosswalkError):
            Crosswalk.loads(text)


# The others there are Zboray's layouts, and the mappings of EAD and of AtoM's CSV.
@pytest.mark.parametrize(
    "name", [path.stem for path in CROSSWALKS.glob("*.toml") if "[[field]]" in path.read_text("utf-8")]
)
def test_shipped_crosswalk_has_no_mistakes_even_as_a_copy(name):
    shipped = Crosswalk.load(name)
    assert pickle.loads(pickle.dumps(Crosswalk.loads(shipped.text))).data == shipped.data


@pytest.mark.parametrize(
    ("old", "new", "words"), [("|general}", "|generl}", '"general"'), ('"shal"', '"shall"', '"shal"')]
)
def test_legacy_crosswalk_is_checked_too(old, new, words):
    with pytest.raises(CrosswalkError, match=f"Did you mean {words}"):
        Crosswalk.loads(Crosswalk.load("shal").text.replace(old, new))


JOINED = """source = { table = "MAIN", required = "ID", null = "n/a" }
child.PARTS = { on = "ID", order = "NO", required = "NAME" }
lookup.PLACES = { on = "CODE" }
[[field]]
marc = "245 ?? $a{NAME} $f{YEAR} $g{PLACES.NAME} $n{SIZE|positive}"
[[field]]
each = "PARTS"
marc = "505 0# $t{NAME} $g{YEAR}"
"""


def test_row_in_memory_gives_the_record_and_findings_of_a_conversion(tmp_path):
    (tmp_path / "MAIN.csv").write_text("ID,NAME,YEAR,CODE,SIZE\n1,The mill,1900,x,0\n")
    (tmp_path / "PARTS.csv").write_text("ID,NO,NAME\n1,10,Ten\n1,9,Nine\n1,8,N/A\n")
    (tmp_path / "PLACES.csv").write_text("CODE,NAME\nx,Lima\n")
    crosswalk = Crosswalk.loads(JOINED)
    records = marcamc.read(tmp_path, crosswalk=crosswalk, date=DATE)
    with pytest.warns(UserWarning, match="XWK003"):
        (converted,) = records
    parts = [{"NO": "10", "NAME": "Ten"}, {"NO": "9", "NAME": "Nine"}, {"NO": "8", "NAME": "N/A"}]
    row = {"id": "1", "NAME": "The mill", "YEAR": "1900", "PLACES.NAME": "Lima", "SIZE": "0"}
    record, findings = crosswalk.map(row, {"parts": parts}, date=DATE)
    assert record.as_marc() == converted.as_marc()
    assert [field["t"] for field in record.get_fields("505")] == ["Nine", "Ten"]
    assert [(f.code, f.table, f.row, f.column, f.value) for f in findings] == [
        ("XWK003", "PARTS", 3, "NAME", "N/A"),
        ("XWK012", "MAIN", 1, "SIZE", "0"),
    ]


def test_row_in_memory_may_be_rejected():
    record, findings = Crosswalk.loads(JOINED).map({"NAME": "The mill"})
    assert (record, [(found.code, found.column) for found in findings]) == (None, [("XWK003", "ID")])


def test_children_of_an_unknown_table_are_refused():
    with pytest.raises(CrosswalkError, match='Did you mean "PARTS"'):
        Crosswalk.loads(JOINED).map({"ID": "1"}, {"PART": [{"NAME": "One"}]})


def test_crosswalk_in_a_string_is_previewed_and_written_to_a_stream():
    crosswalk, stream = marcamc.Crosswalk.loads('[[field]]\nmarc = "001 {COLLNO}"'), io.BytesIO()
    with marcamc.preview(COLLECT, crosswalk, limit=3) as preview:
        marcamc.write(preview.records, stream, to_format="marcxml")
        numbers = [row.cells["COLLNO"] for row in preview.rows]
    assert len(numbers) == 3
    assert [
        record["001"].data for record in pymarc.parse_xml_to_array(io.BytesIO(stream.getvalue()))
    ] == numbers


EDITS = [
    ("", ""),
    ('unique = ["COLLNO"]', 'unique = ["COLLNO"]\nrepeats = "number"'),
    ('unique = ["COLLNO"]', 'unique = ["COLLNO", "DONOR", ["LANG", "LOCATION"]]'),
    ('required = ["COLLNO", "TITLE"]', 'required = ["DONOR"]\nkeep_bad_cells = true'),
    ('missing = "reject"', 'missing = "warn"'),
    ("$a{SERNO}. {TITLE}", "$a{COLLECT.TITLE} {@row}"),
    ('null = ["N/A",', "null = ["),
    ('[child.NAMES]\non = "COLLNO"', '[child.NAMES]\non = "@row"'),
]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("options", [{}, {"include_deleted": True, "dialect": "amc"}])
def test_every_page_of_a_preview_is_as_converted_while_the_rules_change(options):
    with marcamc.preview(COUNTY, Crosswalk.loads(TEXT), date=DATE, **options) as preview:
        for old, new in EDITS:
            assert old in TEXT
            crosswalk = Crosswalk.loads(TEXT.replace(old, new))
            records = marcamc.read(COUNTY, crosswalk=crosswalk, date=DATE, **options)
            converted = [record.as_marc() for record in records]
            late = preview.map(crosswalk, start=30, limit=100).rows
            rows = preview.map(start=1, limit=preview.total - len(late)).rows + late
            assert [row.record.as_marc() for row in rows if row.record] == converted
            about_rows = [found.to_dict() for found in records.report.diagnostics if found.position]
            assert [found.to_dict() for row in rows for found in row.findings] == about_rows


def test_only_a_change_of_joins_reads_the_tables_again(tmp_path):
    (tmp_path / "MAIN.csv").write_text("ID,NAME\n" + "".join(f"{n},Old\n" for n in range(250)))
    rule, calls = '[[field]]\nmarc = "245 00 $a{%s}"\n', []
    with marcamc.preview(
        tmp_path / "MAIN.csv", Crosswalk.loads(rule % "ID"), progress=calls.append
    ) as preview:
        assert preview.map(Crosswalk.loads(rule % "NAEM")).mistakes
        preview.map(Crosswalk.loads(rule % "NAME" + '[source]\nunique = "ID"'), start=250)
        assert ([row.number for row in preview.rows], len(calls)) == ([250, 251], 2)
        preview.map(Crosswalk.loads(rule % "NAME" + '[source]\nencoding = "cp850"'))
        assert (len(preview.records), len(calls)) == (2, 4)


def test_preview_without_a_crosswalk_uses_the_built_in_one():
    with marcamc.preview(COLLECT, date=DATE) as preview, marcamc.read(COLLECT, date=DATE) as records:
        converted = [next(records).as_marc() for _ in range(10)]
        assert [record.as_marc() for record in preview.map().records] == converted


def test_preview_of_what_is_no_single_table_is_refused():
    with pytest.raises(marcamc.MarcamcError, match="one plain table"):
        marcamc.preview(COUNTY)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_findings_about_rows_carry_their_place_and_the_value_that_they_quote():
    records = marcamc.read(COUNTY, crosswalk="county-archive")
    list(records)
    findings = [found for found in records.report.diagnostics if found.location]
    assert {"XWK004", "XWK006", "XWK008", "XWK009"} <= {found.code for found in findings}
    for found in findings:
        assert found.table == found.file.removesuffix(".DBF")
        assert found.location == f"row {found.row}" + (f", column {found.column}" if found.column else "")
        if '"' in found.message and found.column and found.value != "":
            assert f'"{found.value}"' in found.message


def test_live_look_up_row_wins_its_code_from_an_earlier_deleted_one(tmp_path):
    (tmp_path / "MAIN.csv").write_text("ID,CODE\n1,a\n2,b\n")
    with dbf.Table(str(tmp_path / "CODES.dbf"), "CODE C(1); TERM C(9)") as table:
        for row in [("a", "Old"), ("a", "New"), ("b", "Gone")]:
            table.append(row)
        dbf.delete(table[0])
        dbf.delete(table[2])
    crosswalk = Crosswalk.loads('lookup.CODES.on = "CODE"\n[[field]]\nmarc = "650 #4 $a{TERM}"')
    records = marcamc.read(tmp_path / "MAIN.csv", crosswalk=crosswalk, include_deleted=True)
    assert [record["650"]["a"] for record in records] == ["New", "Gone"]
