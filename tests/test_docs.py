"""The examples in the manual are run, page by page, in a folder that holds the samples."""

import re
import shlex
import shutil

import pytest

from tests.support import CROSSWALKS, ROOT, SAMPLES, run

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def has_examples(page):
    return any(kind in ("console", "python") for kind, _ in BLOCK.findall(page.read_text("utf-8")))


def check_transcript(block, folder):
    for example in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command, *shown = example.splitlines()
        program, *arguments = shlex.split(command, comments=True)
        assert program == "marcamc", command
        done = run(*arguments, cwd=folder)
        status = re.search(r"# exit (\d)$", command)
        assert done.returncode == (int(status[1]) if status else 0), f"{command}\n{done.stderr}"
        for line in filter(str.strip, shown):
            pattern = ".*".join(re.escape(part) for part in line.strip().split("…"))
            assert re.search(pattern, done.stdout + done.stderr), f"{command}\nprinted no {line!r}"


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=lambda page: page.stem)
def test_examples_do_what_the_page_shows(page, tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    shutil.copytree(CROSSWALKS, tmp_path / "crosswalks")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, block in BLOCK.findall(page.read_text("utf-8")):
        if named := re.match(r"# file: (\S+)\n", block):
            (tmp_path / named[1]).write_text(block[named.end() :], "utf-8")
        elif kind == "console":
            check_transcript(block, tmp_path)
        elif kind == "python":
            exec(compile(block, str(page), "exec"), names)
