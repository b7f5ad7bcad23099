"""`marcamc convert`."""

import marcamc
from marcamc.cli.console import account, conclude
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, Keywords, OutputOption, with_options


@with_options("input", "output")
def command(inputs: InputsArgument, output: OutputOption = None, *, options: Keywords) -> None:
    """Convert records from any format to any other.

    The input's format is told from its content, and the output's from its extension.

    \b
    marcamc convert BOOKS.DBF -o books.mrc
    marcamc convert COLLECT.DBF --crosswalk county.toml -o out.xml --report report.html
    """
    with showing_progress() as progress:
        report = marcamc.convert(inputs, output, progress=progress, **options)
    conclude(report, *account(report))
