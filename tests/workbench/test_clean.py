"""The Clean stage."""

import shutil

import pytest
from werkzeug.datastructures import MultiDict

import marcamc
from marcamc.workbench.pages.clean import shared
from tests.support import CROSSWALKS, SAMPLES, lines
from tests.workbench.forms import follow

MARKUP = "<img src=x onerror=alert(1)>"
CROSSWALK = """
[[field]]
marc = "001 {ID}"
[[field]]
by = "WHO|name_kind"
marc.person = "100 ?# $a{WHO|invert}"
marc.body = "110 2# $a{WHO}"
[[field]]
marc = "245 ?0 $a{TITLE} $f{DATES}"
[[field]]
marc = "650 #4 $a{TOPIC}"
"""
SHEET = f"""ID,WHO,TITLE,DATES,TOPIC
1,Virginia Mills,Ledgers,1900,Agriculture
2,Ana Ruiz Soto,"Letters
and notes",192O,Agriculture
3,Esker Society,{MARKUP},{MARKUP},Agricultre
4,Ada Voss,Maps,192O,agriculture
"""


@pytest.fixture
def sheet(tmp_path):
    path = tmp_path / "papers.csv"
    path.write_text(SHEET, "utf-8")
    return path


@pytest.fixture
def papers(client, sheet):
    client.open(sheet)
    client.work.save("Ours", crosswalk=CROSSWALK)
    return client


@pytest.fixture
def county(client, tmp_path):
    client.open(shutil.copytree(SAMPLES / "county-archive", tmp_path / "county"))
    client.work.save("Ours", crosswalk=(CROSSWALKS / "county-archive.toml").read_text("utf-8"))
    return client


def exported(work):
    """The records as the command gives them from the saved files alone, by 001."""
    with marcamc.read(work.source, crosswalk=work.crosswalk_path) as records:
        return {record["001"].data: lines(record) for record in records}


def press(client, page, button, typing=None):
    """Send the form of a button. `typing` has the text for each control, by its label."""
    (pressed,) = [own for own in page.html.iter("button") if " ".join(own.text_content().split()) == button][
        :1
    ]
    form = (
        page.html.get_element_by_id(pressed.get("form"))
        if pressed.get("form")
        else next(pressed.iterancestors("form"))
    )
    values = form.form_values()
    for label, text in (typing or {}).items():
        (control,) = page.html.xpath(
            "//*[@name and (@aria-label=$label or @id=//label[.=$label]/@for)]", label=label
        )
        values = [pair for pair in values if pair[0] != control.name] + [(control.name, text)]
    if pressed.get("name"):
        values.append((pressed.get("name"), pressed.get("value")))
    return client.post(form.get("action"), MultiDict(values))


def listed(page):
    return [own.text_content() for own in page.html.xpath("//form[@id='clean-form']//strong")]


pytestmark = pytest.mark.filterwarnings("ignore:.*rejected")


def test_names_are_accepted_or_given_their_kind_and_form(papers):
    page = papers.get("clean?kind=names")
    assert listed(page)[0] == "Ana Ruiz Soto"
    typing = {"Heading for Ana Ruiz Soto": "Ruiz Soto, Ana", "Kind of Virginia Mills": "body"}
    page = press(papers, page, "Accept Ada Voss", typing=typing)
    assert listed(page) == ["Esker Society"]
    records = exported(papers.work)
    assert "110 2# $aVirginia Mills" in records["1"] and "100 1# $aRuiz Soto, Ana" in records["2"]
    assert len(listed(papers.post("undo"))) == 4


def test_a_page_is_accepted_at_once_and_each_correction_can_be_removed(papers):
    before = exported(papers.work)
    assert (
        "Nothing is left to check here" in press(papers, papers.get("clean?kind=names"), "Accept all 4").words
    )
    assert exported(papers.work) == before
    press(papers, papers.get("clean/corrections"), "Remove Ada Voss")
    assert listed(papers.get("clean?kind=names")) == ["Ada Voss"]


def test_years_that_are_none_are_refused_in_words(papers):
    page = papers.get("clean?kind=dates")
    refused = press(papers, page, "Accept 192O", typing={"Years of 192O": "soon"})
    assert refused.status_code == 422 and "is not a year" in refused.words and not papers.work.corrections()
    press(papers, page, "Accept 192O", typing={"Years of 192O": "1920"})
    assert [line[10:19] for line in exported(papers.work)["4"] if line[:3] == "008"] == ["i19201920"]


