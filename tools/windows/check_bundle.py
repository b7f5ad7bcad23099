"""Unpack the portable bundle and use it under Wine, as someone would on Windows.

python -m tools.windows.check_bundle ZIP [--work FOLDER]
"""

import argparse
import filecmp
import re
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from dbase_bridge.compiled import SWITCH
from tests.browser import Page, chromium
from tests.support import ENVIRONMENT, ROOT, SAMPLES, read_with_pymarc
from tools.windows.bundle import LAUNCHER
from tools.windows.runtime import run
from tools.windows.wine import Wine, windows_path

EPOCH = {"SOURCE_DATE_EPOCH": ENVIRONMENT["SOURCE_DATE_EPOCH"]}
LARGE = 30_000
PATIENCE = 900
"""Seconds to wait for a program, which is plenty even on a busy machine."""

# Converts a file, and counts the worker processes that gave back a batch.
COUNT_WORKERS = """
import pathlib, marcamc
from marcamc.pipeline.workers import _Worker

answered, answer = set(), _Worker.answer
_Worker.answer = lambda worker: answered.add(worker) or answer(worker)
marcamc.convert("large.mrc", "workers.xml", jobs=3)
pathlib.Path("workers.txt").write_text(str(len(answered)))
"""


def expect(condition, problem):
    if not condition:
        raise SystemExit(f"The bundle fails its check: {problem}")


def wait_until(condition, problem):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        expect(time.monotonic() < deadline, problem)
        time.sleep(1)


class Check:
    """The unpacked bundle, and a folder each for the files that Windows and Linux make."""

    def __init__(self, archive, folder, wine):
        self.wine, self.folder = wine, folder
        self.bundle = folder / "Clé USB (Łódź)" / "marcamc für Windows"
        self.windows, self.linux = folder / "Mes données", folder / "linux"
        self.windows.mkdir()
        self.linux.mkdir()
        with zipfile.ZipFile(archive) as zipped:
            zipped.extractall(self.bundle)

    def marcamc(self, *arguments, **options):
        command = windows_path(self.bundle / "marcamc.cmd")
        return self.wine.output(command, *arguments, cwd=self.windows, **EPOCH, **options)

    def marcamc_on_linux(self, *arguments):
        run(sys.executable, "-m", "marcamc", *arguments, cwd=self.linux, env=ENVIRONMENT, capture_output=True)

    def expect_same(self, name, linux_name=None):
        is_same = filecmp.cmp(self.windows / name, self.linux / (linux_name or name), shallow=False)
        expect(is_same, f"{name} differs from the file that Linux writes.")

    def ignores_other_pythons(self):
        other = self.folder / "other"
        other.mkdir()
        for decoy in other / "typer.py", other / "marcamc.py", self.windows / "typer.py":
            decoy.write_text("raise SystemExit('This is not the module of the bundle.')", "ascii")
        variables = dict.fromkeys(["PYTHONHOME", "PYTHONPATH", "WINEPATH"], windows_path(other))
        version = self.marcamc("--version", **variables)
        expect("The compiled core is in use" in version, version)
        return "marcamc.cmd ignores another Python's variables and modules, and uses the compiled core."

    def converts_as_linux_does(self):
        readme = (ROOT / "README.md").read_text("utf-8")
        arguments = re.search(r"marcamc (convert samples.*)", readme)[1].split()
        self.marcamc(*arguments)
        self.marcamc_on_linux(*arguments)
        self.expect_same(arguments[arguments.index("-o") + 1])
        self.marcamc("convert", "no such file.mrc", status=2)
        return "The README's conversion gives the same bytes as on Linux, and a failure its exit status."

    def converts_on_workers(self):
        records = (SAMPLES / "marc" / "papers.mrc").read_bytes()
        for folder in self.windows, self.linux:
            (folder / "large.mrc").write_bytes(records * (LARGE // records.count(b"\x1d")))
        self.marcamc_on_linux("convert", "large.mrc", "-o", "large.xml")
        self.marcamc("convert", "large.mrc", "-o", "large.xml", "--jobs", "3")
        self.expect_same("large.xml")
        # The compiled core needs no workers for this. They start from pythonw, as the workbench's do.
        pythonw = self.bundle / "python" / "pythonw.exe"
        self.wine.output(pythonw, "-c", COUNT_WORKERS, cwd=self.windows, **{SWITCH: "1"})
        workers = (self.windows / "workers.txt").read_text("ascii")
        expect(workers == "2", f"{workers} worker processes helped, and not 2.")
        self.expect_same("workers.xml", "large.xml")
        return f"{LARGE:,} records give the same bytes as on Linux, by the compiled core and in 3 processes."

    def migrates_in_the_workbench(self):
        home = self.windows / "Mon travail"
        address = self.double_click(home)
        programs = self.wine.programs()
        expect("pythonw.exe" in programs, f"the workbench does not run in pythonw: {programs}")
        expect(not programs & {"cmd.exe", "conhost.exe", "python.exe"}, f"a console is left: {programs}")
        expect(self.double_click(home) == address, "a second double click did not open the same workbench.")
        with chromium() as driver:
            page = Page(driver)
            page.go(address)
            page.click("A county archive")
            for stage in "Look", "Map", "Clean", "Export":
                page.click(stage, "#top")
                expect(not page.text("#alerts").strip(), f"{stage} says: {page.text('#alerts')}")
            page.type("File name", "Comté d'été")
            page.click("Export", "#choices")
            expect(page.count("#verdict"), f"the export has no verdict: {page.text()}")
            expect(not (errors := page.script_errors()), errors)
            page.click("Quit")
        wait_until(lambda: "pythonw.exe" not in self.wine.programs(), "Quit did not end the workbench.")
        records = read_with_pymarc(next(home.glob("*/export/Comté d'été.mrc")))
        expect(len(records) == 40, f"the export has {len(records)} records, and not 40.")
        return "The launcher opens the workbench and leaves no console. Chromium migrates a sample in it."

    def double_click(self, home):
        """Run the launcher, and give the address that Windows is asked to open."""
        browser, address = self.folder / "browser", self.folder / "browser.address"
        browser.write_text('#!/bin/sh\nprintf %s "$1" > "$0.part" && mv "$0.part" "$0.address"\n', "ascii")
        browser.chmod(0o755)
        address.unlink(missing_ok=True)
        self.wine.set_browser(browser)
        self.wine.quietly("wine", windows_path(self.bundle / LAUNCHER), MARCAMC_HOME=windows_path(home))
        wait_until(address.exists, "the launcher opened no browser.")
        return address.read_text("ascii")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("archive", type=Path, metavar="ZIP")
    parser.add_argument("--work", type=Path, metavar="FOLDER", help="keep Wine's prefix here")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = (arguments.work or Path(scratch)).resolve()
        with Wine(work / "prefix") as wine:
            check = Check(arguments.archive, Path(scratch), wine)
            print(check.ignores_other_pythons(), flush=True)
            print(check.converts_as_linux_does(), flush=True)
            print(check.converts_on_workers(), flush=True)
            print(check.migrates_in_the_workbench(), flush=True)


if __name__ == "__main__":
    main()
