"""A circle round some lesser eigenvalues whose mean seems to stay far from 0. It proves nothing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import numpy as np

from exactpop.numeric.audit.eigenvalues import Circle, Rows
from exactpop.numeric.audit.regularity import Array

_TURNS = np.exp(2j * np.pi * (np.arange(64) + 0.5) / 64)
_NEAREST = (0.1, 0.3, 0.4, 0.5, 0.65, 0.8, 0.9)
_RADII, _WIDEST = (0.25, 0.5, 1), 1.5
_MOST_LEADERS = 3
_MOST_VALUES = 150
_WORTH_REFINING = 0.7


def circle_round_cluster(middle: Rows, radii: Rows, modulus: float) -> Circle | None:
    """One whose eigenvalues' mean keeps beyond a modulus, as each entry moves within its radius."""
    from scipy.optimize import minimize

    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        cluster = _Clusters(np.array(middle), np.array(radii), modulus)
        best = max(cluster.starts(), key=cluster.least_mean, default=None)
        if best is not None and cluster.least_mean(best) > modulus * _WORTH_REFINING:
            found = minimize(
                lambda circle: -cluster.least_mean(circle), best, method="Nelder-Mead",
                options={"maxfev": _MOST_VALUES},
            )  # fmt: skip
            if -found.fun > modulus:
                return complex(*found.x[:2]), float(found.x[2])
    return None


class _Clusters:
    """Circles are given by the two parts of the centre, and the radius."""

    def __init__(self, matrix: Array, reach: Array, modulus: float) -> None:
        values, right = np.linalg.eig(matrix)
        order = np.argsort(-abs(values))
        self.values, self.right = values[order] + 0j, right[:, order] + 0j
        self.left, self.reach, self.modulus = np.linalg.inv(self.right), reach, modulus

    def starts(self) -> Iterator[Array]:
        leaders = [z for z in self.values[1:] if abs(z) > self.modulus and z.imag >= 0]
        for value, nearest, share in product(leaders[:_MOST_LEADERS], _NEAREST, _RADII):
            for way in dict.fromkeys([value / abs(value), complex(np.sign(value.real))]):
                centre = way * abs(value) * (nearest + share)
                yield np.array([centre.real, centre.imag, abs(value) * share])

    def least_mean(self, circle: Array) -> float:
        centre, radius = complex(*circle[:2]), circle[2]
        inside = abs(self.values - centre) < radius
        # The few points of a wider circle would miss where it passes near an eigenvalue.
        is_wide = radius > _WIDEST * abs(self.values[1])
        if inside[0] or is_wide or not (total := self.values[inside].sum()):
            return 0
        projection = self.right[:, inside] @ self.left[inside] * abs(total) / total
        linear = abs(total) - (abs(projection.real).T * self.reach).sum()
        if linear < self.modulus * inside.sum():
            return 0
        poles = 1 / (centre + radius * _TURNS[:, None, None] - self.values)
        loops = abs((self.right * poles) @ self.left) @ self.reach
        system = np.eye(len(self.reach)) - loops
        if not (np.linalg.inv(system).sum(axis=2) > 0).all():
            return 0
        rest = -np.log(np.linalg.det(system)) - np.trace(loops, axis1=1, axis2=2)
        return float((linear - radius * rest.mean()) / inside.sum())
