"""Rules as separate choices, and the task file that holds them, for a program that builds a task."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from marcamc.commands.edit.task import VERSION, EditRule, load_task
from marcamc.core.diagnostics import MarcamcError
from marcamc.core.documents import Mistake

_PLAIN = re.compile(r"""[^\s"'“]+""")


@dataclass(frozen=True)
class RuleChoice:
    """One rule, which is checked as it is made. Its `str` is the rule as `edit` takes it.

    >>> str(RuleChoice("replace", "245$a", old="Mss.", value="Manuscripts", where="has:852"))
    'replace 245$a Mss. Manuscripts where has:852'
    """

    action: str
    """delete, add, set, replace, move or copy."""
    address: str = ""
    """The fields or the part that it works on. `add` has none."""
    value: str = ""
    """The field to add or the value to set, as templates; the new text; or the address to move or copy to."""
    old: str = ""
    """The text that `replace` looks for."""
    is_pattern: bool = False
    """Whether `old` is a regular expression."""
    only_if: str = ""
    """A search statement that chooses among the fields."""
    where: str = ""
    """One that chooses the records."""

    def __post_init__(self) -> None:
        try:
            EditRule(self.do, self.where or None)
        except Mistake as mistake:
            raise MarcamcError("EDT001", str(mistake), value=self.do) from None

    @property
    def do(self) -> str:
        """The rule without its `where`."""
        words = [self.action]
        if self.action != "add":
            words.append(_quoted(self.address))
        if self.action == "replace":
            words.append("~" + _quoted(self.old, always=True) if self.is_pattern else _quoted(self.old))
        if self.action != "delete":
            # Without quotation marks, the text of these two would run on into a condition.
            words.append(_quoted(self.value, always=self.action in ("add", "set")))
        if self.only_if:
            words += ["if", self.only_if]
        return " ".join(words)

    def __str__(self) -> str:
        return f"{self.do} where {self.where}" if self.where else self.do

    @staticmethod
    def literal(text: str) -> str:
        """Escape text for a template, so that `$` and braces stand for themselves."""
        return re.sub(r"[${}]", lambda found: found[0] * 2, text)


@dataclass
class EditTask:
    """The content of a task file."""

    rules: list[RuleChoice] = field(default_factory=list)
    fix: bool = False
    profile: str | None = None
    """The profile that `fix` mends under."""

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> EditTask:
        """Raises `MarcamcError` with every mistake, each at its line."""
        task = load_task(Path(path), ())
        return cls([_choice(rule) for rule in task.rules], task.fix, task.profile)

    def dumps(self) -> str:
        """The text of its file."""
        import tomlkit

        data: dict[str, object] = {"version": VERSION}
        if self.fix:
            data["fix"] = True
            if self.profile:
                data["profile"] = self.profile
        if self.rules:
            data["rule"] = [
                {"do": rule.do} | ({"where": rule.where} if rule.where else {}) for rule in self.rules
            ]
        return tomlkit.dumps(data)


def _quoted(text: str, *, always: bool = False) -> str:
    if not always and _PLAIN.fullmatch(text) and text.lower() not in ("if", "where", "="):
        return text
    return '"' + text.replace('"', '""') + '"'


def _choice(rule: EditRule) -> RuleChoice:
    words = dict(rule.words)
    own, outer = words.pop("where", ""), rule.where or ""
    where = f"({own}) AND ({outer})" if own and outer else own or outer
    old = words.get("pattern") or words.get("old", "")
    action, address, value = (words.get(name, "") for name in ("action", "address", "value"))
    return RuleChoice(action, address, value, old, "pattern" in words, words.get("if", ""), where)
