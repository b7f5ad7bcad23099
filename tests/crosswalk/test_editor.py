"""The crosswalk editor changes what it is asked to, and no other line."""

import difflib
import tomllib
from dataclasses import replace
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import marcamc
from marcamc import Crosswalk, CrosswalkEditor, CrosswalkError, MarcamcError
from marcamc.core.data import data_path
from marcamc.crosswalk.editor.columns import Column, Join
from marcamc.crosswalk.editor.rules import Condition, FieldRule, read_rule, rule_spec
from marcamc.crosswalk.syntax import Call, Expression, FieldTemplate, Subfield, parse_field

COUNTY = data_path("samples", "county-archive")
TEXTS = {path.stem: path.read_text("utf-8") for path in data_path("crosswalks").glob("*.toml")}
SHIPPED = {name: text for name, text in TEXTS.items() if "\n[source]" in text}  # the others are layouts
DRAFTED = ["county-archive", "box-list/tarn-ferry.csv", "sheets/holdings.csv", "sheets/library.xlsx"]
COLUMNS = {
    "": ["COLLNO", "TITLE", "DATES", "CREATOR", "CRTYPE", "EXTENT", "EXTUNIT", "RESTRICT", "LANG", "DONOR"],
    "SERIES": ["COLLNO", "SERNO", "TITLE", "DATES", "BOXES"],
    "NAMES": ["COLLNO", "NAME", "TYPE", "ROLE"],
    "COLLSUBJ": ["COLLNO", "SEQ", "CODE"],
    "SUBJECTS": ["CODE", "TYPE", "HEADING"],
}


@cache
def drafted(name):
    return marcamc.draft(data_path("samples", name)).text


def county():
    return CrosswalkEditor(SHIPPED["county-archive"], COLUMNS)


def changed_lines(editor, before=SHIPPED["county-archive"]):
    lines = difflib.ndiff(before.splitlines(), editor.text.splitlines())
    return [line for line in lines if line[0] in "+-" and line[2:]]


def index_of(editor, tag):
    return next(index for index, rule in enumerate(editor.rules()) if tag in rule.tags)


def tags(editor):
    with marcamc.preview(COUNTY, Crosswalk.loads(editor.text), limit=40) as preview:
        assert preview.mistakes == []
        return {field.tag for record in preview.records for field in record.fields}


@pytest.mark.parametrize("name", [*(f"{name}.toml" for name in sorted(SHIPPED)), *DRAFTED])
def test_reading_and_writing_back_changes_nothing(name):
    text = SHIPPED[name[:-5]] if name.endswith(".toml") else drafted(name)
    editor = CrosswalkEditor(text)
    for key, value in tomllib.loads(text).items():
        editor.set([key], value)
    for index, rule in enumerate(editor.rules()):
        assert read_rule(rule_spec(rule)) == rule
        editor.set_rule(index, rule)
    editor.set(["source", "keep_bad_cells"], True)
    editor.set(["source", "keep_bad_cells"], tomllib.loads(text)["source"].get("keep_bad_cells"))
    assert editor.text == text


def test_rules_are_read_as_data():
    editor = county()
    extent = editor.rules()[index_of(editor, "300")]
    assert extent.when == (Condition(Expression("EXTENT", (Call("positive"),))),)
    unit = Expression("EXTUNIT", (Call("code", ("units", "EXTENT")),))
    assert extent.template.subfields[1] == Subfield("f", (unit,))
    series = editor.rules()[index_of(editor, "351")]
    assert (series.each, series.join, series.template.indicators) == ("SERIES", "; ", "  ")
    assert series.template.subfields[0].pieces[:2] == (Expression("SERNO"), ". ")


def test_a_changed_rule_keeps_its_comment_and_its_other_lines():
    editor = county()
    index = index_of(editor, "245")
    editor.set_rule(index, FieldRule(parse_field("245 00 $a{TITLE}")))
    index = index_of(editor, "506")
    rule = editor.rules()[index]
    editor.set_rule(index, replace(rule, cases={**rule.cases, "X 1": None}))
    assert changed_lines(editor)[1:] == [
        '+ marc = "245 00 $a{TITLE}"    # ? is an indicator that is worked out',
        '+ marc."X 1" = ""',
    ]


text_of_users = st.text("ab $${}}{|,:'\"\\#=[]é\u202e.", min_size=1, max_size=8).filter(str.strip)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(text_of_users, text_of_users, text_of_users, text_of_users)
def test_text_of_users_stays_text(column, fixed, argument, value):
    cell = Expression(column, (Call("default", (argument,)),))
    template = FieldTemplate(
        "500", "  ", (Subfield("a", (f"<{fixed}", cell)), Subfield("b", (fixed.strip(),)))
    )
    rule = FieldRule(template, by=cell, cases={value: template}, unless=(Condition(cell, (value,)),))
    editor = CrosswalkEditor('[[field]]\nmarc = "001 x"')
    index = editor.add_rule(rule, note=f"{fixed}\n[oops")
    editor.set(["codes", column, "values", value], fixed)
    again = CrosswalkEditor(editor.text)
    assert again.rules()[index] == rule
    assert again.get("codes") == {column: {"values": {value: fixed}}}
    editor.set_rule(index, FieldRule(template))
    record, _ = Crosswalk.loads(editor.text).map({column: "cell"})
    assert record["500"].get_subfields("a", "b") == [f"<{fixed}cell", fixed.strip()]


