"""Enter and correct records one at a time: the form model, and saving what was typed."""
