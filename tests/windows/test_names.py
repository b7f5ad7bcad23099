"""Names and queries are taken as typed. On Windows the program, not the shell, expands wildcards."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import marcamc
from dbase_bridge.table import find_file
from marcamc.cli import wildcards
from marcamc.core.renames import refuse_name_that_windows_forbids
from marcamc.workbench.views import command_line, quote_for_command_prompt
from tests.support import ENVIRONMENT, SAMPLES, record, run

windows = pytest.mark.skipif(sys.platform != "win32", reason="elsewhere the shell expands names")


@pytest.fixture
def boxes(tmp_path, monkeypatch):
    """The current folder, with a record in each file that is titled as the file."""
    monkeypatch.chdir(tmp_path)
    for name in "box1.mrc", "Box2.mrc", "box[1].mrc":
        marcamc.write([record(f"001 {name}", f"245 00 $aAccessions club {name}")], name)
    return tmp_path


def control_numbers(path):
    return [found["001"].data for found in marcamc.read(path)]


def test_brackets_in_a_name_are_no_wildcard(boxes):
    (boxes / "out1.xml").write_text("my only copy")
    assert run("convert", "box[1].mrc", "-o", "out[1].xml").returncode == 0
    assert (boxes / "out1.xml").read_text() == "my only copy"
    assert control_numbers("out[1].xml") == ["box[1].mrc"]


def test_query_is_not_expanded_to_the_name_of_a_file(boxes):
    (boxes / "Accessions.mdb").touch()
    with_the_file = run("search", "A*B", "box1.mrc")
    (boxes / "Accessions.mdb").unlink()
    without = run("search", "A*B", "box1.mrc")
    assert (with_the_file.returncode, with_the_file.stderr) == (0, without.stderr)


@windows
def test_subfield_is_not_taken_for_an_environment_variable(boxes):
    assert ENVIRONMENT["OS"]
    assert run("edit", "box1.mrc", "--do", "add 500 ## $aSee $os", "-o", "out.mrc").returncode == 0
    assert next(marcamc.read("out.mrc"))["500"]["o"] == "s"


@windows
def test_inputs_are_expanded(boxes):
    assert run("convert", "box?.mrc", "-o", "out.xml").returncode == 0
    assert control_numbers("out.xml") == ["box1.mrc", "Box2.mrc"]
    assert run("diff", "*2.mrc", "Box2.mrc").returncode == 0


def test_wildcard_that_fits_nothing_says_so(boxes):
    assert "none*.mrc: error RUN001: no file fits" in run("convert", "none*.mrc").stderr


@pytest.mark.parametrize("name", ["box 1:2.xml", "what?.xml", "aux.xml", "COM1"])
def test_name_that_windows_forbids_is_refused(boxes, name):
    with pytest.raises(marcamc.MarcamcError, match=r"Windows (allows no|keeps)"):
        refuse_name_that_windows_forbids(Path(name))
    if sys.platform == "win32":
        done = run("convert", "box1.mrc", "--to", "mrk", "-o", name)
        assert (done.returncode, "Choose another" in done.stderr) == (2, True)
        assert run("convert", "box1.mrc", "--to", "mrk", "-o", "NUL").returncode == 0


@windows
def test_tilde_is_the_users_folder(boxes, monkeypatch):
    monkeypatch.setitem(ENVIRONMENT, "USERPROFILE", str(boxes))
    assert run("convert", "~\\box1.mrc", "-o", "~/out.xml").returncode == 0
    assert control_numbers("out.xml") == ["box1.mrc"]


def test_only_stars_and_question_marks_are_wildcards(boxes, monkeypatch):
    monkeypatch.setattr(wildcards, "_SHELL_EXPANDS", False)
    names = ["?ox?.mrc", "box[1].*", "box[12].mrc", "-"]
    assert wildcards.expand_inputs(names) == ["box1.mrc", "Box2.mrc", "box[1].mrc", "box[12].mrc", "-"]
    assert wildcards.expand_input("*2.mrc") == "Box2.mrc"
    with pytest.raises(typer.BadParameter, match="fits 3 files"):
        wildcards.expand_input("*.mrc")


def test_report_spells_each_table_as_its_file_does(tmp_path):
    folder, report = SAMPLES / "county-archive", tmp_path / "report.json"
    marcamc.convert(folder, tmp_path / "out.mrc", crosswalk="county-archive", report=report)
    named = set(re.findall(r"(?i)\w+\.dbf", report.read_text("utf-8")))
    assert named == {path.name for path in folder.glob("*.DBF")}


def test_companion_is_found_under_its_own_spelling(tmp_path):
    shutil.copy(SAMPLES / "county-archive" / "COLLECT.DBT", tmp_path / "Collect.dbt")
    assert find_file(tmp_path, "COLLECT.DBT").name == "Collect.dbt"


def test_word_is_quoted_if_the_command_prompt_would_act_on_it():
    words = ["C:\\Café\\T.DBF", "C:\\R&D\\", 'say "hi"', ""]
    quoted = ["C:\\Café\\T.DBF", '"C:\\R&D\\\\"', '"say ""hi"""', '""']
    assert list(map(quote_for_command_prompt, words)) == quoted


@windows
def test_command_that_the_workbench_shows_reaches_the_program_unchanged(tmp_path):
    words = ["C:\\R&D\\a.dbf", "C:\\My files\\", '856$u~"^http:&x"', "a|b", "x>y"]
    (tmp_path / "show.py").write_text("import json, sys; print(json.dumps(sys.argv[2:]))")
    line = f'"{sys.executable}" show.py {command_line(*words)}'
    assert json.loads(subprocess.check_output(line, shell=True, cwd=tmp_path)) == words
