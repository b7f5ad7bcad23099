"""Update a vocabulary: `rules` and `coded` read the changes, and `editor` keeps the references whole."""
