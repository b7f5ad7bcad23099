"""When batches go to worker processes, and when they stay in this one."""

import io

import pytest

import marcamc
from marcamc.formats.marc import compiled
from marcamc.pipeline import reading, workers
from tests.marc.helpers import titled
from tests.support import SAMPLES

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


def test_last_batches_are_taken_back_from_a_worker_that_has_not_begun_them(asked, monkeypatch):
    taken, answer = [], workers._Worker.answer
    monkeypatch.setattr(workers._Worker, "has_answer", lambda worker: False)
    monkeypatch.setattr(workers._Worker, "has_not_begun", lambda worker, request: request.number > 0)
    monkeypatch.setattr(workers._Worker, "answer", lambda worker: taken.append(1) or answer(worker))
    monkeypatch.setattr(workers, "_QUICK_SHARE", 2)
    monkeypatch.setattr(workers.Job, "is_direct", False)
    assert converted(REPAIRED * 60, 2) == converted(REPAIRED * 60, 1)
    assert len(asked) >= 4 and len(taken) == 1


def test_worker_started_early_for_a_table_does_the_job_and_is_ended(asked, monkeypatch):
    def county(jobs):
        output, table = io.BytesIO(), SAMPLES / "county-archive" / "COLLECT.DBF"
        options = {"crosswalk": "county-archive", "to_format": "iso2709", "date": "1990-04-30", "jobs": jobs}
        return marcamc.convert(table, output, **options).to_dict(), output.getvalue()

    started, start = [], workers._Worker.__init__
    monkeypatch.setattr(workers._Worker, "__init__", lambda *given: started.append(given) or start(*given))
    monkeypatch.setattr("marcamc.formats.table.readers.LARGE_TABLE", 10)
    assert county(2) == county(1)
    ((worker, modules),) = started
    assert modules and asked and worker._process.poll() is not None
