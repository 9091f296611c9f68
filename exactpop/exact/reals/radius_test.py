"""An exact comparison of a spectral radius with a rational, by one linear solve.

For a nonnegative A and t > 0, the solution of (t I - A) x = b with b > 0 is positive exactly
when the radius is below t (Berman & Plemmons 1994, chapter 6). A singular system means that t
is an eigenvalue, and then each irreducible block is asked whether t is its greatest.
"""

from __future__ import annotations

from fractions import Fraction

from exactpop.exact.matrix import Matrix, ones


def compare_radius(matrix: Matrix, value: Fraction | int) -> int:
    """-1, 0 or 1 as the spectral radius of a nonnegative matrix is below, at or above `value`."""
    if value < 0:
        return 1
    size = len(matrix)
    system = matrix.from_identity(value)
    try:
        solution = system.solve(ones(size, 1))
    except ZeroDivisionError:
        components = matrix.digraph.strong_components
        if len(components) > 1:
            return max(compare_radius(matrix.submatrix(part), value) for part in components)
        # Only the greatest eigenvalue of an irreducible matrix has a positive eigenvector.
        basis, _ = system.numer_denom()[0].nullspace()
        return 0 if all(basis[i, 0] * basis[0, 0] > 0 for i in range(size)) else 1
    return -1 if min(solution.entries()) > 0 else 1
