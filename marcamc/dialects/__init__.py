"""Upgrade 1985 AMC records to today's MARC 21, and write today's records as AMC."""

from marcamc.dialects.downgrading import downgrade
from marcamc.dialects.upgrading import upgrade
from marcamc.options import Options
from marcamc.pipeline.job import Step

__all__ = ["dialect_step", "downgrade", "upgrade"]


def dialect_step(options: Options) -> Step:
    """The step behind `--dialect`."""
    return downgrade if options.dialect == "amc" else upgrade
