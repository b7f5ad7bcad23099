"""`marcamc draft`: a crosswalk for publishing a table, a workbook or a folder of tables."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal, Unpack

from marcamc.commands.draft.destination import output_flags, report_needs
from marcamc.commands.draft.layout import LayoutDraft, layout_draft
from marcamc.commands.draft.progress import Profiler
from marcamc.commands.draft.text import DraftText, is_untouched
from marcamc.commands.identify import table_files
from marcamc.commands.start import ReadOptions, start
from marcamc.commands.table_view import view_table
from marcamc.core.diagnostics import Log, MarcamcError, Unreadable, in_words, plural
from marcamc.core.documents import SIZE_LIMIT
from marcamc.core.options import Options
from marcamc.core.outputs import Output, is_standard_output
from marcamc.core.report import Report
from marcamc.core.source import Input, Source
from marcamc.crosswalk.loading import Crosswalk
from marcamc.formats.table.readers import TableReader
from marcamc.guess import privacy
from marcamc.guess.copies import add_own_copies
from marcamc.guess.fields import UNTITLED, add_fields
from marcamc.guess.findings import (
    about,
    doubt_codes,
    doubt_header,
    doubt_years,
    report_placeholders,
    report_tree,
)
from marcamc.guess.guesses import Guesses
from marcamc.guess.hierarchy import guess_table
from marcamc.guess.joins import Joins
from marcamc.guess.material import material_of
from marcamc.guess.parts import Part, find_parts
from marcamc.guess.plan import Plan
from marcamc.guess.profile import Profile
from marcamc.guess.relations import are_twins, find_relations, main_table, profiles_in
from marcamc.pipeline.inputs import as_list, open_reader
from marcamc.pipeline.run import Run
from marcamc.steps.destinations.koha import check_codes
from marcamc.tables.registry import SUFFIXES

MAX_NEIGHBOURS = 200
"""How many tables beside a named one are looked at for relations."""
NEIGHBOUR_BYTES, NEIGHBOUR_RATIO = 50_000_000, 20
"""Together they may have that many bytes, or that many times its size."""


@dataclass
class Draft:
    report: Report
    text: str
    """The crosswalk as TOML, with the reason for each guess."""
    command: str
    """The command line that converts with it."""
    table: str
    """The main table's file, and its sheet if it has one."""
    columns: list[str]
    placed: list[str]
    """Those of the main table's `columns` that go into the records."""
    left_out: list[str]
    """The columns that are not published. One of a joined table is `TABLE.COLUMN`."""
    joined: list[str]
    """The names of the other tables that it uses."""
    is_layout: bool = False
    """True for the layout file of one of Zboray's databases, which is no `crosswalk`."""

    @cached_property
    def crosswalk(self) -> Crosswalk:
        return Crosswalk.loads(self.text, "the draft")


class DraftOptions(ReadOptions, total=False):
    destination: Literal["archivesspace", "atom", "koha"] | None
    library: str | None
    item_type: str | None


def draft(
    source: Input, output: Output = None, *, force: bool = False, **options: Unpack[DraftOptions]
) -> Draft:
    """Draft a crosswalk for a table, a workbook or a folder of tables, and write it to `output` if given.

    For tables in one of Zboray's layouts it drafts a layout file. A file that has been edited is
    replaced only with `force`.
    """
    with start("draft", {**options, "force": force}) as run:
        check_codes(run.options)
        layout = layout_draft(run, source)
        profiles, main = ([], None) if layout else _read(run, source)
        run.protect(path for profile in profiles for path in profile.table.files)
        path = run.output_path(output)
        stream = None if output is None else run.outputs.file(path)
        if path and not is_standard_output(path) and not force:
            _refuse_edited(path)
        command = _command(source, path, "--layout" if layout else "--crosswalk")
        result = _of_layout(run, layout, command) if layout else _draft(run, profiles, main, command)
        if stream is not None:
            stream.write(result.text.encode())
            stream.flush()
    return result


def _of_layout(run: Run, layout: LayoutDraft, command: str) -> Draft:
    command = f"{command} {output_flags(run.options, is_hierarchy=False)} --report report.html"
    columns = layout.columns, layout.placed, layout.left_out
    return Draft(run.report, layout.text(command), command, layout.table, *columns, layout.joined, True)


