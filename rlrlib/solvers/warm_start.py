"""Bring many fits close to their optima cheaply, so that Newton's method has little left to do.

The steps here are Newton's too, but in single precision and with no check that they lower the loss.
That halves their cost. It cannot spoil an answer, because the solver converges from any start.
"""

import numpy as np

from rlrlib.solvers.likelihood import Likelihood
from rlrlib.solvers.newton import STEP_TOLERANCE, damped
from rlrlib.solvers.penalty import Penalty

NEAR = STEP_TOLERANCE**0.5  # after a step this short, the next should meet the solver's tolerance
DAMPING = 1e-5  # a ridge well above the rounding error of single precision
LONGEST_STEP = 2.0
MAX_STEPS = 8


def warm_start(
    likelihood: Likelihood, weights: np.ndarray, penalty: Penalty, guesses: np.ndarray
) -> np.ndarray:
    """Improve the guess at the coefficients for each row of `weights`.

    Where there may be no single optimum, the solver's answer depends on its start, so the guess is
    kept. That is so if no class is the reference, or if the steps do not settle.
    """
    if not likelihood.has_reference:
        return guesses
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
