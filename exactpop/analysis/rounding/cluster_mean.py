"""How near to 0 the mean of the eigenvalues in a circle can come, for all A + D with |D| <= R.

Eigenvalues that meet move steeply, but their sum does not. With G = (z I - A)^-1, it changes by the
integral of -log det(I - G D) round the circle, over 2πi. The first term of that series gives
tr(P D), for the cluster's projection P. The others are at most those of -log det(I - |G| R).
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import acb, acb_mat, arb, arb_mat

from exactpop.analysis.rounding.deadline import check_time
from exactpop.analysis.rounding.near_middle import powers_summed, sizes
from exactpop.numeric.audit.eigenvalues import Circle

# From its middle, each arc reaches this share of the way to the nearest eigenvalue.
_ARC = 0.015
_MOST_ARCS = 1500


def least_mean(middle: Sequence[Sequence[float]], radii: arb_mat, circle: Circle) -> arb:
    """A modulus that an eigenvalue in the circle has for every matrix; 0 if none is proved."""
    centre, radius = acb(circle[0]), arb(circle[1])
    values, left, right = acb_mat(middle).eig(left=True, right=True, nonstop=True)
    if not all(x.is_finite() for x in (*values, *left.entries(), *right.entries())):
        return arb(0)
    rest = _later_terms(values, left, right, radii, centre, radius)
    inside = [int(abs(value - centre) < radius) for value in values]
    total = sum((value for value, k in zip(values, inside, strict=True) if k), acb(0))
    if rest is None or not abs(total) > 0:
        return arb(0)
    projection = right * _diagonal(inside) * left * (abs(total) / total)
    first = (sizes(projection.real) * radii).trace()
    return max(((abs(total) - first - rest) / sum(inside)).lower(), arb(0))


def _later_terms(
    values: Sequence[acb], left: acb_mat, right: acb_mat, radii: arb_mat, centre: acb, radius: arb
) -> arb | None:
    """None unless the series converges on every arc. No eigenvalue then crosses the circle."""
    angle, rest, before, after = arb(0), arb(0), sizes(right), sizes(left)
    for _ in range(_MOST_ARCS):
        check_time()
        start = centre + radius * acb(0, angle).exp()
        reach = (min(abs(start - value).lower() for value in values) * _ARC).lower()
        point = centre + radius * acb(0, angle + reach / radius).exp()
        gaps = [abs(point - value).lower() for value in values]
        if not 0 < reach < min(gaps):
            return None
        drift = _diagonal([reach / (gap * (gap - reach)) for gap in gaps]).real
        inverse = right * _diagonal([1 / (point - value) for value in values]) * left
        loop = sizes((sizes(inverse) + before * drift * after) * radii)
        if powers_summed(loop) is None:
            return None
        rest += reach / arb.pi() * (-(loop**0 - loop).det().log() - loop.trace())
        if (angle := (angle + 2 * reach / radius).lower()) > 2 * arb.pi():
            return rest if rest.is_finite() else None
    return None


def _diagonal(values: Sequence[acb | arb | int]) -> acb_mat:
    matrix = acb_mat(len(values), len(values))
    for i, value in enumerate(values):
        matrix[i, i] = value
    return matrix
