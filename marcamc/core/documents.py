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
from typing import Any, ClassVar

from dbase_bridge.textfiles import stated_encoding
from marcamc.core.data import data_path
from marcamc.core.diagnostics import Diagnostic, MarcamcError, nearest, quote

SIZE_LIMIT = 5_000_000
MISTAKE_LIMIT = 200
"""Checking stops at this many mistakes."""

Keys = Sequence[str | int]

_TYPE_WORDS = {
    "string": "text in quotation marks",
    "array": "a list",
    "object": "a table",
    "boolean": "true or false",
}


class Mistake(Exception):
    """Something wrong in a document. Whoever catches it knows the line."""


class LineDiagnostic(Diagnostic):
    """A mistake in a document, with its place as data."""

    line: int | None = None
    """From 1. None for a mistake in the file as a whole."""
    keys: Keys = ()
    """The path to the value, such as `("field", 3, "marc")`. Indexes count from 0."""


def _mistake(code: str, message: str, file: str, line: int | None = None, keys: Keys = ()) -> LineDiagnostic:
    words = ".".join(key for key in keys if isinstance(key, str))
    location = ", ".join(filter(None, [f"line {line}" if line else "", words]))
    found = LineDiagnostic(code, "error", file, location or None, None, None, message)
    found.line, found.keys = line, tuple(keys)
    return found


class DocumentError(MarcamcError):
    """A document cannot be used. `mistakes` has all that were found, by line; `diagnostic` is the first."""

    def __init__(self, *mistakes: LineDiagnostic) -> None:
        self.mistakes = sorted(mistakes, key=lambda mistake: mistake.line or 0)
        self.diagnostic, self.args = self.mistakes[0], mistakes

    def __str__(self) -> str:
        return "\n".join([*map(str, self.mistakes), f"  {self.diagnostic.remedy}"])


@dataclass(frozen=True)
class Document:
    """A parsed TOML file, with its text for finding the line of a key. A subclass gives its own `code`."""

    name: str
    data: dict[str, Any]
    text: str = ""
    path: Path | None = None

    code: ClassVar[str] = "XWK002"
    error_class: ClassVar[type[DocumentError]] = DocumentError

    def section(self, name: str) -> dict[str, Any]:
        return dict(self.data.get(name, {}))

    def mistake(self, keys: Keys, message: str) -> LineDiagnostic:
        return _mistake(self.code, message, self.name, self._line(keys), keys)

    def error(self, keys: Keys, message: str) -> DocumentError:
        return self.error_class(self.mistake(keys, message))

    @contextmanager
    def at(self, *keys: str | int) -> Iterator[None]:
        """Report a `Mistake` made in this block as one at these keys, such as `"field", 3, "marc"`."""
        try:
            yield
        except Mistake as mistake:
            raise self.error(keys, str(mistake)) from None

    def _line(self, keys: Keys) -> int | None:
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
        return None if position is None else self.text.count("\n", 0, position) + 1


class Mistakes:
    """Collects a document's mistakes, so that checking goes on after the first."""

    def __init__(self, document: Document, found: Sequence[LineDiagnostic] = ()) -> None:
        self._document, self.found = document, list(found)
        self._keys: Keys = ()

    def add(self, keys: Keys, message: str) -> None:
        if (mistake := self._document.mistake(keys, message)) not in self.found:
            self.found.append(mistake)
        if len(self.found) >= MISTAKE_LIMIT:
            self.raise_if_any()

    @contextmanager
    def at(self, *keys: str | int) -> Iterator[None]:
        """Note a `Mistake` made in this block, and go on after it. The keys default to the outer block's."""
        outer, self._keys = self._keys, keys or self._keys
        try:
            yield
        except Mistake as mistake:
            self.add(self._keys, str(mistake))
        finally:
            self._keys = outer

    def under(self, *keys: str | int) -> bool:
        """Whether there is a mistake at these keys or below them."""
        return any(mistake.keys[: len(keys)] == keys for mistake in self.found)

    def raise_if_any(self) -> None:
        if self.found:
            raise self._document.error_class(*self.found)


def read_toml(path: Path, code: str = "XWK001") -> tuple[dict[str, Any], str]:
    """A TOML file's content and its text. `code` is that of the error if it cannot be read."""
    text = read_text(path, code)
    return parse_toml(text, path.name, code), text


