"""Fuzz the compiled modules under AddressSanitizer, guided by coverage, and compare them with Python.

python -m tools.fuzz_core [FOLDER] [libFuzzer's flags, such as -max_total_time=600]

It needs Linux, clang and `pip install atheris`. FOLDER keeps the inputs that it finds, for the next run.
A memory error, an exception, or a record on which the two paths differ stops it, and saves the input.
`--only=vcm` keeps to the inputs that begin with these letters; see `check`.
"""

import os
import subprocess
import sys
import sysconfig
import tempfile
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

import atheris

from dbase_bridge.compiled import SWITCH
from tools.build_compiled import module_name, sources, translate

_BUILT_IN = "MARCAMC_FUZZ_BUILD"
"""Set for the second process, which does the fuzzing: the folder of the instrumented core."""


def build_and_restart(arguments):
    """The sanitizer must be loaded before Python starts, so the fuzzing needs a process of its own."""
    with tempfile.TemporaryDirectory() as scratch:
        flags = ["-shared", "-fPIC", "-O1", "-g", "-fwrapv", "-fsanitize=address,fuzzer-no-link"]
        for source in sources():
            built, include = Path(scratch, f"{module_name(source)}.so"), sysconfig.get_path("include")
            subprocess.run(
                ["clang", *flags, "-I", include, translate(source, scratch), "-o", built], check=True
            )
        environment = os.environ | {
            _BUILT_IN: scratch,
            SWITCH: "1",
            "LD_PRELOAD": str(Path(atheris.path(), "asan_with_fuzzer.so")),
            "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=0",  # Python never frees some things
            "PYTHONMALLOC": "malloc",  # or Python's own allocator would hide overruns
        }
        if all(argument.startswith("-") for argument in arguments):
            arguments = [tempfile.mkdtemp(dir=scratch), *arguments]
        command = [sys.executable, "-m", "tools.fuzz_core", *arguments]
        return subprocess.run(command, env=environment).returncode


def check(data):
    """Run one input. Its first byte chooses what the rest is taken for."""
    from marcamc.formats.marc import iso2709, marcxml
    from tests.crosswalk.agreement import check_cells
    from tests.dbase_bridge.agreement import check_memos
    from tests.marc import agreement
    from tests.validation.agreement import check_screen

    kind, rest = data[:1], data[1:]
    if kind == b"i":
        agreement.check_iso2709(rest)
    elif kind == b"x":
        agreement.check_marcxml(rest)
    elif kind == b"I":
        agreement.check_framing(iso2709.Iso2709Reader, rest)
    elif kind == b"X":
        agreement.check_framing(marcxml.MarcXmlReader, rest)
    elif kind in (b"a", b" "):  # Leader/09 and then fields, since chance seldom makes a true directory
        fields = [(field[:3].ljust(3), field[3:]) for field in rest.split(b"\x1e")]
        agreement.check_iso2709(agreement.assembled(fields, kind))
    elif kind == b"w":  # what a program might hand to a writer: the leader, the tags and the text, by lines
        leader, _, fields = rest.decode("utf-8", "surrogateescape").partition("\n")
        tags, _, text = fields.partition("\n")
        agreement.check_writers(leader, tags.split(), text)
    elif kind == b"v":  # the leader, and then each tag and body after a 1E, for the validator
        leader, *fields = rest.decode("utf-8", "surrogateescape").split("\x1e")
        check_screen(leader.ljust(24)[:24], [(field[:3].ljust(3), field[3:]) for field in fields])
    elif kind == b"c":  # the cells of a row, between commas
        check_cells(rest.decode("utf-8", "surrogateescape").split(","))
    elif kind == b"m":  # the pointers between commas; after a bar, the memo file from its second block
        pointers, _, memos = rest.partition(b"|")
        for encoding in "cp437", "utf-8":
            for suffix in ".dbt", ".fpt":
                check_memos(memos, pointers.split(b","), encoding, suffix)


def seeds():
    from marcamc.core.diagnostics import Log
    from marcamc.formats.marc import iso2709, marc8, marcxml
    from tests.marc.test_compiled import seeds as records
    from tests.validation.test_screen import SEED

    for record in records()[-3:]:
        iso, xml = iso2709.encode(record, Log()), marcxml.encode(record, Log()).strip()
        prefixed = xml.replace(b"<", b"<m:").replace(b"<m:/", b"</m:")
        yield from [b"i" + iso, b"I" + iso * 2, b"x" + xml, b"x" + prefixed, b"X" + xml * 2 + prefixed]
        yield b"a" + b"\x1e".join((tag + body).encode() for tag, body in record.pairs)
        yield b" " + b"\x1e".join(tag.encode() + marc8.encode(body) for tag, body in record.pairs)
        tags, text = record.joined()
        yield f"w{record.leader}\n{' '.join(tags)}\n{text}".encode()
    yield "\x1e".join([f"v{SEED.leader}", *map("".join, SEED.pairs)]).encode()
    yield "cMS-1 , N/A,,Été\n𠀀".encode()
    for memo in b"Caf\x82 \x8d\nau\r\nlait\x1a", b"\xff\xff\x08\0\x0a\0\0\0ab", b"\0\0\0\1\0\0\0\2ab":
        yield b"m         8,          ,\x08\0\0\0|" + memo


def instrumented(name, scratch):
    spec = spec_from_file_location(name, scratch / f"{name}.so")
    spec.loader.exec_module(module := module_from_spec(spec))
    return module


def fuzz(arguments):
    from dbase_bridge import rows
    from marcamc.commands.validate import screening
    from marcamc.crosswalk import scope
    from marcamc.formats.marc import compiled, window
    from tests.marc.test_compiled import PIECES
    from tests.validation import test_screen

    scratch = Path(os.environ[_BUILT_IN])
    (scratch / "seeds").mkdir()
    for number, seed in enumerate(seeds()):
        (scratch / "seeds" / str(number)).write_bytes(seed)
    pieces = [*PIECES, *(piece.encode("utf-8", "replace") for piece in test_screen.PIECES)]
    words = ["".join(f"\\x{byte:02x}" for byte in piece) for piece in pieces]
    (scratch / "words").write_text("".join(f'"{word}"\n' for word in words))
    compiled.core = instrumented("marcamc.formats.marc.compiled._core", scratch)
    screening.compiled = instrumented("marcamc.commands.validate._screen", scratch)
    scope.compiled = instrumented("marcamc.crosswalk._cells", scratch)
    rows.compiled = instrumented("dbase_bridge._memos", scratch)
    window._BLOCK = 1000  # so that records cross the edges of blocks
    flags = [f"-dict={scratch / 'words'}", "-max_len=6000", "-timeout=30", "-print_final_stats=1"]
    is_replay = any(Path(argument).is_file() for argument in arguments)
    kinds = next((flag.removeprefix("--only=").encode() for flag in arguments if "--only=" in flag), b"")

    def check_chosen(data):
        if not kinds or data[:1] in kinds:
            check(data)

    seeded = [] if is_replay else [str(scratch / "seeds")]
    atheris.Setup([sys.argv[0], *flags, *arguments, *seeded], check_chosen)
    atheris.Fuzz()


if __name__ == "__main__":
    sys.exit(fuzz(sys.argv[1:]) if _BUILT_IN in os.environ else build_and_restart(sys.argv[1:]))
