"""The printed URBANDOC thesaurus, as typed or as scanned.

`legend` parses a line, `entries` gathers lines into entries, `references` joins the entries up
as MARC has them, and `writer` prints any vocabulary in this form.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import closing

from marcamc.core.frames import Decoder, Frame
from marcamc.core.source import Source
from marcamc.core.text import Line, head_text
from marcamc.formats.vocabularies.limit import ListReader

_DESCRIPTOR = re.compile(r"\s*(?:- )?B\s+[*#•=-]\s?\S")
_OPENING = re.compile(r"\s*(?:- )?S\s+\S")
_KEYED = re.compile(r"\s*(?:- )?(?:[BSFUDRCMOP]|USE)\s")
_ANY_OPENING = re.compile(r"\s*(?:- )?([BS])\s+(?!.*\(CONT)\S")
_TOTAL = re.compile(r"^\s*TOTAL TAPE RECORDS PRINTED", re.MULTILINE)


class ThesaurusReader(ListReader):
    @staticmethod
    def detect(source: Source) -> bool:
        head = head_text(source)
        first = [line for line in head.split("\n", 600)[:600] if line.strip()]
        if not first:
            return False
        keyed = sum(1 for line in first if _KEYED.match(line))
        if any(map(_DESCRIPTOR.match, first)):
            opens = _DESCRIPTOR.match(first[0]) or _OPENING.match(first[0])
            return keyed * (10 if opens else 2) >= len(first)
        return bool(_OPENING.match(first[0]) and (keyed == len(first) or _TOTAL.search(head)))

    def opens_entry(self, line: Line, last_opening: Line | None) -> bool:
        """An S line opens one unless it is indented under the last. A continuation opens none."""
        found = _ANY_OPENING.match(line.text)
        if not found or found[1] == "B" or last_opening is None:
            return bool(found)
        return _indent(line) <= _indent(last_opening)

    def frames(self) -> Iterator[Frame]:
        from marcamc.formats.vocabularies.thesaurus.entries import ListingParser
        from marcamc.formats.vocabularies.thesaurus.legend import ThesaurusMapping
        from marcamc.formats.vocabularies.thesaurus.references import Thesaurus

        self._mapping = ThesaurusMapping(self.options)
        self.companions += self._mapping.files
        log = self.file_log
        with closing(ListingParser(log)) as reader, closing(Thesaurus(log)) as thesaurus:
            for entry in reader.entries(self.limited_lines()):
                if isinstance(entry, Frame):
                    yield entry
                else:
                    thesaurus.add(entry)
            yield from thesaurus.frames()
            reader.account(thesaurus.counts)

    def decoder(self) -> Decoder:
        return self._mapping.decode


def _indent(line: Line) -> int:
    spread = line.text.expandtabs()
    return len(spread) - len(spread.lstrip())
