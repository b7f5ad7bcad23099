"""One `[[field]]` of a crosswalk, ready to run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import itemgetter
from typing import Any

from marcamc.core.diagnostics import quote
from marcamc.core.documents import Mistake
from marcamc.core.record import SUBFIELD, Pair, make_body, subfields
from marcamc.crosswalk.compiler import Cells, Compiler, Evaluate, choice_key
from marcamc.crosswalk.indicators import check_automatic
from marcamc.crosswalk.scope import RowContext
from marcamc.crosswalk.settled import NAME_TAGS
from marcamc.crosswalk.syntax import Template, bare_expression, parse_template

Render = Callable[[Cells, RowContext], Pair | None]

_CACHE_ENTRIES = 2000
_CACHE_CHARACTERS = 500_000


def _one_line(text: str) -> str:
    """Each line break, with the blanks around it, as one blank. The text has at least one."""
    first, *middle, last = text.replace("\t", "\n").replace("\r", "\n").split("\n")
    kept = [line.rstrip(" ") for line in map(str.lstrip, middle) if line]
    return " ".join([first.rstrip(" "), *kept, last.lstrip()])


class Rule:
    """Makes the fields that one row gives."""

    def __init__(self, index: int, compiler: Compiler) -> None:
        """The compiler's scope is the child table that `each` names, or else the main table."""
        self._spec: dict[str, Any] = compiler.crosswalk.data["field"][index]
        self._keys = "field", index
        spec, scope = self._spec, compiler.scope
        self.child = scope.shape.name.casefold() if scope.parent else ""
        self.join: str | bool = spec.get("join", False)
        self.rows = {"all": slice(None), "first": slice(1), "rest": slice(1, None)}[spec.get("rows", "all")]
        self.has_each = "each" in spec
        self.repeats = self.has_each and not self.join and spec.get("rows") != "first"
        self.templates: list[Template] = []
        self._choices: dict[str, Render] = {}
        self._default: Render | None = None
        self._compile_templates(index, compiler)
        self._fixed_subfields = {
            (code, text.closing) for own in self.templates for code, text in own.subfields if not text.slots
        }
        tags = {template.tag for template in self.templates}
        self._tag = min(tags) if len(tags) == 1 else None
        self._by: tuple[int, Evaluate] | None = None
        self._each: tuple[int, Evaluate] | None = None
        self._conditions: list[tuple[Callable[[Cells, RowContext], bool], bool]] = []
        self._compile_selection(index, compiler)
        self._for_any_name: Render | None = None
        """The template for a settled name of a kind that is not listed. The name then sets the tag."""
        if "name_kind" in spec.get("by", "") and tags and tags <= NAME_TAGS:
            self._for_any_name = (
                self._default or self._choices.get("PERSON") or next(iter(self._choices.values()), None)
            )

        self.needs_parent = any(slot < 0 for slot in compiler.slots)
        self._make = self._for_each if self._each else self._one
        self._key: Callable[[Cells], Any] = (
            itemgetter(*compiler.slots) if compiler.slots else lambda cells: ""
        )
        self._cache: dict[Any, list[Pair] | None] = {}
        self._hits = self._size = 0
        self.fields = self._cached_fields
        """Gives a row's fields, or None if it has data that no choice under `by` takes."""

    def _compile_templates(self, index: int, compiler: Compiler) -> None:
        spec, mistakes = self._spec, compiler.mistakes
        marc = spec.get("marc", "")
        if isinstance(marc, str) == ("by" in spec) and not mistakes.under("field", index):
            problem = '"by" goes with one marc.VALUE = "…" line for each value of its column.'
            mistakes.add(["field", index, "marc"], problem)
        if isinstance(marc, str):
            with mistakes.at("field", index, "marc"):
                self._default = self._template(marc, compiler)
        else:
            for value, template in marc.items():
                with mistakes.at("field", index, "marc", value):
                    self._choices[choice_key(value)] = self._template(template, compiler)
        if "otherwise" in spec:
            with mistakes.at("field", index, "otherwise"):
                self._default = self._template(spec["otherwise"], compiler)

    def _compile_selection(self, index: int, compiler: Compiler) -> None:
        """Compile `by`, `each`, `when` and `unless`."""
        spec, mistakes = self._spec, compiler.mistakes
        if "by" in spec:
            with mistakes.at("field", index, "by"):
                self._by = self._bound(spec["by"], "choice", compiler)
        if "|" in spec.get("each", "") and not self.child:
            with mistakes.at("field", index, "each"):
                self._each = self._bound(spec["each"], self._tag or "condition", compiler)
        for key, wanted in (("when", True), ("unless", False)):
            if key in spec:
                with mistakes.at("field", index, key):
                    self._conditions.append((compiler.condition(spec[key], self._tag), wanted))

    def _bound(self, text: str, use: str, compiler: Compiler) -> tuple[int, Evaluate]:
        expression = bare_expression(text)
        return compiler.slot(expression.column, use), compiler.expression(expression, use, self._tag)

    def _template(self, text: str, compiler: Compiler) -> Render:
        if not text:
            return lambda cells, row: None
        template = parse_template(text)
        with compiler.mistakes.at():
            check_automatic(template)
        if self.join and not template.indicators:
            raise Mistake(f'{template.tag} has no subfields, so it cannot have "join".')
        self.templates.append(template)
        tag, indicators = template.tag, template.indicators
        name_code = "a" if tag in NAME_TAGS and compiler.settled else None
        parts = [
            (
                code and SUBFIELD + code,
                compiler.text(content, tag, tag, is_name=code == name_code),
                None if code == name_code else compiler.plain_slot(content, tag),
                bool(content.slots),
            )
            for code, content in template.subfields
        ]
        always = self._spec.get("always", False) or not any(has_columns for *_, has_columns in parts)

        def render(cells: Cells, row: RowContext) -> Pair | None:
            body, has_data = indicators, False
            for mark, evaluate, slot, has_columns in parts:
                if slot is not None:
                    if cell := cells[slot]:
                        body, has_data = f"{body}{mark}{cell}", True
                elif values := evaluate(cells, row):
                    body += mark + (mark or " ").join(values)
                    has_data = has_data or has_columns or always
            if not has_data:
                return None
            return tag, _one_line(body) if "\n" in body or "\r" in body or "\t" in body else body

        if name_code is None:
            return render
        settled = compiler.settled
        return lambda cells, row: (field := render(cells, row)) and settled.filled_in(field)

    def _cached_fields(self, cells: Cells, row: RowContext) -> list[Pair] | None:
        """Most columns hold a few values over and over, so a rule caches its fields while that pays."""
        key, cache = self._key(cells), self._cache
        if (made := cache.get(key)) is not None:
            self._hits += 1
            return made
        warnings = row.warnings
        made = self._make(cells, row)
        if row.warnings == warnings:
            cache[key] = made
            self._size += len(key) if isinstance(key, str) else sum(map(len, key))
            if len(cache) == _CACHE_ENTRIES or self._size > _CACHE_CHARACTERS:
                if self._hits < len(cache) / 2:
                    self.fields = self._make
                self._cache, self._hits, self._size = {}, 0, 0
        return made

    def _for_each(self, cells: Cells, row: RowContext) -> list[Pair] | None:
        assert self._each
        slot, evaluate = self._each
        made: list[Pair] = []
        for value in evaluate(cells, row)[self.rows]:
            narrowed = list(cells)
            narrowed[slot] = value
            made += self._one(narrowed, row) or ()
        return self.joined(made) if self.join else made

    def _one(self, cells: Cells, row: RowContext) -> list[Pair] | None:
        for holds, wanted in self._conditions:
            if holds(cells, row) != wanted:
                return []
        render = self._default
        if self._by is not None:
            values = self._by[1](cells, row)
            value = values[0] if values else ""
            render = self._choices.get(choice_key(value))
            if render is None and row.is_kind_settled:
                render = self._for_any_name
            if render is None:
                return self._unlisted(value, self._by[0], cells, row)
        field = render and render(cells, row)
        return [field] if field else []

    def _unlisted(self, value: str, slot: int, cells: Cells, row: RowContext) -> list[Pair] | None:
        """Apply `missing` to a row whose `by` column has a value that the crosswalk does not list."""
        policy, field = self._spec.get("missing", "warn"), self._default and self._default(cells, row)
        at_stake = field if self._default else any(render(cells, row) for render in self._choices.values())
        if at_stake and policy != "ignore":
            problem = (
                f"{quote(value) if value else 'an empty cell'} is not one of {', '.join(self._spec['marc'])}"
            )
            if policy == "reject":
                raise row.rejection("XWK008", f"{problem}; the row is rejected.", slot, value, self._keys)
            if not field:
                row.warn(
                    "XWK009",
                    f"{problem}, so the field is left out.",
                    slot,
                    self._tag,
                    value,
                    code_list=self._keys,
                )
                return None
            row.warn(
                "XWK010",
                f'{problem}, so the field is made as "otherwise" says.',
                slot,
                field[0],
                value,
                code_list=self._keys,
            )
        return [field] if field else []

    def joined(self, fields: Sequence[Pair]) -> list[Pair]:
        """Several rows' fields as one for each tag. A subfield of fixed text stands once."""
        gathered: dict[tuple[str, str], list[tuple[str, str]]] = {}
        fixed = self._fixed_subfields
        for tag, body in fields:
            parts = gathered.setdefault((tag, body[:2]), [])
            parts += [part for part in subfields(body) if part not in fixed or part not in parts]
        made = []
        for (tag, indicators), parts in gathered.items():
            if isinstance(self.join, str):
                by_code: dict[str, list[str]] = {}
                for code, value in parts:
                    by_code.setdefault(code, []).append(value)
                parts = [(code, self.join.join(values)) for code, values in by_code.items()]
            made.append((tag, make_body(indicators, parts)))
        return made
