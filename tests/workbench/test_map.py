"""The Map stage, through Flask's test client."""

import tomllib

import pytest

from marcamc.crosswalk.transforms import TRANSFORMS
from marcamc.workbench.pages.map.words import TREATMENTS
from tests.support import ROOT

COUNTY, BOX_LIST = ROOT / "samples" / "county-archive", ROOT / "samples" / "box-list" / "tarn-ferry.csv"
SHEET = "Title,Kind,Notes,Shelf\nMill ledgers,P,old; worn,A1\nFerry log,C,new,B2\n"
RULES = '[[field]]\nmarc = "245 00 $a{Title}"\n\n# Ours.\n[[field]]\nmarc = "500 ## $a{Notes}"  # kept\n'


@pytest.fixture
def sheet(client, tmp_path):
    """A small sheet with a title and a note."""
    (tmp_path / "t.csv").write_text(SHEET)
    client.open(tmp_path / "t.csv")
    client.get("map/text")
    client.post("map/text", text=RULES)
    return client


def marc(client, tag, row=1):
    lines = client.get(f"map?form=marc&row={row}").html.xpath(f"//table[@class='marc']//tr[th='{tag}']")
    return [" ".join(" ".join(cell.text_content() for cell in line[1:]).split()) for line in lines]


def data(client):
    return tomllib.loads(client.work.crosswalk_text())


def problem(answer):
    return answer.headers.get("X-Problem")


def test_every_transform_has_words():
    assert {name for group in TREATMENTS.values() for name in group} == set(TRANSFORMS)


def test_columns_show_their_samples_places_reasons_and_doubts(client):
    client.open(COUNTY)
    words = client.get("map").words
    assert "SCOPE Letters, cruising reports" in words
    assert "Summary 520 Taken for the scope and content: its name says so." in words
    assert 'not published Its name suggests "donor". Send DONOR to Source of acquisition' in words
    assert "One guess waits to be checked" in words
    page = client.get("map?only=check").html
    assert page.xpath("//table[@class='map-columns']//th/a/text()") == ["RESTRICT"]
    answer = client.post(page.xpath("//form[contains(@action, 'confirm')]/@action")[0])
    assert "No guess waits" in answer.words
    assert "# To check:" not in client.work.crosswalk_text()


def test_next_and_previous_pass_over_deleted_rows_and_reach_the_last(client):
    client.open(COUNTY)

    def neighbours(row):
        links = client.get(f"map/lists?row={row}").html.xpath("//*[@id='row-previous' or @id='row-next']")
        return [link.get("href", "").partition("row=")[2] for link in links]

    assert [neighbours(row) for row in (1, 18, 20, 42)] == [["", "2"], ["17", "20"], ["18", "21"], ["41", ""]]
    assert client.get("map?row=999").html.get_element_by_id("row-at").value == "42"


def test_a_field_is_found_by_its_name_or_a_parts_or_its_tag(sheet):
    def offered(text):
        return sheet.get(f"map/column?column=Shelf&find={text}").html.xpath("//*[@name='target']/@value")

    assert offered("summ")[0] == "520a"
    assert "245b" in offered("subtitle")
    assert "952p" in offered("952")
    assert offered("zzzz") == []


def test_a_column_is_sent_moved_and_unpublished_and_undo_brings_it_back(sheet):
    sheet.post("map/send?column=Notes", target="520a", how="also")
    assert marc(sheet, "500") == marc(sheet, "520") == ["## $a old; worn"]
    answer = sheet.post("map/send?column=Notes", target="545a", how="instead")
    assert "Notes now goes to Biography or history." in answer.words
    assert marc(sheet, "500") + marc(sheet, "520") == []
    sheet.post("map/unpublish?column=Notes")
    assert marc(sheet, "545") == []
    sheet.post("undo")
    assert marc(sheet, "545") == ["## $a old; worn"]


