"""Build the portable bundle for Windows: a zip with Python, marcamc and their licences.

python -m tools.windows.bundle [--work FOLDER] [-o ZIP]
"""

import argparse
import os
import re
import shutil
import sys
import tempfile
import zipfile
from importlib.metadata import distributions
from pathlib import Path

from dbase_bridge.compiled import SWITCH
from marcamc import __version__
from tools.windows.runtime import FILES, PROJECT, PYTHON_STEM, ROOT, Toolchain, requirements, run

NAME = f"marcamc-{__version__}-windows"
LAUNCHER = "Start marcamc.cmd"
# With a ._pth file, Python searches only these, and ignores the registry and every PYTHON... variable.
_SEARCH_PATH = [f"{PYTHON_STEM}.zip", "DLLs", r"Lib\site-packages"]
_LICENCE_FILE = re.compile(r"(?i)licen[cs]e|copying|notice|authors")
_MINGW_LICENCE = Path("/usr/share/doc/mingw-w64-common/copyright")


def add_marcamc(site, toolchain):
    """Unpack a wheel of the checkout, and compile its core for Windows."""
    with tempfile.TemporaryDirectory() as scratch:
        build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", scratch]
        run(*build, cwd=ROOT, env=os.environ | {SWITCH: "1"}, capture_output=True)
        with zipfile.ZipFile(next(Path(scratch).glob("*.whl"))) as wheel:
            wheel.extractall(site)
    toolchain.compile_core(site)


def licences(python, site, toolchain):
    """Yield each part of the bundle as its name, its version and its licence files."""
    for package in toolchain.conda_packages(python):
        folder = Path(package["extracted_package_dir"], "info", "licenses")
        files = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".DOCX"]
        if package["name"] == "libsqlite":  # in the public domain, with no licence to copy
            files = [FILES / "sqlite.txt"]
        yield package["name"], package["version"], files
    for package in distributions(path=[str(site)]):
        own = [path for path in package.files if path.parts[0].endswith(".dist-info")]
        yield package.name, package.version, [site / path for path in own if _LICENCE_FILE.search(str(path))]
    yield "mingw-w64", "runtime, in marcamc's compiled core", [_MINGW_LICENCE]


def add_licences(folder, parts):
    listing = []
    for name, version, files in parts:
        if not files or not all(file.is_file() for file in files):
            raise SystemExit(f"No licence was found for {name} {version}, so it cannot be bundled.")
        (folder / name).mkdir(parents=True)
        for file in files:
            text_name = file.name if file.suffix.lower() in (".txt", ".rtf") else f"{file.name}.txt"
            with (folder / name / text_name).open("ab") as copy:  # two of a package may have one name
                copy.write(file.read_bytes())
        listing.append(f"{name} {version}")
    heading = (
        "The parts of this bundle. Each has its licence in the folder of its name. Those of the code that\n"
        "is built into Python, such as libmpdec, are at https://docs.python.org/3.12/license.html\n"
    )
    write_lines(folder / "README.txt", [heading, *sorted(listing, key=str.casefold)])


def write_lines(path, lines):
    """End the lines with CR LF, without which the command prompt can miss a label."""
    path.write_text("".join(f"{line}\n" for line in lines), "ascii", newline="\r\n")


def assemble(folder, toolchain):
    python = folder / "python"
    site = toolchain.make_python(python, requirements())
    add_marcamc(site, toolchain)
    toolchain.compile_bytecode(site)
    write_lines(python / f"{PYTHON_STEM}._pth", _SEARCH_PATH)
    module, function = PROJECT["gui-scripts"]["marcamc-workbench"].split(":")
    for name in LAUNCHER, "marcamc.cmd", "README.txt":
        text = (FILES / name).read_text("ascii").format(module=module, function=function)
        write_lines(folder / name, text.splitlines())
    shutil.copytree(ROOT / "docs", folder / "manual")
    add_licences(folder / "licences", licences(python, site, toolchain))


def build(archive, work):
    """The zip has no top folder, since Extract All makes one of the zip's name."""
    toolchain = Toolchain(work)
    archive.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, NAME)
        assemble(folder, toolchain)
        with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as zipped:
            for path in sorted(folder.rglob("*")):
                if path.is_file():
                    zipped.write(path, path.relative_to(folder))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "dist" / f"{NAME}.zip", metavar="ZIP")
    parser.add_argument("--work", type=Path, metavar="FOLDER", help="keep the fetched Python here")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        build(arguments.output, (arguments.work or Path(scratch)).resolve())
    print(f"{arguments.output}: {arguments.output.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
