"""The frame and the Open, Look and Export stages in Chromium."""

import re

from tests.support import ROOT, SAMPLES, read_with_pymarc
from tools.make_pictures import follow_the_guide

MARKUP = "<img src=x onerror=document.title='run'><b>\"&amp;{{7*7}}"
DROP = """
const transfer = new DataTransfer();
transfer.items.add(new File([arguments[1]], arguments[0]));
document.body.dispatchEvent(new DragEvent("drop", {dataTransfer: transfer, bubbles: true, cancelable: true}));
"""


def test_the_archivists_guide_leads_from_a_sample_to_a_report(bench):
    faults = {}
    follow_the_guide(bench, lambda name: faults.update({name: bench.accessibility_faults()}))
    shown = re.findall(r"workbench-(\w+)\.png", (ROOT / "docs/start/archivist.md").read_text("utf-8"))
    assert faults == {name: [] for name in shown}
    records = read_with_pymarc(bench.work.folder / "export" / "county-archive-archivesspace.xml")
    assert (len(records), records[0]["506"]["a"]) == (40, "Open for research.")
    assert "Wenlock County Historical Society" in str(records[0])
    bench.click("Export for ArchivesSpace")
    assert "county-archive-archivesspace.xml" in bench.text("dialog")
    bench.click("Replace")
    assert (bench.count("dialog"), bench.count("#verdict")) == (0, 1)
    bench.go(bench.find("a", "Open the report").get_attribute("href"))
    assert "Sign-off" in bench.text("body")


def test_undo_reload_back_and_restart_lose_nothing(bench):
    def part():
        return bench.control("Part of SUBJECTS").get_attribute("value")

    bench.click("Browse")
    assert bench.accessibility_faults() == []
    bench.choose_place(SAMPLES / "harbor-museum", "Open this folder")
    bench.control("Part of SUBJECTS").send_keys("\ue015\ue015")  # down, past "Series or folders"
    bench.settle()
    assert bench.driver.switch_to.active_element == bench.control("Part of SUBJECTS")
    bench.reload()
    assert part() == "unused"
    bench.click("Look")
    bench.click("Accents")
    assert bench.accessibility_faults() == []
    bench.driver.back()
    bench.driver.back()
    bench.settle()
    bench.click("Undo")
    assert part() == "lookup"
    bench.restart()
    bench.click("harbor-museum")
    bench.click("Redo")
    assert part() == "unused"
    bench.driver.switch_to.active_element.send_keys("\ue009z")
    bench.settle()
    assert part() == "lookup"


def test_change_from_an_old_tab_is_refused_and_typing_stays(bench):
    bench.click("A small museum")
    bench.click("Export")
    bench.work.save("In another tab", crosswalk=bench.work.crosswalk_text() + "# a note\n")
    bench.type("File name", "typed here\n")
    assert "changed in another tab" in bench.text("#alerts")
    assert bench.control("File name").get_attribute("value") == "typed here"
    bench.click("Export", "#choices")
    assert (bench.work.folder / "export" / "typed here.mrc").exists()


def test_markup_in_dropped_data_stays_text_in_every_stage(bench):
    quoted = '"' + MARKUP.replace('"', '""') + '"'
    table = f"Title,Creator,<img src=x>\n{quoted},{quoted},{quoted}\nDiary,Ada Voss,kept\n"
    bench.driver.execute_script(DROP, "a&b'.csv", table)
    bench.driver.execute_async_script("setTimeout(arguments[0], 50)")
    bench.settle()
    for stage in "Look", "Map", "Clean", "Export", "Open":
        bench.click(stage, "#top")
        if stage == "Look":
            bench.click("Row 2")
            assert MARKUP in bench.text("#side")
        if stage == "Export":
            bench.click("Export", "#choices")
        assert (bench.count("img"), bench.driver.title != "run") == (0, True), stage


def test_page_says_so_when_the_workbench_has_quit(bench):
    bench.click("Quit")
    assert "The workbench is closed" in bench.text()
    bench.server.wait()
    bench.server.__exit__()
    bench.click("marcamc")
    assert "The workbench is not running" in bench.text("#alerts")
