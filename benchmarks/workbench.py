"""How quickly the workbench answers, and its memory, on the county archive scaled up. It needs Linux."""

import re
import subprocess
import sys
import tempfile
import time
from http.cookiejar import CookieJar
from pathlib import Path
from statistics import median
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from benchmarks.dbase import scale
from benchmarks.harness import ENVIRONMENT, MARCAMC, ROOT, print_table

TURNS = 9


class Session:
    def __init__(self, url):
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
        self.url, self.rows = url, []
        self.send(url)

    def send(self, url, form=None):
        """Fetch a page, or post a form as if from the last one."""
        self.opener.addheaders = [("Referer", self.url)]
        body = None if form is None else urlencode(form).encode()
        with self.opener.open(urljoin(self.url, url), body) as answer:
            self.url, self.page = answer.url, answer.read().decode()

    def until(self, words, url, form=None):
        """Send a request, and refresh as the browser would until the page has these words."""
        self.send(url, form)
        while words not in self.page:
            assert "data-refresh" in self.page, re.sub("<[^>]*>", "", self.page)
            time.sleep(0.5)
            self.send(self.url)

    def time(self, label, *actions):
        seconds = []
        for action in actions:
            started = time.perf_counter()
            self.until(*action)
            seconds.append(time.perf_counter() - started)
        self.rows.append([label, f"{median(seconds):.2f}", f"{max(seconds):.2f}" if seconds[1:] else ""])


def walk_through(session, size):
    work = session.url.removesuffix("open")
    late = [size - turn * size // 100 for turn in range(TURNS)]
    session.time("The first rows, while the draft is being made", ("look-grid", f"{work}look"))
    session.time("The draft, once", ("open-join", f"{work}open"))
    session.time("Another page of rows", *(("look-grid", f"{work}look?start={row}") for row in late))
    for kind, columns in ("text", ["TITLE", "COLLNO", "RESTRICT", "DATES"]), ("memo", ["SCOPE"]):
        counts = [("values in", f"{work}look?column={column}") for column in columns]
        session.time(f"The counts of a {kind} column", *counts)
    session.time("The first record in Map, once the tables are joined", ("card-title", f"{work}map"))
    session.time("Another row in Map", *(("card-title", f"{work}map?row={row}") for row in late))
    sends = [{"target": target, "how": "instead"} for target in ["500a", "590a", "545a"] * 3]
    send = f"{work}map/send?column=REMARKS"
    session.time("A change of mapping", *(("card-title", send, form) for form in sends))
    session.time("The list of values to clean, once", ("can be exported", f"{work}clean"))
    session.send(f"{work}export")
    session.send(f"{work}export", {})
    time.sleep(5)
    session.time("Cancel an export", ("No file was written", f"{work}cancel/export", {}))
    session.time("Export to ISO 2709, with the report", ("verdict", f"{work}export", {}))


def main():
    size = int(sys.argv[1]) if sys.argv[1:] else 200_000
    with tempfile.TemporaryDirectory() as source, tempfile.TemporaryDirectory() as home:
        scale(Path(source), size)
        command, started = [*MARCAMC, "workbench", source, "--no-browser"], time.perf_counter()
        environment = ENVIRONMENT | {"MARCAMC_HOME": home}
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, cwd=ROOT, env=environment
        ) as server:
            try:
                url = server.stdout.readline().strip()
                listening = time.perf_counter() - started
                session = Session(url)
                session.rows.append(["Start, until it prints its address", f"{listening:.2f}", ""])
                session.rows.append(
                    ["Start, until the tables are listed", f"{time.perf_counter() - started:.2f}", ""]
                )
                walk_through(session, size)
                peak = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())[1]
            finally:
                server.terminate()
    print_table([f"{size:,} collections in five tables", "Seconds, median", "Slowest"], session.rows)
    print(f"\nThe server's peak memory: {int(peak) / 1000:.0f} MB")


if __name__ == "__main__":
    main()
