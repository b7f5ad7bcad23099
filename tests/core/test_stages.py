"""A batch that goes through a job stage by stage gives what its records give one by one."""

import io

import pytest

import marcamc
from tests.support import CROSSWALKS, SAMPLES, record, shared


def in_batches_and_singly(monkeypatch, work):
    def results():
        output = io.BytesIO()
        report = work(output)
        return output.getvalue(), report.summary(), [(found, vars(found)) for found in report.diagnostics]

    batched = results()
    monkeypatch.setattr("marcamc.pipeline.reading.BATCH_RECORDS", 1)
    assert results() == batched
    return batched[1]


@pytest.mark.parametrize("format", ["iso2709", "marcxml", "mrk"])
@pytest.mark.parametrize("policy", ["warn", "reject"])
def test_tables_with_rejected_rows_and_child_rows(monkeypatch, policy, format):
    text = (CROSSWALKS / "county-archive.toml").read_text("utf-8")
    text = text.replace('missing = "warn"', f'missing = "{policy}"')
    text = text.replace('by = "RESTRICT"', f'by = "RESTRICT"\nmissing = "{policy}"')
    options = {"crosswalk": marcamc.Crosswalk.loads(text), "to_format": format, "date": "1990-04-30"}
    summary = in_batches_and_singly(
        monkeypatch, lambda output: marcamc.convert(SAMPLES / "county-archive", output, jobs=1, **options)
    )
    assert summary["rejected"] == (4 if policy == "reject" else 2)


def test_validation_of_a_mixed_file(monkeypatch, tmp_path):
    unimarc = record("001 u1", "100 ## $a19900430d1990    k  y0frey50      ba", "200 1# $aTitre")
    mendable = record("001 m1", "245 10 $aThe papers", "440 #0 $aMaps")
    authority = record("001 a1", "150 ## $aMills", "550 ## $aWeirs", leader="00000nz  a2200000n  4500")
    (tmp_path / "mixed.mrc").write_bytes(
        b"".join(one.as_marc() for one in (mendable, unimarc, authority, mendable)) + b"00050nam"
    )
    inputs = [tmp_path / "mixed.mrc", SAMPLES / "amc" / "collections.xml"]
    summary = in_batches_and_singly(monkeypatch, lambda _: marcamc.validate(inputs, "dacs", jobs=1))
    assert {"VAL060", "VAL080", "VAL006"} <= {kind["code"] for kind in summary["summary"]}
    assert summary["rejected"] == 1


def test_validation_of_real_records(monkeypatch):
    path = shared("corpus/marc/archival/bentley.mrc")
    assert in_batches_and_singly(monkeypatch, lambda _: marcamc.validate(path, jobs=1))["errors"] > 100


def test_rows_with_much_text_make_short_batches(tmp_path):
    (tmp_path / "notes.csv").write_text("Title,Note\n" + f"Papers,{'Tides. ' * 10_000}\n" * 20)
    crosswalk = marcamc.Crosswalk.loads('version = 1\n[[field]]\nmarc = "520 ## $a{Note}"')
    reports = []
    marcamc.validate(tmp_path / "notes.csv", crosswalk=crosswalk, progress=reports.append)
    assert {4, 8, 12, 16, 20} <= {progress.records for progress in reports}
