"""EAD 2002 finding aids, one file a collection."""

from marcamc.formats.ead.writer import EadWriter

__all__ = ["EadWriter"]
