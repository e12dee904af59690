"""The ℓ1 and ℓ2 penalties, and the step that minimizes a quadratic plus a penalty."""

from dataclasses import dataclass

import numpy as np

MAX_PIVOTS = 10  # changes of the active set allowed for each coefficient


def solve_each(matrices: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    """Solve one linear system for each row of `vectors`."""
    return np.linalg.solve(matrices, vectors[..., None])[..., 0]


def plus_diagonal(matrices: np.ndarray, diagonals: np.ndarray) -> np.ndarray:
    """Return the square matrices with `diagonals` added to their diagonals."""
    result, size = matrices.astype(float, order="C"), matrices.shape[-1]
    result.reshape(*matrices.shape[:-2], size * size)[..., :: size + 1] += diagonals
    return result


@dataclass(frozen=True)
class Penalty:
    """``Σ l1·|θ| + Σ l2·θ²/2``, with one strength of each kind for every coefficient."""

    l1: np.ndarray
    l2: np.ndarray

    def __call__(self, thetas: np.ndarray) -> np.ndarray:
        return np.abs(thetas) @ self.l1 + thetas**2 @ self.l2 / 2

    def step(self, thetas: np.ndarray, gradients: np.ndarray, hessians: np.ndarray) -> np.ndarray:
        """Return, for each row, the d that minimizes ``gᵀd + dᵀHd/2 + penalty(θ + d)``.

        With the loss's Hessian this is a proximal Newton step. With ``H = I/γ`` it is a proximal
        gradient step of size γ, which for ℓ1 is soft thresholding.
        """
        hessians = plus_diagonal(hessians, self.l2)
        gradients = gradients + self.l2 * thetas
        if not np.count_nonzero(self.l1):
            return -solve_each(hessians, gradients)
        return _lasso(thetas, gradients, hessians, self.l1) - thetas


def _lasso(
    thetas: np.ndarray, gradients: np.ndarray, hessians: np.ndarray, strengths: np.ndarray
) -> np.ndarray:
    """Minimize quadratics with an ℓ1 term (the lasso) exactly, by an active-set method.

    With the signs fixed, the problem is a linear system. Move toward its solution. If that takes
    a coefficient across zero, stop there and hold it at zero. If not, release the held
    coefficient whose slope most exceeds its penalty. When there is none, this is the minimum.
    """
    fits, size = thetas.shape
    free = strengths == 0
    points = thetas.copy()
    signs = np.sign(points)
    todo = np.arange(fits)
    for pivot in range(MAX_PIVOTS * size):
        point, sign, hessian = points[todo], signs[todo], hessians[todo]
        each = np.arange(len(todo))
        moving = free | (sign != 0)
        slope = gradients[todo] + (hessian @ (point - thetas[todo])[..., None])[..., 0]
        system = np.where(moving[:, :, None] & moving[:, None, :], hessian, np.eye(size))
        move = -solve_each(system, np.where(moving, slope + strengths * sign, 0.0))

        crossing = ~free & (sign * (point + move) < 0)
        blocked = crossing.any(axis=1)
        if pivot == 0:
            # Take the first move in full, even across zero. Any starting point is valid, and under
            # a weak penalty this one is nearly the answer.
            point += move
            sign = np.sign(point)
        else:
            reach = np.where(crossing, -point / np.where(crossing, move, 1.0), np.inf)
            first = reach.argmin(axis=1)
            move *= np.minimum(reach[each, first, None], 1.0)
            point += move
            point[blocked, first[blocked]] = sign[blocked, first[blocked]] = 0.0

        slope += (hessian @ move[..., None])[..., 0]
        excess = np.where(free | (sign != 0), 0.0, np.abs(slope) - strengths * (1 + 1e-9))
        worst = excess.argmax(axis=1)
        release = ~blocked & (excess[each, worst] > 0)
        sign[release, worst[release]] = -np.sign(slope[release, worst[release]])
        points[todo], signs[todo] = point, sign
        todo = todo[blocked | release]
        if len(todo) == 0:
            break
    return points
