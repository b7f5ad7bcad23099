"""A record builds only the fields that are asked for, and keeps a change to any of them."""

import copy
import io
import pickle

import pymarc
import pytest
from hypothesis import given
from hypothesis import strategies as st

import marcamc
from marcamc.core import record as model
from tests.marc.helpers import iso, read
from tests.support import lines

DATA = iso(
    ("001", b"n1"),
    ("100", b"1 $aHale, Ann."),
    ("245", b"10$aPapers :$bdiaries"),
    ("650", b" 0$aShips."),
    ("650", b" 0$aWhaling."),
)


@pytest.fixture(params=["as read", "as pairs"])
def record(request):
    (found,), _ = read(DATA)
    return found if request.param == "as read" else model.Record(str(found.leader), found.pairs)


def written(record, format="iso2709"):
    stream = io.BytesIO()
    marcamc.write(record, stream, to_format=format)
    return stream.getvalue()


def test_only_the_fields_asked_for_are_built(record, monkeypatch):
    built, build = [], model._field
    monkeypatch.setattr(model, "_field", lambda tag, body: built.append(tag) or build(tag, body))
    assert ("245" in record, "246" in record, record.get("246"), record.get_fields("246")) == (
        True,
        False,
        None,
        [],
    )
    assert (record.title, record["245"]["b"]) == ("Papers : diaries", "diaries")
    assert [field["a"] for field in record.get_fields("650")] == ["Ships.", "Whaling."]
    assert built == ["245", "650", "650"]
    with pytest.raises(KeyError):
        record["246"]


@pytest.mark.parametrize("format", ["iso2709", "marcxml", "mrk"])
def test_change_to_a_single_field_is_written(record, format):
    record["245"]["a"], record["001"].data = "Letters :", "n2"
    assert (record.number, record.first("245"), record.packed) == ("n2", "10\x1faLetters :\x1fbdiaries", None)
    (back,), _ = read(written(record, format))
    assert (back.number, back.title) == ("n2", "Letters : diaries")


@pytest.mark.parametrize("twin_of", [copy.deepcopy, lambda record: pickle.loads(pickle.dumps(record))])
def test_copy_has_the_change_and_shares_no_field(record, twin_of):
    record["245"]["a"] = "Letters :"
    twin = twin_of(record)
    record["245"]["a"] = "Maps :"
    assert twin.title == "Letters : diaries"


def test_new_pairs_replace_the_fields_that_were_built(record):
    record["001"].data = "n2"
    record.pairs = [("001", "n3")]
    assert lines(record) == ["001 n3"]


@pytest.mark.parametrize(
    "body", [b"10$aA$aB$bC$bD", b"10$bC$aA", b"10$a$bC", b"10$aA$b", b"10$kK", b"10", None]
)
def test_title_is_pymarcs(body):
    data = iso(("001", b"n1"), ("500", b"  $aNote") if body is None else ("245", body))
    assert read(data)[0][0].title == pymarc.Record(data).title


_TAGS = st.sampled_from(["100", "245", "650", "700"])
_ACTIONS = {
    "change": lambda record, tag, _: [field.add_subfield("x", "New") for field in record.get_fields(tag)],
    "retag": lambda record, tag, other: tag in record and setattr(record[tag], "tag", other),
    "remove": lambda record, tag, _: tag in record and record.remove_field(record[tag]),
    "add": lambda record, tag, _: record.add_field(pymarc.Field(tag, None, [pymarc.Subfield("a", "Added")])),
    "look": lambda record, tag, other: ([*map(str, record.get_fields(tag, other))], str(record.get(tag))),
}


@given(st.lists(st.tuples(st.sampled_from(list(_ACTIONS)), _TAGS, _TAGS), max_size=6))
def test_any_calls_give_what_they_give_in_pymarc(calls):
    ours, theirs = read(DATA)[0][0], pymarc.Record(DATA)
    for name, tag, other in calls:
        assert _ACTIONS[name](ours, tag, other) == _ACTIONS[name](theirs, tag, other)
    assert written(ours) == ours.as_marc() == theirs.as_marc()
