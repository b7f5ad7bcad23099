import marcamc
from marcamc.core.diagnostics import entry
from tests.support import SAMPLES, lines, record

MARKUP = "<img src=x onerror=alert(1)>"


def test_search_check_edit_and_save(bench, tmp_path):
    source = tmp_path / "papers.mrc"
    first = record("001 A", f"245 00 $aFerry letters {MARKUP}.", "548 ## $aFirst", "650 #0 $aFerrys.")
    marcamc.write([first, record("001 B", "245 00 $aMill maps.", "650 #0 $aFerrys.")], source)
    bench.open(source)
    bench.type("Find", "letter\n")
    assert "1 record found" in bench.text()
    assert MARKUP in bench.text()
    assert bench.accessibility_faults() == []

    bench.click("Edit these records")
    bench.choose("Field", "Subject (topic)")
    bench.type("Look for", "Ferrys")
    bench.type("Replace it with", "Ferries\n")
    bench.reload()
    assert "1 of 2 records would change" in bench.text()
    assert bench.accessibility_faults() == []
    bench.click("Undo")
    assert bench.count(".rules li") == 0
    bench.click("Redo")

    bench.click("Save as a new file")
    bench.click("Save", "main")
    bench.click("Open the new file")
    saved = marcamc.read(tmp_path / "papers-edited.mrc")
    assert [lines(one, "650") for one in saved] == [["650 #0 $aFerries."], ["650 #0 $aFerrys."]]

    bench.click("Check", "#top")
    assert bench.accessibility_faults() == []
    bench.click("error " + entry("VAL001").title)
    bench.click("Ferry letters")
    assert bench.text(".marked").startswith("548")
    assert bench.count("img") == 0
    assert bench.accessibility_faults() == []


def test_tree_and_index(bench):
    bench.open(SAMPLES / "ead/tarnwick-ferry.xml")
    bench.click("Tree", "#top")
    title = list(marcamc.read(SAMPLES / "ead/tarnwick-ferry.xml"))[1]["245"]["a"].rstrip(".,")
    bench.click(title)
    assert title in bench.text("#record")
    assert bench.accessibility_faults() == []

    bench.click("Index", "#top")
    bench.click("Titles")
    assert title in bench.text("#sample")
    assert bench.accessibility_faults() == []
    bench.click("Make the pages")
    assert "The index is ready" in bench.text()
