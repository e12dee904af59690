from dataclasses import replace

import numpy as np
import pytest

import rlrlib as rl
from rlrlib.inference.bootstrap import draw_counts
from rlrlib.solvers.newton import newton
from rlrlib.solvers.penalty import Penalty
from rlrlib.solvers.warm_start import is_flat, warm_start
from tests.truth import MODEL, crawl

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def resamples(model):
    optimum = model.fit(crawl("tours")).optimum
    weighting = optimum.problem.weighting
    counts = draw_counts(weighting.n_units, 40, np.random.default_rng(0))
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
def test_a_loss_is_flat_if_it_leaves_a_coefficient_undetermined(model, flat):
    assert is_flat(model.fit(crawl("tours")).optimum) == flat


@pytest.mark.parametrize("outlier", [1e6, 1e14])
def test_an_extreme_feature_does_not_overflow_or_change_the_answer(outlier):
    problem, weights, guesses = resamples(MODEL)
    x = problem.likelihood.x.copy()
    x[1, 0] = outlier
    likelihood = replace(problem.likelihood, x=x)
    guesses[:] = newton(likelihood, problem.weights[None], problem.penalty, 0 * guesses[0]).thetas
    starts = warm_start(likelihood, weights, problem.penalty, guesses)
    cold, warm = (newton(likelihood, weights, problem.penalty, at) for at in (guesses, starts))
    assert warm.converged.all()
    np.testing.assert_allclose(warm.thetas, cold.thetas, atol=1e-5)
