"""Read EAD 2002 and EAD3 as linked MARC records, one for each unit, parents before their children."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from marcamc.core.diagnostics import Unreadable, plural
from marcamc.core.frames import Frame
from marcamc.core.outputs import Rejects
from marcamc.core.source import Source
from marcamc.core.text import head_text
from marcamc.formats.base import Reader

if TYPE_CHECKING:
    from marcamc.formats.ead.records import RecordMaker, Unit

_FIRST_SIGN = re.compile(
    r"<!--.*?(?:-->|\Z)"
    r"|(?P<ead><(?:!DOCTYPE\s+)?(?:[\w.-]+:)?ead(?:grp)?[\s>\[])"
    r"|(?P<other><(?:[\w.-]+:)?(?:leader|controlfield|datafield|html)[\s>])",
    re.DOTALL | re.IGNORECASE,
)


class EadReader(Reader):
    _whole_file: Path | None = None
    """The input, until it has been saved for a rejected record."""

    @staticmethod
    def detect(source: Source) -> bool:
        """XML in which an `ead` element comes before any MARC field, whatever wraps it."""
        if b"<" not in source.head[:200]:
            return False
        text = head_text(source)
        if not text.lstrip().startswith("<"):
            return False
        signs = (found.lastgroup for found in _FIRST_SIGN.finditer(text) if found.lastgroup)
        return next(signs, None) == "ead"

    def frames(self) -> Iterator[Frame]:
        # Detection imports this module for every input, so the rest waits until there is a finding aid.
        from marcamc.formats.ead.parsing import XmlParser
        from marcamc.formats.ead.records import RecordMaker
        from marcamc.formats.ead.tree import UnitGatherer

        source = self.source
        if self.options.rejects:
            self._whole_file = source.seekable_path()
        stream = self._whole_file.open("rb") if self._whole_file else source.stream
        maker = RecordMaker(Path(source.name.removesuffix(".gz")).stem, self.options.now())
        self._withheld = 0
        with closing(UnitGatherer()) as gatherer, closing(maker), closing(stream):
            parser = XmlParser(source, self.options.encoding, gatherer, self.file_log)
            gatherer.line = lambda: parser.line
            try:
                for _ in parser.parse(stream):
                    yield from (self._frame(maker, *found) for found in gatherer.finished())
                yield from (self._frame(maker, *found) for found in gatherer.finished())
            except Unreadable:
                incomplete = gatherer.break_off()
                for position, unit in gatherer.finished():
                    if position in incomplete:
                        self.log.add("EAD013", "the file is damaged within this unit; notes may be missing.")
                    yield self._frame(maker, position, unit)
                raise
            finally:
                self._report_totals(gatherer.left_out)
            if not gatherer.finding_aids:
                raise Unreadable("RUN002", "is XML with no <ead> element.", file=source.name)

    def _frame(self, maker: RecordMaker, position: int, unit: Unit) -> Frame:
        self._withheld += unit.is_withheld
        if unit.is_unpublished and not unit.depth:
            self.log.add("EAD014", 'the whole finding aid is marked audience="internal".', tag="599")
        if unit.contents.has_internal_restriction:
            self.log.add("EAD015", "a restriction on access or use is marked as internal.", tag="599")
        return Frame(f"unit {position}, line {unit.line}", b"", maker.make(unit))

    def _report_totals(self, left_out: dict[str, int]) -> None:
        if self._withheld:
            self.file_log.count("finding aids", "internal components", self._withheld)
            self.file_log.add(
                "EAD016", f"the description of {plural(self._withheld, 'component')} is private."
            )
        for name, times in left_out.items():
            self.file_log.count("parts of EAD left out", name, times)
        if left_out:
            counts = ", ".join(f"{name} ({times:,})" for name, times in sorted(left_out.items())[:50])
            self.file_log.add("EAD017", f"these parts were left out: {counts}.")

    def save_reject(self, raw: bytes, rejects: Rejects) -> None:
        """Save the whole file, once: a unit cannot be read without those around it."""
        if self._whole_file:
            with self._whole_file.open("rb") as file:
                while block := file.read(1 << 20):
                    rejects.append("ead.xml", block)
            self._whole_file = None
