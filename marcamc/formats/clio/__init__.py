"""ABC-Clio's entries (Falk, 1980), as keyboarded text and as a sheet of entry forms."""

from marcamc.formats.clio.form import FormReader, FormWriter
from marcamc.formats.clio.keyboarded import EntryReader, EntryWriter

__all__ = ["EntryReader", "EntryWriter", "FormReader", "FormWriter"]
