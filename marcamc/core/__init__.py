"""What every other layer needs: the record, findings, options, the report, inputs and outputs."""

__version__ = "0.1.0"
