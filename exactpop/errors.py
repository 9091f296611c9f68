"""Every error and warning that exactpop raises on purpose."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

#: Whether messages are for somebody at the command line, who has flags and not arguments.
AT_COMMAND_LINE = ContextVar("at_command_line", default=False)


class ExactpopError(Exception):
    """The base of all our errors."""


class InputError(ExactpopError, ValueError):
    """Unusable input. The message gives the place, the cause and how to fix it."""


class InexactNumberError(InputError, TypeError):
    """A float was given without saying how to read it."""


class LimitError(InputError):
    """The input is past a stated limit."""


class UndefinedError(ExactpopError, ArithmeticError):
    """The quantity does not exist for this model. The message is the reason."""


class UndecidedError(ExactpopError, ArithmeticError):
    """Neither answer could be proved within the stated budget."""


class MissingExtraError(ExactpopError, ImportError):
    """An optional dependency is absent. The message gives the command that installs it."""


class ExactpopWarning(UserWarning):
    """The result stands, but rests on something that the user should know."""


class located:
    """Put `place` in front of any InputError raised inside, so that places nest outward.

    It is entered for every record of a database, and a class is quicker at that than a generator.
    """

    __slots__ = ("_place",)

    def __init__(self, place: str) -> None:
        self._place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if self._place and isinstance(error, InputError):
            error.args = (f"{self._place}: {error}",)


def attempt(
    compute: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result | UndefinedError:
    """The result, or the reason that there is none, so that one gap hides nothing else."""
    try:
        return compute(*args, **kwargs)
    except UndefinedError as error:
        return error.with_traceback(None)


def option(argument: str, flag: str = "") -> str:
    """An option in a message, as its reader knows it. Give the `flag` if its name is another.

    >>> option("by_rows")
    'the argument by_rows'
    """
    return worded(f"the argument {argument}", flag or f"--{argument.replace('_', '-')}")


def worded(in_python: str, at_command_line: str) -> str:
    """Whichever wording suits the reader."""
    return at_command_line if AT_COMMAND_LINE.get() else in_python


def quoted(text: object) -> str:
    """A user's text for a message: on one line, and cut short if it is long."""
    shown = str(text)
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")


def unknown_name(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a misspelt name, with the nearest right one or the whole choice."""
    choices = list(known)
    nearest = difflib.get_close_matches(str(name)[:200], choices, n=1)
    listed = ", ".join(choices[:50]) + (", ..." if len(choices) > 50 else "")
    mend = f"did you mean {quoted(nearest[0])}?" if nearest else f"choose from: {listed}"
    return InputError(f"unknown {kind} {quoted(name)}; {mend}")
