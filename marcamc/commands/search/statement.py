"""Parse a search statement.

`*` is and, `+` is or and `/` is and not. They are read from left to right, so only parentheses group.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, NoReturn

from marcamc.cataloguing.addresses import parse_address
from marcamc.commands.search.structure import PatternTerm, is_coded, make_structure_term
from marcamc.commands.search.terms import FIELDS, SearchedRecord, SearchTerm, make_term
from marcamc.core.diagnostics import MarcamcError, nearest, pointing_at, quote
from marcamc.core.record import Record

MAX_LENGTH = 20_000
MAX_DEPTH = 50

_NAMED = (*FIELDS, "has")
AND, OR, NOT = "*", "+", "/"
_OPERATORS = {"*": AND, "AND": AND, "+": OR, "OR": OR, "/": NOT, "NOT": NOT}
_QUOTED = re.compile(r'"(?:[^"]|"")*"|“[^”]*”')
_TOKEN = re.compile(
    rf"""\s*(?:(?P<quoted>{_QUOTED.pattern})\$?
            |(?P<mark>[*+/()])
            |(?P<word>[^\s*+/()"“”]+)
            |(?P<stray>["“”]))""",
    re.VERBOSE,
)
_PART = r"/ind[12]|/[0-9]{1,2}(?:-[0-9]{1,2})?|(?:\$[a-z0-9]+)+"
_TAG = re.compile(
    rf"(?:[0-9][0-9x]{{2}}|x[0-9x][0-9]|x[0-9]x|xxx)(?:{_PART}|[a-z]+)?|ldr(?:{_PART})?", re.IGNORECASE
)
"""The addresses that a query takes as a field, such as `520`, `6XX`, `852$h` and `008/35-37`."""
_PREFIX = re.compile(rf"({_TAG.pattern}|[A-Za-z]+):", re.IGNORECASE)
_PATTERN_PREFIX = re.compile(
    rf"({_TAG.pattern})\s*~\s*(?P<pattern>{_QUOTED.pattern}|'[^']*'(?![^\s)])|[^\s\"“]+)?", re.IGNORECASE
)
_MISTYPED = re.compile(
    rf"(?:(?:00[678]|ldr|leader)/\d|[\dx]{{3}}/ind[12]|(?P<named>{'|'.join(FIELDS)})\s*~)", re.IGNORECASE
)
"""The start of a structure term that is not well formed. Its slash would be read as NOT."""
_ADDRESS = re.compile(rf"\s*(\w{{3}}(?:{_PART}|\w+)?)", re.IGNORECASE)
_UNCAPITALIZED = re.compile(r"(?<![^\s()])(?:and|or|not|[en](?= ))(?=[\s(\"“])", re.IGNORECASE)
_DEFINITION = re.compile(r"\s*([A-Za-z])\s*[=:]\s*(.*)", re.DOTALL)


class StatementError(MarcamcError):
    """A statement cannot be read at `column`, counted from 0."""

    def __init__(self, problem: str, text: str, column: int, name: str) -> None:
        super().__init__(
            "SRH001", pointing_at(problem, text, column), location=f"{name}, column {column + 1}"
        )
        self.problem, self.text, self.column = problem, text, column


class Negation(NamedTuple):
    operand: Node


class Chain(NamedTuple):
    first: Node
    rest: list[tuple[str, Node]]


Node = int | Negation | Chain
"""A number is a term's place in the statement's list."""


class Statement(NamedTuple):
    tree: Node
    terms: list[SearchTerm]
    mixed: bool
    """Whether its meaning depends on reading from left to right."""
    letters: Mapping[str, Node] = {}
    """The term that each letter was given."""

    def letters_of(self, place: int) -> list[str]:
        """The letters that stand for one of its terms, alone or with others."""
        return [letter for letter, node in self.letters.items() if _has_term(node, place)]

    def holds(self, found: Sequence[bool]) -> bool:
        """Whether a record is a hit, given which terms it has."""
        return _holds(self.tree, found)

    def is_true_of(self, record: Record) -> bool:
        searched = SearchedRecord(record)
        return _holds(self.tree, [term.is_in(searched) for term in self.terms])

    def spelt_out(self, letter: str | None = None) -> str:
        return _spelt(self.letters[letter] if letter else self.tree, self.terms)


def _has_term(node: Node, place: int) -> bool:
    if isinstance(node, int):
        return node == place
    operands = (
        [node.operand] if isinstance(node, Negation) else [node.first, *[other for _, other in node.rest]]
    )
    return any(_has_term(operand, place) for operand in operands)


def _holds(node: Node, found: Sequence[bool]) -> bool:
    if isinstance(node, int):
        return found[node]
    if isinstance(node, Negation):
        return not _holds(node.operand, found)
    result = _holds(node.first, found)
    for operator, operand in node.rest:
        if operator == OR:
            result = result or _holds(operand, found)
        else:
            result = result and _holds(operand, found) == (operator == AND)
    return result


def _spelt(node: Node, terms: Sequence[SearchTerm], nested: bool = False) -> str:
    if isinstance(node, int):
        return terms[node].shown
    if isinstance(node, Negation):
        return f"NOT {_spelt(node.operand, terms, True)}"
    text, last = _spelt(node.first, terms, True), None
    for operator, operand in node.rest:
        if last and (last == OR) != (operator == OR):
            text = f"({text})"
        text += f" { {AND: 'AND', OR: 'OR', NOT: 'AND NOT'}[operator] } {_spelt(operand, terms, True)}"
        last = operator
    return f"({text})" if nested else text


def capitals_hint(text: str) -> str:
    """Advice to add to a message, if the text has a word that would be an operator in capitals."""
    words = [word for word in _UNCAPITALIZED.findall(_QUOTED.sub('""', text)) if not word.isupper()]
    return f" As an operator, {words[0].upper()} is written in capitals." if words else ""


class _Token(NamedTuple):
    kind: str
    """operator, modifier, (, ), field, pattern, word, quoted or end."""
    text: str
    start: int
    end: int


def _kind_of(text: str, matched: str, previous: str) -> str:
    """The kind of a token, from the group of `_TOKEN` that `matched` it and the kind of the one before."""
    if text in _OPERATORS:
        return "operator"
    if text in ("E", "N") and previous in ("word", "quoted", ")"):
        return "modifier"
    return text if matched == "mark" else matched


def _unopened(pattern: str) -> int:
    """Count how many more parentheses a regular expression closes than it opens."""
    plain = re.sub(r"\\.|\[[^\]]*\]", "", pattern)
    return plain.count(")") - plain.count("(")


def parse(query: str, definitions: Sequence[str] = ()) -> Statement:
    """The statement. Each definition, such as `A=zoning`, gives the term for a letter in it."""
    if len(query) + sum(map(len, definitions)) > MAX_LENGTH:
        raise MarcamcError("RUN009", f"a search statement may have {MAX_LENGTH:,} characters.")
    terms: list[SearchTerm] = []
    letters: dict[str, Node] = {}
    mixed = False
    for definition in definitions:
        match = _DEFINITION.fullmatch(definition)
        if not match or match[1].upper() in letters:
            problem = (
                "gives a letter a second time" if match else "is not a letter and its term, as in A=zoning"
            )
            raise MarcamcError("SRH001", f"--term {quote(definition)} {problem}.")
        parser = _Parser(match[2], terms, {}, f"--term {match[1].upper()}")
        letters[match[1].upper()], mixed = parser.whole(), mixed or parser.mixed
    parser = _Parser(query, terms, letters, "the query")
    tree = parser.whole()
    if unused := sorted(letters.keys() - parser.letters_used):
        raise MarcamcError("SRH001", f"--term gives the letter {unused[0]}, but the query does not use it.")
    return Statement(tree, terms, mixed or parser.mixed, letters)


class _Parser:
    def __init__(self, text: str, terms: list[SearchTerm], letters: Mapping[str, Node], name: str) -> None:
        self._text = "".join([c if c.isprintable() else " " for c in text])
        self._terms, self._letters, self._name = terms, letters, name
        self._tokens = self._tokenize()
        self._place = 0
        self.letters_used: set[str] = set()
        self.mixed = False

    def _fail(self, problem: str, start: int) -> NoReturn:
        raise StatementError(problem + capitals_hint(self._text), self._text, start, self._name)

    def _tokenize(self) -> list[_Token]:
        tokens: list[_Token] = []
        place = 0
        while match := _TOKEN.match(self._text, place):
            kind = str(match.lastgroup)
            start, place = match.start(kind), match.end()
            text = self._text[start:place]
            opens_term = not tokens or tokens[-1].kind in ("operator", "(")
            if kind == "stray":
                self._fail("this quotation mark has no partner.", start)
            if kind == "word" and opens_term and (pattern := self._pattern_at(start)):
                tokens.append(pattern)
                place = pattern.end
                continue
            prefix = _PREFIX.match(self._text, start) if kind == "word" else None
            in_presence = bool(tokens) and tokens[-1].kind == "field" and tokens[-1].text.lower() == "has"
            # Inside a term, `date:1950` is a field that lacks its operator, but `date: a novel` is words.
            if prefix and (
                opens_term or (prefix[1].lower() in _NAMED and self._text[prefix.end() :][:1].strip())
            ):
                kind, text, place = "field", prefix[1], prefix.end()
            elif in_presence and (address := _ADDRESS.match(self._text, start)):  # its slash is no operator
                text, place = address[1], address.end()
            else:
                if opens_term:
                    self._refuse_mistyped(start)
                kind = _kind_of(text, kind, tokens[-1].kind if tokens else "")
            tokens.append(_Token(kind, text, start, place))
        return [*tokens, _Token("end", "", len(self._text.rstrip()), len(self._text))]

    def _pattern_at(self, start: int) -> _Token | None:
        """An address with a regular expression. One without quotes ends before a `)` that it did not open."""
        match = _PATTERN_PREFIX.match(self._text, start)
        if not match:
            return None
        text, pattern = match[0], match["pattern"] or ""
        while text.endswith(")") and _unopened(pattern) > 0:
            text, pattern = text[:-1], pattern[:-1]
        return _Token("pattern", text, start, start + len(text))

    def _refuse_mistyped(self, start: int) -> None:
        if match := _MISTYPED.match(self._text, start):
            if match["named"]:
                self._fail('~ follows an address, as in 245$a~"^Papers".', start)
            self._fail("write positions and indicators as in 008/35-37:eng, LDR/06:p or 650/ind2:0.", start)

    @property
    def _next(self) -> _Token:
        return self._tokens[self._place]

    def _take(self) -> _Token:
        self._place += 1
        return self._tokens[self._place - 1]

    def whole(self) -> Node:
        tree = self._chain("", 0)
        if self._next.kind == ")":
            self._fail("this parenthesis closes none that is open.", self._next.start)
        return tree

    def _chain(self, field: str, depth: int) -> Node:
        first, rest = self._operand(field, depth), []
        while self._next.kind not in (")", "end"):
            token = self._take()
            if token.kind != "operator":
                self._fail(f"an operator is missing before {quote(token.text)}.", token.start)
            rest.append((_OPERATORS[token.text], self._operand(field, depth)))
        operators = [operator == OR for operator, _ in rest]
        self.mixed = self.mixed or operators != sorted(operators)
        return Chain(first, rest) if rest else first

    def _operand(self, field: str, depth: int) -> Node:
        token = self._next
        if depth > MAX_DEPTH:
            self._fail(f"the statement is nested more than {MAX_DEPTH} deep.", token.start)
        if token.kind == "operator" and token.text == "NOT":
            self._take()
            return Negation(self._operand(field, depth + 1))
        if token.kind == "field":
            if token.text.lower() not in _NAMED and not _TAG.fullmatch(token.text):
                self._fail(
                    f"there is no field {quote(token.text)}. {nearest(token.text, _NAMED)}", token.start
                )
            return self._operand(self._take().text.lower(), depth)
        if token.kind == "pattern":
            return self._pattern(self._take())
        if token.kind == "(":
            self._take()
            inside = self._chain(field, depth + 1)
            if self._take().kind != ")":
                self._fail("this parenthesis is never closed.", token.start)
            return inside
        return self._term(field)

    def _term(self, field: str) -> Node:
        first = self._next
        text = self._take().text if field == "has" and first.kind == "word" else self._words()
        if self._letters and first.kind == "word" and len(text) == 1 and text.isalpha() and not field:
            if text.upper() not in self._letters:
                self._fail(f"no --term gives the letter {text.upper()}.", first.start)
            self.letters_used.add(text.upper())
            return self._letters[text.upper()]
        modifiers = []
        while self._next.kind == "modifier":
            modifiers.append((self._take().text == "E", self._words()))
        shown = self._text[first.start : self._tokens[self._place - 1].end]
        shown = f"{field}:{shown}" if field else shown
        if field == "has" or is_coded(field):
            if modifiers:
                self._fail(f"E and N modify subject headings, not {field}:.", first.start)
            return self._listed(shown, first.start, lambda: make_structure_term(shown, field, text))
        return self._listed(shown, first.start, lambda: make_term(shown, field, text, modifiers))

    def _pattern(self, token: _Token) -> Node:
        match = _PATTERN_PREFIX.fullmatch(token.text)
        if not (match and (text := match["pattern"])):
            self._fail("a regular expression in double quotes must follow ~.", token.end)
        if _QUOTED.fullmatch(text):
            text = text[1:-1].replace('""', '"')
        elif re.fullmatch("'[^']*'", text):  # as under Windows, where the whole query is in double quotes
            text = text[1:-1]
        start = token.start + match.start("pattern")
        return self._listed(token.text, start, lambda: PatternTerm(token.text, parse_address(match[1]), text))

    def _listed(self, shown: str, start: int, make: Callable[[], SearchTerm]) -> int:
        """A term's place in the statement's list. It is made if it is not there yet."""
        known = [term.shown for term in self._terms]
        if shown in known:
            return known.index(shown)
        try:
            self._terms.append(make())
        except ValueError as problem:
            self._fail(str(problem), start)
        return len(self._terms) - 1

    def _words(self) -> str:
        """A term or a modifier: something in quotation marks, or the words up to the next operator."""
        first = self._next
        if first.kind == "quoted":
            text = self._take().text
            return text.removesuffix("$")[1:-1].replace('""', '"') + ("$" if text.endswith("$") else "")
        if first.kind != "word":
            self._no_term()
        while self._next.kind == "word" or self._at_qualifier():
            if self._take().kind == "(":
                while self._take().kind != ")":
                    pass
        text = self._text[first.start : self._tokens[self._place - 1].end]
        if "$" in text[:-1]:
            self._fail("$ truncates only at the end of a term.", first.start + text.index("$"))
        return text

    def _at_qualifier(self) -> bool:
        """Parentheses around plain words belong to the term before them: `Mercury (periodical)`."""
        place = self._place + 1
        if self._next.kind != "(":
            return False
        while self._tokens[place].kind == "word":
            place += 1
        return place > self._place + 1 and self._tokens[place].kind == ")"

    def _no_term(self) -> NoReturn:
        token = self._next
        if not self._place:
            self._fail(
                f"{quote(token.text)} has no term before it." if token.text else "it is empty.", token.start
            )
        last = self._tokens[self._place - 1]
        attached = self._text[last.start - 1 : last.start].isalnum()
        hint = ""
        if last.kind == "modifier":
            hint = f" If {last.text} is part of the term, put the term in double quotes."
        elif last.text == "*" and attached:
            hint = " To truncate a term, end it with $."
        self._fail(f"a term is missing after {quote(self._text[last.start : last.end])}.{hint}", token.start)
