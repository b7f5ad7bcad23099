"""The `[hierarchy]` section of a crosswalk, compiled: where a row says that its unit belongs."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from marcamc.core.diagnostics import nearest, quote
from marcamc.crosswalk.compiler import Cells, Compiler
from marcamc.crosswalk.scope import RowContext
from marcamc.crosswalk.syntax import parse_text
from marcamc.crosswalk.unit_words import container_type, level_key

PART_KEY = "on"
"""In `repeat`, the column that joins a part's table to its parents'."""

_SPELLINGS = ("parent", "depth", "path")


class Value(NamedTuple):
    """Fixed text or a template, compiled."""

    of: Callable[[Cells, RowContext], str]
    slot: int | None = None
    """That of its first column. None for fixed text."""


_ABSENT = Value(lambda cells, row: "")


class NameRule(NamedTuple):
    level: str
    title: Value
    number: Value
    repeats: bool

    @property
    def is_fixed(self) -> bool:
        return self.title.slot is None and self.number.slot is None


class ContainerRule(NamedTuple):
    type: Value
    number: Value


class UnitRules:
    def __init__(self, compiler: Compiler) -> None:
        """The mistakes go to the compiler's."""
        self._compiler = compiler
        spec = compiler.crosswalk.section("hierarchy")
        names, containers = spec.get("names", {}), spec.get("containers", {})
        repeat = spec.get("repeat", [*names, "box"])
        self.repeat = {container_type(name) or name.lower() for name in repeat}
        """The types of container whose blank cells repeat, and perhaps `PART_KEY`."""
        self.names = [self._name(level, value, level in repeat) for level, value in names.items()]
        self.containers = [
            ContainerRule(self._value(kind, "containers", kind), self._value(number, "containers", kind))
            for kind, number in containers.items()
        ]
        self.key, self.parent, self.depth, self.path, self.level = (
            self._value(spec.get(key), key) for key in ("key", *_SPELLINGS, "level")
        )
        self.spelling = next((key for key in _SPELLINGS if key in spec), "")
        self.separator: str = spec.get("path_separator", "/")
        self.headings: str = spec.get("headings", "")
        self._check(spec)

    def _check(self, spec: dict[str, Any]) -> None:
        mistakes = self._compiler.mistakes
        for key in [key for key in _SPELLINGS if key in spec][1:]:
            mistakes.add(
                ["hierarchy", key], f"{self.spelling} already says where a row belongs. Keep only one."
            )
        for key, needed in (("key", "parent"), ("parent", "key"), ("path_separator", "path")):
            if key in spec and needed not in spec:
                mistakes.add(["hierarchy", key], f'"{key}" goes with "{needed}", which is missing.')
        known = [*spec.get("names", {}), *spec.get("containers", {}), PART_KEY]
        for name in spec.get("repeat", ()):
            if name not in known and not container_type(name):
                problem = f"{quote(name)} is neither under names nor under containers. {nearest(name, known)}"
                mistakes.add(["hierarchy", "repeat"], problem)

    def _name(self, level: str, value: str | dict[str, str], repeats: bool) -> NameRule:
        parts = {"title": value} if isinstance(value, str) else value
        title, number = (self._value(parts.get(key), "names", level) for key in ("title", "number"))
        return NameRule(level_key(level) or level, title, number, repeats)

    def _value(self, template: str | None, *keys: str) -> Value:
        if template is None:
            return _ABSENT
        compiler = self._compiler
        use = {"level": "351", "containers": "containers"}.get(keys[0], "hierarchy")
        with compiler.mistakes.at("hierarchy", *keys):
            text = parse_text(template)
            if not text.slots and keys[0] in ("key", *_SPELLINGS):
                problem = f'{quote(template)} names no column. Write "{{{template}}}".'
                compiler.mistakes.add(["hierarchy", *keys], problem)
            evaluate = compiler.text(text, use)
            slot = compiler.slot(text.slots[0].expression.column, use) if text.slots else None
            return Value(lambda cells, row: " ".join("; ".join(evaluate(cells, row)).split()), slot)
        return _ABSENT
