"""Run the tests with a Windows Python under Wine. The last line gives their count.

python -m tools.windows.suite FOLDER [ARGUMENTS OF PYTEST]

FOLDER keeps Python, Wine's prefix and a copy of the checkout, so a second run starts quickly.
"""

import filecmp
import shutil
import sys
from pathlib import Path
from xml.etree import ElementTree

from tools.windows.runtime import ROOT, Toolchain, requirements, run
from tools.windows.wine import Wine, adapt_python, windows_path


def prepare_python(toolchain, folder):
    """Give python.exe. It is set up anew when the dependencies have changed."""
    packages, record = requirements("test"), folder / "requirements.txt"
    if not record.exists() or record.read_text("utf-8").splitlines() != packages:
        shutil.rmtree(folder, ignore_errors=True)
        toolchain.compile_bytecode(toolchain.make_python(folder, packages))
        adapt_python(folder)
        record.write_text("\n".join(packages), "utf-8")
    return folder / "python.exe"


def copy_checkout(copy):
    """Bring the copy up to date. It keeps the Windows core and its stamp apart from those of Linux."""
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    names = run(*listing, cwd=ROOT, capture_output=True, text=True).stdout.split("\0")
    for name in names:
        source, target = ROOT / name, copy / name
        if source.is_file() and not (target.exists() and filecmp.cmp(source, target)):
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(source, target)
    for path in list(copy.rglob("*.py")):
        if not (ROOT / path.relative_to(copy)).exists():
            path.unlink()
    for outside, link in (ROOT.parent / "shared", copy.parent), (ROOT / "node_modules", copy):
        if outside.exists() and not (link / outside.name).exists():
            (link / outside.name).symlink_to(outside)


def summary(results):
    """Count the tests in pytest's JUnit file."""
    if not results.exists():
        return "No tests ran under Wine."
    counts = ElementTree.parse(results).find("testsuite").attrib
    skipped, failed = int(counts["skipped"]), int(counts["failures"]) + int(counts["errors"])
    ran = int(counts["tests"]) - skipped
    return f"{ran} tests ran under Wine: {ran - failed} passed, {failed} failed; {skipped} more were skipped."


def main(folder, arguments):
    toolchain, copy, results = Toolchain(folder), folder / "marcamc", folder / "results.xml"
    python = prepare_python(toolchain, folder / "python")
    copy_checkout(copy)
    toolchain.compile_core(copy)
    results.unlink(missing_ok=True)
    with Wine(folder / "prefix") as wine:
        version = wine.output(python, "-m", "marcamc", "--version", cwd=copy)
        if "The compiled core is in use" not in version:
            raise SystemExit(version)
        pytest = [python, "-u", "-m", "pytest", "-rfEs", f"--junitxml={windows_path(results)}"]
        status = wine.stream(*pytest, *arguments, cwd=copy)
    print(summary(results))
    return status


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[2:]))
