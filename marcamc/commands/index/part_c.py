"""Number the articles and books of ABC-Clio's Part C, in the order of print (Falk's Figure 5).

A dissertation was keyed with its number. The count goes on from that, and passes over any number in use.
"""

from __future__ import annotations

import re
from contextlib import closing

from marcamc.commands.index.book import Book, BookSection
from marcamc.core.scratch import DiskMap

_ENTRY_NUMBER = re.compile(r"([0-9]{1,3})([ABC]):([0-9]{1,9})")
"""The volume, the part and the number in it."""


def number_part_c(book: Book, section: BookSection, first: int) -> None:
    """Give a second number to each record that has one of Part A or B. Each volume is counted apart."""
    following: dict[str, int] = {}
    with closing(DiskMap[None]()) as taken:
        for _, number in section.records():
            if keyed := _ENTRY_NUMBER.fullmatch(number):
                taken.add(f"{keyed[1]}{keyed[2]}:{int(keyed[3])}")
        for record, number in section.records():
            if not (keyed := _ENTRY_NUMBER.fullmatch(number)):
                continue
            volume, part, serial = keyed.groups()
            count = following.get(volume, first)
            if part == "C":
                following[volume] = max(count, int(serial))
                continue
            while f"{volume}C:{count}" in taken:
                count += 1
            book.give_second_number(record, f"{volume}C:{count}")
            following[volume] = count + 1
