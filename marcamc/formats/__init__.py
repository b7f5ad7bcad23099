"""Readers and writers. `registry` lists them, and `base` says what they must do."""
