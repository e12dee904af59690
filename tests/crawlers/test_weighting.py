import numpy as np
import pytest

import rlrlib as rl
from rlrlib.crawlers.weighting import effective_count
from tests.truth import crawl, network, unit_weights


@pytest.mark.parametrize("method", rl.METHODS)
def test_weights_average_the_units_own_estimates(method):
    weighting, own = crawl(method).weighting, unit_weights(crawl(method)).to_numpy()
    rng = np.random.default_rng(0)
    shares = rng.dirichlet(np.ones(len(own)), 3)
    values = rng.normal(size=(own.shape[1], 2))
    np.testing.assert_allclose(weighting.weights(), own.mean(axis=0))
    np.testing.assert_allclose(weighting.weights(shares), shares @ own)
    np.testing.assert_allclose(weighting.unit_totals(values), own @ values, atol=1e-9)
    some = np.arange(0, own.shape[1], 3)
    np.testing.assert_allclose(weighting.take(some).weights(shares), shares @ own[:, some])


def test_every_node_of_a_whole_network_weighs_one():
    assert (rl.Crawl.of(network()).weighting.weights() == 1).all()


def test_taking_every_node_in_another_order_reorders_the_weights():
    weighting = crawl("reweighted_walk").weighting
    order = np.arange(len(weighting.known_from))[::-1]
    taken = weighting.take(order)
    np.testing.assert_allclose(taken.weights(), weighting.weights()[order])
    np.testing.assert_allclose(taken.by_node.weights(), weighting.weights()[order])


def test_terms_that_are_all_zero_count_as_equal():
    assert effective_count(np.zeros(5)) == 5


def test_editing_the_weights_does_not_reach_the_crawl():
    weighting = rl.Crawl.of(network()).weighting
    weighting.weights()[:] = 7
    assert (weighting.weights() == 1).all()
