"""Values that were certified with those of many other matrices, and need no computing."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

from exactpop.exact.matrix import remembered
from exactpop.model.projection_matrix import ProjectionMatrix

Value = TypeVar("Value")
OfMatrix = Callable[[ProjectionMatrix], Value]

_LOOK_UP = "_look_up"


def knowing(matrix: ProjectionMatrix, look_up: Callable[[str], Any]) -> ProjectionMatrix:
    """The same matrix, with a function that gives some quantities by key, and None for others."""
    return matrix._copy(**{_LOOK_UP: look_up})


def unless_known(key: str) -> Callable[[OfMatrix[Value]], OfMatrix[Value]]:
    """Remember a quantity of a matrix, and compute it only if the matrix does not know it."""

    def decorate(compute: OfMatrix[Value]) -> OfMatrix[Value]:
        @remembered
        @wraps(compute)
        def find(matrix: ProjectionMatrix) -> Value:
            look_up = vars(matrix).get(_LOOK_UP)
            known = None if look_up is None else look_up(key)
            return compute(matrix) if known is None else known

        return find

    return decorate
