"""When batches go to worker processes, and when they stay in this one."""

import io

import pytest

import marcamc
from marcamc.formats.marc import compiled
from marcamc.pipeline import reading, workers
from tests.marc.helpers import titled

SOUND, REPAIRED = titled(b"Papers"), titled(b"Papers$")


@pytest.fixture
def asked(monkeypatch):
    """The position of each batch that is sent to a worker."""
    starts, ask = [], workers._Worker.ask
    monkeypatch.setattr(reading, "BATCH_RECORDS", 5)
    monkeypatch.setattr(workers._Worker, "ask", lambda *given: starts.append(given[1].start) or ask(*given))
    return starts


def converted(data, jobs):
    output = io.BytesIO()
    report = marcamc.convert(io.BytesIO(data), output, to_format="marcxml", jobs=jobs)
    return output.getvalue(), report.to_dict()


@pytest.mark.skipif(compiled.core is None, reason="the core is not built, or is turned off")
def test_workers_get_batches_only_once_the_core_leaves_records_to_python(asked):
    data = SOUND * 100 + REPAIRED * 50 + SOUND * 50
    assert converted(data, 2) == converted(data, 1)
    assert asked[0] == 106


def test_work_goes_on_here_while_a_worker_has_not_started(asked, monkeypatch):
    monkeypatch.setattr(workers._Worker, "has_started", lambda worker: worker._has_started)
    monkeypatch.setattr(workers, "_START", "import sys; sys.stdin.buffer.read()")
    assert converted(REPAIRED * 200, 2) == converted(REPAIRED * 200, 1)
    assert asked == []


def test_worker_says_when_it_has_started(asked, monkeypatch):
    seen, close = [], workers._Worker.close
    monkeypatch.setattr(
        workers._Worker, "close", lambda worker: seen.append(worker._has_started) or close(worker)
    )
    converted(REPAIRED * 200, 2)
    assert seen == [True]
