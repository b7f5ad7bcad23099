"""The project as a whole: its registries, its catalogue of codes, its manual and its package."""

import os
import re
import subprocess
import sys
import zipfile
from dataclasses import fields

import pytest

from marcamc.cli.app import COMMANDS
from marcamc.core.diagnostics import SEVERITIES, families
from marcamc.core.options import Options
from marcamc.formats.base import Reader, Writer
from marcamc.formats.registry import FORMATS
from marcamc.tables.base import Table
from marcamc.tables.registry import TABLE_FORMATS
from tests.support import ROOT
from tools import list_diagnostics

SOURCES = sorted((ROOT / "marcamc").rglob("*.py"))
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_every_code_used_is_in_the_catalogue_and_every_entry_is_used():
    entries = {code: entry for family in families() for code, entry in family.entries.items()}
    text = "".join(path.read_text("utf-8") for path in SOURCES)
    used = set(re.findall(rf"\b(?:{'|'.join({code[:3] for code in entries})})\d{{3}}\b", text))
    assert used - set(entries) == set()
    # URBANDOC's codes are made from the numbers that its manual gives them.
    assert {code for code in entries if not code.startswith("URB")} - used == set()
    assert all(entry.severity in SEVERITIES and entry.remedy.endswith(".") for entry in entries.values())


def test_every_registry_entry_names_its_classes():
    assert all(issubclass(format.reader_class(), Reader) for format in FORMATS if format.reader)
    assert all(issubclass(format.writer_class(), Writer) for format in FORMATS if format.writer)
    assert all(issubclass(format.table_class(), Table) for format in TABLE_FORMATS)
    options = {name for format in FORMATS for name in (*format.read_options, *format.write_options)}
    assert options <= {field.name for field in fields(Options)}


def test_page_of_diagnostics_is_current():
    assert list_diagnostics.PAGE.read_text("utf-8") == list_diagnostics.page()


def test_manual_names_every_command_format_and_option():
    manual = "".join(page.read_text("utf-8") for page in PAGES if page.stem != "diagnostics")
    flags = [field.metadata["option"].flag_for(field.name) for field in fields(Options)]
    wanted = [*(f"marcamc {name}" for name in COMMANDS), *(f"`{format.name}`" for format in FORMATS), *flags]
    assert [name for name in wanted if name not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, _, anchor in re.findall(r"\]\((?!http)([^)#]*)(#([^)]*))?\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], (
                target,
                anchor,
            )


def test_wheel_built_without_a_compiler_runs_the_readmes_conversion_outside_the_checkout(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, env=os.environ | {"CC": "no-compiler"}, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    arguments = re.search(r"python -m (marcamc convert .*)", (ROOT / "README.md").read_text("utf-8"))[
        1
    ].split()
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    done = subprocess.run(
        [sys.executable, "-m", *arguments], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (done.returncode, "12 records read, 12 written" in done.stderr) == (0, True), done.stderr
    assert (tmp_path / "site" / "marcamc" / "_data" / "schemas" / "crosswalk.schema.json").exists()
