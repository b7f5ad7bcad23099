"""The time from a changed crosswalk to its records, on the county archive scaled up."""

import sys
import tempfile
import time
from pathlib import Path

import marcamc
from benchmarks.dbase import scale
from benchmarks.harness import ROOT, print_table

TURNS = 10


def timed(action):
    """The median and the longest time of `action(turn)`, in seconds."""
    seconds = []
    for turn in range(TURNS):
        started = time.perf_counter()
        preview = action(turn)
        seconds.append(time.perf_counter() - started)
        assert preview.records, preview.mistakes
    return f"{sorted(seconds)[TURNS // 2]:.3f}", f"{max(seconds):.3f}"


def main():
    size = int(sys.argv[1]) if sys.argv[1:] else 20_000
    text = (ROOT / "crosswalks" / "county-archive.toml").read_text("utf-8")
    text = text.replace("{SCOPE}", "{TITLE}")  # leaves a column for the changed rule to bring in
    with tempfile.TemporaryDirectory() as name:
        scale(Path(name), size)
        started = time.perf_counter()
        with marcamc.preview(name, marcamc.Crosswalk.loads(text)) as preview:
            rows = [["Open the five tables, once", f"{time.perf_counter() - started:.1f}", ""]]

            def change(turn):
                # Each text is new, so that no parse is cached.
                rule = f'\n[[field]]\nmarc = "59{turn} ## $a{{SCOPE}}"'
                return preview.map(marcamc.Crosswalk.loads(text + rule))

            rows.append(
                ["Go to a late row", *timed(lambda turn: preview.map(start=size - turn * size // 100))]
            )
            rows.append(["Add a rule for an unused column, parse and map", *timed(change)])
    print_table([f"{size:,} collections, 10 rows a page", "Seconds, median", "Slowest"], rows)


if __name__ == "__main__":
    main()
