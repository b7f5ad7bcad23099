import pytest
from flask import has_request_context

from marcamc.workbench.tasks import Task
from tests.workbench.support import Bench, Client


@pytest.fixture(autouse=True)
def patient_tests(monkeypatch):
    """A page gives up waiting for a task. A test that asks the work itself waits for it."""
    result = Task.result

    def patient(task, patience=0.7):
        return result(task, patience if has_request_context() else 300)

    monkeypatch.setattr(Task, "result", patient)


@pytest.fixture
def client(tmp_path):
    """The workbench through Flask's test client."""
    made = Client(tmp_path / "home")
    yield made
    made.home.close()


@pytest.fixture
def bench(tmp_path, browser):
    """The workbench on a real server, at its start page in Chromium."""
    with Bench(browser, tmp_path / "home") as made:
        yield made
        assert made.script_errors() == []
