"""The bootstrap: resample a crawl's tours with replacement, and refit the model to each resample.

This is the paper's Algorithm 1. A crawl without tours has its nodes resampled instead. Whatever is
resampled is called a unit.

References
----------
Efron (1979), "Bootstrap Methods: Another Look at the Jackknife".

Yang, Ribeiro and Neville (2017), "Stochastic Gradient Descent for Relational Logistic Regression
via Partial Network Crawls".
"""

import numpy as np
from scipy import sparse

from rlrlib.progress import progress_bar
from rlrlib.solvers.newton import newton
from rlrlib.solvers.optimum import Optimum, chunks
from rlrlib.solvers.warm_start import suits, warm_start

MAX_GROUPS = 5000  # the most units that the one-step bootstrap resamples one by one
BATCH_NUMBERS = 200_000  # the size of the work arrays for one batch of resamples


def draw_counts(n_units: int, n_resamples: int, rng: np.random.Generator) -> np.ndarray:
    """How often each unit is drawn in each resample, shape (n_resamples, n_units)."""
    draws = rng.integers(n_units, size=(n_resamples, n_units))
    draws += n_units * np.arange(n_resamples)[:, None]
    return np.bincount(draws.ravel(), minlength=draws.size).reshape(draws.shape)


def refit_resamples(
    optimum: Optimum, n_resamples: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Refit each resample. Return the coefficients, and whether each refit converged.

    For speed, nodes with the same features and label are merged, and many resamples are solved
    together. Each starts one Newton step away from the crawl's own fit. Where it is safe, cheap
    steps then bring it nearer to its answer.
    """
    problem, weighting = optimum.problem, optimum.problem.weighting
    merged, target = problem.likelihood.merged()
    n = len(target)
    merge = sparse.csr_array((np.ones(n), (np.arange(n), target)))
    thetas, converged = np.empty((n_resamples, merged.size)), np.empty(n_resamples, bool)
    size, warm = max(n, weighting.n_units, merged.size**2), suits(optimum)
    with progress_bar(n_resamples, "refits") as bar:
        for batch in chunks(np.arange(n_resamples), size, BATCH_NUMBERS):
            counts = draw_counts(weighting.n_units, len(batch), rng)
            shares = counts * weighting.shares
            scale = shares.sum(axis=1, keepdims=True)
            weights = np.ascontiguousarray(weighting.weights(shares / scale) @ merge)
            guess = -(counts @ optimum.pulls / scale) @ optimum.inverse_hessian
            guess /= np.maximum(np.abs(guess).max(axis=1, keepdims=True), 1.0)
            start = optimum.theta + guess
            if warm:
                start = warm_start(merged, weights, problem.penalty, start)
            solution = newton(merged, weights, problem.penalty, start)
            thetas[batch] = solution.thetas + optimum.extra_steps(shares / scale)
            converged[batch] = solution.converged
            bar.update(len(batch))
    return thetas @ problem.to_params.T, converged


def one_step_resamples(optimum: Optimum, n_resamples: int, rng: np.random.Generator) -> np.ndarray:
    """Replace each refit by one Newton step, for crawls so large that the loss is quadratic.

    If there are more than `MAX_GROUPS` units, they are assigned at random to that many groups, and
    the groups are resampled. That does not change the expected variance.
    """
    pulls, shares = optimum.pulls, optimum.problem.weighting.shares
    if len(shares) > MAX_GROUPS:
        groups = rng.permutation(len(shares)) % MAX_GROUPS
        deal = sparse.csc_array((np.ones(len(shares)), groups, np.arange(len(shares) + 1)))
        pulls, shares = deal @ pulls, deal @ shares
    shifts = np.empty((n_resamples, pulls.shape[1]))
    for batch in chunks(np.arange(n_resamples), len(shares), BATCH_NUMBERS):
        counts = draw_counts(len(shares), len(batch), rng).astype(float)
        shifts[batch] = counts @ pulls / (counts @ shares)[:, None]
    return (optimum.theta + optimum.steps(shifts)) @ optimum.problem.to_params.T
