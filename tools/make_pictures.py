"""Remake the manual's pictures of the workbench, by doing what the archivist's guide says.

Run `python -m tools.make_pictures`. It needs Chromium. A test takes the same steps.
"""

from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.browser import chromium
from tests.workbench.support import Bench

IMAGES = Path(__file__).resolve().parent.parent / "docs" / "images"

ACCESS = {
    "C": "Closed.",
    "D": "Permission of the donor required.",
    "O": "Open for research.",
    "P": "Use copies only.",
}


def follow_the_guide(bench, picture):
    """`picture(name)` is called at each page that the manual shows."""
    picture("start")
    bench.click("A county archive")
    picture("open")

    bench.click("Next:")
    bench.click("RESTRICT")
    picture("look")

    bench.click("Next:")
    picture("map")
    bench.click("RESTRICT")
    bench.click("Say what its codes mean")
    for code, meaning in ACCESS.items():
        bench.type(f"Meaning of {code}", f"{meaning}\n")
    bench.type("Any other code means", "Ask the archivist about access.\n")
    picture("codes")
    bench.click("Record", ".tabs")
    bench.type("Repository", "Wenlock County Historical Society\n")

    bench.click("Next:")
    bench.click("Rows without a parent")
    picture("clean")
    bench.click("Leave out all")
    bench.click("Rejected rows")
    bench.click("Leave out")

    bench.click("Next:")
    bench.click("ArchivesSpace")
    bench.click("Export for ArchivesSpace")
    picture("export")


def main():
    def picture(name):
        bench.driver.execute_script("document.getElementById('messages').replaceChildren()")
        bench.screenshot(IMAGES / f"workbench-{name}.png")

    # A relative work folder keeps this machine's paths out of the pictures.
    home = Path("Documents", "marcamc")
    with TemporaryDirectory() as folder, chdir(folder), chromium() as driver, Bench(driver, home) as bench:
        follow_the_guide(bench, picture)


if __name__ == "__main__":
    main()
