"""`check`: whether a certificate proves what it states."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike, fspath
from typing import Any

from exactpop import proofs
from exactpop.errors import InputError
from exactpop.proofs import checker
from exactpop.proofs.short_checker import short_checker as cut_down
from exactpop.workflows.result import Result


@dataclass(frozen=True)
class CheckResult(proofs.Check, Result):
    """The checker's answer. It is true if the certificate is accepted."""

    command = "check"
    #: If it was asked for and the certificate is accepted: the source of a checker for it alone.
    short_checker: str | None = field(default=None, repr=False, metadata={"json": False})


def check(
    certificate: str | PathLike[str] | Mapping[str, Any], *, short_checker: bool = False
) -> CheckResult:
    """Verify a certificate, given as a file's path or as the dictionary itself.

    With `short_checker`, the result has the checker cut down to what this certificate uses.

    >>> check(proofs.certificate([[0, 2], ["1/2", 0]])).statements
    ('stasis: the growth rate is exactly 1',)
    """
    try:
        data = (
            certificate if isinstance(certificate, Mapping) else checker.read(fspath(certificate))
        )
    except checker.Unusable as fault:
        raise InputError(str(fault)) from None
    answer, source = proofs.check(data), None
    if answer and short_checker:
        source = cut_down(checker.parse(data) if isinstance(data, bytes) else data)
    return CheckResult(**vars(answer), short_checker=source)
