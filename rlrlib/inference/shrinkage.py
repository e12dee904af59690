"""Warn when the default penalty, which is meant to be negligible, moves a coefficient."""

from collections.abc import Collection
from itertools import compress

import numpy as np

from rlrlib.errors import PenaltyWarning, RLRWarning
from rlrlib.solvers.optimum import Optimum

NOTICEABLE, LARGE = 0.05, 0.2  # fractions by which the penalty shrinks a coefficient
SLIGHT = 0.02  # a smaller change in a standardized coefficient is never noticeable


def check_shrinkage(
    optimum: Optimum, features: list[str], spare: Collection[str], determined: bool
) -> list[RLRWarning]:
    """Warn if one Newton step without the penalty would move a coefficient materially.

    A move is material if it exceeds a fifth of the coefficient. It is also material if it exceeds
    both a twentieth of the coefficient and a quarter of its standard error.

    The `spare` features are not checked. `determined` is False if the data leave some coefficient
    undetermined, as under separation. The penalty is then needed, and a feature is named only if
    the penalty would shrink it even without separation.
    """
    problem, theta = optimum.problem, optimum.theta
    penalty, hessian = problem.penalty, optimum.derivatives[1]
    pull = -optimum.balanced_gradient  # the slope of the penalty
    if determined:
        inverse = np.linalg.inv(hessian)
        step, variances = inverse @ pull, inverse.diagonal()
    else:
        # Separation flattens the loss. Give each feature at least the curvature that its most
        # extreme node would add at a fitted probability of 1/2.
        least = problem.likelihood.reach**2 * max(problem.weights.mean(), 1.0) / 4
        variances = 1 / np.maximum(hessian.diagonal(), least + 1e-3 * problem.weights.sum())
        step = variances * pull
    taken = np.abs(step) / np.maximum(np.abs(theta + step), SLIGHT / NOTICEABLE)
    errors = np.sqrt(np.abs(variances) * problem.weights.mean())  # as if nodes were independent
    moved = (taken > NOTICEABLE) & (np.abs(step) > errors / 4)
    moved |= np.maximum(taken, penalty.l2 * variances) > LARGE
    if not moved.any():
        return []
    affected = [features[0], *compress(features, moved.reshape(-1, len(features)).any(axis=0))]
    # Do not name the coefficients that move only because they are correlated with a shrunken one.
    own = np.maximum(np.abs(variances * pull), penalty.l2 * variances)
    moved &= own > 0.1 * own[moved].max(initial=0.0)
    hits = moved.reshape(-1, len(features)).any(axis=0)
    names = [name for name, hit in zip(features, hits, strict=True) if hit and name not in spare]
    text = (
        f"The coefficients of {names} are shrunken materially by the default penalty. That happens "
        "to large ones, as of a feature in small units or one that nearly separates the classes. "
        "Rescale the feature so that its values lie around 0 and differ by about 1, or give the "
        "model penalty=None."
    )
    return [PenaltyWarning(text, features=affected)] if names else []
