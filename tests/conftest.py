import pytest
from hypothesis import HealthCheck, settings

from tests.browser import chromium

# Property tests are seeded and quick: the same examples on every run, and none of them timed.
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=50,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def browser():
    with chromium() as driver:
        yield driver


@pytest.fixture(autouse=True, scope="session")
def _wait_for_workers():
    """A test's input is small, and would be done before a worker process had started."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("marcamc.pipeline.workers._Worker.has_started", lambda worker: True)
        yield
