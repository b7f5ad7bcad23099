"""The list that an unknown code is missing from: its known codes, and how one is added."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

import marcamc
from marcamc.core.documents import listed
from marcamc.workbench.pages.clean.shared import used_table
from marcamc.workbench.views import migration

MOST_CHOICES = 300
"""With more known codes than this, one is typed."""
_FIXED_TEXT = re.compile(r"(\d{3}) (\S\S) \$a([^${}]*)")


class CodeLists:
    """The code lists of the saved crosswalk. `editor.text` has the meanings that were added."""

    def __init__(self) -> None:
        self._choices: dict[tuple[str | int, ...], dict[str, str]] = {}

    @cached_property
    def editor(self) -> marcamc.CrosswalkEditor:
        return marcamc.CrosswalkEditor(migration().crosswalk_text())

    def _keys(self, item: marcamc.ReviewItem) -> tuple[str | int, ...]:
        found = item.findings[0]
        keys = found.code_list or ()
        is_of_part = keys[:1] == ("field",) and found.table and self.editor.get("part", found.table)
        return ("part", found.table or "", *keys) if is_of_part else keys

    def choices(self, item: marcamc.ReviewItem) -> dict[str, str]:
        """Each known code with its meaning. Empty if there is no list, or it is too long to choose from."""
        keys = self._keys(item)
        if keys not in self._choices:
            known = self._known(keys) if keys else {}
            self._choices[keys] = known if len(known) <= MOST_CHOICES else {}
        return self._choices[keys]

    def _known(self, keys: tuple[str | int, ...]) -> dict[str, str]:
        spec: dict[str, Any] = self.editor.get(*keys) or {}
        if keys[0] == "codes":
            return {code: listed(meaning)[-1] for code, meaning in spec.get("values", {}).items()}
        if keys[0] == "lookup":
            return _looked_up(str(keys[1]), spec["on"])
        if "|" in spec.get("by", "|"):  # its cases are the results of a transform, and not cells
            return {}
        return {code: _described(template) for code, template in spec["marc"].items() if code}

    def takes_meaning(self, item: marcamc.ReviewItem) -> bool:
        keys = self._keys(item)
        return bool(keys and item.value) and (keys[0] == "codes" or bool(self._field_opening(keys)))

    def _field_opening(self, keys: tuple[str | int, ...]) -> str:
        """The tag and indicators for a new case of a rule whose cases are all fixed text of one tag."""
        spec = (self.editor.get(*keys) if keys[0] != "lookup" else None) or {}
        cases = [_FIXED_TEXT.fullmatch(own) for own in spec.get("marc", {}).values() if own]
        if not all(cases) or len(tags := {case[1] for case in cases if case}) != 1:
            return ""
        indicators = {case[2] for case in cases if case}
        if fallback := _FIXED_TEXT.fullmatch(spec.get("otherwise", "")):
            return f"{fallback[1]} {fallback[2]}"
        return f"{min(tags)} {min(indicators) if len(indicators) == 1 else '##'}"

    def give_meaning(self, item: marcamc.ReviewItem, meaning: str) -> None:
        keys, code = self._keys(item), item.value or ""
        if keys[0] == "codes":
            self.editor.set((*keys, "values", code), meaning)
        else:
            escaped = re.sub(r"[${}]", r"\g<0>\g<0>", meaning)
            self.editor.set((*keys, "marc", code), f"{self._field_opening(keys)} $a{escaped}")


def _described(template: str) -> str:
    """A case of a rule, as its fixed text or its field's name."""
    if fixed := _FIXED_TEXT.fullmatch(template):
        return fixed[3]
    return marcamc.field_guide()[template[:3]].name if template else "no field"


def _looked_up(name: str, on: Any) -> dict[str, str]:
    """The codes of a look-up table, each with the longest of its other cells."""
    view = migration().view(used_table(name))
    names, key = (
        [column.name.casefold() for column in view.columns],
        [own.casefold() for own in (on if isinstance(on, dict) else listed(on))],
    )
    if len(key) != 1 or key[0] not in names:
        return {}
    index, known = names.index(key[0]), {}
    for row in view.page(1, MOST_CHOICES * 2):
        if not row.deleted and (code := row.cells[index].strip()):
            others = [cell.strip() for cell in (*row.cells[:index], *row.cells[index + 1 :])]
            known[code] = max(others, key=len, default="")
    return known
