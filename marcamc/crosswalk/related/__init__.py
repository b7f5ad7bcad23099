"""Read a main table with its child and look-up tables through a crosswalk."""
