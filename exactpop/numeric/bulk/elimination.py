"""The determinant and the inverse of I - A, by an elimination that carries its own error.

Each number is a middle, in the working type, and a radius, in doubles. The true number is no
further than that from the middle. docs/mathematics/bulk.md derives the radii.
"""

from __future__ import annotations

import numpy as np

from exactpop.numeric.bulk.rounding import Array, Bounds, in_range, slack

# More than all the roundings in a radius, which is a sum of products of nonnegative doubles.
_SPARE = 1 + 2.0**-40


class Elimination:
    """The stages of each matrix A are struck out in turn, as in Kleene's algorithm.

    An entry of A may be off by so many `roundings`. Unless the `inverse` is wanted, the rows and
    columns that were struck out are left behind.
    """

    def __init__(self, matrices: Array, roundings: int, *, inverse: bool) -> None:
        count, size = matrices.shape[:2]
        # Each term of an entry's sum pays for its own roundings and for all the later additions.
        error = float(slack(matrices, size + roundings))
        middles, radii = matrices.copy(), error * _sizes(matrices)
        self._pivots, self._errors = np.ones_like(matrices[:, 0]), np.ones((count, size))
        factors = np.zeros((count, size, 2, size))
        for k in range(size):
            rest = slice(0 if inverse else k + 1, size)
            pivot = self._pivots[:, k] = 1 - middles[:, k, k]
            scale = _SPARE / _sizes(pivot)
            # If a pivot is within e of itself, and e < 1/2, its reciprocal is within 2e of its own.
            share = self._errors[:, k] = radii[:, k, k] * scale + error
            column, row = middles[:, rest, k], middles[:, k, rest] / pivot[:, None]
            down, across = _sizes(column), _sizes(row)
            down_radii = radii[:, rest, k] * _SPARE
            across_radii = 2 * (radii[:, k, rest] * scale[:, None] + across * share[:, None])
            factors[:, k, 0, rest], factors[:, k, 1, rest] = (
                down + down_radii,
                across + across_radii,
            )
            middles[:, rest, rest] += column[:, :, None] * row[:, None, :]
            radii[:, rest, rest] += np.stack([down_radii, down], axis=2) @ np.stack(
                [across + across_radii, across_radii + error * across], axis=1
            )
        self._middles, self._radii = middles, radii * _SPARE
        self._proved = (self._errors < 1 / (4 * size)).all(axis=1) & in_range(factors, (1, 2, 3))
        self._proved &= in_range(abs(self._pivots), 1)

    def determinant(self) -> tuple[Array, Array]:
        """det(I - A), and a bound on its error; NaN if a pivot may be zero."""
        products = self._pivots.cumprod(axis=1)
        proved = self._proved & in_range(abs(products), 1) & (products[:, -1] != 0)
        whole = np.where(proved, products[:, -1], np.nan)
        return whole, 2 * self._errors.sum(axis=1) * abs(whole)

    def geometric_sum(self) -> Bounds:
        """I + A + A^2 + ..., for a nonnegative A whose spectral radius is proved to be below 1."""
        middles = self._middles + np.eye(self._middles.shape[1])
        bounds = Bounds(middles - self._radii, middles + self._radii).widened(2)
        return bounds.where(self._proved & (self._pivots > 0).all(axis=1)).checked()


def _sizes(values: Array) -> Array:
    sizes: Array = abs(values.astype(np.float64))
    return sizes
