"""Bring old catalogue data into MARC and back without losing any of it.

The names in `__all__` are the public interface. Each is imported on first use, so that a script or a
command loads only what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from marcamc.core import __version__ as __version__

if TYPE_CHECKING:
    from marcamc.cataloguing.guide import FieldGuide, FieldGuideEntry, field_guide
    from marcamc.commands.browse.command import BrowsedRecord, Browser, browse
    from marcamc.commands.browse.findings import Findings
    from marcamc.commands.browse.query import query_for
    from marcamc.commands.browse.tree import Tree
    from marcamc.commands.catalogue.catalogue import Catalogue
    from marcamc.commands.catalogue.results import (
        CatalogueRecord,
        Page,
        RecordSummary,
        Saved,
        Subject,
        TableRows,
        UnknownEntryType,
    )
    from marcamc.commands.cluster.command import Cluster, Clustering, cluster
    from marcamc.commands.code_pages import CodePageComparison, compare_code_pages
    from marcamc.commands.convert import Records, convert, read, write
    from marcamc.commands.dedupe import Deduplication, dedupe
    from marcamc.commands.diff import Comparison, Difference, diff
    from marcamc.commands.draft.command import Draft, draft
    from marcamc.commands.edit.choices import EditTask, RuleChoice
    from marcamc.commands.edit.command import Edit, edit
    from marcamc.commands.entry.form import RecordForm
    from marcamc.commands.entry.replacing import Replacement, replace_records
    from marcamc.commands.entry.terms import Term, Vocabulary, shal_change
    from marcamc.commands.identify import Identity, identify
    from marcamc.commands.index.command import Index, index
    from marcamc.commands.inspect import Inspection, inspect
    from marcamc.commands.preview import Preview, TableRow, preview
    from marcamc.commands.review.command import Review, review
    from marcamc.commands.review.items import ReviewItem
    from marcamc.commands.samples import Samples, sample_tables
    from marcamc.commands.search.command import Batch, Hits, search, search_batch
    from marcamc.commands.search.requests import SearchRequest
    from marcamc.commands.start import ReadOptions, WriteOptions
    from marcamc.commands.table_view import TableView, ValueCounts, view_table
    from marcamc.commands.update.changes import Change
    from marcamc.commands.update.command import Update, update
    from marcamc.commands.validate.command import validate
    from marcamc.core.corrections.entry import Correction
    from marcamc.core.corrections.file import Corrections, CorrectionsError
    from marcamc.core.diagnostics import Cancelled, Diagnostic, MarcamcError
    from marcamc.core.report import Report
    from marcamc.crosswalk.editor.editor import CrosswalkEditor
    from marcamc.crosswalk.loading import Crosswalk, CrosswalkError
    from marcamc.guess.sending import send_column
    from marcamc.pipeline.progress import Progress

_MODULES = {
    "cataloguing.guide": ("FieldGuide", "FieldGuideEntry", "field_guide"),
    "commands.browse.command": ("BrowsedRecord", "Browser", "browse"),
    "commands.browse.findings": ("Findings",),
    "commands.browse.query": ("query_for",),
    "commands.browse.tree": ("Tree",),
    "commands.catalogue.catalogue": ("Catalogue",),
    "commands.catalogue.results": (
        "CatalogueRecord",
        "Page",
        "RecordSummary",
        "Saved",
        "Subject",
        "TableRows",
        "UnknownEntryType",
    ),
    "commands.cluster.command": ("Cluster", "Clustering", "cluster"),
    "commands.code_pages": ("CodePageComparison", "compare_code_pages"),
    "commands.convert": ("Records", "convert", "read", "write"),
    "commands.dedupe": ("Deduplication", "dedupe"),
    "commands.diff": ("Comparison", "Difference", "diff"),
    "commands.draft.command": ("Draft", "draft"),
    "commands.edit.choices": ("EditTask", "RuleChoice"),
    "commands.edit.command": ("Edit", "edit"),
    "commands.identify": ("Identity", "identify"),
    "commands.entry.form": ("RecordForm",),
    "commands.entry.replacing": ("Replacement", "replace_records"),
    "commands.entry.terms": ("Term", "Vocabulary", "shal_change"),
    "commands.index.command": ("Index", "index"),
    "commands.inspect": ("Inspection", "inspect"),
    "commands.preview": ("Preview", "TableRow", "preview"),
    "commands.samples": ("Samples", "sample_tables"),
    "guess.sending": ("send_column",),
    "commands.review.command": ("Review", "review"),
    "commands.review.items": ("ReviewItem",),
    "commands.search.command": ("Batch", "Hits", "search", "search_batch"),
    "commands.search.requests": ("SearchRequest",),
    "commands.table_view": ("TableView", "ValueCounts", "view_table"),
    "commands.update.changes": ("Change",),
    "commands.update.command": ("Update", "update"),
    "crosswalk.editor.editor": ("CrosswalkEditor",),
    "crosswalk.loading": ("Crosswalk", "CrosswalkError"),
    "commands.start": ("ReadOptions", "WriteOptions"),
    "commands.validate.command": ("validate",),
    "core.corrections.entry": ("Correction",),
    "core.corrections.file": ("Corrections", "CorrectionsError"),
    "core.diagnostics": ("Cancelled", "Diagnostic", "MarcamcError"),
    "core.report": ("Report",),
    "pipeline.progress": ("Progress",),
}

__all__ = [
    "Batch",
    "BrowsedRecord",
    "Browser",
    "Cancelled",
    "Catalogue",
    "CatalogueRecord",
    "Change",
    "Cluster",
    "Clustering",
    "CodePageComparison",
    "Comparison",
    "Correction",
    "Corrections",
    "CorrectionsError",
    "Crosswalk",
    "CrosswalkEditor",
    "CrosswalkError",
    "Deduplication",
    "Diagnostic",
    "Difference",
    "Draft",
    "Edit",
    "EditTask",
    "FieldGuide",
    "FieldGuideEntry",
    "Findings",
    "Hits",
    "Identity",
    "Index",
    "Inspection",
    "MarcamcError",
    "Page",
    "Preview",
    "Progress",
    "ReadOptions",
    "RecordForm",
    "RecordSummary",
    "Records",
    "Replacement",
    "Report",
    "Review",
    "ReviewItem",
    "RuleChoice",
    "Samples",
    "Saved",
    "SearchRequest",
    "Subject",
    "TableRow",
    "TableRows",
    "TableView",
    "Term",
    "Tree",
    "UnknownEntryType",
    "Update",
    "ValueCounts",
    "Vocabulary",
    "WriteOptions",
    "browse",
    "cluster",
    "compare_code_pages",
    "convert",
    "dedupe",
    "diff",
    "draft",
    "edit",
    "field_guide",
    "identify",
    "index",
    "inspect",
    "preview",
    "query_for",
    "read",
    "replace_records",
    "review",
    "sample_tables",
    "search",
    "search_batch",
    "send_column",
    "shal_change",
    "update",
    "validate",
    "view_table",
    "write",
]


if not TYPE_CHECKING:  # or a type checker would take any misspelt name

    def __getattr__(name: str) -> Any:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(import_module(f"marcamc.{module}"), name)
        raise AttributeError(f"module 'marcamc' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
