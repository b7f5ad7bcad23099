from hypothesis import given
from hypothesis import strategies as st

from marcamc.cataloguing.notes import FIELD_LIMIT, split_note
from marcamc.core.record import make_body, subfields

PIECES = st.sampled_from(["The mill burned. ", "Mr. A. Voss said so; ", "é", "漢字。", "word ", "x"])


def test_note_is_cut_between_sentences_not_after_an_initial():
    parts = split_note(make_body("2 ", [("3", "Box 1"), ("a", "Letters of A. B. Voss to his son. " * 700)]))
    assert len(parts) == 3
    assert all(
        part.startswith("2 \x1f3Box 1\x1faLetters") and part.rstrip().endswith("son.") for part in parts
    )


@given(st.lists(st.tuples(st.sampled_from("abc"), PIECES, st.integers(1, 12_000)), min_size=1, max_size=3))
def test_parts_fit_and_hold_the_whole_text_under_its_codes(runs):
    given_parts = [(code, (piece * times)[:25_000]) for code, piece, times in runs]
    parts = split_note(make_body("  ", given_parts))

    def letters(coded):
        return "".join(code + code.join(text.replace(" ", "")) for code, text in coded)

    assert all(len(part.encode()) < FIELD_LIMIT and subfields(part) for part in parts)
    assert letters(pair for part in parts for pair in subfields(part)) == letters(given_parts)
