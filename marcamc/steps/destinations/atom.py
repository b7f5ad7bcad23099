"""Keep all that is private from AtoM. The EAD and CSV writers make the markup that it needs."""

from __future__ import annotations

from marcamc.cataloguing import units
from marcamc.steps.destinations.base import Adapter
from marcamc.steps.destinations.changes import Changes


class Atom(Adapter):
    def adapt(self, changes: Changes) -> None:
        """The EAD writer withholds private data itself. The CSV writer would obey --include-private."""
        if self.format.name != "ead" and self.options.include_private:
            is_internal = units.is_internal(changes.record)
            changes.withhold_private("DST031")
            if is_internal:
                changes.record.pairs = [*changes.record.pairs, units.INTERNAL_UNIT]
