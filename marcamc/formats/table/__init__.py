"""Any table: read through a crosswalk, and written one row a record."""
