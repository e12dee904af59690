"""What the resamplers need to know about the loss near a fitted optimum."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rlrlib.solvers.newton import STEP_TOLERANCE, damped
from rlrlib.solvers.problem import Problem


@dataclass(frozen=True)
class Optimum:
    """A problem with its solution `theta`. Everything else is computed when first needed."""

    problem: Problem
    theta: np.ndarray

    @cached_property
    def derivatives(self) -> tuple[np.ndarray, np.ndarray]:
        """The loss's gradient, and its Hessian made safe to invert."""
        gradient, hessian = self.problem.derivatives(self.theta)
        return gradient, damped(hessian, self.problem.weights.sum())

    @cached_property
    def inverse_hessian(self) -> np.ndarray:
        """The inverse of the Hessian of the loss plus the smooth part of the penalty."""
        return np.linalg.inv(self.derivatives[1] + np.diag(self.problem.penalty.l2))

    def by_node(self) -> Optimum:
        """Return this optimum with a walk's nodes, not its blocks, as the units to resample."""
        nodes = self.problem.weighting.by_node
        return Optimum(replace(self.problem, weighting=nodes), self.theta) if nodes else self

    @cached_property
    def pulls(self) -> np.ndarray:
        """Each unit's influence on the gradient, in a row for each unit.

        That is the unit's own estimate of the gradient minus the whole crawl's, multiplied by the
        unit's weight in the crawl's average.
        """
        weighting = self.problem.weighting
        own = weighting.unit_totals(self.problem.likelihood.node_gradients(self.theta))
        own -= weighting.shares @ own
        own *= weighting.shares[:, None]
        return own

    def extra_steps(self, shares: np.ndarray) -> np.ndarray | float:
        """Return the change in `theta` that a refit misses when unread neighbors were imputed.

        Each row of `shares` weights the units anew. That would also change the imputation model,
        which a refit keeps fixed, so one Newton step accounts for it. Without imputation this is 0.
        """
        return 0.0 if self._extras is None else self.steps(shares @ self._extras)

    @cached_property
    def _extras(self) -> np.ndarray | None:
        weighting = self.problem.weighting
        if not weighting.has_extras:
            return None
        return weighting.unit_extras(self.problem.likelihood.node_gradients(self.theta))

    def nearby(self, problem: Problem) -> Optimum | None:
        """Solve the same data under another penalty, if one step is within Newton's tolerance.

        So short a step leaves the derivatives as they are, which saves every pass over the data.
        """
        gradient, hessian = self.derivatives
        step = problem.penalty.step(self.theta[None], gradient[None], hessian[None])[0]
        if np.abs(step).max() >= STEP_TOLERANCE:
            return None
        moved = Optimum(problem, self.theta + step)
        vars(moved).update({k: v for k, v in vars(self).items() if k in ("derivatives", "pulls")})
        return moved

    def steps(self, shifts: np.ndarray, hessians: np.ndarray | None = None) -> np.ndarray:
        """One Newton step for each way of shifting the gradient, as a change in `theta`."""
        gradient, hessian = self.derivatives
        penalty = self.problem.penalty
        if hessians is None:
            # With one Hessian for all, the step is linear in the shift unless an ℓ1 sign changes.
            steps = -shifts @ self.inverse_hessian
            kinked = penalty.l1 > 0
            if kinked.any():
                signs = np.sign(self.theta)
                changed = (kinked & (signs * steps <= -np.abs(self.theta))).any(axis=1)
                for rows in chunks(np.flatnonzero(changed), len(hessian) ** 2):
                    shared = np.broadcast_to(hessian, (len(rows), *hessian.shape))
                    steps[rows] = self.steps(shifts[rows], shared)
            return steps
        thetas = np.broadcast_to(self.theta, shifts.shape)
        return penalty.step(thetas, self.balanced_gradient + shifts, hessians)

    @cached_property
    def balanced_gradient(self) -> np.ndarray:
        """The gradient as it would be at the exact optimum, so that a zero shift gives no step."""
        penalty = self.problem.penalty
        held = np.clip(self.derivatives[0], -penalty.l1, penalty.l1)
        slopes = -penalty.l2 * self.theta - penalty.l1 * np.sign(self.theta)
        return np.where(self.theta == 0, held, slopes)


def chunks(items: np.ndarray, numbers_each: int, most: int = 4_000_000) -> list[np.ndarray]:
    """Split items so that a chunk needs about `most` numbers of memory at the most."""
    size = max(1, most // numbers_each)
    return [items[start : start + size] for start in range(0, len(items), size)]