def test_the_ticked_forms_of_a_cluster_are_merged_and_the_others_kept_apart(papers):
    page = papers.get("clean?kind=headings")
    assert listed(page) == ["Agriculture", "Agricultre", "agriculture"]
    page.html.xpath("//input[starts-with(@name, 'form-')]")[2].checked = False
    press(papers, page, "Merge Agriculture", typing={"Heading for Agriculture": "Farming"})
    assert [record[-1] for record in exported(papers.work).values()] == ["650 #4 $aFarming"] * 3 + [
        "650 #4 $aagriculture"
    ]


def test_an_unknown_code_is_changed_to_a_known_one_or_given_a_meaning(county):
    page = county.get("clean?kind=codes")
    assert "COR: correspondent" in page.words and "S017: " in page.words
    typing = {"Meaning of ZZZ": "donor", "Meaning of X": "Costs $5 {net}.", "Known code for SO17": "S017"}
    assert listed(press(county, page, "Save SO17", typing=typing)) == ["S099", "S052", "(empty)"]
    fields = [line for record in exported(county.work).values() for line in record]
    assert "506 1# $aCosts $5 {net}." in fields and any(line.endswith("$edonor") for line in fields)


def test_a_value_that_a_correction_put_in_can_be_corrected_again(county):
    press(
        county, county.get("clean?kind=orphans"), "Save MS-200", typing={"Right value for MS-200": "MS-300"}
    )
    press(
        county, county.get("clean?kind=orphans"), "Save MS-300", typing={"Right value for MS-300": "MS-001"}
    )
    assert [(own.was, own.now) for own in county.work.corrections()] == [("MS-200", "MS-001")]


def test_a_rejected_row_is_mended_and_the_source_is_unchanged(county):
    before = {path: path.read_bytes() for path in county.work.source.iterdir()}
    page = county.get("clean/row/COLLECT/22?column=TITLE")
    assert "would not be exported" in page.words and page.html.xpath("//*[@autofocus]/@aria-invalid") == [
        "true"
    ]
    page = press(county, page, "Save", typing={"TITLE": "Mill ledgers"})
    assert "with your corrections" in page.words and len(county.work.corrections()) == 1
    assert any("Mill ledgers" in line for line in exported(county.work)["MS-021"])
    assert "MS-021" not in county.get("clean?kind=orphans").words
    press(county, county.get("clean/row/COLLECT/22"), "Put it back in TITLE")
    assert not county.work.corrections() and before == {path: path.read_bytes() for path in before}


def test_rows_are_left_out_and_taken_back(county):
    page = press(county, county.get("clean?kind=orphans"), "Leave out MS-018")
    assert "2 rows left out on purpose" in page.words
    page = press(
        county,
        county.get("clean/row/COLLECT/35"),
        "Leave this row out",
        typing={"Why it is left out": "Typed twice"},
    )
    assert "You left this row out. Typed twice" in page.words
    report = county.get("clean") and county.work.tasks["review"].result().review.report
    assert (
        report.left_out,
        report.tables["COLLSUBJ"]["left_out"],
        [own["count"] for own in report.corrections],
    ) == (1, 2, [1, 1, 1])
    assert (
        "would not be exported" in press(county, county.get("clean/row/COLLECT/35"), "Take it back in").words
    )


def test_a_cell_is_corrected_in_every_row_and_the_others_are_not_touched(papers):
    page = papers.get("clean/row/papers/3")
    press(
        papers,
        page,
        "Save",
        typing={"DATES": "1920", "TITLE": "Letters\r\nand notes", "Where changes apply": "column"},
    )
    assert [(own.type, own.column) for own in papers.work.corrections()] == [("value", "DATES")]
    assert "245 10 $aMaps$f1920" in exported(papers.work)["4"]


def test_a_row_that_changed_meanwhile_is_not_corrected(papers, sheet):
    page = papers.get("clean/row/papers/2")
    press(papers, page, "Save", typing={"TITLE": "Day books"})
    sheet.write_text(SHEET.replace("1,Virginia Mills", "9,Someone Else"), "utf-8")
    assert press(papers, page, "Save", typing={"TITLE": "Other"}).status_code == 409
    assert "row has changed" in papers.get("clean/corrections").words
    assert "245 10 $aLedgers$f1900" in exported(papers.work)["9"]


