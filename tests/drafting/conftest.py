import pytest

import marcamc
from marcamc.drafting.drafts import draft
from marcamc.options import Options
from marcamc.pipeline.run import Run


@pytest.fixture
def drafted(tmp_path):
    """Draft a crosswalk and convert with it, unedited. Gives its text and the records."""

    def drafted(path, **options):
        crosswalk = tmp_path / "draft.toml"
        with Run("draft", Options(**options)) as run:
            draft(run, str(path), crosswalk)
        return crosswalk.read_text("utf-8"), list(marcamc.read(path, crosswalk=crosswalk, jobs=1))

    return drafted
