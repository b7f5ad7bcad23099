"""Cataloguing in place: how long each action takes in a database of 25,000 records, in each layout.

    python -m benchmarks.catalogue [LAYOUT...] [--records N] [--cpu]

The records are those of `bentley.mrc`, ten times over. Each copy has numbers and subjects of its own.
A seek, a look-up, a page, a save and an add are each the slowest of five tries.
`--cpu` counts processor time, which leaves out waiting for the disk and for other programs.
"""

import argparse
import shutil
import tempfile
import time
from itertools import islice
from pathlib import Path

import marcamc
from benchmarks.harness import SHARED, print_table
from benchmarks.zboray import PAPER, copies

WORDS = ("mich", "world war", "uni", "a", "zzz")


def revised(record, turn):
    record.pairs = [*record.pairs, ("500", f"  \x1faChecked {turn}."), ("650", f" 0\x1faNew subject {turn}")]
    return record


def added(record, turn):
    record["001"].data = f"NEW-{turn}"
    return record


def measure(folder, clock):
    def seconds(action, *arguments):
        start = clock()
        action(*arguments)
        return clock() - start

    start = clock()
    with marcamc.Catalogue.open(folder) as catalogue:
        times = {"Open": clock() - start}
        times["Seek"] = max(seconds(catalogue.seek, word) for word in WORDS)
        times["First subject look-up"] = seconds(catalogue.subjects, "thea")
        times["Subject look-up"] = max(seconds(catalogue.subjects, word) for word in WORDS)
        times["Page of 50"] = max(seconds(catalogue.page, 500 * turn) for turn in range(5))
        first, *numbers = [each.number for each in catalogue.page(len(catalogue) // 2, 6)]
        times["First save, with backup"] = seconds(catalogue.save, revised(catalogue[first], 0))
        times["Save"] = max(seconds(catalogue.save, revised(catalogue[n], n)) for n in numbers)
        times["Add"] = max(seconds(catalogue.save, added(catalogue[n], n)) for n in numbers)
        times["First search"] = seconds(catalogue.search, "lumber camp", "any")
        times["Later search"] = seconds(catalogue.search, "suffrage", "5XX")
    return times


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("layouts", nargs="*", default=list(PAPER))
    parser.add_argument("--records", type=int, default=25_000)
    parser.add_argument("--cpu", action="store_true")
    arguments = parser.parse_args()
    records, results = list(marcamc.read(SHARED / "corpus/marc/archival/bentley.mrc")), {}
    with tempfile.TemporaryDirectory() as scratch:
        for layout in arguments.layouts:
            folder = Path(scratch, layout)
            many = islice(copies(records, arguments.records // len(records) + 1), arguments.records)
            marcamc.write(many, folder, to_format=f"zboray-{layout}")
            results[layout] = measure(folder, time.process_time if arguments.cpu else time.perf_counter)
            shutil.rmtree(folder)
    actions = next(iter(results.values()))
    rows = [[action, *[f"{times[action]:.2f}" for times in results.values()]] for action in actions]
    print_table(["Seconds", *results], rows)


if __name__ == "__main__":
    main()
