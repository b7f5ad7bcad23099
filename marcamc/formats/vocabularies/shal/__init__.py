"""SHAL, the Subject Headings Authority List of the Canada Department of Agriculture (Islam's coding).

`coding` parses master records, `expansion` does the editing that the paper describes, and `writer`
prints any vocabulary as the sorted, expanded list.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing

from marcamc.core.diagnostics import Log
from marcamc.core.frames import Decoder, Frame
from marcamc.core.source import Source
from marcamc.core.text import Line, head_text
from marcamc.formats.vocabularies.limit import ListReader

_HEADING = re.compile(r"\s*sh[msqip]?[ \t]+\S", re.IGNORECASE)
_OPENING = re.compile(r"\s*sh[msqip]?(?:[\s$]|$)", re.IGNORECASE)
_CODED = re.compile(r"\s*(?:sh[msqip]?|sa|xx|xr|x|ng|cn)[ \t]", re.IGNORECASE)


class ShalReader(ListReader):
    @staticmethod
    def detect(source: Source) -> bool:
        first = [line for line in head_text(source).split("\n", 200)[:200] if line.strip()]
        if not any(map(_HEADING.match, first)):
            return False
        coded = sum(1 for line in first if _CODED.match(line))
        return source.suffix == ".shal" or coded * (10 if _HEADING.match(first[0]) else 2) >= len(first)

    def opens_entry(self, line: Line, last_opening: Line | None) -> bool:
        return bool(_OPENING.match(line.text))

    def frames(self) -> Iterator[Frame]:
        from marcamc.formats.vocabularies.shal.coding import ShalMapping, masters
        from marcamc.formats.vocabularies.shal.expansion import Expansion
        from marcamc.formats.vocabularies.shal.findings import FindingsByLine

        self._mapping = ShalMapping(self.options)
        self.companions += self._mapping.files
        findings = FindingsByLine()
        log = Log(findings, self.file_log.tallies)
        with closing(findings), closing(Expansion(log)) as expansion:
            for master in masters(self.limited_lines(), log):
                if master.fault:
                    yield Frame(master.place, master.raw, master.fault)
                else:
                    expansion.add(master)
            yield from expansion.frames()
            self.file_findings.extend(findings)

    def decoder(self) -> Decoder:
        return self._mapping.decode
