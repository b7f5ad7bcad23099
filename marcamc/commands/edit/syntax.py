"""Parse a rule, such as `delete 650 if 650/ind2:7 where has:852`."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from marcamc.cataloguing.addresses import Address, AddressError, parse_address
from marcamc.commands.edit import operations
from marcamc.commands.search.statement import Statement, StatementError, parse
from marcamc.core.diagnostics import in_words, nearest, pointing_at, quote
from marcamc.core.documents import Mistake

MAX_LENGTH = 20_000

_QUOTED = r""" "(?:[^"]|"")*" | '(?:[^']|'')*' | “[^”]*” """
_ARGUMENT = re.compile(rf"\s* (?: (?P<quoted> {_QUOTED} ) (?!\S) | (?P<word> \S+ ) )", re.VERBOSE)
_KEYWORD = re.compile(r"\s*(if|where)(?!\S)", re.IGNORECASE)
# In free text, `if` and `where` are ordinary words unless a query's field follows, as in `if has:852`.
_KEYWORD_IN_TEXT = re.compile(r"\s(?:if|where)\s+(?=(?:NOT\s+|\(\s*)*[\w$/-]+[:~](?![\s/]))", re.IGNORECASE)
_NEXT_KEYWORD = re.compile(r'"[^"]*"|(?P<keyword>\s(?:if|where)\s)', re.IGNORECASE)

# A search takes `ind2:7` and `650/ind2=7` for words. After NOT, they would hold for every field.
_HALF_A_TEST = re.compile(
    r'"[^"]*"|(?P<slip>(?<![\w/])ind[12][:=]|(?<!\w)\w{3}(?:/[\w-]+|\$\w)\s?=)', re.IGNORECASE
)
_PRICE = re.compile(r"(?<=\s)\$[1-8](?:\d*[.,]\d\d|\d+)(?![\w\\/-])")
_OTHER_VERBS = {"remove": "delete", "drop": "delete", "insert": "add", "rename": "move", "change": "set"}


def parse_condition(text: str) -> Statement:
    """Parse a search statement, but refuse a mistyped test that a search would take for a word."""
    for found in _HALF_A_TEST.finditer(text):
        if found["slip"]:
            problem = "a test is a tag, its part, a colon and a value, as in 650/ind2:7 or 650$2:fast."
            raise StatementError(problem, text, found.start(), "the condition")
    return parse(text)


class ParsedRule(NamedTuple):
    operation: operations.Operation
    field_condition: Statement | None
    record_condition: Statement | None
    words: dict[str, str]
    """The text of each part that it has: action, address, old or pattern, value, if and where."""


