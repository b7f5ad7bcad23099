"""A legacy format's crosswalk in both directions, with its residue and its losses."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar

from marcamc.cataloguing import residue
from marcamc.core.diagnostics import Log
from marcamc.core.options import Options
from marcamc.core.record import Record
from marcamc.crosswalk.loading import for_format
from marcamc.crosswalk.mapper import Mapper
from marcamc.crosswalk.reverse import ReadRule, Reverse, report_losses
from marcamc.crosswalk.scope import Shape
from marcamc.crosswalk.transforms import Transform


class LegacyMapping:
    """The base of each format's mapping. `mapper` makes records, and `reverse` reads elements from them."""

    formats: ClassVar[Sequence[str]]
    """The formats that share the crosswalk. The first names the shipped crosswalk and the residue."""
    elements: ClassVar[Shape]
    groups: ClassVar[Sequence[Shape]]
    read_rules: ClassVar[Sequence[ReadRule]] = ()
    transforms: ClassVar[Mapping[str, Transform]] = {}

    def __init__(self, options: Options) -> None:
        self.crosswalk, self._now = for_format(options, *self.formats), options.now()
        self.files = [self.crosswalk.path] if self.crosswalk.path else []
        self._compile()

    def _compile(self) -> None:
        self.mapper = Mapper(self.crosswalk, self.elements, self.groups, self._now, self.transforms)

    @cached_property
    def reverse(self) -> Reverse:
        return Reverse(self.mapper, read_rules=self.read_rules)

    def __getstate__(self) -> dict[str, Any]:
        """Pickle without the compiled rules. Each worker process compiles its own."""
        return {name: value for name, value in vars(self).items() if name not in ("mapper", "reverse")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._compile()

    @classmethod
    def keep_residue(cls, record: Record, original: residue.Parts, rebuilt: residue.Parts) -> None:
        residue.keep(record, cls.formats[0], original, rebuilt)

    @classmethod
    def restore_residue(cls, record: Record, rebuilt: residue.Parts, log: Log) -> dict[str, str]:
        return residue.restore(record, cls.formats[0], rebuilt, log)

    @classmethod
    def report_losses(cls, lost: Sequence[str], log: Log) -> None:
        report_losses(lost, cls.formats[0], log)
