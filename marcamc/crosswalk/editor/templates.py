"""Make and change a field's template, with the indicators and the order of subfields that are usual."""

from __future__ import annotations

from marcamc.cataloguing.guide import field_guide
from marcamc.core.documents import Mistake
from marcamc.core.record import is_control
from marcamc.crosswalk.indicators import check_automatic
from marcamc.crosswalk.syntax import AUTOMATIC, FieldTemplate, Subfield, Template

_ORDERS = {"245": "anphbkfgsc", "300": "3afgbce", "246": "iabnpfg", "773": "iatdgw", "990": "ia"}
_NAME_ORDER = "i3abqcdnejtvxyz"
"""The order of subfields in names and subjects. Other fields go by the alphabet, after any $3 and $i."""


def may_be_automatic(tag: str, position: int) -> bool:
    """Whether the engine can work out this indicator, counted from 0."""
    try:
        check_automatic(Template(tag, " " * position + AUTOMATIC, ()))
    except Mistake:
        return False
    return True


def usual_indicators(tag: str) -> str:
    return "".join(
        "0" if usual == AUTOMATIC and not may_be_automatic(tag, position) else usual
        for position, usual in enumerate(field_guide()[tag].default_indicators)
    )


def new_template(tag: str, subfield: Subfield) -> FieldTemplate:
    """A field with this one subfield, and any that its usual indicators call for."""
    if is_control(tag):
        return FieldTemplate(tag, "", (subfield._replace(code=""),))
    supplied = [Subfield(code, (text,)) for code, text in field_guide()[tag].supplies.items()]
    others = [own for own in supplied if own.code != subfield.code]
    return FieldTemplate(tag, usual_indicators(tag), (subfield, *others))


def with_subfield(template: FieldTemplate, subfield: Subfield) -> FieldTemplate:
    """Add a subfield at its usual place."""
    is_heading = template.tag[0] == "6" or (
        template.tag[0] in "178" and template.tag[1:] in ("00", "10", "11")
    )
    order = _ORDERS.get(template.tag, _NAME_ORDER if is_heading else "3")

    def rank(code: str) -> tuple[int, bool, str]:
        return order.index(code) if code in order else len(order), code.isdigit(), code

    subfields = list(template.subfields)
    earlier = [index for index, own in enumerate(subfields, 1) if rank(own.code) <= rank(subfield.code)]
    subfields.insert(max(earlier, default=0), subfield)
    return template._replace(subfields=tuple(subfields))


def with_tag(template: FieldTemplate, tag: str) -> FieldTemplate:
    """The same content in another field. A subfield goes to the one of the same name, if there is one."""
    if tag == template.tag:
        return template
    if is_control(tag):
        pieces = [piece for own in template.subfields for piece in (" ", *own.pieces)]
        return FieldTemplate(tag, "", (Subfield("", tuple(pieces[1:])),))
    old, new = field_guide()[template.tag], field_guide()[tag]
    by_name = {name: code for code, name in reversed(list(new.subfields.items()))}
    leading = new.usual_subfields[:1] or "a"

    def new_code(code: str) -> str:
        if old.usual_subfields.startswith(code):
            return leading
        return by_name.get(old.subfield_name(code)) or (code if code in new.subfields else leading)

    kept = [own for own in template.subfields if own.pieces != (old.supplies.get(own.code),)]
    first, *rest = [own._replace(code=new_code(own.code)) for own in kept or template.subfields]
    made = new_template(tag, first)
    return made._replace(subfields=(first, *rest, *made.subfields[1:]))
