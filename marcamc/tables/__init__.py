"""Tables of any kind (dBASE, CSV, Excel) behind one interface, as rows of text."""
