"""The `exactpop` command: finds the subcommand, and turns every failure into a message."""

from __future__ import annotations

import atexit
import gc
import os
import warnings
from functools import partial
from importlib import import_module
from itertools import chain
from typing import Any

import click

from exactpop import __version__
from exactpop.cli.help import JOBS, write_options, write_sections
from exactpop.cli.repeats import refuse_repeats
from exactpop.cli.terminal import message_text, safe_streams
from exactpop.errors import AT_COMMAND_LINE, ExactpopError, ExactpopWarning, unknown_name

COMMANDS = tuple(chain(*JOBS.values()))

_STANDARD_OUTPUT = 1


class _Commands(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        before = AT_COMMAND_LINE.set(True)
        try:
            with safe_streams():
                return super().main(*args, **kwargs)
        finally:
            AT_COMMAND_LINE.reset(before)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            if ctx.resilient_parsing:
                return None
            ctx.fail(str(unknown_name("command", cmd_name, COMMANDS)))
        command: click.Command = import_module(f"exactpop.cli.{cmd_name}").command
        # Click would cut the summary short to fit a line.
        command.short_help = (command.help or "").partition("\n")[0]
        vars(command)["format_options"] = partial(write_options, command)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        def summary(name: str) -> tuple[str, str]:
            return name, getattr(self.get_command(ctx, name), "short_help", "")

        write_sections({job: list(map(summary, names)) for job, names in JOBS.items()}, formatter)

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, arguments = super().resolve_command(ctx, args)
        if command is not None and not ctx.resilient_parsing:
            refuse_repeats(command, arguments)
        return name, command, arguments

    def invoke(self, ctx: click.Context) -> Any:
        shown: set[str] = set()

        def show(message: Warning | str, *_: object, **__: object) -> None:
            if str(message) not in shown:
                shown.add(str(message))
                click.echo(message_text("warning", message), err=True)

        with warnings.catch_warnings():
            warnings.simplefilter("always", ExactpopWarning)
            warnings.showwarning = show
            try:
                return super().invoke(ctx)
            except ExactpopError as error:
                click.echo(message_text("error", error), err=True)
                ctx.exit(2)
            except KeyboardInterrupt:
                click.echo("interrupted", err=True)
                ctx.exit(130)
            except BrokenPipeError:
                # The reader has all it wants. Python would complain again on flushing at exit.
                os.dup2(os.open(os.devnull, os.O_WRONLY), _STANDARD_OUTPUT)
                ctx.exit(141)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="exactpop")
def commands() -> None:
    """Matrix population models in exact arithmetic.

    INPUT is a file, - for standard input, or example:NAME. Try: exactpop analyze example:androsace
    """


def main(arguments: list[str] | None = None) -> None:
    """Run the command line."""
    # A database is millions of objects that last, and searching them for garbage is slow.
    gc.set_threshold(100_000)
    # At the end they are all given back at once, and need no last search either.
    atexit.register(gc.freeze)
    commands(arguments, prog_name="exactpop")
