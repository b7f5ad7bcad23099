import random
from pathlib import Path

import pytest

import marcamc
from marcamc import EditTask, RuleChoice
from tests.support import lines, record

PIECES = [
    '"',
    "'",
    "“",
    "”",
    " ",
    "$",
    "{",
    "}",
    "\\",
    "~",
    "if",
    "where",
    "=",
    " if has:852",
    "é",
    "a",
    "$25",
]


def test_any_text_stays_text_in_a_rule(tmp_path):
    chance = random.Random(1)
    for _ in range(60):
        text = "".join(chance.choices(PIECES, k=chance.randint(1, 4))).strip() or "x"
        rules = [
            RuleChoice("add", value=f"500 ## $a{RuleChoice.literal(text)}", only_if="A1"),
            RuleChoice("set", "852$b", RuleChoice.literal(text)),
            RuleChoice("replace", "520$a", old="OLD", value=text),
            RuleChoice("replace", "545$a", old=text, value="NEW", where="has:852"),
        ]
        given = record("001 A1", "520 ## $aOLD", "545 ## $aX", "852 ## $aX")
        given["545"]["a"] = text
        marcamc.write([given], tmp_path / "in.mrc")
        (tmp_path / "task.toml").write_text(EditTask(rules).dumps(), "utf-8")
        assert EditTask.load(tmp_path / "task.toml").rules == rules
        marcamc.edit(tmp_path / "in.mrc", tmp_path / "out.mrc", task=tmp_path / "task.toml")
        after = next(marcamc.read(tmp_path / "out.mrc"))
        assert [after["500"]["a"], after["852"]["b"], after["520"]["a"], after["545"]["a"]] == [
            *[text] * 3,
            "NEW",
        ]


def test_task_may_ask_only_for_mending(tmp_path):
    (tmp_path / "task.toml").write_text(EditTask(fix=True, profile="marc21").dumps(), "utf-8")
    marcamc.write([record("001 A", "245 00 $aMills.$b")], tmp_path / "in.mrc")
    marcamc.edit(tmp_path / "in.mrc", tmp_path / "out.mrc", task=tmp_path / "task.toml")
    assert lines(next(marcamc.read(tmp_path / "out.mrc")), "245") == ["245 00 $aMills."]


def test_stored_task_keeps_opening():
    assert EditTask.load(Path(__file__).parent / "data/task-v1-fix.toml") == EditTask(
        [
            RuleChoice("delete", "650", only_if="650/ind2:7", where="(has:852) AND (has:001)"),
            RuleChoice("replace", "100$a", r"\2, \1", r"^(\w+) (\w+)$", is_pattern=True),
            RuleChoice("copy", "260$c", "264$c"),
        ],
        fix=True,
        profile="dacs",
    )


def test_choice_that_cannot_work_is_refused():
    with pytest.raises(marcamc.MarcamcError, match="does not fill 3 positions"):
        RuleChoice("set", "008/35-37", "en")
