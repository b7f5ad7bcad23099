"""The command line. A command parses its options, calls the library and prints."""
