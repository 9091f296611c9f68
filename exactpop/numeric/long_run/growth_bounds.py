"""Bounds on the mean log growth of a random product, with every rounding accounted for.

A context is something known about recent years, and each holds a typical population structure.
Jensen's inequality turns arithmetic means of structures into an upper bound, and geometric
means into a lower one. Both hold for any structures at all, and close in as contexts are split.
docs/mathematics/stochastic-bounds.md has the proof and the rounding analysis;
`_certify` must keep to them.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from exactpop.numeric.bounded_log import LOG_ERROR, bounded_log
from exactpop.numeric.long_run.scaled_matrices import TINY, Floats, Integers, ScaledMatrices

LEAST_FLOW = 2.0**-400
# No chance is below 2^-100, so the moves out of a context this frequent stay above LEAST_FLOW.
_LEAST_FLOW_TO_SPLIT = 2.0**-299
_MOST_NUMBERS = 6_000_000
_SHARE_OF_SPREAD_TO_SPLIT = 0.8
_NO_SPREAD = 1e-14
# Sweeps stop once they could gain only this share of the gap, or have cost this many numbers.
_SETTLED = 0.03
_LEAST_GAP = 1e-13
_NUMBERS_SWEPT = 3_000_000
_SWEEPS = (12, 1_000)
_MOST_ROUNDS_UNSPLIT = 10


class Move(NamedTuple):
    """From one context to the next, in a year of the given state."""

    source: int
    target: int
    state: int
    chance: Fraction


@dataclass(frozen=True)
class Process:
    """An irreducible chain of contexts, their exact frequencies, and the stages kept in each."""

    moves: tuple[Move, ...]
    frequencies: tuple[Fraction, ...]
    stages: tuple[tuple[int, ...], ...]


class Contexts:
    """A process being refined. Its bounds are for the scaled matrices, as natural logarithms."""

    def __init__(
        self, process: Process, matrices: ScaledMatrices, choices: Sequence[ScaledMatrices] = ()
    ) -> None:
        """With `choices`, the bounds hold wherever each row is a weighted mean of its choices."""
        self._matrices, self._choices = matrices, choices or [matrices]
        moves = sorted(process.moves, key=lambda move: move.state)
        self._sources, self._targets, self._states = np.array([move[:3] for move in moves]).T
        self._chances = np.array([float(move.chance) for move in moves])
        self._kept = np.zeros((len(process.stages), matrices.above.shape[1]), dtype=bool)
        for context, stages in enumerate(process.stages):
            self._kept[context, list(stages)] = True
        self._arithmetic = _normalised(self._kept * 1.0)
        self._geometric, self._values = self._arithmetic.copy(), self._arithmetic.copy()
        # The most roundings that lie between any computed frequency or flow and the true one.
        self._roundings = 1
        self._weigh(np.array([float(frequency) for frequency in process.frequencies]))
        self._rounds = self._rounds_unsplit = 0
        #: Whether another round might narrow the bounds.
        self.improvable = True

    def __len__(self) -> int:
        return len(self._kept)

    @property
    def numbers(self) -> int:
        """How many numbers a sweep goes through."""
        return len(self._sources) * int(self._kept.shape[1])

    def refine(self, deadline: float) -> tuple[Fraction | None, Fraction]:
        """Do one round, and give its bounds. None stands for minus infinity."""
        with np.errstate(divide="ignore", invalid="ignore", under="ignore"):
            split = self._rounds == 0 or self._split()
            for _ in range(int(np.clip(_NUMBERS_SWEPT // self.numbers, *_SWEEPS))):
                settled = self._sweep()
                if settled or time.monotonic() > deadline:
                    break
            self._rounds += 1
            self._rounds_unsplit = 0 if split else self._rounds_unsplit + 1
            self.improvable = split or (not settled and self._rounds_unsplit < _MOST_ROUNDS_UNSPLIT)
            return self._certify()

    def _weigh(self, frequencies: Floats) -> None:
        """Set the flow of each move, and the operators that sum over moves."""
        from scipy.sparse import csr_array

        self._flows = frequencies[self._sources] * self._chances
        self._roundings += 2
        moves, shape = np.arange(len(self._flows)), (len(self), len(self._flows))
        self._frequencies = np.bincount(self._targets, self._flows, len(self)).astype(np.float64)
        self._crowd = int(np.bincount(self._targets).max())
        shares = self._flows / self._frequencies[self._targets]
        self._mean_in: Any = csr_array((shares, (self._targets, moves)), shape=shape)
        self._mean_out: Any = csr_array((self._chances, (self._sources, moves)), shape=shape)
        self._slices = np.searchsorted(self._states, np.arange(len(self._matrices.above) + 1))

    def _applied(self, matrices: Floats, vectors: Floats, contexts: Integers) -> Floats:
        """For each move, its matrix times the vector of its context."""
        chosen = vectors.take(contexts, axis=0)
        images = np.empty_like(chosen)
        for matrix, (first, last) in zip(matrices, pairwise(self._slices), strict=True):
            np.matmul(chosen[first:last], matrix.T, out=images[first:last])
        return images

    def _arithmetic_images(self) -> tuple[Floats, Floats]:
        """Each move's image of its arithmetic structure, over its growth; and those growths."""
        images = reduce(
            np.maximum,
            (self._applied(m.above, self._arithmetic, self._sources) for m in self._choices),
        )
        worth = _dots(images, np.take(self._values, self._targets, axis=0))
        # A move that empties a context may have any positive growth.
        growths = np.where(worth > 0, worth, TINY).clip(TINY**2, 1 / TINY)
        images /= growths[:, None]
        return images, growths

    def _geometric_images(self) -> Floats:
        images = (self._applied(m.below, self._geometric, self._sources) for m in self._choices)
        return reduce(np.minimum, images)

    def _sweep(self) -> bool:
        """Move each structure toward the mean of what arrives. True if little was to gain."""
        images, growths = self._arithmetic_images()
        arithmetic = self._mean_in @ images
        back = self._applied(self._matrices.above.transpose(0, 2, 1), self._values, self._targets)
        back /= growths[:, None]
        logs = np.log(self._geometric_images())
        geometric = np.exp(self._mean_in @ logs)

        highs, lows = (
            self._ratios(arithmetic, self._arithmetic),
            self._ratios(geometric, self._geometric),
        )
        high, low = np.log(np.nanmax(highs, axis=1)), np.log(np.fmin.reduce(lows, axis=1))
        gap = self._flows @ np.log(growths) + self._frequencies @ (high - low)
        slack = high - np.log(
            _dots(arithmetic, self._values) / _dots(self._arithmetic, self._values)
        )
        slack += np.log(_dots(geometric, self._values) / _dots(self._geometric, self._values)) - low

        self._values = self._blended(self._values, self._mean_out @ back, TINY)
        self._arithmetic = self._blended(self._arithmetic, arithmetic, TINY)
        self._geometric = self._blended(self._geometric * (geometric > 0), geometric, 0)
        self._geometric[self._geometric < TINY] = 0
        return bool(self._frequencies @ slack <= max(_SETTLED * gap, _LEAST_GAP) < np.inf)

    def _blended(self, old: Floats, new: Floats, least: float) -> Floats:
        # A little of the old vector damps the oscillation of a nearly periodic life cycle.
        blend = _normalised(new * self._kept)
        blend *= 0.85
        blend += 0.15 * old
        blended: Floats = np.maximum(blend, least) * self._kept
        return blended

    @staticmethod
    def _ratios(new: Floats, old: Floats) -> Floats:
        return np.where(old > 0, new / old, np.nan)

    def _certify(self) -> tuple[Fraction | None, Fraction]:
        images, growths = self._arithmetic_images()
        excess = np.where(self._kept, (self._mean_in @ images) / self._arithmetic, 0).max(axis=1)
        log_growths, log_excess = bounded_log(growths), bounded_log(np.maximum(excess, TINY))
        upper = _weighted(self._flows, log_growths) + _weighted(self._frequencies, log_excess)
        upper += self._margin(log_growths, log_excess)

        logs = bounded_log(self._geometric_images())
        own = bounded_log(self._geometric)
        gains = np.where(self._geometric > 0, self._mean_in @ logs - own, np.inf).min(axis=1)
        if not np.isfinite(gains).all():
            return None, upper
        return _weighted(self._frequencies, gains) - self._margin(logs, own), upper

    def _margin(self, *logs: Floats) -> Fraction:
        """More than all the rounding in a bound that is made of these logarithms."""
        roundings = 2 * self._roundings + 2 * self._crowd + len(self._flows) + self._kept.shape[1]
        greatest = max(abs(part).max(where=np.isfinite(part), initial=0) for part in logs)
        return 8 * (Fraction(roundings + 8, 2**52) + LOG_ERROR) * (1 + Fraction(greatest))

    def _split(self) -> bool:
        """Halve the contexts in which the most unlike structures arrive, if there is room.

        A half is told by the move that led into it, so its frequency is a sum of known flows.
        """
        spreads, second = self._halves()
        seconds = np.bincount(self._targets[second], minlength=len(self))
        spreads[(seconds == 0) | (seconds == np.bincount(self._targets))] = 0
        spreads[self._targets[self._flows < _LEAST_FLOW_TO_SPLIT]] = 0
        order = np.argsort(-spreads, kind="stable")
        before = np.cumsum(spreads[order]) - spreads[order]
        room = _MOST_NUMBERS // self._kept.shape[1] - len(self._sources)
        fits = np.cumsum(np.bincount(self._sources)[order]) <= room
        chosen = order[fits & (before < _SHARE_OF_SPREAD_TO_SPLIT * spreads.sum())]
        if spreads.sum() < _NO_SPREAD or not len(chosen):
            return False

        twins = np.full(len(self), -1)
        twins[chosen] = len(self) + np.arange(len(chosen))
        targets = np.where(
            second & (twins[self._targets] >= 0), twins[self._targets], self._targets
        )
        frequencies = np.bincount(targets, self._flows).astype(np.float64)
        self._roundings += self._crowd
        # Both halves have all the moves that left the whole.
        moves = np.repeat(np.arange(len(targets)), 1 + (twins[self._sources] >= 0))
        copies = np.concatenate([[False], moves[1:] == moves[:-1]])
        self._sources = np.where(copies, twins[self._sources[moves]], self._sources[moves])
        self._targets, self._states = targets[moves], self._states[moves]
        self._chances = self._chances[moves]
        parents = np.concatenate([np.arange(len(self)), chosen])
        self._kept, self._values = self._kept[parents], self._values[parents]
        self._arithmetic, self._geometric = self._arithmetic[parents], self._geometric[parents]
        if not self._geometric.any(axis=1).all():
            # Finer contexts may tell apart the zeros that emptied these geometric means.
            self._geometric = self._arithmetic.copy()
        self._weigh(frequencies)
        return True

    def _halves(self) -> tuple[Floats, NDArray[np.bool_]]:
        """How much each context adds to the gap, roughly, and the moves on one side of its mean."""
        images, _ = self._arithmetic_images()
        means = (self._mean_in @ images).take(self._targets, axis=0)
        # Hellinger's distance between the shares of reproductive value, which allows for zeros.
        deviations = np.sqrt(images) - np.sqrt(means)
        deviations *= np.sqrt(self._values).take(self._targets, axis=0)
        deviations -= (self._mean_in @ deviations).take(self._targets, axis=0)
        variances = self._mean_in @ deviations**2
        along = deviations[np.arange(len(images)), variances.argmax(axis=1)[self._targets]]
        axes = self._mean_in @ (deviations * along[:, None])
        second = _dots(deviations, axes.take(self._targets, axis=0)) > 0
        return self._frequencies * variances.sum(axis=1), second


def _weighted(weights: Floats, values: Floats) -> Fraction:
    return Fraction(float(weights @ values))


def _dots(left: Floats, right: Floats) -> Floats:
    dots: Floats = np.einsum("ij,ij->i", left, right)
    return dots


def _normalised(vectors: Floats) -> Floats:
    totals = vectors @ np.ones(vectors.shape[1])
    return vectors / np.where(totals > 0, totals, 1)[:, None]
