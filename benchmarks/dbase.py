"""The county archive, scaled up, through marcamc and through a plain dbfread and pymarc script."""

import struct
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import MARCAMC, ROOT, in_turns, print_table

COUNTY = ROOT / "samples" / "county-archive"
LIVE_ROWS = 40
OUTPUTS = {".xml": "MARCXML", ".mrc": "ISO 2709"}


def scale(folder, collections):
    """Repeat the tables, faults and all. Each copy has its own numbers, names, titles and memos."""
    copies = collections // LIVE_ROWS
    memos = (COUNTY / "COLLECT.DBT").read_bytes()
    blocks = len(memos) // 512
    with (folder / "COLLECT.DBT").open("wb") as file:
        for copy in range(copies):
            file.write(
                memos.replace(b"the ", f"{copy % 1000:03} ".encode()).replace(
                    b"and ", f"{copy // 10:03} ".encode()
                )
            )
        file.seek(0)
        file.write(struct.pack("<I", blocks * copies))
    (folder / "SUBJECTS.DBF").write_bytes((COUNTY / "SUBJECTS.DBF").read_bytes())
    for name in "COLLECT", "COLLSUBJ", "NAMES", "SERIES":
        table = (COUNTY / f"{name}.DBF").read_bytes()
        count, start, width = struct.unpack_from("<IHH", table, 4)
        columns = [(table[at : at + 11].rstrip(b"\0"), table[at + 16]) for at in range(32, start - 1, 32)]
        with (folder / f"{name}.DBF").open("wb") as file:
            file.write(table[:4] + struct.pack("<I", count * copies) + table[8:start])
            for copy in range(copies):
                for at in range(start, start + count * width, width):
                    file.write(_copy_of(table[at : at + width], columns, copy, blocks))
            file.write(b"\x1a")


def _copy_of(row, columns, copy, blocks):
    cells, at = [row[:1]], 1
    for name, width in columns:
        cell, at = row[at : at + width], at + width
        if name == b"COLLNO":
            cell = b"%05d%s" % (copy, cell.strip()[2:])
        elif name in (b"TITLE", b"CREATOR", b"NAME", b"DONOR") and len(cell.strip()) > 7:
            cell = cell[:4] + bytes(97 + int(digit) for digit in str(copy)) + cell[4:]
        elif name in (b"SCOPE", b"BIOG") and cell.strip():
            cell = b"%10d" % (int(cell) + copy * blocks)
        cells.append(cell[:width].ljust(width))
    return b"".join(cells)


def main():
    rows = []
    for size in map(int, sys.argv[1:] or [20_000, 200_000]):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            scale(folder, size)
            ours = [*MARCAMC, "convert", folder / "COLLECT.DBF", "--crosswalk", "county-archive", "-o"]
            peer = [sys.executable, "-m", "benchmarks.dbase_peer", folder]
            for suffix in (".xml", ".mrc") if size <= 20_000 else (".xml",):
                out = folder / f"out{suffix}"
                commands = [*peer, out], [*ours, out, "--jobs", "1"], [*ours, out]
                script, alone, both = in_turns(commands, 5 if size <= 20_000 else 1, statuses=(0, 1))
                costs = [f"{result.seconds:.1f}, {result.megabytes:.0f}" for result in (script, both)]
                speeds = [f"{script.seconds / result.seconds:.1f}" for result in (both, alone)]
                rows.append([f"{size:,}", OUTPUTS[suffix], *costs, *speeds])
    costs = ["The script: seconds, MB", "marcamc: seconds, MB"]
    print_table(["Collections", "Output", *costs, "× the script's speed", "With `--jobs 1`"], rows)


if __name__ == "__main__":
    main()
