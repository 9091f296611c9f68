"""Bounds on the dominant eigenvalue and its eigenvectors, for a stack of matrices of one size."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from exactpop.numeric.bulk.elimination import Elimination
from exactpop.numeric.bulk.proposals import apply, dominant_vectors, refined
from exactpop.numeric.bulk.rounding import ENTRY_ROUNDINGS, Array, Bounds, in_range, slack
from exactpop.numeric.bulk.spectrum import second_modulus


def _ratios(matrices: Array, vectors: Array) -> Bounds:
    """Bounds on (A x)_i / x_i for the exact A. They are NaN where x_i is 0, or x is unusable."""
    ratios = apply(matrices, vectors) / np.where(vectors > 0, vectors, np.nan)
    roundings = matrices.shape[1] + ENTRY_ROUNDINGS + 1
    return Bounds(ratios, ratios).widened(roundings).where(in_range(vectors, 1))


class Stack:
    """Nonnegative matrices from `nearest`. Each bound is computed when it is first read.

    Use it under `numpy.errstate(all="ignore")`: NaN stands for a bound that is not proved.
    """

    def __init__(self, matrices: Array) -> None:
        self.usable = in_range(matrices, (1, 2))
        self.matrices = np.where(self.usable[:, None, None], matrices, 0)
        self.each, self.size = np.arange(len(matrices)), matrices.shape[1]
        #: Entry (i, j) says whether stage j leads to stage i, in any number of steps.
        self.reach = (self.matrices > 0) | np.eye(self.size, dtype=bool)
        for _ in range((self.size - 1).bit_length()):
            paths = self.reach.astype(np.float32)
            self.reach = paths @ paths > 0
        self.together = self.reach & self.reach.transpose(0, 2, 1)
        #: The strong components alone, which have all the eigenvalues.
        self.blocks = self.matrices * self.together

    @cached_property
    def _radii(self) -> Bounds:
        """For each stage, the radius of its component (Collatz 1942; Wielandt 1950)."""
        vectors = dominant_vectors(self.blocks, self.together)
        # A stage on no cycle has the radius 0, whatever its component of the vector is.
        vectors[~self.blocks.any(axis=2)] = 1
        lower, upper = _ratios(self.blocks, vectors.astype(self.blocks.dtype))
        return Bounds(
            np.where(self.together, lower[:, None, :], np.inf).min(axis=2),
            np.where(self.together, upper[:, None, :], 0).max(axis=2),
        )

    @cached_property
    def growth_rate(self) -> Bounds:
        """The spectral radius."""
        return Bounds(*(end.max(axis=1) for end in self._radii)).where(self.usable)

    @cached_property
    def leading(self) -> Array:
        """The stages of the component that seems to have the greatest radius."""
        leading: Array = self.together[self.each, np.nan_to_num(self._radii.lower).argmax(axis=1)]
        return leading

    @cached_property
    def simple(self) -> Array:
        """Whether the radius is proved to be a positive, simple eigenvalue."""
        others = np.where(self.leading, 0, self._radii.upper).max(axis=1)
        proved: Array = self.growth_rate.lower > others
        return proved

    @cached_property
    def _guesses(self) -> list[tuple[Array, Array, Array, Array]]:
        """For each side: the matrices cut down to the eigenvector's support, and `refined`."""
        first, whole = self.leading.argmax(axis=1), np.ones_like(self.together)
        sides = []
        for axes in (0, 1, 2), (0, 2, 1):
            support = self.reach.transpose(axes)[self.each, :, first]
            matrices = self.matrices.transpose(axes) * (support[:, :, None] & support[:, None, :])
            sides.append((matrices, support, dominant_vectors(matrices, whole)))
        # The bounds are tightest about the stage that lineages pass through most often.
        pivots = np.where(self.leading, np.nan_to_num(sides[0][2] * sides[1][2]), -1).argmax(1)
        self._is_pivot = pivots[:, None] == np.arange(self.size)
        return [(cut, support, *refined(cut, x, pivots)) for cut, support, x in sides]

    @cached_property
    def _sharp_rate(self) -> Bounds:
        """The radius to the full working precision, where it is simple."""
        matrices, _, vectors, _ = self._guesses[0]
        lower, upper = _ratios(matrices, vectors * self.leading)
        lower = np.where(self.leading, lower, np.inf).min(axis=1)
        return Bounds(lower, np.where(self.leading, upper, 0).max(axis=1)).where(self.simple)

    def _eigenvector(self, side: int) -> Bounds:
        matrices, support, vectors, direction = self._guesses[side]
        low, high = (end[:, None] for end in self._sharp_rate)
        ratios = _ratios(matrices, vectors)
        gaps = np.where(support, np.maximum(ratios.upper - low, high - ratios.lower), 0)
        step = 2 * (gaps.max(axis=1, keepdims=True) + high * slack(high, 0)) * direction
        below, above = vectors - vectors * step, vectors + vectors * step
        holds = (_ratios(matrices, below).lower > high) & (_ratios(matrices, above).upper < low)
        holds = np.where(self._is_pivot, (below == above) & (above > 0), holds)
        proved = self.simple & np.where(support, holds, (below == 0) & (above == 0)).all(axis=1)
        bounds = Bounds(below, above).where(proved)
        return bounds.over(bounds.total())

    @cached_property
    def stable_structure(self) -> Bounds:
        """The right eigenvector, summing to 1."""
        return self._eigenvector(0).checked()

    @cached_property
    def reproductive_value(self) -> Bounds:
        """The left eigenvector, summing to 1."""
        return self._eigenvector(1).checked()

    @cached_property
    def sensitivity(self) -> Bounds:
        """v_i w_j / <v, w>."""
        left, right = self.reproductive_value, self.stable_structure
        scaled = left.over(left.times(right).total())
        return scaled.at(np.s_[:, :, None]).times(right.at(np.s_[:, None, :])).checked()

    @cached_property
    def elasticity(self) -> Bounds:
        """The sensitivity times the entry, over the radius."""
        entries = Bounds(self.matrices, self.matrices).widened(ENTRY_ROUNDINGS)
        return self.sensitivity.times(entries).over(self._sharp_rate.at(np.s_[:, None, None]))

    @cached_property
    def damping_ratio(self) -> Bounds:
        """The radius over the next greatest modulus, where that is proved to be less."""
        second = second_modulus(self.blocks, ENTRY_ROUNDINGS)
        proved = self.simple & (second.lower > 0) & (second.upper < self.growth_rate.lower)
        return self.growth_rate.over(second).where(proved)

    @cached_property
    def sharpest_rate(self) -> Bounds:
        """The spectral radius, as tightly as it is known."""
        (lower, upper), (low, high) = self.growth_rate, self._sharp_rate
        return Bounds(np.fmax(lower, low), np.fmin(upper, high))

    @cached_property
    def indicator(self) -> Bounds:
        """1 - det(I - A), of either sign, where it is sure not to be a whole number."""
        whole, error = Elimination(self.blocks, ENTRY_ROUNDINGS, inverse=False).determinant()
        error += (1 + abs(whole)) * slack(whole, 2)
        lower, upper = 1 - whole - error, 1 - whole + error
        return Bounds(lower, upper).where(self.usable & (np.floor(upper) < lower))

    @cached_property
    def facts(self) -> dict[str, list[Any]]:
        """What the pattern of zeros plainly shows of each matrix, or None."""
        stays = self.matrices.diagonal(axis1=1, axis2=2) > 0
        settles: Any = (self.together & stays[:, None, :]).any(axis=2) | ~self.blocks.any(axis=2)
        irreducible = self.together.all(axis=(1, 2))
        # A stage in which one can stay gives its component the period 1.
        return {
            "irreducible": np.where(self.usable, irreducible, np.array(None)).tolist(),
            "period": [1 if sure else None for sure in stays.any(axis=1) & settles.all(axis=1)],
        }
