"""Upgrade 1985 AMC records to today's MARC 21, and write today's records as AMC."""