def parse_rule(text: str) -> ParsedRule:
    """Raises `Mistake`, with a message that points at the place."""
    if len(text) > MAX_LENGTH:
        raise Mistake(f"a rule may have {MAX_LENGTH:,} characters.")
    return _Parser(text.rstrip()).rule()


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = re.sub(r"[\t\r\n\u00a0]", " ", text)
        self._start = self._end = 0
        """The bounds of the last piece that was taken."""
        self._words: dict[str, str] = {}

    @contextmanager
    def _pointing(self) -> Iterator[None]:
        try:
            yield
        except StatementError as error:
            raise Mistake(pointing_at(error.problem, self._text, self._start + error.column)) from None
        except (Mistake, AddressError) as error:
            raise Mistake(pointing_at(str(error), self._text, self._start)) from None

    def rule(self) -> ParsedRule:
        with self._pointing():
            if control := re.search("[\x00-\x1f\x7f]", self._text):
                self._start = control.start()
                raise Mistake("a rule cannot hold a control character.")
            verb = self._argument(f"a verb ({in_words(list(_VERBS), 'or')})")
            if verb.lower() not in _VERBS:
                meant = _OTHER_VERBS.get(verb.lower(), verb)
                raise Mistake(f"{quote(verb)} is not a verb of a rule. {nearest(meant, _VERBS)}")
            self._words["action"] = verb.lower()
            operation = _VERBS[verb.lower()](self)
            conditions = dict(self._conditions())
        return ParsedRule(operation, conditions.get("if"), conditions.get("where"), self._words)

    def _argument(self, wanted: str) -> str:
        match = _ARGUMENT.match(self._text, self._end)
        if not match:
            self._start = len(self._text)
            raise Mistake(f"{wanted} is missing.")
        self._start, self._end = match.start(str(match.lastgroup)), match.end()
        if quoted := match["quoted"]:
            return quoted[1:-1].replace(quoted[0] * 2, quoted[0])
        if match["word"][0] in "\"'“":
            raise Mistake("this quotation mark has no partner before a blank.")
        return match["word"]

    def _address(self) -> Address:
        self._words["address"] = self._argument("an address, such as 650 or 856$z,")
        return parse_address(self._words["address"])

    def _target(self) -> Address:
        self._words["value"] = self._argument("the target")
        return parse_address(self._words["value"])

    def _free_text(self, wanted: str) -> str:
        """Something in quotation marks, or else all up to a condition or the end."""
        match = _ARGUMENT.match(self._text, self._end)
        if not match or match["quoted"]:
            return self._argument(wanted)
        keyword = _KEYWORD_IN_TEXT.search(self._text, match.end())
        self._start, self._end = match.start("word"), keyword.start() if keyword else len(self._text)
        return self._text[self._start : self._end].rstrip()

    def _conditions(self) -> Iterator[tuple[str, Statement]]:
        seen = set()
        while self._end < len(self._text):
            keyword = _KEYWORD.match(self._text, self._end)
            if not keyword or keyword[1].lower() in seen:
                extra = self._argument("")
                problem = "is given twice" if keyword else "is more than the rule takes"
                hint = "Text that has blanks goes in quotation marks."
                if re.fullmatch(r"\$\w+|\d[\dXx]{2}\S*", extra):
                    hint = "An address has no blanks, as in 856$z, and each one needs a rule of its own."
                raise Mistake(f"{quote(extra)} {problem}. {hint}")
            seen.add(keyword[1].lower())
            later = (found for found in _NEXT_KEYWORD.finditer(self._text, keyword.end()) if found["keyword"])
            self._start = keyword.end()
            self._end = next((found.start() for found in later), len(self._text))
            self._words[keyword[1].lower()] = self._text[self._start : self._end].strip()
            yield keyword[1].lower(), parse_condition(self._text[self._start : self._end])

    def delete(self) -> operations.Operation:
        return operations.Delete(self._address())

    def add(self) -> operations.Operation:
        template = self._free_text("a field, such as 500 ## $aNote,")
        if (price := _PRICE.search(template)) and template.index("$") < price.start():
            self._start = (
                self._text.index(template) + price.start() if template in self._text else self._start
            )
            problem = f"{quote(price[0])} would be subfield {price[0][:2]}."
            raise Mistake(f"{problem} Write $$ for a dollar sign, or no blank before a subfield.")
        self._words["value"] = template
        return operations.Add(template)

    def set(self) -> operations.Operation:
        address, value = self._address(), self._free_text("the value")
        if self._text.startswith("= ", self._start):
            raise Mistake("the value needs no = before it. If the sign is part of it, use quotation marks.")
        self._words["value"] = value
        return operations.Set(address, value)

    def replace(self) -> operations.Operation:
        address = self._address()
        if tilde := re.compile(r"""\s*~(?=["'“])""").match(self._text, self._end):
            self._end = tilde.end()
        old, start = self._argument("the text to be replaced"), self._start
        new = self._argument('the new text, or "" for none,')
        self._start = start
        self._words |= {"pattern" if tilde else "old": old, "value": new}
        return operations.Replace(address, old, new, is_pattern=bool(tilde))

    def move(self) -> operations.Operation:
        return operations.Transfer(self._address(), self._target(), keep=False)

    def copy(self) -> operations.Operation:
        return operations.Transfer(self._address(), self._target(), keep=True)


_VERBS: dict[str, Callable[[_Parser], operations.Operation]] = {
    "delete": _Parser.delete,
    "add": _Parser.add,
    "set": _Parser.set,
    "replace": _Parser.replace,
    "move": _Parser.move,
    "copy": _Parser.copy,
}
