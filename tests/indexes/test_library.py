"""`marcamc.index`, called as a script would call it."""

import io
import re

import marcamc
from marcamc.cli.index import command
from marcamc.commands.index.registry import BOOKS, KINDS
from tests.support import SAMPLES, record


def test_an_index_goes_to_a_stream_and_its_entries_are_counted_by_kind(saved):
    stream = io.BytesIO()
    path = saved([record("001 1", "245 00 $aLedgers", "650 #0 $aWool", "650 #0 $aFlax")])
    result = marcamc.index(path, "titles,subjects", stream, form="csv")
    assert (result.entries, result.report.read) == ({"titles": 1, "subjects": 2}, 1)
    assert b"subjects,Flax,,1" in stream.getvalue()


def test_a_deck_is_listed_from_tables_that_have_their_own_crosswalk():
    source, stream = SAMPLES / "harbor-museum", io.BytesIO()
    result = marcamc.index(source, "deck-listing", stream, crosswalk="harbor-museum")
    assert result.entries == {"deck-listing": 12}


def test_the_help_lists_every_kind():
    listed = command.__doc__.split("\b")[1]
    assert re.sub(r"\S.*:|,", "", listed).split() == [*KINDS, *BOOKS]
