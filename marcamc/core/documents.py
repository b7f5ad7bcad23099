"""Read TOML documents, such as crosswalks, layouts and profiles, and point at their mistakes."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from marcamc.core.data import data_path
from marcamc.core.diagnostics import MarcamcError, nearest, quote

SIZE_LIMIT = 5_000_000

Keys = Sequence[str | int]


class Mistake(Exception):
    """Something wrong in a document. Whoever catches it knows the line."""


@dataclass(frozen=True)
class Document:
    """A parsed TOML file, with its text for finding the line of a key."""

    name: str
    data: dict[str, Any]
    text: str = ""
    path: Path | None = None

    def section(self, name: str) -> dict[str, Any]:
        return dict(self.data.get(name, {}))

    def error(self, keys: Keys, message: str) -> MarcamcError:
        return MarcamcError("XWK002", message, file=self.name, location=self._place(keys))

    @contextmanager
    def at(self, *keys: str | int) -> Iterator[None]:
        """Report a `Mistake` made in this block as one at these keys, such as `"field", 3, "marc"`."""
        try:
            yield
        except Mistake as mistake:
            raise self.error(keys, str(mistake)) from None

    def _place(self, keys: Keys) -> str | None:
        # tomllib keeps no line numbers, so the keys are looked for in the text, one after another.
        position = None
        for index, key in enumerate(keys):
            if isinstance(key, int):
                headers = list(re.finditer(rf"(?m)^[ \t]*\[\[\s*{keys[index - 1]}\s*\]\]", self.text))
                found = headers[key] if key < len(headers) else None
            else:
                pattern = rf"(?m)^[^#\n]*?(?<![^\s\[.{{,])(?=[\"']?{re.escape(key)}[\"']?\s*[=.\]])"
                start = self.text.rfind("\n", 0, position or 0) + 1
                found = re.compile(pattern).search(self.text, start)
            position = found.end() if found else position
        words = ".".join(key for key in keys if isinstance(key, str))
        if position is None:
            return words or None
        return f"line {self.text.count(chr(10), 0, position) + 1}, {words}"


def read_toml(path: Path) -> tuple[dict[str, Any], str]:
    """A TOML file's content and its text, however an editor saved it."""
    try:
        with path.open("rb") as file:
            raw = file.read(SIZE_LIMIT + 1)
    except OSError as error:
        raise MarcamcError("XWK001", f"cannot be opened: {error.strerror}.", file=str(path)) from None
    if len(raw) > SIZE_LIMIT:
        raise MarcamcError("RUN009", f"is larger than {SIZE_LIMIT:,} bytes.", file=path.name)
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        problem = f"byte {raw[error.start]:02X} is not UTF-8. Save the file as UTF-8."
        raise MarcamcError("XWK001", problem, file=path.name, location=f"line {line}") from None
    text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a")
    return parse_toml(text, path.name), text


def parse_toml(text: str, name: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise MarcamcError("XWK001", "is nested too deeply to be TOML of ours.", file=name) from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at line (\d+), column \d+\)$", str(error))
        line = text.split("\n")[int(place[1]) - 1].strip() if place else ""
        problem = (
            f"{quote(line) if line else 'the file'} is not TOML: {str(error).partition(' (at')[0].lower()}."
        )
        if re.search("[“”‘’]", line):
            problem += " Use straight quotation marks, not curly ones."
        if "\u00a0" in line:
            problem += " The line has a no-break space: type an ordinary one."
        raise MarcamcError("XWK001", problem, file=name, location=place and f"line {place[1]}") from None


@cache
def _validator(schema: str) -> Any:
    from jsonschema import Draft202012Validator

    return Draft202012Validator(json.loads(data_path("schemas", schema).read_text("utf-8")))


def check_schema(document: Document, schema: str) -> None:
    """Raise the first way in which a TOML document departs from a JSON Schema in `schemas/`."""
    errors = list(_validator(schema).iter_errors(document.data))
    if not errors:
        return
    # A mistyped key also shows as a missing one; the mistyping is the cause.
    error = min(errors, key=lambda error: error.validator != "additionalProperties")
    keys, value, rule = list(error.absolute_path), error.instance, error.validator_value
    shown = quote(value) if isinstance(value, str) else "this value"
    if error.validator == "additionalProperties":
        known, patterns = error.schema.get("properties", {}), error.schema.get("patternProperties", {})
        unknown = next(k for k in value if k not in known and not any(re.search(p, k) for p in patterns))
        raise document.error(
            [*keys, unknown], f"{quote(unknown)} is not a key here. {nearest(unknown, known)}"
        )
    if error.validator == "enum":
        raise document.error(keys, f"{shown} is not allowed here. {nearest(str(value), map(str, rule))}")
    if error.validator == "type":
        words = {
            "string": "text in quotation marks",
            "array": "a list",
            "object": "a table",
            "boolean": "true or false",
        }
        wanted = " or ".join(
            words.get(kind, "a number") for kind in ([rule] if isinstance(rule, str) else rule)
        )
        if keys == ["field"]:
            wanted = "written [[field]], with double brackets"
        raise document.error(keys, f"{shown} should be {wanted}.")
    if error.validator == "required":
        missing = next(key for key in rule if key not in value)
        raise document.error(
            keys, "there is no [[field]]." if missing == "field" else f"{quote(missing)} is missing."
        )
    if error.validator in ("minLength", "minItems", "minProperties") and not value:
        raise document.error(keys, "this cannot be empty.")
    raise document.error(keys, f"{error.message[:200]}.")


def listed(value: Any) -> list[Any]:
    """A key that takes one value or a list of them, as a list."""
    return [] if value is None else value if isinstance(value, list) else [value]
