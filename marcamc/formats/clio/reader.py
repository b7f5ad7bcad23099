"""The base of both ABC-Clio readers."""

from marcamc.core.diagnostics import quote
from marcamc.core.options import Options
from marcamc.core.scratch import DiskMap
from marcamc.core.source import Source
from marcamc.formats.base import Reader


class ClioReader(Reader):
    parallel = True

    def __init__(self, source: Source, options: Options) -> None:
        from marcamc.formats.clio.mapping import EntryMapping

        super().__init__(source, options)
        self.mapping = EntryMapping(options)
        self.companions += self.mapping.files
        self._places = DiskMap[str]()

    def check_number(self, number: str, place: str, row: int | None = None) -> None:
        """Report an entry number that an earlier entry has."""
        if (number := number.strip(" .")) and not self._places.add(number, place):
            problem = f"{quote(number)} is also the number of the entry at {self._places.get(number)}"
            self.log.add("CLO005", f"{problem}; both are kept.", row=row, value=number)

    def close(self) -> None:
        self._places.close()