@pytest.mark.parametrize(
    "text",
    [
        'field = [{ marc = "001 {A}" }]  # inline\nsource.table = "T"\ncodes.c.values = { A = "a" }',
        "[[field]]\nmarc = '''\n001 {A}'''\n[codes.c.values]  # inline\nA = 'a'\n[source]\nx = [\n[1],\n]",
        '[ source ]\r\n[codes]\r\nc.values.A = "a"\r\n[[ "field" ]]  # inline\r\nmarc = "001 {A}"\r\n',
    ],
)
def test_other_spellings_of_toml_are_edited_too(text):
    editor = CrosswalkEditor(text)
    editor.add_rule(FieldRule(parse_field("245 00 $a{B}")))
    editor.set_rule(0, FieldRule(parse_field("001 {C}")))
    editor.set_reading("header_row", 2)
    editor.set(["codes", "c", "values"], {"B": "b"})
    data = tomllib.loads(editor.text)
    assert data["field"] == [{"marc": "001 {C}"}, {"marc": "245 00 $a{B}"}]
    assert (data["source"]["header_row"], data["codes"]) == (2, {"c": {"values": {"B": "b"}}})
    assert "# inline" in editor.text


def test_a_rule_with_a_mistake_is_kept_while_others_change():
    editor = CrosswalkEditor('[[field]]\nmarc = "245 $a{A"\n\n[[field]]\nmarc = "001 {A}"\nown = 1\n')
    assert "no partner" in editor.rules()[0].mistake
    editor.set_rule(1, FieldRule(parse_field("001 {B}")))
    assert editor.text == '[[field]]\nmarc = "245 $a{A"\n\n[[field]]\nmarc = "001 {B}"\nown = 1\n'


def test_text_that_is_not_toml_is_refused_at_its_line():
    with pytest.raises(CrosswalkError) as caught:
        CrosswalkEditor("version = 1\nmarc = x\n")
    assert (caught.value.mistakes[0].code, caught.value.mistakes[0].line) == ("XWK001", 2)


def test_joins_are_listed():
    assert county().joins()[2:] == [
        Join("COLLSUBJ", "child", {"COLLNO": "COLLNO"}, "", "", {}),
        Join("SUBJECTS", "lookup", {"CODE": "CODE"}, "COLLSUBJ", "", {}),
    ]


def test_dropping_a_child_takes_its_look_up_and_their_rules():
    editor = county()
    editor.drop_table("collsubj")
    assert [join.name for join in editor.joins()] == ["SERIES", "NAMES"]
    assert {tag for tag in tags(county()) - tags(editor) if tag[0] != "6"} == set()
    assert "650" not in tags(editor)


def test_dropping_a_look_up_takes_the_rules_that_name_its_columns():
    editor = county()
    editor.drop_table("SUBJECTS")
    assert "650" not in tags(editor)
    assert "700" in tags(editor)  # whose TYPE is another table's


def test_an_unknown_table_is_refused_with_a_hint():
    with pytest.raises(MarcamcError, match='Did you mean "SERIES"'):
        county().drop_table("SERIE")


def test_a_table_is_joined_and_its_kind_changed():
    editor = county()
    editor.join_table("SERIES", "lookup", "COLLNO")
    assert editor.get("lookup", "SERIES") == {"on": "COLLNO"}
    assert editor.get("field", index_of(editor, "351")) == {
        "marc": "351 ## $a{SERIES.SERNO}. {SERIES.TITLE}, {SERIES.DATES}"
    }
    assert "351" in tags(editor)
    editor.join_table("SERIES", "child", {"COLLNO": "collno"})
    assert editor.rules()[index_of(editor, "351")].each == "SERIES"
    editor.join_table("Extra names", "child", "COLLNO", file="NAMES.DBF")
    assert '[child."Extra names"]\nfile = "NAMES.DBF"\non = "COLLNO"\n' in editor.text
    assert "351" in tags(editor)


def test_reading_keys_are_set_and_cleared():
    editor = county()
    editor.set_reading("encoding", "cp850")
    editor.set_reading("header_row", 2, "NAMES")
    assert changed_lines(editor) == ['- encoding = "cp437"', '+ encoding = "cp850"', "+ header_row = 2"]
    editor.set_reading("encoding", None)
    editor.set_reading("header_row", None, "names")
    assert changed_lines(editor) == ['- encoding = "cp437"']


def test_uses_tell_columns_of_one_name_apart():
    uses = county().uses()
    assert [(use.tag, use.code) for use in uses[Column("", "TITLE")]] == [("245", "a")]
    assert [(use.tag, use.code) for use in uses[Column("SERIES", "TITLE")]] == [("351", "a")]
    assert ("record", "dates") in [use.keys for use in uses[Column("", "DATES")]]
    assert Column("SERIES", "BOXES") not in uses


def test_an_unpublished_column_leaves_every_field_and_takes_its_wording():
    editor = county()
    for column in (
        Column("", "DATES"),
        Column("SERIES", "SERNO"),
        Column("", "RESTRICT"),
        Column("", "CRTYPE"),
    ):
        editor.unpublish(column)
    assert editor.get("field", index_of(editor, "245"), "marc") == "245 ?? $a{TITLE}"
    assert editor.get("field", index_of(editor, "351"), "marc") == "351 ## $a{TITLE}, {DATES}"
    assert editor.get("record", "dates") is None
    assert tags(county()) - tags(editor) == {"506"}


def test_the_order_of_levels_is_kept_as_given():
    editor = CrosswalkEditor(drafted("box-list/tarn-ferry.csv"))
    editor.set(["hierarchy", "names"], {"fonds": "F", "series": "{Series}"})
    assert '[hierarchy]\nnames.fonds = "F"\nnames.series = "{Series}"\ncontainers.box' in editor.text
