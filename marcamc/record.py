"""The record model under its released name. It lives in `marcamc.core.record`."""

from marcamc.core.record import (
    FIELD_END,
    SUBFIELD,
    Packed,
    Pair,
    Record,
    RowId,
    adopt,
    is_control,
    make_body,
    show,
    subfields,
    unpack,
    values,
)

__all__ = [
    "FIELD_END",
    "SUBFIELD",
    "Packed",
    "Pair",
    "Record",
    "RowId",
    "adopt",
    "is_control",
    "make_body",
    "show",
    "subfields",
    "unpack",
    "values",
]
