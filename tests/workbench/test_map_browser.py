"""The Map stage in Chromium, by the words on its controls."""

import marcamc
from tests.support import ROOT

COUNTY = ROOT / "samples" / "county-archive"
ACCESS = {
    "C": "Closed.",
    "D": "Permission of the donor required.",
    "O": "Open for research.",
    "P": "Use copies only.",
}
ROLES = {
    "COM": "compiler",
    "COR": "correspondent",
    "FMO": "former owner",
    "IVE": "interviewee",
    "IVR": "interviewer",
    "PHO": "photographer",
    "TRL": "translator",
}


def fields_by_number(crosswalk):
    """Each record's fields, without the indicators of 506 and 545, which the draft leaves as not stated."""
    with marcamc.preview(COUNTY, crosswalk, 50, date="2000-01-01") as preview:
        return {
            record["001"].data.upper(): {
                f"{field.tag}{field.subfields}" if field.tag in ("506", "545") else str(field)
                for field in record.fields[1:]
            }
            for record in preview.records
        }


def test_the_county_archives_draft_becomes_the_shipped_crosswalks_records(bench):
    bench.open(COUNTY)
    bench.click("Map")
    assert bench.accessibility_faults() == []
    bench.click("Send DONOR to")
    bench.click("Send ACCDATE to")
    bench.click("Make it public")
    bench.click("Send NAMES.ROLE to")
    bench.type("Meaning of COM", "".join(f"{term}\n" for term in ROLES.values()))
    assert bench.accessibility_faults() == []
    bench.click("All columns")
    bench.click("RESTRICT")
    assert bench.accessibility_faults() == []
    bench.click("Say what its codes mean")
    bench.type("Meaning of C", "".join(f"{words}\n" for words in ACCESS.values()))
    bench.type("Any other code means", "Ask the archivist about access.\n")
    assert "Open for research." in bench.text("#map-record .marked")
    bench.click("All columns")
    bench.click("LOCATION")
    bench.click("Split its cells at ;")
    bench.click("Fields", ".tabs")
    bench.click("Language note")
    bench.click("Split, treat or join")
    for treatment in ("Split at…", "Join the values"):
        bench.choose("Treatment of LANG", treatment)
        bench.click("Add the treatment")
    bench.click("Record", ".tabs")
    bench.type("Repository", "Wenlock County Historical Society\n")
    bench.choose("Place", "Wisconsin")
    bench.click("Split a very long note")
    bench.click("Lists", ".tabs")
    bench.click("Nyhus Mills")
    bench.click("Rows", ".tabs")
    bench.control("Words that mean an empty cell").send_keys("\nn.d.\t")
    bench.settle()
    for column in ("COLLNO", "TITLE"):
        bench.choose("Reject a row with nothing in", column)
        bench.click("Add a column that must be filled")
    bench.choose("If a later row does", "Reject it")
    assert bench.accessibility_faults() == []

    ours, shipped = fields_by_number(bench.work.crosswalk_path), fields_by_number("county-archive")
    assert ours.keys() == shipped.keys()
    only_shipped = sorted(field for number in ours for field in shipped[number] - ours[number])
    assert only_shipped == [
        "506[Subfield(code='a', value='Ask the archivist about access.')]",  # for an empty cell
        r"=300  \\$a2$fmicrofilm reels",
    ]
    only_ours = sorted(field for number in ours for field in ours[number] - shipped[number])
    assert only_ours == [r"=300  \\$a2$freels"]


def test_markup_stays_text_and_a_field_is_found_and_adjusted_by_keyboard(bench, tmp_path):
    markup = "<img src=x onerror=alert(1)>"
    (tmp_path / "t.csv").write_text(f"Title,{markup} {{$}}\nLedgers,{markup}\nLogs,<b>b</b>\n")
    bench.open(tmp_path / "t.csv")
    bench.click("Map")
    bench.click(markup)
    bench.type("Send it to", "summary\n")
    bench.find("button", "Summary").send_keys("\n")
    bench.settle()
    bench.click("Adjust")
    bench.type("Text before", "<i>$1</i> \t")
    assert f"<i>$1</i> {markup}" in bench.text("#map-record .marked")
    assert bench.driver.switch_to.active_element.get_attribute("name") == "column"
    assert bench.count("main img, main i") == 0
    assert bench.accessibility_faults() == []
    bench.click("Hierarchy", ".tabs")
    bench.type("Fixed title of the new level", f"{markup}\n")
    assert markup in bench.text("#map-tree")
    assert bench.accessibility_faults() == []
