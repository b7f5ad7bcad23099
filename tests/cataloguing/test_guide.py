"""The field guide, against the field tables and the validator."""

import pytest

from marcamc.cataloguing.field_tables import amc_tags, schema, shipped
from marcamc.cataloguing.guide import field_guide

KINDS = ["bibliographic", "authority"]


def test_every_amc_field_has_its_own_words():
    guide = field_guide()
    assert [tag for tag in [*amc_tags(), "099", "590", "690"] if not guide[tag].help] == []
    assert all(guide[tag].in_amc for tag in ("851", "099")) and not guide["852"].in_amc


def test_field_is_told_in_plain_words():
    summary = field_guide()["520"]
    assert (summary.name, summary.group, summary.on_short_form) == ("Summary", "Content and history", True)
    assert (summary.first.values["2"], summary.second) == ("Scope and content", None)
    assert field_guide()["245"].subfield_name("f") == "Dates"
    assert field_guide("authority")["450"].name == "Used for (topic)"


@pytest.mark.parametrize(
    ("tag", "name", "group"),
    [
        ("586", "Awards note", "Other notes"),
        ("949", "Local field 949", "Other fields"),
        ("CAT", "Undefined field CAT", "Other fields"),
    ],
)
def test_other_fields_fall_back_to_the_field_tables(tag, name, group):
    entry = field_guide()[tag]
    assert (entry.name, entry.group, entry.help, entry.usual_subfields) == (name, group, "", "a")


@pytest.mark.parametrize("kind", KINDS)
def test_words_name_only_codes_that_the_field_tables_have(kind):
    rules, guide = schema(kind).fields, field_guide(kind)
    for tag, words in shipped(f"guide-{kind}")["fields"].items():
        if tag not in rules or tag in ("880", "886") or tag < "010":
            continue
        own = [code for part in words["subfields"] if isinstance(part, dict) for code in part]
        assert set(own) | set(guide[tag].supplies) <= set(rules[tag].subfields), tag
        for default, codes in zip(
            guide[tag].default_indicators, (rules[tag].first, rules[tag].second), strict=True
        ):
            assert default == "?" or not codes[default].obsolete, tag
        for which in ("first", "second"):
            if isinstance(words.get(which), dict):
                named = {code.replace("#", " ") for code in words[which]} - {"label"}
                assert named == set(getattr(guide[tag], which).values), tag


@pytest.mark.parametrize("kind", KINDS)
def test_names_of_fields_are_distinct(kind):
    names = [entry.name for entry in field_guide(kind) if entry.help]
    assert len(names) == len(set(names))


@pytest.mark.parametrize(
    ("text", "tag"),
    [("summ", "520"), ("creator pers", "100"), ("506", "506"), ("donor", "541"), ("koha barcode", "952")],
)
def test_search_finds_a_field_by_name_tag_or_help(text, tag):
    assert field_guide().search(text)[0].tag == tag
