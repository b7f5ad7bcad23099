"""Which of the compiled core and pure Python is in use."""

import sys

import pytest

from dbase_bridge.compiled import SWITCH, load, source_hash
from tests import support
from tools.build_compiled import module_name, sources


def test_version_says_that_the_variable_has_turned_the_core_off(monkeypatch):
    monkeypatch.setitem(support.ENVIRONMENT, SWITCH, "1")
    assert support.run("--version").stdout.splitlines()[1] == f"Pure Python is in use: {SWITCH} is set."


@pytest.mark.parametrize("source", sources(), ids=module_name)
def test_one_variable_turns_off_every_compiled_module(source, monkeypatch):
    monkeypatch.setenv(SWITCH, "1")
    assert load(module_name(source)) is None


def test_module_built_from_other_sources_is_not_loaded(tmp_path, monkeypatch):
    monkeypatch.delenv(SWITCH, raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    for name in "built.py", "built.pyx", "part.pxi":
        (tmp_path / name).write_text("ANSWER = 1")
    assert load("built") is None
    (tmp_path / "built.stamp").write_text(source_hash(tmp_path / "built.pyx"))
    assert load("built") is sys.modules.pop("built")
    (tmp_path / "part.pxi").write_text("ANSWER = 2")
    assert load("built") is None
