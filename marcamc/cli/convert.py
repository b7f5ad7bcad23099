"""`marcamc convert`."""

from marcamc.cli.console import conclude
from marcamc.cli.progress import showing_progress
from marcamc.cli.shared import InputsArgument, OutputOption, with_options
from marcamc.options import Options


@with_options("input", "output")
def command(inputs: InputsArgument, output: OutputOption = None, *, options: Options) -> None:
    """Convert records from any format to any other.

    The input's format is told from its content, and the output's from its extension.

    \b
    marcamc convert BOOKS.DBF -o books.mrc
    marcamc convert COLLECT.DBF --crosswalk county.toml -o out.xml --report report.html
    """
    from marcamc.pipeline.run import Run

    with showing_progress(), Run("convert", options) as run:
        run.convert(inputs, output)
    conclude(run.report)
