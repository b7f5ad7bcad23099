"""Sending a column to a field gives the indicators and transforms that its values call for."""

import pytest

import marcamc
from marcamc.crosswalk.editor.columns import Column
from marcamc.guess.offers import offers, take_offer
from marcamc.guess.sending import Target, likely_targets
from marcamc.guess.treatments import spell_out_codes, split_column
from tests.support import ROOT

SHEET = """\
a,b,c,d,e,f,Boxes,g,h
Mill ledgers,Ada Voss; Per Lund,Mills--Ohio; Ferries,0-306-40615-2,Spanish,R,2,1890,1925
The ferry log,Esker Boom Company,Maps,123,English,O,3,1900,1910
"""
START = '[[field]]\nmarc = "245 ?? $a{a}"\n'


class Job:
    def __init__(self, source, text):
        self.source, self.samples = source, marcamc.sample_tables(source, text)
        self.editor = self.samples.editor(text)

    def send(self, name, target, table="", **options):
        column = Column(table, name)
        target = Target(target[:3], target[3:])
        return marcamc.send_column(self.editor, column, self.samples[column], target, **options)

    def fields(self, row=1):
        with marcamc.preview(self.source, marcamc.Crosswalk.loads(self.editor.text), 50) as preview:
            assert preview.mistakes == []
            record = preview.records[row - 1]
        return [str(field)[1:].replace("\\", "#") for field in record if field.tag not in ("005", "008")]


@pytest.fixture
def job(tmp_path):
    (tmp_path / "t.csv").write_text(SHEET)
    return Job(tmp_path / "t.csv", START)


@pytest.fixture(scope="module")
def county_draft():
    return marcamc.draft(ROOT / "samples" / "county-archive").text


@pytest.fixture
def county(county_draft):
    return Job(ROOT / "samples" / "county-archive", county_draft)


@pytest.mark.parametrize(
    ("column", "target", "row", "fields"),
    [
        ("b", "100a", 1, ["100  1#$aVoss, Ada", "700  1#$aLund, Per"]),
        ("b", "100a", 2, ["110  2#$aEsker Boom Company"]),
        ("b", "610a", 2, ["610  24$aEsker Boom Company"]),
        ("c", "650a", 1, ["650  #4$aMills$zOhio", "650  #4$aFerries"]),
        ("c", "656a", 2, ["656  #7$aMaps$2local"]),
        ("c", "852c", 1, ["852  ##$cMills--Ohio$cFerries"]),
        ("d", "020a", 1, ["020  ##$a0306406152"]),
        ("d", "020a", 2, ["020  ##$z123"]),
        ("e", "041a", 1, ["041  ##$aspa"]),
        ("Boxes", "300a", 1, ["300  ##$a2$fboxes"]),
        ("g", "001", 1, ["001  1890"]),
    ],
)
def test_a_column_gets_what_its_field_needs(job, column, target, row, fields):
    job.send(column, target)
    assert [field for field in job.fields(row) if not field.startswith("245")] == fields


def test_every_common_subfield_takes_a_column_and_the_crosswalk_runs(job):
    targets = [(e.tag, code) for e in marcamc.field_guide() if e.help for code in e.usual_subfields[:1]]
    for tag, code in targets:
        job.editor = job.samples.editor(START)
        job.send("f", tag + code)
        assert tag in {t for rule in job.editor.rules() for t in rule.tags}
        record, _ = marcamc.Crosswalk.loads(job.editor.text).map({"a": "T", "f": "English"})
        assert len(record.fields) >= 3


def test_parts_of_one_field_join_it_in_their_usual_order(job):
    for column, target in (("g", "264c"), ("b", "264b"), ("e", "264a"), ("h", "245f"), ("c", "245b")):
        job.send(column, target)
    assert job.fields(2) == [
        "245  04$aThe ferry log$bMaps$f1910",
        "264  #1$aEnglish$bEsker Boom Company$c1900",
    ]


def test_a_second_note_is_a_field_of_its_own(job):
    job.send("e", "500a")
    job.send("f", "500a")
    assert job.fields()[1:] == ["500  ##$aSpanish", "500  ##$aR"]


def test_a_new_title_displaces_the_old_and_a_new_creator_demotes_the_old(job):
    assert job.send("c", "245a").displaced == [Column("", "a")]
    job.send("b", "110a")
    assert job.send("a", "110a").displaced == [Column("", "b")]
    assert job.fields(2) == ["110  2#$aThe ferry log", "245  10$aMaps", "710  2#$aEsker Boom Company"]


def test_a_moved_column_takes_its_code_list_along(job):
    job.send("f", "500a")
    name = spell_out_codes(job.editor, Column("", "f"))
    job.editor.set(["codes", name, "values", "r"], "Restricted")
    job.send("f", "506a", instead=True)
    assert job.fields()[1:] == ["506  ##$aRestricted"]


def test_the_last_year_stays_when_the_first_is_unpublished(job):
    job.editor = job.samples.editor('[[field]]\nmarc = "245 00 $a{a} $f{g|through:h}"')
    job.editor.unpublish(Column("", "g"))
    assert job.fields() == ["245  00$aMill ledgers$f1925"]


def test_a_split_note_becomes_one_field_for_each_value(job):
    job.send("c", "500a")
    split_column(job.editor, Column("", "c"), [";"])
    assert job.fields()[1:] == ["500  ##$aMills--Ohio", "500  ##$aFerries"]


def test_a_child_tables_column_makes_a_field_for_each_row(county):
    county.send("BOXES", "500a", "SERIES")
    assert [f for f in county.fields() if f.startswith("500")] == [
        "500  ##$a1-8",
        "500  ##$a9-19",
        "500  ##$a20-21",
    ]


def test_rows_keep_a_number_when_their_column_is_unpublished(county):
    county.editor.unpublish(Column("", "COLLNO"))
    assert county.fields()[0] == "001  row-1"


def test_the_drafts_suggestions_are_offered_with_their_reasons(county):
    found = offers(county.editor, county.samples.__getitem__)
    targets = {str(column): str(offer.target) for column, offer in found.items()}
    assert targets == {
        "DONOR": "541a",
        "ACCDATE": "541d",
        "REMARKS": "590a",
        "NAMES.ROLE": "700e",
        "SERIES.BOXES": "590a",
    }
    role = Column("NAMES", "ROLE")
    assert "holds codes" in found[role].reason
    name = take_offer(county.editor, found[role], county.samples[role])
    county.editor.set(["codes", name, "values", "COR"], "correspondent")
    assert "what COR means" not in county.editor.text
    assert any(field.startswith("700") and field.endswith("$ecorrespondent") for field in county.fields())


def test_a_columns_name_suggests_fields(county):
    assert likely_targets(county.samples[Column("", "BIOG")])[0] == Target("545", "a")


def test_a_draft_marks_only_its_doubtful_guesses(county, job):
    (keys,) = county.editor.doubtful()
    assert "RESTRICT" in county.editor.notes(*keys).doubts[0]
    before = county.editor.text.splitlines()
    county.editor.confirm(*keys)
    assert county.editor.text.splitlines() == [line for line in before if not line.startswith("# To check: ")]
    assert "# To check: Does a hold the title?" in marcamc.draft(job.source).text


def test_samples_name_a_row_for_a_column_of_a_look_up(county):
    assert county.samples.example_rows[Column("SUBJECTS", "HEADING")] == 1


def test_a_placeholder_in_other_letters_needs_no_list_of_its_own(county):
    county.send("DONOR", "541a")
    assert '$a{DONOR}"' in county.editor.text.partition("Not published")[0]
