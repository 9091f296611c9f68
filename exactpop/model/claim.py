"""A printed value that a source claims to be true."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import TypeAlias

from exactpop.errors import InputError, located, unknown_name
from exactpop.exact.digits import fraction_text
from exactpop.exact.rationals import rational

Printed: TypeAlias = "str | tuple[Printed, ...]"

DIRECTIONS = ("forward", "backward")
#: The optional keys of a claim, by whether each holds one text or a list of them.
TEXT_KEYS = (
    "of", "entry", "where", "note", "scaling", "norm", "factor", "start", "steps", "versus",
    "cutoff", "with_entry", "oldest",
)  # fmt: skip
LIST_KEYS = ("over", "population", "reach", "change", "chances", "dormant")


@dataclass(frozen=True)
class Claim:
    """One printed value: text, a list of texts, or a list of rows. Its digits are its precision.

    `quantity` is any key or other name of a quantity of `analyze`, or a part such as
    `generation_time.cohort`; plain `generation_time` accepts any of its three definitions. These
    can be claimed too:

    - `X.greatest`, `X.least` and `X.ranking`, of any list or matrix X. `printed` is the value, or
      places in order. A ranking compares only the places listed, and a tie counts as right.
    - `eigenvalues`, some or all and in any order, where `entry` gives the rank of one; and
      `second_modulus`.
    - `loop_elasticity`, of the loop that `entry` names, as in "seed -> adult -> seed". It is
      decided where it does not depend on how the arcs are shared among loops.
    - `projected_population` and `projected_total`, from `population` after `steps`.
    - `contributions` and `growth_rate_difference`, against the matrix named by `versus`. The
      `scaling` of contributions is `midpoint`, `reference` or `exact`.
    - `stochastic_growth_rate` and `log_stochastic_growth_rate`, of the matrices `over`, drawn
      independently with equal or given `chances`, from a simulation of `steps` (1,000).
    - `average_error`, of this matrix as an average of those `over`. `norm` is `frobenius` or
      `spectral`, both squared, or either with `_unsquared`.
    - `count`, `vertices`, `minimum`, `maximum` and `indicator_maximum`, of a family with unknowns,
      whose constraints are taken as exact.

    The scalings of an eigenvector are `sum`, `percent`, `first`, `last`, `stage`, `greatest`,
    `length`, `stable`, `population` and `any`. A share is a `proportion` or a `percent`, and
    sensitivities may be `masked`: zero where the matrix is. With a `population`, `reactivity` is
    that population's first step. With a `start`, R0 is the lifetime offspring from that stage. In
    `printed`, "-" is a value that the source leaves out, and "inf" an endless lifespan.

    >>> Claim("stable_structure", ["61.8", "38.2"], of="2012").printed
    ('61.8', '38.2')
    """

    quantity: str
    printed: Printed
    _: KW_ONLY
    #: The label of a matrix, or the year of a census step. A study of one matrix needs none.
    of: str = ""
    direction: str = "forward"
    #: The stage, arc or age that the value is for. Of several, such as "adult -> *", it is the sum.
    entry: str = ""
    #: Where the source prints it, and anything else that a reader should know.
    where: str = ""
    note: str = ""
    #: The scaling or the norm that the source states. With none, any usual one is accepted.
    scaling: str = ""
    norm: str = ""
    #: A number that the source multiplied the quantity by, such as a ratio of areas.
    factor: str = ""
    #: The labels of the matrices that an average or a stochastic growth rate is of.
    over: tuple[str, ...] = ()
    population: tuple[str, ...] = ()
    start: str = ""
    reach: tuple[str, ...] = ()
    #: As the options of `analyze` with these names.
    cutoff: str = ""
    dormant: tuple[str, ...] = ()
    with_entry: str = ""
    oldest: str = ""
    #: The length of a projection, or of the source's simulation.
    steps: str = ""
    #: What is changed in the matrix first, such as "adult -> adult * 1.1" or "fertility - 20%".
    change: tuple[str, ...] = ()
    #: The label of the reference, in a response experiment.
    versus: str = ""
    #: How often each matrix of `over` is drawn.
    chances: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.direction not in DIRECTIONS:
            raise unknown_name("direction", self.direction, DIRECTIONS)
        with located("printed"):
            vars(self).update(printed=as_printed(self.printed))
        for name in TEXT_KEYS:
            with located(name):
                vars(self)[name] = as_printed(getattr(self, name), depth=0)
        for name in LIST_KEYS:
            with located(name):
                texts = as_printed(getattr(self, name), depth=1)
            vars(self)[name] = (texts,) if isinstance(texts, str) else texts


def as_printed(value: object, *, depth: int = 2) -> Printed:
    """Text, or lists of it no more than `depth` deep. A float has lost its digits: refused."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str | Decimal):
        return str(value).strip()
    if not isinstance(value, Iterable):
        return fraction_text(rational(value))
    if isinstance(value, dict):
        raise InputError("expected a value or a list, found a table")
    if not depth:
        raise InputError("its lists are nested too deeply")
    return tuple(as_printed(item, depth=depth - 1) for item in value)
