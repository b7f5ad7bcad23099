"""URBANDOC: its input cards, and the library print of its master file.

`preedit` checks a document's cards and `printout` reads the print; both give a `sheet.Sheet`.
`mapping` turns a sheet into MARC, and `builder` turns MARC into one.
"""

from marcamc.formats.decks.urbandoc.deck import CardReader, CardWriter
from marcamc.formats.decks.urbandoc.print_writer import PrintWriter
from marcamc.formats.decks.urbandoc.printout import PrintReader

__all__ = ["CardReader", "CardWriter", "PrintReader", "PrintWriter"]