def read_text(path: Path, code: str = "XWK001") -> str:
    """A document's text, however an editor saved it."""
    try:
        with path.open("rb") as file:
            raw = file.read(SIZE_LIMIT + 1)
    except OSError as error:
        raise DocumentError(_mistake(code, f"cannot be opened: {error.strerror}.", str(path))) from None
    _check_size(len(raw), path.name)
    try:
        text = raw.decode(stated_encoding(raw, "utf-8").name)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        problem = f"byte {raw[error.start]:02X} is not UTF-8. Save the file as UTF-8."
        raise DocumentError(_mistake(code, problem, path.name, line)) from None
    return clean_text(text, path.name)


def clean_text(text: str, name: str) -> str:
    """The text with line feeds for line ends, and without a byte order mark or DOS's end-of-file mark."""
    _check_size(len(text), name)
    return re.sub(r"\r\n?", "\n", text).removeprefix("\ufeff").rstrip("\x1a")


def _check_size(size: int, name: str) -> None:
    if size > SIZE_LIMIT:
        raise DocumentError(_mistake("RUN009", f"is larger than {SIZE_LIMIT:,} bytes.", name))


def parse_toml(text: str, name: str, code: str = "XWK001") -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise DocumentError(_mistake(code, "is nested too deeply to be TOML of ours.", name)) from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at line (\d+), column \d+\)$", str(error))
        number = int(place[1]) if place else None
        line = text.split("\n")[number - 1].strip() if number else ""
        problem = (
            f"{quote(line) if line else 'the file'} is not TOML: {str(error).partition(' (at')[0].lower()}."
        )
        if re.search("[“”‘’]", line):
            problem += " Use straight quotation marks, not curly ones."
        if "\u00a0" in line:
            problem += " The line has a no-break space: type an ordinary one."
        raise DocumentError(_mistake(code, problem, name, number)) from None


@cache
def _validator(schema: str) -> Any:
    from jsonschema import Draft202012Validator

    return Draft202012Validator(json.loads(data_path("schemas", schema).read_text("utf-8")))


def check_schema(document: Document, schema: str) -> None:
    """Raise the ways in which a TOML document departs from a JSON Schema in `schemas/`."""
    schema_mistakes(document, schema).raise_if_any()


def schema_mistakes(document: Document, schema: str) -> Mistakes:
    mistakes = Mistakes(document)
    for error in _validator(schema).iter_errors(document.data):
        keys = list(error.absolute_path)
        if error.validator == "additionalProperties":
            for key in _unknown_keys(error):
                hint = nearest(key, error.schema.get("properties", {}))
                mistakes.add([*keys, key], f"{quote(key)} is not a key here. {hint}")
        elif error.validator != "required":
            mistakes.add(keys, _problem(error))
        elif not _unknown_keys(error):  # a mistyped key also shows as a missing one
            for key in (key for key in error.validator_value if key not in error.instance):
                mistakes.add(
                    keys, "there is no [[field]]." if key == "field" else f"{quote(key)} is missing."
                )
    return mistakes


def _unknown_keys(error: Any) -> list[str]:
    if error.schema.get("additionalProperties") is not False:
        return []
    known, patterns = error.schema.get("properties", {}), error.schema.get("patternProperties", {})
    return [
        key for key in error.instance if key not in known and not any(re.search(p, key) for p in patterns)
    ]


def _problem(error: Any) -> str:
    """Word a jsonschema error for someone who does not program."""
    value, rule = error.instance, error.validator_value
    shown = quote(value) if isinstance(value, str) else "this value"
    if error.validator == "enum":
        return f"{shown} is not allowed here. {nearest(str(value), map(str, rule))}"
    if error.validator == "type":
        if list(error.absolute_path) == ["field"]:
            return f"{shown} should be written [[field]], with double brackets."
        return f"{shown} should be {' or '.join(_TYPE_WORDS.get(kind, 'a number') for kind in listed(rule))}."
    if error.validator in ("minLength", "minItems", "minProperties") and not value:
        return "this cannot be empty."
    return f"{error.message[:200]}."


def listed(value: Any) -> list[Any]:
    """A key that takes one value or a list of them, as a list."""
    return [] if value is None else value if isinstance(value, list) else [value]
