"""The public function `cluster`, and the sheet that it writes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import BinaryIO, Unpack

from marcamc.cataloguing.filing import filing
from marcamc.commands.cluster.forms import Form, count_forms, headings_of
from marcamc.commands.cluster.persons import cluster_persons
from marcamc.commands.cluster.phrases import cluster_phrases
from marcamc.commands.cluster.spelling import Speller
from marcamc.commands.start import ReadOptions, start
from marcamc.core.diagnostics import MarcamcError, nearest, quote
from marcamc.core.outputs import Output, extension_of, is_standard_output
from marcamc.core.report import Report
from marcamc.core.spreadsheet import write_sheet
from marcamc.pipeline.inputs import Inputs
from marcamc.pipeline.run import Run
from marcamc.vocabulary.access_points import BODY, KIND_NAMES, MEETING, PERSON
from marcamc.vocabulary.variants import COLUMNS


@dataclass(frozen=True)
class Cluster:
    """The forms that are taken for one heading."""

    kind: str
    """`person`, `body`, `topic`, `place` and so on."""
    preferred: Form
    """The proposed form."""
    variants: tuple[Form, ...]
    """The others, commonest first."""

    @property
    def forms(self) -> tuple[Form, ...]:
        return self.preferred, *self.variants


@dataclass(frozen=True)
class Clustering:
    """The result of `cluster`."""

    report: Report
    headings: int
    """How many distinct forms were compared."""
    clusters: list[Cluster]
    """By kind, and then in the filing order of their proposed forms."""

    @property
    def variants(self) -> int:
        return sum(len(found.variants) for found in self.clusters)


def cluster(
    inputs: Inputs, output: Output = None, *, kinds: str | Iterable[str] = (), **options: Unpack[ReadOptions]
) -> Clustering:
    """Find variant forms of names and subjects, of all kinds or of `kinds`. No record is changed.

    With an `output`, write them as a sheet to review (.csv or .xlsx), which then serves as `authority`.
    """
    wanted = _kinds(kinds)
    if extension_of(output) not in ("", ".csv", ".xlsx") and not hasattr(output, "write"):
        raise MarcamcError("RUN003", "the sheet is written as .csv or .xlsx.", file=str(output))
    with start("cluster", options) as run:
        listed = run.listed(inputs)
        stream = None
        if output is not None:
            path = run.output_path(output)
            stream = run.outputs.file(path)
            run.report.output = None if is_standard_output(path) else path
        forms = count_forms(run.map(listed, headings_of, parallel=True), wanted)
        if run.report.written and not forms:
            run.log.add("CLU003", "no record has a name or a subject" + (" of that kind." if kinds else "."))
        clusters = list(find_clusters(forms, run))
        if stream:
            _write(clusters, stream, run, as_workbook=extension_of(output) == ".xlsx")
    return Clustering(run.report, sum(map(len, forms.values())), clusters)


def _kinds(given: str | Iterable[str]) -> list[str]:
    texts = [given] if isinstance(given, str) else given
    names = [name.strip().lower() for text in texts for name in text.split(",")]
    for name in names:
        if name not in KIND_NAMES.values():
            problem = f"there is no kind of heading {quote(name)}. {nearest(name, KIND_NAMES.values())}"
            raise MarcamcError("RUN003", problem, value=name)
    return [kind for kind, name in KIND_NAMES.items() if name in names or not names]


def find_clusters(forms: dict[str, list[Form]], run: Run) -> Iterator[Cluster]:
    speller = Speller((form.text for own in forms.values() for form in own), run.monitor.check)
    for kind, own in forms.items():
        run.monitor.check()
        if kind == PERSON:
            found = cluster_persons(own, speller)
        else:
            found = cluster_phrases(own, speller, are_bodies=kind in (BODY, MEETING))
        clusters = [Cluster(KIND_NAMES[kind], best, tuple(others)) for best, *others in found]
        yield from sorted(clusters, key=lambda each: (filing(each.preferred.text), each.preferred.text))


def _write(clusters: list[Cluster], stream: BinaryIO, run: Run, *, as_workbook: bool) -> None:
    rows = (_row(found, variant) for found in clusters for variant in found.variants)
    write_sheet(stream, COLUMNS, rows, run.options.now(), as_workbook=as_workbook)


def _row(found: Cluster, variant: Form) -> list[str]:
    best = found.preferred
    counts = str(variant.count), str(best.count)
    return [variant.text, best.text, *counts, found.kind, variant.reason, variant.example, best.marc]