@pytest.mark.parametrize(
    ("changes", "made"),
    [
        ([("do=tag", {"tag": "520"}), ("do=indicator&position=0", {"value": "3"})], "520 3# $a{Notes}"),
        ([("do=text&subfield=0&column=0", {"value": "$5 {each}: "})], "500 ## $a$$5 {{each}}: {Notes}"),
        ([("do=add-column&subfield=0", {"column": "Shelf"})], "500 ## $a{Notes}, {Shelf}"),
        (
            [("do=add-column&subfield=0", {"column": "Shelf"}), ("do=remove-column&subfield=0&column=0", {})],
            "500 ## $a{Shelf}",
        ),
        (
            [("do=add-part", {"code": "3", "text": "Box ", "column": "Shelf"})],
            "500 ## $3Box {Shelf} $a{Notes}",
        ),
        (
            [
                ("do=add-call&subfield=0&column=0", {"value": "replace"}),
                ("do=argument&subfield=0&column=0&call=0&argument=1", {"value": "a,'b'"}),
            ],
            "500 ## $a{Notes|replace:_,'a,''b'''}",
        ),
        (
            [
                ("do=add-call&subfield=0&column=0", {"value": "split"}),
                ("do=argument&subfield=0&column=0&call=0&argument=1", {"value": "|"}),
            ],
            "500 ## $a{Notes|split:;,'|'}",
        ),
    ],
)
def test_choices_change_a_template_and_keep_its_comments(sheet, changes, made):
    for address, form in changes:
        assert not problem(sheet.post(f"map/field?index=1&{address}", form))
    assert sheet.work.crosswalk_text() == RULES.replace("500 ## $a{Notes}", made)


def test_a_field_is_made_for_each_value_under_a_condition(sheet):
    sheet.post("map/field?index=1&do=each", value="split:Notes")
    sheet.post("map/field?index=1&do=add-condition", value="unless", column="Kind")
    sheet.post("map/field?index=1&do=condition-values&of=unless&condition=0", value=["C"])
    assert (marc(sheet, "500", 2), marc(sheet, "500", 3)) == (["## $a old", "## $a worn"], [])


def test_each_kind_gets_its_own_field(sheet):
    sheet.post("map/field?index=1&do=by", column="Kind")
    sheet.post("map/field?index=1&case=0&do=tag", tag="545")
    sheet.post("map/field?index=1&case=1&do=case-field", value="")
    assert (marc(sheet, "545", 3), marc(sheet, "500", 2)) == (["## $a new"], [])


def test_a_code_list_is_prefilled_with_the_columns_values(sheet):
    sheet.post("map/send?column=Kind", target="506a")
    page = sheet.post("map/spell-out?column=Kind").html
    assert page.xpath("//table[contains(@class, 'map-codes')]/tbody//th/text()") == ["C", "P"]
    sheet.post("map/list?name=kind&code=P", meaning="Costs $2 {a page}")
    assert "1 code with no meaning yet: C" in sheet.get("map").words
    sheet.post("map/list?name=kind", otherwise="Ask.")
    assert marc(sheet, "506", 2) + marc(sheet, "506", 3) == ["## $a Costs $2 {a page}", "## $a Ask."]
    sheet.post("map/list?name=kind&code=C", leave_out="yes")
    assert marc(sheet, "506", 3) == []


def test_the_kind_of_record_is_chosen(sheet):
    sheet.post("map/record?key=type", source="text:picture")
    (old_english,) = sheet.get("map/record").html.xpath("//option[starts-with(., 'English, Old')]/@value")
    sheet.post("map/record?key=language", source=old_english)
    record = sheet.work.preview().rows[0].record
    assert (record.leader[6], record["008"].data[35:38]) == ("k", "ang")


def tree(client):
    units = client.get("map/hierarchy").html.xpath("//*[@id='map-tree']/li")
    return [(int(unit.get("class")[-1]), unit.findtext("a")) for unit in units]


def test_a_box_lists_tree_is_shown_and_corrected(client):
    client.open(BOX_LIST)
    assert (2, "Incoming") in tree(client)
    client.post("map/hierarchy?do=remove&group=names&name=subseries")
    client.post("map/hierarchy?do=set&key=names&key=collection&key=title", text="Ferry {papers}")
    assert (tree(client)[0], max(tree(client))[0]) == ((0, "Ferry {papers}"), 2)
    assert "# To check:" not in client.work.crosswalk_text()
    client.post("map/hierarchy?do=add&group=names", name="subseries", source="column:Subseries")
    assert (2, "Incoming") in tree(client)
    client.post("map/hierarchy?do=off")
    assert "hierarchy" not in data(client)


