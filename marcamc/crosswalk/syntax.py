"""Parse and spell a crosswalk's templates, such as `245 10 $a{TITLE} $f{DATES|inclusive}`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from marcamc.core.diagnostics import quote
from marcamc.core.documents import Mistake
from marcamc.core.record import is_control

AUTOMATIC = "?"
"""An indicator that is worked out from the record."""


class Call(NamedTuple):
    name: str
    arguments: tuple[str, ...] = ()


class Expression(NamedTuple):
    """A column and the transforms applied to it."""

    column: str
    calls: tuple[Call, ...] = ()


class Slot(NamedTuple):
    """An expression in a template, with the fixed text that goes if it is empty."""

    expression: Expression
    separator: str = ""
    """Written only between two values."""
    prefix: str = ""
    suffix: str = ""


class Text(NamedTuple):
    """The content of one subfield or control field."""

    slots: tuple[Slot, ...]
    closing: str = ""
    """The closing punctuation; or the whole text, if there are no slots."""


class Template(NamedTuple):
    tag: str
    indicators: str
    subfields: tuple[tuple[str, Text], ...]
    """A control field has one, with an empty code."""


Piece = str | Expression
"""Fixed text, or a column."""


class Subfield(NamedTuple):
    """A subfield as it is written. That of a control field has an empty code."""

    code: str
    pieces: tuple[Piece, ...]

    @property
    def expressions(self) -> list[Expression]:
        return [piece for piece in self.pieces if isinstance(piece, Expression)]


class FieldTemplate(NamedTuple):
    """A template as it is written, for editing. A blank indicator is a blank."""

    tag: str
    indicators: str
    subfields: tuple[Subfield, ...]


_QUOTED = r"'(?:[^']|'')*'"
_NAME = re.compile(rf"\s*(?:({_QUOTED})\s*|([^|]*))(?:\||$)")
_CALL = re.compile(r"\s*(\w+)\s*(:|\||$)")
_ARGUMENT = re.compile(rf"\s*(?:({_QUOTED})\s*|([^,|']*))(,|\||$)")
_TOKEN = re.compile(
    rf"(\$\$|\{{\{{|\}}\}})|\$(.?)|\{{((?:(?<=[{{:,\s]){_QUOTED}|[^{{}}])*)\}}|([{{}}])|([^${{}}]+)",
    re.DOTALL,
)
_SEPARATOR = re.compile(r"\s*[,;:]\s*|\s+[-/=]+\s+|(?<=[)\]\"])\.?\s+|^\W*?(?=[(\[\"\w]|$)")


def _unquoted(quoted: str | None, plain: str | None) -> str:
    return quoted[1:-1].replace("''", "'") if quoted else (plain or "").strip()


def quote_name(name: str) -> str:
    """A column's name or an argument as a template must spell it."""
    plain = name == name.strip() and name and not re.search(r"[|{}',]", name)
    return name if plain else "'" + name.replace("'", "''") + "'"


def literal(text: str) -> str:
    """Escape fixed text for a template."""
    return text.replace("$", "$$").replace("{", "{{").replace("}", "}}")


def spell_expression(expression: Expression) -> str:
    """The text that `parse_expression` reads back, without braces."""
    calls = [
        f"{call.name}:{','.join(map(quote_name, call.arguments))}" if call.arguments else call.name
        for call in expression.calls
    ]
    return "|".join([quote_name(expression.column), *calls])


def spell_pieces(pieces: Iterable[Piece]) -> str:
    return "".join(literal(own) if isinstance(own, str) else f"{{{spell_expression(own)}}}" for own in pieces)


def spell_field(template: FieldTemplate) -> str:
    """The text that `parse_field` reads back."""
    if is_control(template.tag):
        return f"{template.tag} " + "".join(spell_pieces(own.pieces) for own in template.subfields)
    subfields = [f"${own.code}{spell_pieces(own.pieces)}" for own in template.subfields]
    return " ".join([template.tag, template.indicators.replace(" ", "#"), *subfields])


def bare_expression(text: str) -> Expression:
    """An expression that stands alone, where the braces may be left out."""
    return parse_expression(text[1:-1] if text.startswith("{") and text.endswith("}") else text)


def parse_expression(text: str) -> Expression:
    """`COLUMN|transform:argument,argument|…`. A name or an argument may stand in single quotes."""
    match = _NAME.match(text)
    column = _unquoted(*match.groups()) if match else ""
    if not match or not column:
        raise Mistake(f"{quote('{' + text + '}')} names no column.")
    calls, position = [], match.end()
    while position < len(text):
        call = _CALL.match(text, position)
        if not call:
            raise Mistake(
                f"{quote(text[position:])} is not a transform. Write it as |name or |name:argument."
            )
        arguments, position, more = [], call.end(), call[2] == ":"
        while more:
            argument = _ARGUMENT.match(text, position)
            if not argument:
                raise Mistake(f"a quotation mark in {quote(text)} is not closed.")
            arguments.append(_unquoted(argument[1], argument[2]))
            position, more = argument.end(), argument[3] == ","
        calls.append(Call(call[1].lower(), tuple(arguments)))
    return Expression(column, tuple(calls))