def _draft(run: Run, profiles: list[Profile], main: Profile | None, command: str) -> Draft:
    was_chosen = main is None
    main, parts, profiles = _take_parts(profiles, main)
    relations = find_relations(profiles)
    main = main or main_table(profiles, relations)
    guesses = guess_table(main, is_top=bool(parts))

    plan = Plan([word for profile in profiles for word in profile.placeholders], _source(main, run.options))
    joins = Joins(plan, guesses, relations)
    joins.add_code_tables()
    if not guesses.tree:
        guesses.material, guesses.evidence = material_of(guesses)
    add_fields(plan, guesses)
    joins.add_children(run.options)
    add_own_copies(plan, guesses, run.options)
    report_needs(run.log, run.options, plan, guesses)
    flags = output_flags(run.options, is_hierarchy=bool(guesses.tree))
    command = f"{command} {flags} --report report.html"
    joined = [join.guesses for join in joins.joins] + [part.guesses for part in parts]
    _set_nulls(plan, [guesses, *joined])

    # A folder's other files are worth a word only if the folder was asked for, or they are related.
    others = [p for p in profiles if was_chosen or p.table.path == main.table.path or p in joins.left]
    text = DraftText(plan, guesses, joins, others)
    _report(run.log, text, joins, guesses)
    text.parts = [_part_text(part, plan.for_part(), run.log) for part in parts]
    return Draft(
        run.report,
        text.text(command),
        command,
        main.title,
        columns=[column.name for column in main.columns],
        placed=_placed(plan, guesses),
        left_out=[own.name(guess) for own in (text, *text.parts) for guess in own.unpublished()],
        joined=[table.profile.name for table in joined],
    )


def _take_parts(
    profiles: list[Profile], main: Profile | None
) -> tuple[Profile | None, list[Part], list[Profile]]:
    """The main table if it is known, the tables of its parts, and all tables but those."""
    main, parts = find_parts(profiles, main) or (main, [])
    taken = [part.guesses.profile for part in parts]
    return main, parts, [profile for profile in profiles if profile not in taken]


def _set_nulls(plan: Plan, tables: list[Guesses]) -> None:
    if nulls := {word.casefold(): word for table in tables for word in table.placeholders}:
        plan.source["null"] = sorted(nulls.values())
        plan.nulls += nulls.values()


def _placed(plan: Plan, guesses: Guesses) -> list[str]:
    placed = [guess.name for guess in guesses.all if plan.uses(guess) and not guess.table]
    return placed + [column.name for column in guesses.tree.columns] if guesses.tree else placed


def _part_text(part: Part, plan: Plan, log: Log) -> DraftText:
    add_fields(plan, part.guesses)
    log.add("HIE010", f"{part.reason}.", **about(part.guesses.profile))
    joins = Joins(plan, part.guesses, [])
    text = DraftText(plan, part.guesses, joins, [], part)
    _report(log, text, joins, part.guesses)
    return text


def _read(run: Run, given: Input) -> tuple[list[Profile], Profile | None]:
    """The profiles of all the tables in question, and that of the main one if the user named it."""
    (named,) = as_list(given)
    options, path = run.options, Source(named).path
    profiler = Profiler(run.monitor)
    if path and path.is_dir():
        return _read_folder(run, path, profiler), None
    with open_reader(named, options) as (format, reader):
        if not isinstance(reader, TableReader):
            raise Unreadable(
                "DRF010", f"is in the format {format.name}, which needs no draft.", file=reader.source.name
            )
        main = profiler.profile(reader.table, include_deleted=options.include_deleted)
        is_copy = main.table.path != path  # of a pipe or a .gz, which has nothing beside it
        run.report.extend(found for found in reader.file_findings if is_copy or found.code != "SHT030")
    if path is None or is_copy:
        return [main], main
    if sheet := main.table.facts.get("sheet"):
        others = profiler.each(profiles_in(path, options, Log(), but=sheet))
        return [main, *others], main if options.sheet or options.header_row or not others else None
    beside = (profile for file in sorted(_neighbours(path)) for profile in profiles_in(file, options, Log()))
    return [main, *profiler.each(beside)], main


def _read_folder(run: Run, folder: Path, profiler: Profiler) -> list[Profile]:
    options = run.options
    if options.sheet or options.separator or options.header_row:
        problem = "--sheet, --separator and --header-row are for one table. Name it, and not its folder."
        raise MarcamcError("RUN003", problem)
    profiles = profiler.each(p for file in table_files(folder) for p in profiles_in(file, options, run.log))
    if not profiles:
        for file in table_files(folder)[:1]:  # it cannot be read, and its reader says why
            view_table(file).close()
        raise Unreadable(
            "DRF010", f"is a folder with no table in it ({', '.join(SUFFIXES)}).", file=str(folder)
        )
    return profiles


