"""`exactpop check`."""

from __future__ import annotations

import click

from exactpop.cli import completion, options
from exactpop.cli.inputs import input_place
from exactpop.cli.output import Output, output_options
from exactpop.errors import located
from exactpop.formats.files.atomic import write_atomically
from exactpop.proofs.short_checker import whole_checker
from exactpop.workflows.papers.checking import check


@click.command("check")
@click.argument("source", metavar="CERTIFICATE", required=False, shell_complete=completion.files)
@output_options(digits=None)
@click.option(
    "--save-checker",
    metavar="FILE",
    help="Copy the checker, one Python file that needs nothing installed.",
)
@click.option(
    "--save-short-checker",
    metavar="FILE",
    help="Copy only those parts of the checker that this certificate uses.",
)
def command(
    source: str | None, *, output: Output, save_checker: str | None, save_short_checker: str | None
) -> None:
    """Verify a certificate that exactpop wrote. Exit 1 if it is rejected."""
    if save_checker is not None:
        write_atomically(save_checker, whole_checker().encode())
    if source is None:
        if save_checker is None or save_short_checker is not None:
            raise click.UsageError("Missing argument 'CERTIFICATE'.")
        options.warn_idle(["as_json", "output_format"], "there is no CERTIFICATE to check")
        return
    with located(input_place(source)):
        result = check(source, short_checker=save_short_checker is not None)
    if save_short_checker is not None and result.short_checker is not None:
        write_atomically(save_short_checker, result.short_checker.encode())
    # As text it is what the checker prints alone, with no line broken in two.
    click.echo(str(result) if output.format in (None, "text") else output.text(result))
    click.get_current_context().exit(0 if result else 1)
