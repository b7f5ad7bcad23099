"""What the benchmarks share: run a command, and measure its time and memory.

Run a benchmark from the checkout, as in `python -m benchmarks.dbase`. They need Linux or macOS.
"""

import os
import platform
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
MARCAMC = [sys.executable, "-m", "marcamc"]
# An installed package has its bytecode compiled, so a checkout is allowed to keep its own.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}

# A child's peak memory starts at its parent's size, so a fresh, small Python is put in between.
_MEASURE = """
import os, subprocess, sys
child = subprocess.Popen(sys.argv[2:])
_, status, used = os.wait4(child.pid, 0)
with open(sys.argv[1], "w") as result:
    print(os.waitstatus_to_exitcode(status), used.ru_utime + used.ru_stime, used.ru_maxrss, file=result)
"""


class Measure(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float
    """The peak resident size of the largest process."""


def measure(command, *, runs=3, stdout=os.devnull, statuses=(0,)):
    """The fastest of `runs` runs of a whole command, start-up included."""
    found = []
    for _ in range(runs):
        with open(stdout, "wb") as output, tempfile.NamedTemporaryFile("r") as result:
            started = time.perf_counter()
            wrapped = [sys.executable, "-S", "-c", _MEASURE, result.name, *map(str, command)]
            done = subprocess.run(
                wrapped, stdout=output, stderr=subprocess.PIPE, cwd=ROOT, env=ENVIRONMENT, check=True
            )
            seconds = time.perf_counter() - started
            status, cpu, peak = result.read().split()
        if int(status) not in statuses:
            sys.exit(f"{command} ended with status {status}:\n{done.stderr.decode()[-2000:]}")
        found.append(Measure(seconds, float(cpu), int(peak) / (1e6 if sys.platform == "darwin" else 1e3)))
    return min(found)


def in_turns(commands, turns, **options):
    """The fastest run of each command. They take turns, so that a busy moment falls on all."""
    runs = [[measure(command, runs=1, **options) for command in commands] for _ in range(turns)]
    return [min(own) for own in zip(*runs, strict=True)]


def print_table(columns, rows):
    """Print results as Markdown, under a line that names the machine."""
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    for row in [columns, ["---"] * len(columns), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
