"""The definitions of the kinds: each is a function from a record, or a vocabulary, to its entries."""
