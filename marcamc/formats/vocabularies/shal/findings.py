"""Sort the reader's findings into line order. They are made in two passes, the second alphabetical."""

from __future__ import annotations

import pickle
from collections.abc import Iterator

from marcamc.core.diagnostics import Diagnostic
from marcamc.core.scratch import scratch_database


class FindingsByLine:
    """A sink for a `Log`. Findings about the whole list come last."""

    def __init__(self) -> None:
        self._database = scratch_database()
        self._database.execute("CREATE TABLE findings (location TEXT, data BLOB)")

    def append(self, found: Diagnostic) -> None:
        self._database.execute("INSERT INTO findings VALUES (?, ?)", (found.location, pickle.dumps(found)))

    def __iter__(self) -> Iterator[Diagnostic]:
        # By length first, so that "line 9" comes before "line 10".
        query = "SELECT data FROM findings ORDER BY location IS NULL, length(location), location, rowid"
        return (pickle.loads(data) for (data,) in self._database.execute(query))

    def close(self) -> None:
        self._database.close()
