"""Detection, limits, compressed input and pipes."""

import gzip
import io
import random
import subprocess

import pytest

import marcamc
from marcamc.core import source
from marcamc.core.source import Source
from marcamc.formats import registry
from marcamc.formats.marc.window import RECORD_LIMIT
from tests.marc.helpers import FORMATS, PAPERS, numbered, read, titled, written
from tests.support import COMMAND, ENVIRONMENT, LEADER, SAMPLES, codes, run


class Endless(io.RawIOBase):
    """A start, and then the same bytes for ever."""

    def __init__(self, start, filler):
        self.rest, self.filler, self.given = start, filler * (70_000 // len(filler)), 0

    def read(self, size):
        data, self.rest = (self.rest or self.filler)[:size], (self.rest or self.filler)[size:]
        self.given += len(data)
        return data


def refusal(given, **options):
    with pytest.raises(marcamc.MarcamcError) as failure:
        read(given, **options)
    return failure.value.diagnostic


def claims(given):
    with Source(given) as opened:
        return [name for name in FORMATS if registry.named(name).reader_class().detect(opened)]


@pytest.mark.parametrize(
    ("start", "filler"),
    [
        (LEADER.encode(), b"x"),
        (titled(b"A")[:-1], b" "),
        (b"<collection><record><leader>", b"x"),
        (b"<collection>", b" "),
        (b"<collection><!--", b"x"),
        (b"<collection>", b"<a>"),
        (b"=LDR  ", b"x"),
        (b"=LDR  \n", b"\n"),
        (b'[{"leader":"', b"x"),
        (b"", b"["),
        (b"", b'{"a":'),
        (b'{"leader":"","fields":', b"["),
        (b"000000001 LDR   L ", b"x"),
    ],
)
def test_a_record_without_end_and_deep_nesting_are_refused_at_the_limit(start, filler):
    stream = Endless(start, filler)
    assert refusal(stream).code == "RUN009"
    assert stream.given < RECORD_LIMIT * 1.1


def test_deep_nesting_inside_one_record_costs_only_that_record():
    sound = PAPERS.with_suffix(".xml").read_bytes()
    found, report = read(sound.replace(b"Wedding", b"<a>" * 101 + b"</a>" * 101))
    assert (len(found), codes(report, "error")) == (2, ["RUN009"])
    sound = PAPERS.with_suffix(".jsonl").read_bytes()
    found, report = read(sound.replace(b'"PH-17"', b"[" * 5000 + b"]" * 5000))
    assert (len(found), codes(report, "error")) == (2, ["RUN009"])


def test_brackets_in_a_string_that_never_ends_are_not_nesting():
    _, report = read(b'[{"leader":"' + b'[\\"' * 100_000)
    assert codes(report, "error") == ["MRC004"]


def test_entities_cannot_expand_past_the_limit():
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    record = "<record><leader>%s</leader></record>"
    assert refusal(f'<!DOCTYPE r [<!ENTITY e0 "ha">{levels}]>{record % "&e9;"}'.encode()).code == "RUN009"
    _, report = read(f'<!DOCTYPE r [<!ENTITY e "{"x" * 50_000}">]>{record % ("&e;" * 50_000)}'.encode())
    assert codes(report) == ["RUN009"]


@pytest.fixture
def small_limits(monkeypatch):
    monkeypatch.setattr(source, "BOMB_SIZE", 1_000_000)


@pytest.mark.parametrize("level", [1, 9])
@pytest.mark.parametrize("filler", [b"\0", b" ", b"\r\n", b"<a/>"])
def test_a_gzip_bomb_is_refused_for_a_format_that_copies_it(filler, level, small_limits):
    bomb = io.BytesIO(gzip.compress(b"PK" + filler * 3_000_000, level))
    with pytest.raises(marcamc.MarcamcError, match="RUN009"), Source(bomb) as opened:
        opened.seekable_path()


def test_a_bomb_of_records_far_apart_is_refused(small_limits):
    _, report = read(gzip.compress((titled(b"A") + b" " * 900_000) * 5))
    assert codes(report, "error") == ["RUN009"]


def test_a_repetitive_catalogue_is_no_bomb(small_limits):
    with Source(io.BytesIO(gzip.compress(titled(b"A") * 50_000))) as opened:
        assert opened.seekable_path().stat().st_size == len(titled(b"A")) * 50_000


@pytest.mark.parametrize("format", FORMATS)
def test_a_cut_gz_keeps_the_records_before_the_cut(format, tmp_path):
    data = written(numbered(20), tmp_path, format)[0]
    packed = gzip.compress(data, 0)  # stored, so that the place of the cut is known
    found, report = read(packed[: packed.index(b"Note 15")])
    assert [r.pairs for r in found] == [r.pairs for r in numbered(15)]
    assert codes(report, "error") == ["MRC004", "MRC024"]


@pytest.mark.parametrize(
    "data",
    [
        b"<collection/>",
        b'<?xml version="1.0"?>\n<m:collection xmlns:m="m">\n</m:collection>',
        b"[]",
        b"[\n\n]\n",
    ],
)
def test_an_empty_collection_is_zero_records(data):
    found, report = read(data)
    assert (found, codes(report)) == ([], ["RUN013"])


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b'<?xml version="1.0"?><mods><titleInfo/></mods>', "<mods>"),
        (b"<collection><record><title>A</title></record></collection>", "no MARC"),
        (b"<OAI-PMH><record><metadata><dc>A</dc></metadata></record></OAI-PMH>", "no MARC"),
        (b'[{"title": "A", "fields": []}]', "not MARC-in-JSON"),
    ],
)
def test_other_xml_and_json_are_called_that(data, said):
    found = refusal(data)
    assert found.code == "MRC019" and said in found.message


