"""SHAL, the Subject Headings Authority List of the Canada Department of Agriculture (Islam's coding).

`coding` parses master records, `expansion` does the editing that the paper describes, and `writer`
prints any vocabulary as the sorted, expanded list.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing

from marcamc.core.frames import Decoder, Frame
from marcamc.core.source import Source
from marcamc.core.text import head_text, lines
from marcamc.formats.base import Reader

_HEADING = re.compile(r"\s*sh[msqip]?[ \t]+\S", re.IGNORECASE)
_CODED = re.compile(r"\s*(?:sh[msqip]?|sa|xx|xr|x|ng|cn)[ \t]", re.IGNORECASE)


class ShalReader(Reader):
    parallel = True

    @staticmethod
    def detect(source: Source) -> bool:
        first = [line for line in head_text(source).split("\n", 200)[:200] if line.strip()]
        if not any(map(_HEADING.match, first)):
            return False
        coded = sum(1 for line in first if _CODED.match(line))
        return source.suffix == ".shal" or coded * (10 if _HEADING.match(first[0]) else 2) >= len(first)

    def frames(self) -> Iterator[Frame]:
        from marcamc.formats.vocabularies.shal.coding import ShalMapping, masters
        from marcamc.formats.vocabularies.shal.expansion import Expansion

        self._mapping = ShalMapping(self.options)
        self.companions += self._mapping.files
        log = self.file_log
        with closing(Expansion(log)) as expansion:
            for master in masters(lines(self.source, self.options.encoding, log), log):
                if master.fault:
                    yield Frame(master.place, master.raw, master.fault)
                else:
                    expansion.add(master)
            yield from expansion.frames()

    def decoder(self) -> Decoder:
        return self._mapping.decode
