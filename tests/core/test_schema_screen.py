"""The screen passes our own documents, and nothing that jsonschema refuses."""

import json
import random
import tomllib
from copy import deepcopy

import pytest
from jsonschema import Draft202012Validator

from marcamc.core.schema_screen import surely_fits
from tests.support import ROOT

SCHEMA = json.loads((ROOT / "schemas" / "crosswalk.schema.json").read_text("utf-8"))
CROSSWALKS = [tomllib.loads(path.read_text("utf-8")) for path in sorted(ROOT.glob("crosswalks/*.toml"))]
CROSSWALKS = [document for document in CROSSWALKS if "field" in document]
VALUES = ["", "first", 0, 1, -1, 1.0, 0.5, True, [], [""], ["a"] * 3, [["a"]], [1], {}, {"a": ""}, {"a": "b"}]
KEYS = ["otherwise", "missing", "rows", "join", "header_row", "LDR/17", "LDR/1", "values", "on", "typo"]


def containers(value):
    if isinstance(value, dict | list):
        yield value
        for member in value.values() if isinstance(value, dict) else value:
            yield from containers(member)


def test_shipped_crosswalks_pass():
    assert len(CROSSWALKS) > 2
    assert all(surely_fits(document, SCHEMA, SCHEMA) for document in CROSSWALKS)


def test_whatever_passes_is_valid():
    chance, validator, passed = random.Random(1), Draft202012Validator(SCHEMA), 0
    for _ in range(600):
        document = deepcopy(chance.choice(CROSSWALKS))
        document["field"] = chance.sample(document["field"], 2)
        target = chance.choice([found for found in containers(document) if found])
        key = chance.choice(list(target) if isinstance(target, dict) else range(len(target)))
        if chance.random() < 0.2:
            del target[key]
        else:
            is_new = isinstance(target, dict) and chance.random() < 0.4
            target[chance.choice(KEYS) if is_new else key] = chance.choice(VALUES)
        if surely_fits(document, SCHEMA, SCHEMA):
            passed += 1
            assert validator.is_valid(document), document
    assert 50 < passed < 400


@pytest.mark.parametrize("schema", [{"pattern": "a"}, {"oneOf": [True]}, {"type": "number"}])
def test_unknown_keyword_or_type_is_a_doubt(schema):
    assert not surely_fits("a", schema, schema)