@pytest.mark.parametrize(
    "data",
    [
        f"{LEADER},Title\n{LEADER},Other\n".encode(),
        b"<id>,<title>\n1,Papers\n",
        b"[Untitled],1950\n[Untitled],1951\n",
        b"=SUM(A1),2\n",
        b"1234567890" * 8 + b"\n",
        b"000000001 SMITH J PAPERS\n",
        b'id,marc\n1,"<record><leader>x</leader></record>"\n',
        b"A line such as this opens a record:\n=LDR  00000nam\nand the fields follow it.\n",
        b"\x03\x5a\x04\x1e\x02\0\0\0" + bytes(24) + titled(b"A") * 2,
        random.Random(1).randbytes(70_000),
    ],
    ids=range(10),
)
def test_tables_decks_and_text_are_not_taken_for_marc(data):
    assert claims(io.BytesIO(data)) == []


def test_no_sample_of_another_format_is_taken_for_marc():
    suffixes = {f".{suffix}" for suffix in FORMATS.values()}
    others = [path for path in SAMPLES.rglob("*") if path.is_file() and path.suffix not in suffixes]
    assert [path for path in others if claims(path)] == []


def test_standard_input_and_several_inputs_go_into_one_compressed_output(tmp_path):
    done = run(
        "convert", "-", PAPERS.with_suffix(".seq"), "-o", tmp_path / "out.mrc.gz", input=PAPERS.read_bytes()
    )
    assert done.returncode == 0
    assert gzip.decompress((tmp_path / "out.mrc.gz").read_bytes()) == PAPERS.read_bytes() * 2


def test_a_reader_that_stops_early_ends_the_run_quietly(tmp_path):
    (tmp_path / "in.mrc").write_bytes(PAPERS.read_bytes() * 2000)
    command, pipe = [*COMMAND, "convert", tmp_path / "in.mrc", "--jobs", "2"], subprocess.PIPE
    with subprocess.Popen(command, stdout=pipe, stderr=pipe, env=ENVIRONMENT) as process:
        assert process.stdout.readline().startswith(b"=LDR")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
