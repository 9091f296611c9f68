"""A lower bound on the mean log growth for life cycles that remember many years.

A packet is a few equal shares, each in some stage. A year takes it to a vector that is a sum of
packets, so the population can be followed packet by packet, and what was born long ago need not
be remembered together with what is born now. docs/mathematics/stochastic-bounds.md has the proof.
"""

from __future__ import annotations

import time
from fractions import Fraction
from math import comb
from typing import Any

import numpy as np

from exactpop.numeric.bounded_log import LOG_ERROR, bounded_log
from exactpop.numeric.long_run.random_words import Chances
from exactpop.numeric.long_run.scaled_matrices import Floats, Integers, ScaledMatrices

# A share has this many grains, so that a vector is split into packets in whole numbers.
_GRAINS = 1 << 30
_MOST_LINKS = 2_500_000
_NUMBERS_AT_ONCE = 2_000_000
# No weight or value is below this, so that no product of them and an entry underflows.
_LEAST = 2.0**-100
_PASSES = 5
_MOST_SHARES = 12


class Packets:
    """Bounds from ever larger packets. They are for the scaled matrices, as natural logarithms."""

    def __init__(self, matrices: ScaledMatrices, onward: Floats, frequencies: Floats) -> None:
        self._chances, self._size = Chances.of(onward), matrices.below.shape[1]
        # In units of reproductive value, a share is worth about the same in every stage.
        usual = np.exp(np.tensordot(frequencies, np.log(matrices.above.clip(_LEAST)), 1))
        usual += 1e-6 * np.tensordot(frequencies, matrices.above, 1)
        roots, vectors = np.linalg.eig(usual.T)
        values = abs(vectors[:, roots.real.argmax()]).clip(_LEAST, 1)
        self._matrices = values[:, None] * matrices.below / values
        self.shares = 0

    def next_size(self) -> int | None:
        """At most how many links the next bound takes; None if that is too many."""
        shares = self.shares + 1
        links = comb(self._size + shares - 1, shares) * int((self._chances.kinds > 0).sum())
        links *= min(shares + 1, self._size)
        fits = links <= _MOST_LINKS and shares <= _MOST_SHARES
        return links if fits and len(self._chances.kinds) * self._size**shares < 2**62 else None

    def refine(self, deadline: float) -> Fraction | None:
        """The bound with one share more. None if a packet can die out, or time ran out first."""
        self.shares += 1
        if (graph := self._graph(deadline)) is None:
            return None
        images, means = graph
        logs = np.zeros(means.shape[0])
        with np.errstate(all="ignore"):
            # Cohorts go round in waves. A mean over about one generation takes them out.
            for number in range(_PASSES):
                total, length = np.zeros_like(logs), self._size - number % 2
                for _ in range(length):
                    logs = means @ np.log(images @ np.exp(logs - logs.max()))
                    total += logs - logs.max()
                logs = total / length
                if time.monotonic() > deadline:
                    break
            values = np.nan_to_num(np.exp(logs - logs.max())).clip(_LEAST, 1)
            image_logs, own = bounded_log(images @ values), bounded_log(values)
        if not np.isfinite(image_logs).all():
            return None
        # No number passes through more roundings than these, and no logarithm is above 750.
        roundings = 2 * self._size + len(self._matrices) + 20
        margin = 8 * 750 * (Fraction(roundings, 2**52) + LOG_ERROR)
        return Fraction(float((means @ image_logs - own).min())) - margin

    def _graph(self, deadline: float) -> tuple[Any, Any] | None:
        """Each packet's image in each state as a sum of packets, and the chances of the states.

        A packet's key has the kind of the coming year, and then the stage of each share.
        """
        from scipy.sparse import csr_array

        span, kinds = self._size**self.shares, self._chances.kinds
        known = fresh = np.zeros(1, dtype=np.int64)
        targets: list[np.ndarray]
        sources, chances, rows, targets, weights, done = [], [], [], [], [], 0
        at_once = max(_NUMBERS_AT_ONCE // (self._size * len(self._matrices)), 1)
        while len(fresh):
            first = len(targets)
            for start in range(0, len(fresh), at_once):
                if time.monotonic() > deadline:
                    return None
                keys = fresh[start : start + at_once]
                which, states = np.nonzero(kinds[keys // span])
                vectors = self._vectors(keys % span)
                images = np.einsum("aij,pj->pai", self._matrices, vectors, optimize=True)
                if (split := self._split(images[which, states])) is None:
                    return None
                sources.append(keys[which])
                chances.append(kinds[keys[which] // span, states])
                rows.append(done + split[0])
                targets.append(split[1] + span * self._chances.kind_after[states[split[0]]])
                weights.append(split[2])
                done += len(which)
            fresh = np.setdiff1d(np.concatenate(targets[first:]), known)
            known = np.union1d(known, fresh)
        places = (np.concatenate(rows), np.searchsorted(known, np.concatenate(targets)))
        owners = (np.searchsorted(known, np.concatenate(sources)), np.arange(done))
        return (
            csr_array((np.concatenate(weights), places), shape=(done, len(known))),
            csr_array((np.concatenate(chances), owners), shape=(len(known), done)),
        )

    def _vectors(self, keys: Integers) -> Floats:
        vectors = np.zeros((len(keys), self._size))
        for place in range(self.shares):
            vectors[np.arange(len(keys)), keys // self._size**place % self._size] += 1
        return vectors

    def _split(self, images: Floats) -> tuple[Integers, Integers, Floats] | None:
        """Packets whose weighted sum is no more than each image: its number, a key and a weight.

        The image's grains are laid out stage by stage. Those one share apart make a packet, and
        it changes only where its first grain passes the remainder of a stage's end.
        """
        totals, numbers = images.sum(axis=1), np.arange(len(images))
        if not (totals > _LEAST**4).all():
            return None
        grains = (images * (self.shares * _GRAINS / totals)[:, None]).astype(np.int64)
        grains[numbers, images.argmax(axis=1)] += self.shares * _GRAINS - grains.sum(axis=1)
        with np.errstate(divide="ignore", invalid="ignore"):
            each_grain = np.where(grains > 0, images / grains, np.inf).min(axis=1)
        ends = grains.cumsum(axis=1)
        cuts = np.sort(ends % _GRAINS, axis=1)
        lengths = np.diff(cuts, axis=1, append=_GRAINS)
        rows, columns = np.nonzero(lengths)
        apart = self.shares * _GRAINS * numbers
        firsts, ends = cuts[rows, columns] + apart[rows], (ends + apart[:, None]).ravel()
        keys = np.zeros(len(rows), dtype=np.int64)
        for place in range(self.shares):
            stages = np.searchsorted(ends, firsts + place * _GRAINS, "right") - rows * self._size
            keys += stages * self._size**place
        return rows, keys, each_grain[rows] * lengths[rows, columns]
