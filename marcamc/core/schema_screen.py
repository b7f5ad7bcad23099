"""Pass a sound document without importing jsonschema, which takes a tenth of a second.

Only the keywords that our schemas use are known. Any other is a doubt, and so is any fault: jsonschema then
takes the document from the start, and finds every mistake.
"""

from __future__ import annotations

import re
from typing import Any

Schema = dict[str, Any]

_TYPES = {"object": dict, "array": list, "string": str, "boolean": bool, "integer": int}
_LEAST = {"minLength": str, "minItems": list, "minProperties": dict}
_NO_TEST = {"$schema", "$defs", "title", "description"}
_OF_MEMBERS = {"properties", "patternProperties", "additionalProperties"}


def surely_fits(value: Any, schema: Schema | bool, root: Schema) -> bool:
    """Test a value against a part of the schema `root`. False means only that it may not fit."""
    if isinstance(schema, bool):
        return schema
    if isinstance(value, dict) and not all(_member_fits(*item, schema, root) for item in value.items()):
        return False
    keywords = schema.keys() - _NO_TEST - _OF_MEMBERS
    return all(_obeys(value, keyword, schema[keyword], root) for keyword in keywords)


def _member_fits(key: str, value: Any, schema: Schema, root: Schema) -> bool:
    parts = [part for pattern, part in schema.get("patternProperties", {}).items() if re.search(pattern, key)]
    if key in schema.get("properties", {}):
        parts.append(schema["properties"][key])
    return all(surely_fits(value, part, root) for part in parts or [schema.get("additionalProperties", True)])


def _obeys(value: Any, keyword: str, rule: Any, root: Schema) -> bool:
    match keyword:
        case "$ref":
            target = root
            for name in rule.removeprefix("#/").split("/"):
                target = target[name]
            return surely_fits(value, target, root)
        case "type":
            return type(value) in map(_TYPES.get, [rule] if isinstance(rule, str) else rule)
        case "enum":
            return any(type(value) is type(choice) and value == choice for choice in rule)
        case "minLength" | "minItems" | "minProperties":
            return type(value) is not _LEAST[keyword] or len(value) >= rule
        case "maxItems":
            return not isinstance(value, list) or len(value) <= rule
        case "minimum":
            return not isinstance(value, int | float) or bool(value >= rule)
        case "items":
            return not isinstance(value, list) or all(surely_fits(item, rule, root) for item in value)
        case "required":
            return not isinstance(value, dict) or value.keys() >= set(rule)
        case "dependentRequired":
            return not isinstance(value, dict) or all(value.keys() >= set(rule.get(key, ())) for key in value)
    return False
