"""A proximal Newton solver that runs many fits side by side.

Each step minimizes a quadratic approximation of the loss plus the exact penalty. Without an ℓ1
penalty this is Newton's method, which for logistic regression is iteratively reweighted least
squares. A step that does not lower the objective is halved.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from rlrlib.solvers.penalty import Penalty, plus_diagonal

# Features are standardized before they get here, so these bounds need no other scale.
STEP_TOLERANCE = 1e-4  # convergence is quadratic: a last step this small leaves about 1e-8
GAIN_TOLERANCE = 1e-12  # also stop when a step lowers the loss by less, per unit of weight
DAMPING = 1e-13  # the relative size of the ridge that keeps a singular Hessian solvable
# A step is cut to this length, or to that of the largest coefficient if that is more. So the
# coefficients can still double at each step toward a distant optimum.
LONGEST_STEP = 5.0
USUAL_REACH = 100.0  # a feature with values beyond this needs a smaller last step, in proportion
MAX_ITER = 200


class Loss(Protocol):
    """What the solver asks of a likelihood."""

    @property
    def size(self) -> int: ...
    @property
    def reach(self) -> np.ndarray: ...
    def evaluate(self, thetas: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, ...]: ...


@dataclass(frozen=True)
class Solution:
    """For each fit: its coefficients, whether it converged, and its last step."""

    thetas: np.ndarray
    converged: np.ndarray
    last_steps: np.ndarray
    n_iter: int


def damped(
    hessians: np.ndarray, total_weight: np.ndarray | float, damping: float = DAMPING
) -> np.ndarray:
    """Add a ridge at the level of rounding error. It changes steps but not the optimum."""
    least = np.maximum(total_weight, 1e-100)[..., None]
    return plus_diagonal(hessians, damping * np.maximum(hessians.diagonal(0, -2, -1), least))


def newton(
    likelihood: Loss,
    weights: np.ndarray,
    penalty: Penalty,
    start: np.ndarray,
    max_iter: int = MAX_ITER,
) -> Solution:
    """Minimize the penalized loss for each row of `weights`, halving steps that do not help."""
    fits, totals = len(weights), weights.sum(axis=1)
    steps = np.zeros((fits, likelihood.size))
    thetas = steps + start
    best = np.full(fits, np.inf)
    converged = np.zeros(fits, bool)
    todo = np.arange(fits)
    tolerance = STEP_TOLERANCE / np.maximum(likelihood.reach / USUAL_REACH, 1.0)
    negligible, n_iter = GAIN_TOLERANCE * totals, 0
    while len(todo) and n_iter < max_iter:
        n_iter += 1
        trial = thetas[todo] + steps[todo]
        some = weights if len(todo) == fits else weights[todo]
        loss, gradient, hessian = likelihood.evaluate(trial, some)
        cost, moved = penalty(trial), todo
        value = loss + cost
        if not (better := value <= best[todo] + negligible[todo]).all():
            steps[todo[~better]] /= 2
            moved, trial, cost, value, gradient, hessian = (
                part[better] for part in (todo, trial, cost, value, gradient, hessian)
            )

        step = penalty.step(trial, gradient, damped(hessian, totals[moved]))
        gain = cost - penalty(trial + step) - np.vecdot(gradient, step)
        lengths, longest = np.abs(step), np.abs(trial).max(axis=1, initial=LONGEST_STEP)
        thetas[moved], best[moved] = trial, value
        steps[moved] = step * (longest / np.maximum(lengths.max(axis=1), longest))[:, None]
        converged[moved] = (lengths < tolerance).all(axis=1) | (gain < negligible[moved])
        todo = todo[~converged[todo]]
    return Solution(thetas + steps * converged[:, None], converged, steps, n_iter)
