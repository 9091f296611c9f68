"""Matrices within given radii whose lesser eigenvalues may have a wanted property.

Newton's method stalls where two eigenvalues meet or change places. These searches see them all.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from exactpop.numeric.audit.eigenvalues import Rows
from exactpop.numeric.audit.regularity import Array

#: From the logarithms of the eigenvalues, greatest first, to a cost that is 0 when all is well,
#: with its derivatives by their real and imaginary parts as one complex number each.
Cost = Callable[[Array], tuple[float, Array]]

_STARTS = 4
_MOST_VALUES = 80
_SHARPNESS, _SMOOTHNESS = 300, 60
_NEAR_ENOUGH = 1e-5
_LEAD = 0.004
_RIVALS = 6


def with_damping_ratio(middle: Rows, radii: Rows, ratio: float) -> Iterator[Rows]:
    """Moves, as shares of each radius, that bring the damping ratio near to this."""

    def cost(logs: Array) -> tuple[float, Array]:
        weights = np.exp(_SHARPNESS * (logs[1:].real - logs[1].real))
        gap = logs[1].real - logs[0].real + np.log(ratio)
        return gap**2, 2 * gap * np.array([-1, *(weights / weights.sum())])

    def smooth_cost(logs: Array) -> tuple[float, Array]:
        """It draws a whole ring of eigenvalues inwards, and may go a little too far."""
        weights = np.exp(_SMOOTHNESS * (logs[1:].real - logs[1].real))
        gap = logs[1].real + np.log(weights.sum()) / _SMOOTHNESS - logs[0].real + np.log(ratio)
        return gap**2, 2 * gap * np.array([-1, *(weights / weights.sum())])

    if ratio >= 1 and len(middle) > 1:
        yield from _searched(middle, radii, [cost, smooth_cost] * (_STARTS - 1))


def with_period(middle: Rows, radii: Rows, period: float) -> Iterator[Rows]:
    """Moves that put an eigenvalue with this period first among the complex and negative ones."""

    def cost(logs: Array, rank: int | None) -> tuple[float, Array]:
        waves = np.flatnonzero(logs.imag > 0)
        slopes = np.zeros(len(logs), complex)
        if not len(waves):
            return 1, slopes
        turns = logs[waves].imag - 2 * np.pi / period
        behind = np.maximum(logs[waves].real - logs[waves, None].real + _LEAD, 0)
        np.fill_diagonal(behind, 0)
        costs = turns**2 + (behind**2).sum(axis=1)
        k = costs.argmin() if rank is None else abs(turns[:rank]).argmin()
        slopes[waves] = 2 * behind[k]
        slopes[waves[k]] = 2j * turns[k] - 2 * behind[k].sum()
        return costs[k], slopes

    if period >= 2:
        ranks = (None, _RIVALS, *[None] * _STARTS)
        yield from _searched(middle, radii, [partial(cost, rank=rank) for rank in ranks])


def _searched(middle: Rows, radii: Rows, costs: list[Cost]) -> Iterator[Rows]:
    from scipy.optimize import minimize

    matrix, reach, rng = np.array(middle), np.array(radii), np.random.default_rng(0)

    def value(moves: Array, cost: Cost) -> tuple[float, Array]:
        values, right = np.linalg.eig(matrix + reach * moves.reshape(reach.shape))
        order = np.argsort(-abs(values))
        values, right = values[order] + (1e-300 + 0j), right[:, order]
        level, slopes = cost(np.log(values))
        by_entry = (np.linalg.inv(right).T * (slopes.conjugate() / values)) @ right.T
        return level / _NEAR_ENOUGH, np.nan_to_num(by_entry.real * reach).ravel() / _NEAR_ENOUGH

    for number, cost in enumerate(costs):
        start, limits = rng.uniform(-1, 1, reach.size) * (number > 0), [(-1, 1)] * reach.size
        with np.errstate(all="ignore"):
            try:
                found = minimize(
                    value, start, (cost,), "L-BFGS-B", jac=True, bounds=limits,
                    options={"maxfun": _MOST_VALUES},
                )  # fmt: skip
            except np.linalg.LinAlgError:
                continue
        if found.fun < 1:
            yield found.x.reshape(reach.shape).tolist()
