"""Zboray's four layouts: records a second each way, memory, and disk use beside the paper's estimates.

    python -m benchmarks.zboray

The records are copies of `bentley.mrc`. Each copy has control numbers and subjects of its own, so
that the table of subjects grows as it would in a larger archive.
"""

import filecmp
import shutil
import sys
import tempfile
from pathlib import Path

import marcamc
from benchmarks.harness import MARCAMC, SHARED, measure, print_table
from dbase_bridge import Table
from marcamc.core.record import Record

COPIES = 10
# Bytes a record and the share of them in use. The paper counts 1,024 bytes of notes, and only the main table.
PAPER = {
    "flat": ("4,838", "about 5%"),
    "split": ("4,838", "about 5%"),
    "coded": ("2,059 and dependents", "none given"),
    "chunked": ("72 and dependents", "60-80%"),
}


def copies(records, count):
    for copy in range(count):
        for record in records:
            pairs = [
                (
                    tag,
                    f"{body[:4]}{chr(65 + copy)} {body[4:]}"
                    if tag[0] == "6"
                    else body + str(copy) * (tag == "001"),
                )
                for tag, body in record.pairs
            ]
            yield Record(str(record.leader), pairs)


def disk(folder):
    """The bytes of the paper's tables, the data in them, and the bytes of the overflow."""
    sizes = {path: path.stat().st_size for path in folder.glob("*.DB?")}
    overflow = sum(size for path, size in sizes.items() if path.stem == "OVERFLOW")
    used = 0
    for path in (path for path in sizes if path.suffix == ".DBF" and path.stem != "OVERFLOW"):
        with Table(path, proofread=False) as table:
            used += table.usage()[2]
    return sum(sizes.values()) - overflow, used, overflow


def both_ways(marc, layout):
    folder, back = marc.with_name(f"{marc.stem}-{layout}"), marc.with_name("back.mrc")
    write = measure([*MARCAMC, "convert", marc, "-o", folder, "--to", f"zboray-{layout}"], runs=1)
    read = measure([*MARCAMC, "convert", folder, "-o", back], runs=1)
    if not filecmp.cmp(marc, back, shallow=False):
        sys.exit(f"the records did not come back from zboray-{layout} byte for byte")
    usage = disk(folder)
    shutil.rmtree(folder)
    return write, read, usage


def main():
    records = list(marcamc.read(SHARED / "corpus/marc/archival/bentley.mrc"))
    count, speed, space = len(records) * COPIES, [], []
    with tempfile.TemporaryDirectory() as scratch:
        small, large = Path(scratch, "small.mrc"), Path(scratch, "large.mrc")
        marcamc.write(copies(records, COPIES // 2), small)
        marcamc.write(copies(records, COPIES), large)
        for layout in sys.argv[1:] or PAPER:
            *halves, _ = both_ways(small, layout)
            *wholes, (size, used, overflow) = both_ways(large, layout)
            for way, half, whole in zip(("write", "read"), halves, wholes, strict=True):
                rates = (f"{count / seconds:,.0f}" for seconds in (whole.seconds, whole.cpu_seconds))
                speed.append([layout, way, *rates, f"{half.megabytes:.0f}", f"{whole.megabytes:.0f}"])
            bytes_each, share = PAPER[layout]
            space.append(
                [
                    layout,
                    f"{size // count:,}",
                    bytes_each,
                    f"{used / size:.0%}",
                    share,
                    f"{overflow // count:,}",
                ]
            )
    memory = (f"MB at {count // 2:,}", f"MB at {count:,}")
    print_table(["Layout", "Way", "Records a second", "A CPU second", *memory], speed)
    print()
    print_table(["Layout", "Bytes a record", "Paper", "In use", "Paper", "Overflow, bytes a record"], space)


if __name__ == "__main__":
    main()
