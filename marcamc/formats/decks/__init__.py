"""Decks of 80-column cards: BIBLO and URBANDOC."""
