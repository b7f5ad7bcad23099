"""EAD finding aids: EAD 2002 and EAD3 are read, and EAD 2002 is written, one file a collection."""
