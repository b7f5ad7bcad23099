"""`marcamc index`."""

from pathlib import Path
from typing import Annotated

import typer

import marcamc
from marcamc.cli.console import conclude
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, OutputOption, with_options
from marcamc.core.diagnostics import plural


def _file(flag: str, help: str) -> object:
    return typer.Option(flag, metavar="FILE", help=help)


@with_options("input")
def command(
    inputs: InputsArgument,
    kind: Annotated[
        list[str] | None,
        typer.Option("--kind", metavar="KIND", help="What to make. Repeat it, or list several with commas."),
    ] = None,
    output: OutputOption = None,
    form: Annotated[
        str | None,
        typer.Option("--to", metavar="text|csv|html", help="The form, if OUT's extension does not say."),
    ] = None,
    title: Annotated[
        str | None, typer.Option("--title", metavar="TEXT", help="A title for the whole.")
    ] = None,
    since: Annotated[
        Path | None,
        _file(
            "--since",
            "Mark as new the records that this earlier file lacks; for a supplement, the earlier edition.",
        ),
    ] = None,
    stop_list: Annotated[
        Path | None, _file("--stop-list", "Words to leave out of kwoc. Default: English.")
    ] = None,
    captions: Annotated[
        Path | None, _file("--captions", "A class number and its caption on each line.")
    ] = None,
    definitions: Annotated[
        Path | None, _file("--definitions", "Your own kinds, in TOML. Without --kind, all are made.")
    ] = None,
    portion: Annotated[
        str | None,
        typer.Option("--portion", metavar="subject|geographic", help="Only this part of a vocabulary."),
    ] = None,
    part_c_from: Annotated[
        int | None,
        typer.Option("--part-c-from", metavar="N", help="The first number in Part C; 0 gives none."),
    ] = None,
    *,
    options: Keywords,
) -> None:
    """Print indexes, listings or cards from records in any format.

    Several inputs make one cumulation, and several kinds make one book. With --authority, subject indexes get
    its see and see-also references. The kinds:

    \b
    Any records:  authors, principal-authors, kwoc, spindex, leading-terms,
                  titles, subjects, by-number, by-author, by-class
    URBANDOC:     main-listing, major-subjects, personal-names, corporate-names,
                  consultants, significant-titles, project-numbers, places,
                  statutes, inverted-summary, inverted-detail, segment-counts,
                  deck-listing, retrieval-report
    ABC-Clio:     part-a, part-b, part-c, author-index, book-titles, reviewers,
                  periodicals
    Vocabularies: headings, cards, permuted, thesaurus, supplement,
                  thesaurus-counts
    Books:        input-index, part-d

    \b
    marcamc index deck.txt --kind kwoc
    marcamc index papers.mrc --kind by-number,authors,subjects --title "Guide to the papers" -o guide.html
    """
    with showing_progress() as progress:
        result = marcamc.index(
            inputs,
            kind or [],
            output,
            form=form,
            title=title,
            since=since,
            stop_list=stop_list,
            captions=captions,
            definitions=definitions,
            portion=portion,
            part_c_from=part_c_from,
            progress=progress,
            **options,
        )
    report, entries = result.report, plural(sum(result.entries.values()), "entry", "entries")
    counts = f"{plural(report.read, 'record')} read, {report.written:,} indexed, {report.rejected:,} rejected"
    conclude(report, f"{counts}; {entries}{f' written to {output}' if output else ''}.")
