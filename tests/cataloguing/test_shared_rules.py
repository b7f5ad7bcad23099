"""The rules that every command shares: privacy, closing punctuation, 880 links and addresses."""

import pickle

import pytest

from marcamc.cataloguing.addresses import AddressError, parse_address
from marcamc.cataloguing.linkage import Link, effective_tag, parse_link, relink
from marcamc.cataloguing.privacy import is_marked_private, public_fields
from marcamc.cataloguing.punctuation import add_full_stop, strip_closing
from marcamc.core.record import Record


def pairs(*fields):
    return [(field[:3], field[4:].replace("#", " ").replace("$", "\x1f")) for field in fields]


@pytest.mark.parametrize(
    "fields",
    [
        *[[f"{tag} {first}#$aX"] for tag in ("361", "541", "542", "561", "583") for first in "#0"],
        *[[f"{tag} 1#$aX"] for tag in ("584", "590", "599", "886", "887", "952")],
        ["852 ##$xX"],
        ["880 ##$6590-00$aX"],
        ["541 0#$6880-01$aX", "880 1#$6541-01/(N$aX"],
        ["541 0#$aX", "880 1#$6\u200f541$aX"],
    ],
)
def test_private_fields_are_withheld(fields):
    assert public_fields(pairs(*fields)) == []


def test_restrictions_and_notes_marked_public_are_kept():
    public = pairs("506 0#$aX", "540 ##$aX", "650 #0$aX$xY", "541 1#$6880-02$aX", "880 1#$6541-02$aX")
    assert public_fields(public + pairs("541 0#$6880-01$aX")) == public


def test_nonpublic_notes_are_taken_out_of_public_fields():
    fields = pairs("583 1#$aA$xX", "880 ##$6852-01$xX$aB")
    assert public_fields(fields) == pairs("583 1#$aA", "880 ##$6852-01$aB")


def test_only_indicator_0_marks_a_note_private():
    assert [is_marked_private("541", f"{first} \x1faX") for first in "0 1"] == [True, False, False]


@pytest.mark.parametrize(
    "text",
    ["Salem, Mass.", "3 vols.", "Quill, O.", "U.S.", "Sartre, J.-P.", "5 linear in.", "And so...", "C++", ""],
)
def test_abbreviations_keep_their_stop(text):
    assert strip_closing(text) == text
    assert strip_closing(f"{text} ;") == text


@pytest.mark.parametrize("text", ["Papers", "1900-1950", "Drive-in", "Macy's", "Ohio (State)"])
@pytest.mark.parametrize("mark", [".", " :", ",", " /", " =", ". ", " +"])
def test_closing_punctuation_is_removed(text, mark):
    assert strip_closing(text + mark) == text


def test_a_full_stop_is_added_once():
    assert [add_full_stop(text) for text in ("A", "A.", '"Why?"', "")] == ["A.", "A.", '"Why?"', ""]


@pytest.mark.parametrize(
    ("text", "link"),
    [
        ("245-01/(2/r\u200f", Link("245", 1, True)),
        ("245-100", Link("245", 100, True)),
        ("245-01x", Link("245", 1, False)),
        ("245-1", Link("245", None, False)),
        ("", None),
    ],
)
def test_a_link_is_read_as_far_as_it_can_be(text, link):
    body = f"10\x1f6{text}\x1faX"
    assert parse_link(body) == link
    assert effective_tag("880", body) == ("245" if link else "880")


def test_relinking_changes_only_the_link():
    assert relink("  \x1f3851\x1f6851-01\x1fa851", "852") == "  \x1f3851\x1f6852-01\x1fa851"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("650", ["Ohio", "History"]),
        ("6xx", ["Ohio", "History", "Maps"]),
        ("XX9", ["Maps"]),
        ("245$a", ["A"]),
        ("245ab", ["A", "B"]),
        ("245 $A $c", ["A", "C"]),
        ("008", ["0123456"]),
        ("008/2-04", ["234"]),
        ("008/35-37", []),
        ("ldr/06", ["p"]),
        ("650/ind2", ["0"]),
        ("fmt", ["BK"]),
        ("FMT$a", ["BK"]),
        ("XYZ", []),
    ],
)
def test_an_address_selects_values_and_pickles(text, expected):
    fields = pairs("008 0123456", "245 10$aA$bB$cC", "650 #0$aOhio$xHistory", "699 ##$aMaps", "FMT ##$aBK")
    address = pickle.loads(pickle.dumps(parse_address(text)))
    assert address.values(Record("00000npcaa2200000 u 4500", fields)) == expected


@pytest.mark.parametrize(
    "text", ["", "24", "Title", "245$", "245/1", "008$a", "008/9-3", "008/ind1", "650/ind3"]
)
def test_a_bad_address_is_quoted(text):
    with pytest.raises(AddressError) as failure:
        parse_address(text)
    assert f'"{text}"' in str(failure.value)


def test_a_query_may_give_a_control_field_a_subfield():
    assert parse_address("001$a", lenient=True) == parse_address("001")
