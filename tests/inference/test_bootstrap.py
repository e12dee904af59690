from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import rlrlib as rl
from rlrlib.inference import bootstrap
from tests.truth import (
    MODEL,
    WALKS,
    crawl,
    loglik_and_gradient,
    network,
    rows,
    uneven_crawl,
    unit_weights,
    unpenalized,
)


def resampled_weights(sample, n_resamples, seed):
    """Algorithm 1: draw m units with replacement, and average their estimates."""
    own, rng = unit_weights(sample), np.random.default_rng(seed)
    if sample.method in WALKS:  # the paper resamples their nodes, not their blocks
        weights = sample.node_weights
        own = pd.DataFrame(np.diag(weights * len(weights)), columns=weights.index)
    return [
        own.iloc[drawn].mean() for drawn in rng.integers(len(own), size=(n_resamples, len(own)))
    ]


@pytest.mark.parametrize("method", ["tours", "frontier", "random_walk", "reweighted_walk"])
def test_batched_refits_equal_scikit_learns_one_at_a_time(method):
    model = replace(MODEL, penalty=None, own=["sex"])  # so that some nodes are identical
    x, y, _ = rows(model, crawl(method))
    expected = [unpenalized(x, y, w[x.index]) for w in resampled_weights(crawl(method), 6, 1)]
    np.testing.assert_allclose(model.fit(crawl(method)).bootstrap(6, rng=1), expected, atol=1e-6)


def test_l1_refits_meet_the_optimality_conditions():
    model = replace(MODEL, penalty="l1", strength=20)
    x, y, _ = rows(model, crawl("tours"))
    draws = model.fit(crawl("tours")).bootstrap(8, rng=1)
    strengths = 20 * (draws.columns.get_level_values("feature") != "intercept")
    assert (draws == 0).any(axis=None)
    for i, weights in enumerate(resampled_weights(crawl("tours"), 8, 1)):
        params = draws.loc[i]
        _, slope = loglik_and_gradient(x, y, weights[x.index], params)
        moving = np.abs(slope - strengths * np.sign(params))
        assert np.where(params == 0, np.abs(slope) - strengths, moving).max() < 1e-4


def test_the_size_of_a_batch_does_not_change_the_draws(monkeypatch):
    fit = MODEL.fit(crawl("tours"))
    expected = fit.bootstrap(10, rng=0)
    monkeypatch.setattr(bootstrap, "BATCH_NUMBERS", 1500)
    pd.testing.assert_frame_equal(fit.bootstrap(10, rng=0), expected, atol=1e-7)
    assert not fit.bootstrap(10, rng=1).equals(expected)


def test_one_step_agrees_with_refits_on_a_large_crawl(monkeypatch):
    fit = MODEL.fit(rl.crawl(network(), "tours", n_tours=2000, seed_set=range(200), rng=0))
    refits, steps = fit.bootstrap(50, rng=0), fit.bootstrap(50, rng=0, one_step=True)
    assert ((refits - steps).std() / refits.std()).max() < 0.15
    monkeypatch.setattr(bootstrap, "MAX_GROUPS", 400)
    np.testing.assert_allclose(fit.bootstrap(1000, 0, one_step=True).std(), fit.bse, rtol=0.2)


def test_refits_that_do_not_converge_are_counted(monkeypatch):
    fit, solve = MODEL.fit(crawl("tours")), bootstrap.newton
    monkeypatch.setattr(bootstrap, "newton", lambda *given: solve(*given, max_iter=1))
    monkeypatch.setattr(bootstrap, "warm_start", lambda *given: given[-1])
    with pytest.warns(rl.ConvergenceWarning, match="5 of 5 refits"):
        assert fit.bootstrap(5, rng=0).shape == (5, 10)


def test_unequal_units_keep_their_weights_in_a_resample():
    model, sample = replace(MODEL, penalty=None), uneven_crawl()
    (x, y, _), fit = rows(model, sample), model.fit(sample)
    own, m = unit_weights(sample)[x.index].to_numpy(), sample.n_units
    drawn = np.random.default_rng(1).integers(m, size=(3, m))
    weights = np.array([np.average(own[units], 0, sample.shares[units]) for units in drawn])
    expected = [unpenalized(x, y, row) for row in weights]
    np.testing.assert_allclose(fit.bootstrap(3, rng=1), expected, atol=1e-6)

    problem, theta = fit.optimum.problem, fit.optimum.theta
    gradients = problem.likelihood.evaluate(np.tile(theta, (3, 1)), weights)[1]
    steps = -np.linalg.solve(problem.derivatives(theta)[1], gradients.T).T
    expected = (theta + steps) @ problem.to_params.T
    np.testing.assert_allclose(fit.bootstrap(3, rng=1, one_step=True), expected, atol=1e-6)
