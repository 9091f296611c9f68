"""The bound on the mean of the eigenvalues in a circle, against NumPy at the corners of a box."""

from itertools import product

import numpy as np
import pytest
from flint import arb_mat

from exactpop.analysis.rounding.cluster_mean import least_mean
from exactpop.exact.reals.balls import precision


def bound_and_least(middle, radii, centre, radius):
    with precision(80):
        bound = least_mean(middle.tolist(), arb_mat(radii.tolist()), (centre, radius))
    signs = np.array(list(product((-1, 1), repeat=9))).reshape(-1, 3, 3)
    values = np.linalg.eigvals(middle + radii * signs)
    inside = abs(values - centre) < radius
    return float(bound), min(abs((values * inside).sum(axis=1)) / inside.sum(axis=1).clip(1))


@pytest.mark.parametrize("seed", range(8))
def test_a_pair_that_may_meet_is_bounded_closely(seed):
    rng = np.random.default_rng(seed)
    basis = np.eye(3) + rng.uniform(-0.4, 0.4, (3, 3))
    middle = basis @ np.diag([1, 0.31, 0.29]) @ np.linalg.inv(basis)
    bound, least = bound_and_least(middle, rng.uniform(0, 0.02, (3, 3)), 0.3, 0.3)
    assert 0.9 * least < bound < least


def test_the_later_terms_count_where_the_first_is_zero():
    radii = np.array([[0, 0.1, 0], [0.1, 0, 0], [0, 0, 0]])
    bound, least = bound_and_least(np.diag([1, 0.3, -0.4]), radii, 0.3, 0.3)
    assert 0.25 < bound < least < 0.29


@pytest.mark.parametrize(("centre", "radius"), [(0.3, 0.69), (0.3, 0.7), (0.6, 0.1)])
def test_nothing_is_proved_by_a_circle_that_is_empty_or_may_be_crossed(centre, radius):
    middle = np.diag([1, 0.3, 0.2])
    assert bound_and_least(middle, np.full((3, 3), 0.02), centre, radius)[0] == 0
