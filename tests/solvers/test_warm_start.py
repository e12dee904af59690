import warnings
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import rlrlib as rl
from rlrlib.inference import bootstrap
from rlrlib.solvers.newton import newton
from rlrlib.solvers.penalty import Penalty
from rlrlib.solvers.warm_start import suits, warm_start
from tests.truth import MODEL, crawl

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def resamples(model):
    optimum = model.fit(crawl("tours")).optimum
    weighting = optimum.problem.weighting
    counts = bootstrap.draw_counts(weighting.n_units, 40, np.random.default_rng(0))
    weights = weighting.weights(counts / weighting.n_units)
    return optimum.problem, weights, np.tile(optimum.theta, (40, 1))


@pytest.mark.parametrize("scale", [1e-60, 1, 1e60])
@pytest.mark.parametrize("penalty", [None, "l1", "l2"])
def test_it_comes_near_the_optimum_whatever_the_scale_of_the_weights(penalty, scale):
    problem, weights, guesses = resamples(replace(MODEL, penalty=penalty, strength=20))
    exact = newton(problem.likelihood, weights, problem.penalty, guesses).thetas
    scaled = Penalty(scale * problem.penalty.l1, scale * problem.penalty.l2)
    starts = warm_start(problem.likelihood, scale * weights, scaled, guesses)
    assert np.abs(starts - exact).max() < 1e-3
    assert np.abs(guesses - exact).max(axis=1).min() > 0.05


def test_a_resample_that_lacks_a_class_keeps_its_guess():
    problem, weights, guesses = resamples(MODEL)
    weights[3, problem.likelihood.y == 0] = 0
    starts = warm_start(problem.likelihood, weights, problem.penalty, guesses)
    assert np.flatnonzero((starts == guesses).all(axis=1)).tolist() == [3]


@pytest.mark.filterwarnings("ignore::rlrlib.RLRWarning")
@pytest.mark.parametrize(
    ("model", "flat"),
    [
        (MODEL, False),
        (replace(MODEL, coding="per_class"), True),
        (rl.RLR.from_formula(f"{MODEL.label} ~ degree + I(2 * degree)"), True),
    ],
)
def test_it_does_not_suit_a_fit_with_an_undetermined_coefficient(model, flat):
    assert suits(model.fit(crawl("tours")).optimum) != flat


@pytest.mark.parametrize("penalty", [None, "l1", "l2"])
@pytest.mark.parametrize("outlier", [10, 100, 1e4, 1e9])
def test_outliers_leave_the_bootstrap_as_it_is_without_a_warm_start(outlier, penalty, monkeypatch):
    rng, net = np.random.default_rng(0), rl.Network.from_networkx(nx.cycle_graph(400))
    values = rng.normal(size=(2, 400)) * np.where(rng.random((2, 400)) < 0.05, outlier, 1)
    net.nodes["a"], net.nodes["b"], net.nodes["y"] = *values, rng.random(400) < 0.5
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rl.RLRWarning)
        model = rl.RLR("y", ["a", "b"], penalty=penalty)
        fits = [model.fit(rl.crawl(net, "uniform", 25, rng=seed)) for seed in range(4)]
        warm = [fit.bootstrap(100, rng=0) for fit in fits]
        monkeypatch.setattr(bootstrap, "suits", lambda _: False)
        cold = [fit.bootstrap(100, rng=0) for fit in fits]
    np.testing.assert_allclose(warm, cold, rtol=1e-3, atol=1e-4)