def parse_template(template: str) -> Template:
    tag, indicators, subfields = parse_field(template)
    return Template(tag, indicators, tuple((own.code, _text(own.pieces)) for own in subfields))


def parse_field(template: str) -> FieldTemplate:
    match = re.match(r"\s*=?([0-9A-Za-z]{3})(?:\s+|$)", template)
    if not match or match[1] == "000":
        raise Mistake(f"{quote(template)} does not begin with a three-character tag and a blank.")
    tag, rest = match[1], template[match.end() :]
    if tag.upper() == "LDR":
        raise Mistake("the leader is not a field. Set it under [record].")
    if is_control(tag):
        return FieldTemplate(tag, "", (Subfield("", parse_pieces(rest)),))
    (_, opening), *parts = _pieces(rest)
    indicators = "".join(piece if isinstance(piece, str) else "{}" for piece in opening).strip()
    if not re.fullmatch(r"[0-9a-z#\\_?]{2}", indicators) or not parts:
        raise Mistake(
            f"{quote(template)} needs two indicators and then a subfield, as in "
            f'"{tag} ## $a{{COLUMN}}". # is a blank indicator.'
        )
    subfields = tuple(Subfield(code, _joined(pieces, trim=True)) for code, pieces in parts)
    return FieldTemplate(tag, re.sub(r"[#\\_]", " ", indicators), subfields)


def parse_text(text: str) -> Text:
    """Text with columns in it but no subfields."""
    return _text(parse_pieces(text))


def parse_pieces(text: str) -> tuple[Piece, ...]:
    """The same, as it is written."""
    (_, pieces), *subfields = _pieces(text)
    if subfields:
        raise Mistake(f"{quote(text)} cannot have subfields. Write $$ for a dollar sign.")
    return _joined(pieces, trim=False)


def _joined(pieces: Iterable[Piece], *, trim: bool) -> tuple[Piece, ...]:
    """Join neighbouring fixed texts. `trim` drops the outer blanks, which are layout in a subfield."""
    joined: list[Piece] = []
    for piece in pieces:
        if isinstance(piece, str) and joined and isinstance(joined[-1], str):
            joined[-1] += piece
        else:
            joined.append(piece)
    if trim and joined and isinstance(joined[0], str):
        joined[0] = joined[0].lstrip()
    if trim and joined and isinstance(joined[-1], str):
        joined[-1] = joined[-1].rstrip()
    return tuple(piece for piece in joined if piece)


def _pieces(text: str) -> list[tuple[str, list[Piece]]]:
    parts: list[tuple[str, list[Piece]]] = [("", [])]
    if re.search(r"[\x00-\x08\x0b-\x1f]", text):
        raise Mistake(f"{quote(text)} holds a control character.")
    for match in _TOKEN.finditer(text):
        doubled, code, expression, brace, literal = match.groups()
        if brace:
            raise Mistake(
                f"a {brace} in {quote(text)} has no partner. Write {brace * 2} for the brace itself."
            )
        if code is not None:
            if not re.fullmatch("[0-9a-z]", code):
                raise Mistake(
                    f"${code} in {quote(text)} is no subfield code (a-z, 0-9). Write $$ for a dollar sign."
                )
            parts.append((code, []))
        else:
            parts[-1][1].append(
                parse_expression(expression) if expression is not None else literal or doubled[0]
            )
    return parts


def _text(pieces: Iterable[Piece]) -> Text:
    literals, expressions = [""], []
    for piece in pieces:
        if isinstance(piece, str):
            literals[-1] += piece
        else:
            expressions.append(piece)
            literals.append("")
    if not expressions:
        return Text((), literals[0])
    # In "{PAGES} p., folder {FOLDER}", " p." belongs to the first column and "folder " to the second.
    between = [("", "", literals[0]), *map(_around_separator, literals[1:-1])]
    last = literals[-1].rstrip(" .,;:/=")
    suffixes = [suffix for suffix, _, _ in between[1:]] + [last]
    slots = (Slot(e, *b[1:], s) for e, b, s in zip(expressions, between, suffixes, strict=True))
    return Text(tuple(slots), literals[-1][len(last) :])


def _around_separator(literal: str) -> tuple[str, str, str]:
    matches = list(_SEPARATOR.finditer(literal))
    best = next((match for match in matches if match[0].strip()), matches[-1] if matches else None)
    return (literal[: best.start()], best[0], literal[best.end() :]) if best else ("", literal, "")