def test_large_tables_are_not_read_again_after_a_correction(county, monkeypatch):
    monkeypatch.setattr(shared, "QUICK_ROWS", 10)
    page, first = county.get("clean?kind=codes"), county.work.tasks["review"]
    page = press(county, page, "Accept X", typing={"Meaning of ZZZ": "donor", "Known code for SO17": "S017"})
    assert listed(page) == ["S099", "S052", "(empty)"] and "Check again" in page.words
    press(county, county.get("clean/row/COLLECT/22"), "Save", typing={"TITLE": "Mill ledgers"})
    assert "Mend row 22" not in county.get("clean?kind=rejected").words
    county.post("undo")
    county.post("undo")
    assert len(listed(county.get("clean?kind=codes"))) == 6 and county.work.tasks["review"] is first


def test_faulty_documents_and_addresses_are_explained(papers):
    assert "no row 99" in papers.get("clean/row/papers/99").words
    assert papers.get("clean/row/other/2").status_code == 404
    assert "has been settled" in papers.get("clean/rows/none").words
    papers.work.save("Slip", crosswalk=CROSSWALK.replace("{TOPIC}", "{TOPIK}"))
    assert 'Did you mean "TOPIC"' in papers.get("clean").words
    papers.work.save("Slip", crosswalk=CROSSWALK, corrections="[[value]]\n")
    assert "crosswalk.corrections.toml, line 1" in papers.get("clean").words


def test_cleaning_in_a_browser_by_keyboard(bench, sheet):
    bench.open(sheet)
    bench.work.save("Ours", crosswalk=CROSSWALK)
    bench.click("Clean")
    assert MARKUP in bench.text() and not bench.count("main img")
    bench.type("Years of 192O", "1920\n")
    assert (
        "192O" not in bench.text() and bench.driver.switch_to.active_element.get_attribute("id") == "accept-1"
    )
    bench.click("Variant headings")
    assert bench.accessibility_faults() == []
    bench.click("Use this form: agriculture")
    bench.click("Select all")
    bench.click("Merge selected")
    bench.click("Names")
    assert bench.accessibility_faults() == []
    bench.click("papers row 4")
    assert bench.control("TITLE").get_attribute("value") == MARKUP and not bench.count("main img")
    bench.type("TITLE", "Minutes\n")
    assert "Minutes" in bench.text("#clean-record") and bench.accessibility_faults() == []
    bench.type("ID", "7\n")  # Enter saves, though a "Put it back" is in the form now
    assert exported(bench.work)["7"][-2:] == [f"245 10 $aMinutes$f{MARKUP}", "650 #4 $aagriculture"]


def test_the_variants_of_very_large_tables_are_looked_for_on_request(papers, monkeypatch):
    monkeypatch.setattr(shared, "QUICK_ROWS", 1)
    monkeypatch.setattr(shared, "VARIANTS_APART_ROWS", 2)
    assert "Names 4 Variant headings ?" in papers.get("clean").words
    page = papers.get("clean?kind=headings")
    assert "Names 4 Variant headings 1" in page.words
    assert "Names 4 Variant headings 0" in press(papers, page, "Merge Agriculture").words
    assert "Check again" not in press(papers, papers.get("clean"), "Check again").words


def test_the_rows_of_a_box_list_are_corrected_even_one_that_is_no_unit(client, tmp_path):
    path = tmp_path / "boxes.csv"
    path.write_text("Series,Title\nLetters,To Ada\n,Total\nMaps,Esker\n", "utf-8")
    client.open(path)
    crosswalk = '[hierarchy]\nnames.series = "Series"\n[[field]]\nmarc = "245 00 $a{Title}"'
    client.work.save("Ours", crosswalk=crosswalk)
    page = client.get(client.get("clean?kind=other").html.xpath("//a[starts-with(., 'Open row 3')]/@href")[0])
    assert "This row gives no record" in page.words
    page = press(client, page, "Save", {"Title": "Yearly accounts"})
    assert "Yearly accounts" in page.html.get_element_by_id("clean-record").text_content()


def test_a_page_of_orphans_is_left_out_but_for_those_given_a_key(county):
    page = press(
        county, county.get("clean?kind=orphans"), "Leave out all 9 rows", {"Right value for MS-200": "MS-001"}
    )
    assert "Nothing is left to check here" in page.words
    assert sorted(own.type for own in county.work.corrections()) == ["omit"] * 8 + ["value"]


def test_cell_is_corrected_in_a_table_whose_name_is_no_plain_address(client, tmp_path):
    (tmp_path / "Box #3, 50%.csv").write_text(SHEET, "utf-8")
    client.open(tmp_path / "Box #3, 50%.csv")
    page = follow(client, client.get("look?row=2"), "Correct a cell")
    form = page.html.get_element_by_id("cells")
    client.post(form.action, dict(form.form_values()) | {"cell-2": "Account books"})
    assert client.work.preview().rows[0].record["245"]["a"] == "Account books"
