"""The shipped tables: how they are made, and that they agree with another compilation."""

import json
import runpy

import pytest

from marcamc.cataloguing.codes import code_list
from marcamc.cataloguing.field_tables import amc_tags, is_local, schema, shipped
from tests.support import ROOT, shared, tsv


def test_the_refresh_script_makes_the_shipped_tables(tmp_path):
    main = runpy.run_path(str(ROOT / "tools" / "refresh_schemas.py"))["main"]
    dates = "--bibliographic", "2021-01-13", "--authority", "2017-12", "--codes", "2024-05-12"
    main([str(shared("reference")), "--into", str(tmp_path), *dates])
    made = [path for path in tmp_path.rglob("*") if path.is_file()]
    assert len(made) == 6
    for path in made:
        assert path.read_text("utf-8") == (ROOT / "schemas" / path.relative_to(tmp_path)).read_text("utf-8")


@pytest.mark.parametrize("kind", ["bibliographic", "authority"])
def test_the_tables_have_all_that_an_independent_compilation_has(kind):
    theirs = json.loads(shared(f"reference/marc21-{kind}.json").read_text("utf-8"))["fields"]
    for tag, field in theirs.items():
        if is_local(tag) or field.get("any_subfield"):
            continue
        rule = schema(kind).fields[tag]
        assert rule.obsolete == field["obsolete"] and field["repeatable"] in (None, rule.repeatable), tag
        for key, codes in (
            ("indicator1", rule.first),
            ("indicator2", rule.second),
            ("subfields", rule.subfields),
        ):
            for code, facts in (field.get(key) or {}).items():
                assert codes[code].obsolete == facts["obsolete"], (tag, key, code)
                assert facts.get("repeatable") in (None, codes[code].repeatable), (tag, code)


def test_amc_has_its_78_tags_and_a_rule_for_each():
    assert len(shipped("amc")["tags"].split()) == 78
    assert amc_tags() <= set(schema("bibliographic").fields)
    assert shipped("amc")["tags"].split() == [row["tag"] for row in tsv(shared("reference/amc-tags.tsv"))]


def test_a_reused_code_counts_as_current():
    assert not code_list("countries")["ai"].obsolete
    assert code_list("countries")["us"].obsolete
