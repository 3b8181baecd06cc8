"""The array helpers that stand in for scipy's, against those."""

import numpy as np
import pytest
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from weldlife_decks._base.arrays import components, nearest_of


@pytest.mark.parametrize("seed", range(8))
def test_components(seed):
    random, count = np.random.default_rng(seed), 2000
    chain = random.permutation(count)[: 200 * seed]
    pairs = np.r_[random.integers(count, size=(150 * seed, 2)), np.c_[chain[1:], chain[:-1]]]
    graph = coo_matrix((np.ones(len(pairs)), pairs.T), (count, count))
    assert np.array_equal(components(count, pairs), connected_components(graph, directed=False)[1])


@pytest.mark.parametrize("count", [0, 1, 700, 9000])
def test_nearest_points_far_from_the_origin(count):
    points, among = (1e6 + np.random.default_rng(n).normal(size=(n, 3)) for n in (count, 600))
    assert np.array_equal(nearest_of(points, among), KDTree(among).query(points)[1])
