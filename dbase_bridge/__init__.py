"""dBASE tables, memos and code pages. Knows nothing of MARC."""