def test_a_flat_sheet_becomes_a_tree(sheet):
    sheet.post("map/hierarchy?do=add&group=names", name="series", source="column:Kind")
    sheet.post("map/hierarchy?do=add&group=names", name="collection", text="Papers")
    assert tree(sheet) == [
        (0, "Papers"),
        (1, "Series P"),
        (2, "Mill ledgers"),
        (1, "Series C"),
        (2, "Ferry log"),
    ]


@pytest.mark.parametrize(
    ("added", "words"),
    [
        ('[[field]]\nmarc = "520 ## $a{Note}"', 'Line 8: t has no column "Note"'),
        ('[[field]]\nmarc = "520 $a{Notes"', "Line 8: a { in"),
        ("[record\n", "Line 7:"),
        ("[codes]\nunits = 3", "Line 8:"),
        ('[source]\nencoding = "cp9"', "Line 8:"),
        ("[source]\nheader_row = 99", "99"),
        ('[child.GONE]\non = "Title"\nunused = true', 'there is no table "GONE"'),
    ],
)
def test_a_crosswalk_with_a_mistake_is_saved_and_every_tab_says_so(sheet, added, words):
    sheet.post("map/text", text=(RULES + added).replace("\n", "\r\n"))
    assert sheet.work.crosswalk_text() == RULES + added
    for tab in ("", "/fields", "/field?index=2", "/record", "/rows", "/hierarchy", "/lists", "/text"):
        answer = sheet.get(f"map{tab}")
        assert (answer.status_code, words in answer.words) == (200, True), tab
    assert answer.html.get_element_by_id("crosswalk-text").text.strip() == (RULES + added).strip()


@pytest.mark.parametrize(
    ("address", "form"),
    [
        ("map/send?column=Gone", {"target": "500a"}),
        ("map/send?column=Notes", {"target": "500Z"}),
        ("map/take?column=Shelf", {}),
        ("map/field?index=7&do=tag", {"tag": "500"}),
        ("map/field?index=1&do=remove-part&subfield=0", {}),
        ("map/field?index=1&do=text&subfield=5&column=0", {"value": "x"}),
        ("map/field?index=1&do=dance", {}),
        ("map/list?name=gone&code=A", {"meaning": "x"}),
        ("map/hierarchy?do=add&group=names", {"name": "series"}),
        ("map/rows?key=table", {"value": "x"}),
        ("map/start-from", {"shipped": "clio"}),
    ],
)
def test_a_choice_that_does_not_fit_is_refused_and_changes_nothing(sheet, address, form):
    assert problem(sheet.post(address, form)) == "XWK031"
    assert sheet.work.crosswalk_text() == RULES


def test_work_starts_from_a_shipped_crosswalk_or_from_a_file(client, tmp_path):
    client.open(COUNTY)
    client.get("map/text")
    client.post("map/start-from", shipped="county-archive")
    assert client.work.crosswalk_text() == (ROOT / "crosswalks" / "county-archive.toml").read_text("utf-8")
    assert marc(client, "506") == ["0# $a Open for research."]
    (tmp_path / "old.toml").write_text('[source]\ntable = "OLD"\n[[field]]\nmarc = "245 00 $a{COLLNO}"\n')
    client.post("map/start-from", place=client.place(tmp_path / "old.toml"))
    assert marc(client, "245") == ["00 $a MS-001"]
    assert client.raw.get(f"/work/{client.work.name}/map/crosswalk.toml").text == client.work.crosswalk_text()
    answer = client.post("map/start-from", place=client.place(COUNTY / "NAMES.DBF"))
    assert problem(answer) == "XWK001"


def test_a_parts_columns_go_to_its_own_fields(client, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "top.csv").write_text("No,Title\nMS 1,Papers\n")
    (tmp_path / "in" / "folders.csv").write_text("No,Title,Remark\nMS 1,Letters,Torn\n")
    client.open(tmp_path / "in")
    client.get("map/text")
    rule = 'marc = "245 00 $a{Title}"\n'
    part = f'[part.folders]\non = "No"\n[[part.folders.field]]\n{rule}'
    client.post("map/text", text=f'[source]\ntable = "top.csv"\n[[field]]\n{rule}{part}')
    client.post("map/send?table=folders&column=Remark", target="500a")
    client.post("map/hierarchy?part=folders&do=add&group=names", name="series", text="Post")
    assert tree(client) == [(0, "Papers"), (1, "Post"), (2, "Letters")]
    assert (marc(client, "500", 1), marc(client, "500", 3)) == ([], ["## $a Torn"])