def _neighbours(path: Path) -> Iterator[Path]:
    """Tables of the same kind beside this one, the smallest first, as far as the limits allow."""
    beside = [
        f
        for f in table_files(path.parent)
        if f.suffix.lower() == path.suffix.lower() and not f.samefile(path)
    ]
    room = max(NEIGHBOUR_BYTES, NEIGHBOUR_RATIO * path.stat().st_size)
    for file in sorted(beside, key=lambda file: file.stat().st_size)[:MAX_NEIGHBOURS]:
        room -= file.stat().st_size
        if room >= 0:
            yield file


def _refuse_edited(output: Path) -> None:
    size = output.stat().st_size if output.is_file() else 0
    if size and (size > SIZE_LIMIT or not is_untouched(output.read_text("utf-8", "replace"))):
        raise MarcamcError("DRF011", "exists and is no untouched draft, so it is kept.", file=str(output))


def _source(main: Profile, options: Options) -> dict[str, object]:
    path = main.table.path
    is_plain = path.suffix.lower() == ".dbf" and "." not in path.stem
    source: dict[str, object] = {"table": path.stem if is_plain else path.name}
    source |= {
        key: getattr(options, key)
        for key in ("encoding", "separator", "header_row")
        if getattr(options, key) is not None
    }
    return source | {key: main.table.facts[key] for key in ["sheet"] if key in main.table.facts}


def _command(source: Input, output: Path | None, flag: str) -> str:
    def spelt(path: object) -> str:
        return f'"{path}"' if re.search(r"[^\w./\\:-]", str(path)) else str(path)

    given = os.fspath(source) if isinstance(source, str | os.PathLike) else Source(source).name
    crosswalk = "THIS-FILE.toml" if is_standard_output(output) else spelt(output)
    return f"marcamc convert {spelt(given)} {flag} {crosswalk}"


def _report(log: Log, text: DraftText, joins: Joins, main: Guesses) -> None:
    """The draft itself explains each field, so only what it joins and leaves out is reported."""
    table, left = about(main.profile), text.unpublished()
    report_placeholders(log, main.profile, main.placeholders, "and is left out")
    report_tree(log, main)
    for join in joins.joins:
        log.add(
            "DRF007", f"the table {join.guesses.profile.name} is {join.reason}", **about(join.guesses.profile)
        )
    for what, names in (
        ("columns that look private", [text.name(g) for g in left if g.private and g.column.filled]),
        (
            "columns that could not be placed",
            [text.name(g) for g in left if not g.private and g.column.sample],
        ),
        ("tables that are not joined", [profile.title for profile in text.tables_left()]),
    ):
        if names:
            log.add("DRF008", f"the draft leaves out {what}: {in_words(names)}.", **table)
    _report_twins(log, [p for p in text.tables_left() if p.rows and are_twins(p, main.profile)], main.profile)
    doubt_header(log, main)
    doubt_years(log, main)
    doubt_codes(log, main)
    _report_rows(log, main)


def _report_twins(log: Log, twins: list[Profile], main: Profile) -> None:
    """The draft fits another table only if that has every column of the main one."""
    fitting = []
    for twin in twins:
        theirs = {column.name.casefold() for column in twin.columns}
        if missing := [column.name for column in main.columns if column.name.casefold() not in theirs]:
            rows = plural(twin.rows, "row")
            message = f"{twin.title} ({rows}) is left out. It is alike, but lacks {in_words(missing)}."
            log.add("DRF015", message, **about(main))
        else:
            fitting.append(twin.title)
    if fitting:
        message = f"the same columns are in {in_words(fitting)}, whose rows are left out."
        log.add("DRF013", message, **about(main))


def _report_rows(log: Log, main: Guesses) -> None:
    """A draft leaves out no row, even one that is only a heading or is marked as private."""
    table, title = about(main.profile), main.first("title")
    untitled = main.profile.rows - (title.column.filled if title else 0)
    has_headings = main.tree and ("headings" in main.tree.spec or len(main.tree.spec.get("names", ())) > 1)
    if untitled and not (has_headings and title):  # a heading is called by its own words
        log.add("DRF005", f"{plural(untitled, 'row')} without a title will be called {UNTITLED}.", **table)
    for column in main.profile.columns:
        if privacy.marks_rows(column, main.profile.rows):
            log.add(
                "DRF012",
                f"{column.name} seems to say which rows may be published.",
                **(table | {"column": column.name}),
            )
