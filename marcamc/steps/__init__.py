"""Changes that are made to each record between the reader and the writer."""
