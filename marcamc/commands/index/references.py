"""Merge a vocabulary's see and see-also references into the subject indexes.

As at ABC-Clio, a reference to a term that the index lacks is left out.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing

from marcamc.cataloguing.filing import sort_key
from marcamc.cataloguing.marks import italic, link
from marcamc.commands.index.book import Book, BookSection
from marcamc.commands.index.entries import IndexEntry
from marcamc.commands.index.kinds.vocabulary import printed
from marcamc.core.diagnostics import Log
from marcamc.pipeline.run import Run
from marcamc.steps.vocabulary_file import entries_in
from marcamc.vocabulary.headings import Heading
from marcamc.vocabulary.listing import Listed, listing
from marcamc.vocabulary.model import EARLIER, LATER, NARROWER, RELATED, SEE, SEE_ALSO
from marcamc.vocabulary.network import Network

# A reference stands after the heading's own numbers and before the lines under it.
_SEE, _SEE_ALSO = "\x01\x01", "\x01\x02"


def merge_references(book: Book, run: Run) -> None:
    sections = [section for section in book.sections if section.kind.subjects]
    if not run.options.authority or not sections:
        return
    with closing(Network()) as network:
        for entry in entries_in(run, Log()):  # the authority step reports its faults
            network.add(entry)
        for section in sections:
            section.note_headings()
            for listed in listing(network):
                section.add(_references(listed, section))
    book.flush()


def _references(listed: Listed, section: BookSection) -> Iterator[IndexEntry]:
    if listed.heading.is_subdivision:
        return
    heading = printed(listed.heading)
    if see := _present(listed.named(SEE), section):
        found = section.find(heading, exactly=True)
        # A form that records still use as a heading is not a dead end.
        text = f"{italic('see also' if found else 'see')} {see}"
        yield IndexEntry(found or sort_key(heading), heading, _SEE, text)
    # References lead down and across: by custom, an index does not refer up to a broader term.
    others = listed.named(SEE_ALSO, NARROWER, RELATED, EARLIER, LATER)
    if others and section.find(heading) and (also := _present(others, section)):
        head = section.find(heading, exactly=True) or sort_key(heading)
        yield IndexEntry(head, heading, _SEE_ALSO, f"{italic('see also')} {also}")


def _present(targets: list[Heading], section: BookSection) -> str:
    found = {head: text for text in map(printed, targets) if (head := section.find(text))}
    return "; ".join([link(found[head], head) for head in sorted(found)])
