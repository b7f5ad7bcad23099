"""The structure of the tables that the paper describes without naming their columns."""

from __future__ import annotations

from dbase_bridge import Column
from marcamc.formats.zboray import overflow
from marcamc.formats.zboray.layout import CodeTableSpec

RECNUM = Column("RECNUM", "N", 7)
FIELDNO, PIECE = Column("FIELDNO", "N", 3), Column("PIECE", "N", 3)
MORE = Column("MORE", "L", 1)
CODE, TYPE = Column("CODE", "C", 4), Column("TYPE", "C", 2)
SUBFIELDS, INDICATORS = Column("SUBFIELDS", "L", 1), Column("INDICATORS", "C", 6)
SEQ, SUBFIELD = Column("SEQ", "N", 3), Column("SUBFIELD", "C", 1)
MOST = 999
"""Fields of one tag in a record, pieces in a field, and subfields in a subject."""

# Other likely names for these columns.
SPELLINGS = {
    "RECNUM": ("RECNUM", "RECNO", "REC_NO", "REC_NUM", "RECNUMBER", "RECORD", "RECORDNO"),
    "FIELDNO": ("FIELDNO", "FIELD", "OCCUR", "OCCURRENCE", "REPEAT"),
    "PIECE": ("PIECE", "SEQ", "SEQNO", "SEQUENCE", "PART", "LINE", "LINENO", "CHUNK"),
    "CODE": ("CODE", "SUBCODE", "SUBJCODE", "MNEMONIC", "SUBJ_CODE", "SUB_CODE"),
    "TYPE": ("TYPE", "ENTRYTYPE", "ENTTYPE", "SUBTYPE", "SUBJTYPE", "TAG", "ETYPE", "KIND"),
    "SUBFIELDS": ("SUBFIELDS", "SUBFIELD", "SUBFLDS", "HASSUB"),
    "SUBFIELD": ("SUBFIELD", "SUBFLD", "DELIMITER", "DELIM", "SF", "SFCODE"),
    "TEXT": ("TEXT", "ENTRY", "HEADING"),
}
# The paper gives these two no names: "a two-letter code for type of entry" and "a logical field".
SHAPES = {"TYPE": ("text", 2), "SUBFIELDS": ("logical", None)}


def overflow_columns(parts: int, control_width: int) -> list[Column]:
    _, sums, control, rest = overflow.COLUMN_NAMES
    texts = [Column(sums, "C", 9 * parts - 1), Column(control, "C", control_width), Column(rest, "M", 10)]
    return [RECNUM, *texts]


def entry_columns(width: int, typed: bool) -> list[Column]:
    return [RECNUM, *([TYPE] if typed else []), Column("ENTRY", "C", width)]


def piece_columns(width: int) -> list[Column]:
    return [RECNUM, FIELDNO, PIECE, MORE, Column("TEXT", "C", width)]


def code_column(cell_width: int) -> Column:
    """Define the column of codes. A site's one code may fill a narrow cell, such as LOCATION."""
    return Column(CODE.name, "C", cell_width) if cell_width <= 10 else CODE


def code_columns(code: Column, table: CodeTableSpec, typed: bool) -> list[Column]:
    more = [SUBFIELDS, INDICATORS] if table.has_subfields else []
    return [code, Column("ENTRY", "C", table.width), *([TYPE] if typed else []), *more]


REFERENCE_COLUMNS = [Column("CODE", "C", 10), Column("TAG", "C", 3), Column("TEXT", "C", 120), MORE]


def subfield_columns(code: Column, table: CodeTableSpec) -> list[Column]:
    return [code, SEQ, SUBFIELD, Column("TEXT", "C", table.subfield_width)]
