"""Everything that a release offered still works. Each JSON file here lists one release, by its commit."""

import inspect
import json
import shutil
from pathlib import Path
from pkgutil import resolve_name

import pytest

import marcamc
from tests.released import surface
from tests.support import SAMPLES, run

RELEASES = sorted(Path(__file__).parent.glob("*.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


def takes_the_same_calls(old, new):
    """Whether the old parameters keep their names, order and defaults, and each new one has a default."""
    positional = [name.rstrip("=") for name in old if name[0] != "*"]
    old_names = {name.strip("*=") for name in old}
    optional = {name.strip("*=") for name in new if name.endswith("=")}
    required = {name.strip("*=") for name in new} - optional
    return (
        [name.rstrip("=") for name in new[: len(positional)]] == positional
        and old_names <= optional | required
        and required <= {name.strip("*") for name in old if not name.endswith("=")}
    )


@pytest.mark.parametrize("new", [["b", "a="], ["a"], ["a", "b"], ["a", "b=", "c"], ["a", "*b="]])
def test_a_changed_signature_is_noticed(new):
    assert takes_the_same_calls(["a", "b="], ["a=", "b=", "*c="])
    assert not takes_the_same_calls(["a", "b="], new)


def test_python_names_and_their_parameters(released):
    changed = []
    for name, old in released["python"].items():
        found = resolve_name(name)
        if old is not None and not takes_the_same_calls(old, surface.parameters(found)):
            changed.append((name, str(inspect.signature(found))))
    assert changed == []


def test_flags_of_every_command(released):
    today = surface.flags()
    assert [
        (name, f) for name, flags in released["flags"].items() for f in flags if f not in today[name]
    ] == []


def test_report_attributes_option_keywords_and_json_keys(released):
    today = surface.report_keys()
    assert [
        (part, key) for part, keys in released["keys"].items() for key in keys if key not in today[part]
    ] == []


def test_formats_and_diagnostic_codes(released):
    assert set(released["formats"]) - set(surface.first_words("formats")) == set()
    assert set(released["codes"]) - set(surface.first_words("explain")) == set()


def test_a_finding_is_still_a_tuple_of_seven():
    found = marcamc.Diagnostic("RUN013", "warning", "a.mrc", "record 1", "7", "245", "it holds no records.")
    *_, tag, message = found
    assert (len(found), tag, message) == (7, "245", "it holds no records.")
    assert list(found._asdict()) == ["code", "severity", "file", "location", "record", "tag", "message"]


@pytest.mark.parametrize(
    ("command", "status"),
    [
        ("convert papers.mrc -o out.xml", 0),
        ("convert damaged.mrc -o out.xml", 1),
        ("convert absent.mrc -o out.xml", 2),
        ("validate damaged.mrc", 1),
        ("diff papers.mrc papers.xml", 0),
        ("diff papers.mrc papers-edited.mrk", 1),
        ("search any:unheard-of papers.mrc", 0),
        ("index papers.mrc --kind nonsense", 2),
        ("draft samples/sheets/holdings.csv --keypunch 026", 0),
    ],
)
def test_exit_statuses(command, status, tmp_path):
    folder = shutil.copytree(SAMPLES / "marc", tmp_path / "marc")
    assert run(*command.split(), cwd=folder).returncode == status


def test_draft_does_not_offer_the_options_of_other_formats():
    offered = run("draft", "--help").stdout
    assert "--sheet" in offered
    assert "--keypunch" not in offered
