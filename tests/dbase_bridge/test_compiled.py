"""The compiled reader of memos gives what the Python code gives, and takes the usual ones."""

import random
import struct

import pytest

import dbase_bridge
from dbase_bridge import rows
from tests.dbase_bridge.agreement import BLOCK, check_memos
from tests.support import SAMPLES

pytestmark = pytest.mark.skipif(not rows.compiled, reason="the module is not built, or is turned off")

SOUND = [b"Letters", b" ", b"\r\n", b"\r", b"\n", b"\t", b"word " * 120]
ODD = [b"\x8d\n", b" \x8d\n", b"\x8d", b"\x82", "é".encode(), b"\x1a", b"\0", bytes(16), b"long " * 4000]
POINTERS = [b" " * 10, b"    ", b"0" * 10, b"9" * 10, b"        9 ", b"      1 0", b"-8", b"\0" * 10, b"1"]
LAYOUTS = {
    "dBASE III": lambda text: text + b"\x1a\x1a",
    "dBASE IV": lambda text: b"\xff\xff\x08\0" + struct.pack("<I", len(text) + 8) + text,
    "FoxPro": lambda text: struct.pack(">II", 1, len(text)) + text,
}


def mutated(chance, layout):
    memos, pointers = b"", []
    for _ in range(3):
        block = 8 + len(memos) // BLOCK
        pointers.append(chance.choice([b"%10d" % block, struct.pack("<I", block)]))
        text = b"".join(chance.choices([*SOUND * 6, *ODD], k=chance.randrange(8)))
        memos += LAYOUTS[layout](text)
        memos += bytes(-len(memos) % BLOCK)
    chance.shuffle(pointers)
    kind, at = chance.random(), chance.randrange(min(len(memos), 10))
    if kind < 0.1:
        memos = memos[: chance.randrange(len(memos))]
    elif kind < 0.2:
        memos = memos[:at] + bytes([chance.choice([0, 2, 7, 255])]) + memos[at + 1 :]
    elif kind < 0.4:
        pointers.append(chance.choice(POINTERS))
    return memos, pointers


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("encoding", ["cp437", "cp866", "utf-8", "gbk"])
def test_mutated_memo_files_are_read_alike(layout, encoding):
    chance, suffix = random.Random(encoding), ".fpt" if layout == "FoxPro" else ".dbt"
    taken = sum(check_memos(*mutated(chance, layout), encoding, suffix) for _ in range(300))
    assert 30 < taken < 270


def test_sample_table_needs_no_python_for_its_memos(monkeypatch):
    with dbase_bridge.Table(SAMPLES / "county-archive" / "COLLECT.DBF") as table:
        with monkeypatch.context() as patch:
            patch.setattr(rows, "compiled", None)
            expected = list(table.rows())
        monkeypatch.delattr(rows.RowDecoder, "_read_memos")
        assert list(table.rows()) == expected
