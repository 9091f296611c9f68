"""Putting a value that some matrix of a box really has to the proofs."""

from contextlib import suppress
from dataclasses import replace

from benchmarks.audit_power import planted, printed
from exactpop.analysis.quantities import find
from exactpop.analysis.rounding.deadline import OutOfTimeError, time_limit
from exactpop.audit.decide import proof
from exactpop.audit.judging import Judge
from exactpop.audit.rounding.printed_number import printed_number
from exactpop.exact.real import certified


def check_of(rng, matrix, key):
    """The check of one number of a quantity, with doubtful zeros; None if it has no number."""
    study = printed(matrix, "0.00", 2) if len(matrix) < 6 else printed(matrix, "0.000")
    claim = planted(rng, matrix, find(key), 1, 4)
    return claim and Judge(study).numbers(claim).case.checks[0]


def stands(check, value, seconds, case):
    """Whether the value was put to the proof to its end. It must not be refuted."""
    if value is None or isinstance(value, Exception | float):
        return False
    claimed = dict.fromkeys(check.claimed, printed_number(certified(value).decimal(7)))
    with time_limit(seconds), suppress(OutOfTimeError):
        assert not proof.is_refuted(replace(check, claimed=claimed)), case
        return True
    return False
