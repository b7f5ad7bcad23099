"""A folder of mixed decks, and a deck large enough for workers."""

import json
import shutil

import marcamc
from tests.decks.helpers import BIBLO, DATE, PRINT, REFERENCE, URBANDOC, save
from tests.support import SAMPLES, read_with_pymarc, run


def test_mixed_folder_gives_one_output_and_one_account(tmp_path):
    folder = tmp_path / "decks"
    (folder / "more").mkdir(parents=True)
    for name, sample in {
        "a": BIBLO,
        "c": SAMPLES / "clio/entries.txt",
        "more/p": PRINT,
        "u": URBANDOC,
    }.items():
        shutil.copy(sample, folder / f"{name}.dat")
    save(folder / "b.dat", "".join(card.ljust(80) for card in REFERENCE).encode("cp037"))
    save(folder / "broken.dat", bytes(range(256)))
    done = run("convert", folder, "-o", tmp_path / "all.mrc", "--report", tmp_path / "report.json")
    report = json.loads((tmp_path / "report.json").read_text("utf-8"))
    counts = [(file["format"], file["written"]) for file in report["files"]]
    assert [name for name, _ in counts] == ["biblo", "biblo", None, "clio", "urbandoc-print", "urbandoc"]
    assert (
        done.returncode == 1
        and len(read_with_pymarc(tmp_path / "all.mrc")) == sum(n for _, n in counts) > 100
    )
    serious = [
        (d["code"], d["file"], d["record"])
        for d in report["diagnostics"]
        if d["code"] in ("RUN002", "RUN015")
    ]
    assert serious == [("RUN002", "broken.dat", None), ("RUN015", "b.dat", "1001")]


def test_workers_give_what_one_process_does(tmp_path, monkeypatch):
    monkeypatch.setattr("marcamc.pipeline.reading.BATCH_RECORDS", 3)
    for jobs in 1, 2:
        marcamc.convert(
            [BIBLO, URBANDOC, PRINT], tmp_path / f"{jobs}", to_format="urbandoc", jobs=jobs, date=DATE
        )
    assert (tmp_path / "1").read_bytes() == (tmp_path / "2").read_bytes()
    assert URBANDOC.read_bytes() in (tmp_path / "2").read_bytes()
