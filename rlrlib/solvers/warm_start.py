"""Bring many fits close to their optima cheaply, so that Newton's method has little left to do.

The steps here are Newton's too, but in single precision and with no check that they lower the loss.
That halves their cost. The solver then finishes each fit in full precision, and with its checks.

If a resample has several optima that are equally good, as when it lacks a level, the start decides
which one the solver finds.
"""

import numpy as np

from rlrlib.solvers.likelihood import Likelihood
from rlrlib.solvers.newton import STEP_TOLERANCE, USUAL_REACH, damped
from rlrlib.solvers.optimum import Optimum
from rlrlib.solvers.penalty import Penalty

NEAR = STEP_TOLERANCE**0.5  # after a step this short, the next should meet the solver's tolerance
DAMPING = 1e-6  # a ridge above the rounding error of single precision
LONGEST_STEP = 2.0
MAX_STEPS = 10


def suits(optimum: Optimum) -> bool:
    """Whether a warm start is safe for refits near this optimum.

    It is not if a feature has extreme outliers, since a short step then moves their scores far. Nor
    is it if the loss is nearly flat in some direction, as under separation or collinearity. There
    the ridge would be over a tenth of the curvature, and would make long steps look short.
    """
    problem, least_curvature = optimum.problem, np.linalg.eigvalsh(optimum.derivatives[1])[0]
    flat = least_curvature < 10 * DAMPING * problem.weights.sum()
    return not flat and bool(problem.likelihood.reach.max() <= USUAL_REACH)


def warm_start(
    likelihood: Likelihood, weights: np.ndarray, penalty: Penalty, guesses: np.ndarray
) -> np.ndarray:
    """Improve the guess at the coefficients for each row of `weights`.

    A guess is returned unchanged if `MAX_STEPS` steps do not end in one shorter than `NEAR`.
    """
    thetas, todo = guesses.copy(), np.arange(len(guesses))
    total = weights[0].sum() or 1.0  # Dividing by it keeps any weights within single precision.
    weights = np.multiply(weights, 1 / total, out=np.empty(weights.shape, np.float32))
    penalty = Penalty(penalty.l1 / total, penalty.l2 / total)
    for _ in range(MAX_STEPS):
        _, gradient, hessian = likelihood.rounded.evaluate(thetas[todo], weights, loss=False)
        steps = penalty.step(thetas[todo], gradient, damped(hessian, 1.0, DAMPING))
        lengths = np.abs(steps).max(axis=1)
        thetas[todo] += steps / np.maximum(lengths / LONGEST_STEP, 1.0)[:, None]
        if (near := lengths < NEAR).any():
            todo, weights = todo[~near], weights[~near]
        if len(todo) == 0:
            break
    thetas[todo] = guesses[todo]
    return thetas
