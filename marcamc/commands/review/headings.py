"""Find a review's clusters of variant headings, and the rows that have each form."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from marcamc.commands.cluster.command import find_clusters
from marcamc.commands.cluster.forms import Form, Heading, count_forms, headings_of
from marcamc.commands.review.items import Place, Variant
from marcamc.commands.review.store import ItemStore
from marcamc.core.diagnostics import Log, MarcamcError
from marcamc.core.record import Record
from marcamc.core.scratch import Spool
from marcamc.pipeline.run import Run
from marcamc.vocabulary.access_points import CLOSING_MARKS, KIND_NAMES, form_key

MAX_HEADINGS = 100_000
"""Distinct headings are compared in memory, so a review of more lists no variants."""

PlacedHeadings = tuple[Place, list[Heading]]


def placed_headings(record: Record, log: Log) -> PlacedHeadings:
    """The task of the reading."""
    table, row = record.rows[0] if record.rows else (None, None)
    location = "" if row else f"{record.file}, {record.place}"
    _, headings = headings_of(record, log)
    return Place(table, row, None, record.number, location), headings


def add_clusters(records: Iterable[PlacedHeadings], run: Run, store: ItemStore) -> None:
    """Read all the records, and store their clusters."""
    spool: Spool[PlacedHeadings] = Spool()
    spool.extend(records)
    try:
        forms = count_forms((("", headings) for _, headings in spool), KIND_NAMES, MAX_HEADINGS)
    except MarcamcError as too_many:
        run.log.add("COR008", f"no variants were looked for, since {too_many.diagnostic.message}")
        return
    ids: dict[tuple[str, str], tuple[str, str]] = {}
    """For each form in a cluster, the ids under which its rows are stored."""
    for kind, own in _clusters(forms, run):
        cluster = store.add_cluster(
            kind, [Variant(form.text, form.count, form.reason, form.marc, []) for form in own]
        )
        for index, form in enumerate(own):
            ids[kind, form.text.rstrip(CLOSING_MARKS)] = cluster, store.form_id(cluster, index)
    store.add_places(
        (id, place)
        for place, headings in (spool if ids else ())
        for kind, text, _ in headings
        for id in ids.get((KIND_NAMES[kind], text.rstrip(CLOSING_MARKS)), ())
    )


def _clusters(forms: dict[str, list[Form]], run: Run) -> Iterator[tuple[str, list[Form]]]:
    """Yield each cluster's kind and forms, less the variants that the corrections keep apart."""
    corrections = run.options.loaded_corrections
    headings = corrections.of_type("heading") if corrections else ()
    kept = {(own.kind, form_key(own.was)) for own in headings if form_key(own.was) == form_key(own.now)}
    for found in find_clusters(forms, run):
        variants = [
            form
            for form in found.variants
            if kept.isdisjoint((kind, form_key(form.text)) for kind in (found.kind, ""))
        ]
        if variants:
            yield found.kind, [found.preferred, *variants]
