"""Save a report as JSON, CSV or HTML."""
