"""`marcamc edit`."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import Annotated

import typer

import marcamc
from marcamc.cli.console import account, conclude, faults, print_lines
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, OutputOption, with_options
from marcamc.core.diagnostics import entry, plural


@with_options("input", "output")
def command(
    inputs: InputsArgument,
    output: OutputOption = None,
    do: Annotated[
        list[str] | None, typer.Option("--do", metavar="RULE", help="A rule. Repeat it for several.")
    ] = None,
    task: Annotated[
        Path | None, typer.Option("--task", metavar="FILE.toml", help="Saved rules. They run before --do.")
    ] = None,
    where: Annotated[
        str | None, typer.Option("--where", metavar="QUERY", help="Change only the records that this finds.")
    ] = None,
    fix: Annotated[
        bool, typer.Option("--fix", help="After any rules, mend each finding that has one right answer.")
    ] = False,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME|FILE", help="What --fix checks against, as for validate.")
    ] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show each change, before and after, and write no records.")
    ] = False,
    *,
    options: Keywords,
) -> None:
    """Change records by rules, and count what each rule changed.

    Every record is written, changed or not. The input is only read.

    \b
    delete 9XX                      delete 856$z
    add 040 ## $aXxHa$beng          add 099 ## $a{001}
    set 008/35-37 eng               set 650/ind2 4          set 852$b Vault
    replace 856$u "http:" "https:"  replace 245$a ~"^The (.*)" "\\1"
    move 090 099                    copy 260$c 264$c
    delete 650 if 650/ind2:7        only those fields
    delete 650 where has:655        every 650, in those records

    \b
    marcamc edit in.mrc --do 'delete 9XX' --do 'set 852$b Vault' --dry-run
    marcamc edit in.mrc --task load.toml -o out.mrc --report edit.html
    marcamc edit in.mrc --fix -o out.mrc
    """
    with showing_progress() as progress:
        result = marcamc.edit(
            inputs,
            output,
            do=do or (),
            task=task,
            where=where,
            fix=fix,
            profile=profile,
            dry_run=dry_run,
            progress=progress,
            **options,
        )
    report = result.report
    summary = [
        f"Rule {number}, {rule}: {plural(fields, 'field')} in {plural(records, 'record')}."
        for number, (rule, records, fields) in enumerate(result.rules, 1)
    ]
    if fix:
        total = plural(sum(result.mended.values()), "finding")
        summary.append(f"{total} {'would be ' if dry_run else ''}mended{':' if result.mended else '.'}")
        summary += [f"  {count:,} × {code}: {entry(code).title}" for code, count in result.mended.items()]
    if dry_run:
        print_lines(_listing(result))
        counts = f"{plural(report.read, 'record')} read, {result.changed:,} would be changed"
        summary.append(f"{counts}, {report.rejected:,} rejected; {faults(report)}. No records were written.")
    else:
        summary += [f"{plural(result.changed, 'record')} changed.", *account(report)]
    conclude(report, *summary, listed="EDT002")


def _listing(result: "marcamc.Edit") -> Iterator[str]:
    for (file, location, number), changes in groupby(
        result.changes, lambda c: (c.file, c.location, c.record)
    ):
        yield f"{f'001 {number}' if number else 'No 001'}: {file}, {location}"
        mends = None
        for change in changes:
            if change.mends and change.mends != mends:
                yield f"  {change.mends}: {entry(change.mends).title}"
            mends = change.mends
            for sign, field in ("-", change.before), ("+", change.after):
                if field:
                    yield f"{sign} {field}".replace("\n", "\\n")
        yield ""
