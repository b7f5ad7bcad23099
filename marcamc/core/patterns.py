"""Run users' regular expressions under a time limit.

The syntax and the meaning are those of Python's `re`. The `regex` package does the matching, because it
can be stopped.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from typing import Any

from marcamc.core.diagnostics import quote

TIME_LIMIT = 1.0
"""The seconds that a pattern may take on one value."""
REPEAT_LIMIT = 100_000
"""The size that a pattern may have with its counted repeats written out, as `regex` does to compile it."""

_TOKEN = re.compile(
    r"\\N\{[^}]*\}|\\.|\(\?#[^)]*\)|\[\^?\]?(?:\\.|[^\]\\])*\]|\{(?!\})(?P<least>\d*)(?:,\d*)?\}|.", re.DOTALL
)
_WORD = r"\p{L}\p{N}_"
_NOT_WORD = r"\p{M}\p{Z}\p{C}\p{S}\p{Pd}\p{Ps}\p{Pe}\p{Pi}\p{Pf}\p{Po}"
# `regex` has another idea of a word character: it takes combining marks, and leaves out ½ and ².
_WORD_ESCAPES = {
    r"\w": f"[{_WORD}]",
    r"\W": f"[^{_WORD}]",
    r"\b": f"(?:(?<=[{_WORD}])(?![{_WORD}])|(?<![{_WORD}])(?=[{_WORD}]))",
    r"\B": f"(?:(?<=[{_WORD}])(?=[{_WORD}])|(?<![{_WORD}])(?![{_WORD}]))",
}
_WORD_ESCAPES_IN_SET = {r"\w": _WORD, r"\W": _NOT_WORD}


class PatternTimeout(Exception):
    """A pattern passed its time limit on a value."""

    def __init__(self, pattern: str, value: str, limit: float = TIME_LIMIT) -> None:
        super().__init__(pattern, value, limit)
        self.pattern, self.value, self.limit = pattern, value, limit

    def __str__(self) -> str:
        return f"the pattern {quote(self.pattern)} took more than {self.limit:g} s on {quote(self.value)}"


class UserPattern:
    """A compiled, picklable regular expression whose methods raise `PatternTimeout` past `limit` seconds.

    `flags` are `re.IGNORECASE`, `re.DOTALL` and `re.MULTILINE`. A bad pattern raises ValueError.
    """

    def __init__(self, text: str, flags: int = 0, limit: float = TIME_LIMIT) -> None:
        import regex

        self.text, self.flags, self.limit = text, flags, limit
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", FutureWarning)  # `re` warns of `[[`
                checked = re.compile(text, flags)
            if _expanded_size(text) > REPEAT_LIMIT:
                raise re.error(f"its counted repeats come to more than {REPEAT_LIMIT:,} characters")
            self._compiled = regex.compile(_translate(text), int(flags) | regex.VERSION0)
        except (re.error, regex.error, OverflowError, ValueError) as error:
            raise ValueError(f"{quote(text)} is not a regular expression: {error}.") from None
        except RecursionError:
            raise ValueError(f"{quote(text)} is not a regular expression: it nests too deeply.") from None
        self.groups = checked.groups

    def __reduce__(self) -> tuple[Any, ...]:
        return UserPattern, (self.text, self.flags, self.limit)

    def __repr__(self) -> str:
        return f"UserPattern({self.text!r})"

    def search(self, value: str) -> re.Match[str] | None:
        found: re.Match[str] | None = self._run(self._compiled.search, value)
        return found

    def fullmatch(self, value: str) -> re.Match[str] | None:
        found: re.Match[str] | None = self._run(self._compiled.fullmatch, value)
        return found

    def sub(self, replacement: str | Callable[[re.Match[str]], str], value: str, count: int = 0) -> str:
        """Replace the matches. A replacement that names a missing group raises ValueError."""
        import regex

        try:
            replaced: str = self._run(self._compiled.sub, value, replacement, count=count)
        except (regex.error, IndexError) as error:
            raise ValueError(f"the replacement does not suit {quote(self.text)}: {error}.") from None
        return replaced

    def split(self, value: str, maxsplit: int = 0) -> list[str]:
        parts: list[str] = self._run(self._compiled.split, value, maxsplit=maxsplit)
        return parts

    def _run(self, method: Callable[..., Any], value: str, *before: Any, **options: int) -> Any:
        try:
            return method(*before, value, timeout=self.limit, **options)
        except (TimeoutError, MemoryError):
            raise PatternTimeout(self.text, value, self.limit) from None


def _translate(text: str) -> str:
    """Rewrite a pattern of `re` so that `regex` reads it the same way.

    `a{e}` and `[[:x:]]` are plain text to `re`, but a fuzzy match and a POSIX class to `regex`.
    """
    is_ascii = re.search(r"\(\?[imsx]*a", text)
    outside = {"{": r"\{"} | ({} if is_ascii else _WORD_ESCAPES)
    inside = {"[": r"\["} | ({} if is_ascii else _WORD_ESCAPES_IN_SET)

    def rewrite(token: re.Match[str]) -> str:
        if token[0].startswith("["):
            return "[" + re.sub(r"\\.|\[", lambda part: inside.get(part[0], part[0]), token[0][1:])
        return outside.get(token[0], token[0])

    return _TOKEN.sub(rewrite, text)


def _expanded_size(text: str) -> int:
    """Count a pattern's items with its repeats written out: `(ab{3}){10}` has 40."""
    open_groups, size, last = [], 0, 0
    for token in _TOKEN.finditer(text):
        if token["least"]:
            size += last * max(int(token["least"]) - 1, 0)
        elif token[0] == "(":
            open_groups.append(size)
        elif token[0] == ")" and open_groups:
            last = size - open_groups.pop()
        else:
            size, last = size + 1, 1
    return size
