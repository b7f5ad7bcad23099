import pytest

from tests.workbench.support import Bench, Client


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
