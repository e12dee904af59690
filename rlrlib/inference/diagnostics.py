"""Detect collinear features and separated classes, which leave coefficients without meaning."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from rlrlib.errors import CollinearityWarning, RLRWarning, SeparationWarning, crawl_further
from rlrlib.solvers.likelihood import Likelihood
from rlrlib.solvers.newton import newton
from rlrlib.solvers.optimum import Optimum
from rlrlib.solvers.penalty import Penalty
from rlrlib.solvers.problem import Problem


def check_collinearity(
    optimum: Optimum, features: list[str], spare: Collection[str] = ()
) -> list[RLRWarning]:
    """Look for features that are linear combinations of each other or of the intercept.

    The `spare` features are redundant by design, and are left out.
    """
    x = optimum.problem.likelihood.x
    rows = [i for i, name in enumerate(features) if name not in spare]
    products = (x @ x.T).take(rows, 0).take(rows, 1)
    lengths = np.sqrt(np.where(products.diagonal() > 0, products.diagonal(), 1.0))
    sizes, directions = np.linalg.eigh(products / (lengths[:, None] * lengths))
    if not sizes[0] < 1e-10:
        return []
    involved = (np.abs(directions[:, sizes < 1e-10]) > 1e-5).any(axis=1)
    names = [features[i] for i, hit in zip(rows, involved, strict=True) if hit]
    text = (
        f"The features {names} are constant or collinear among these nodes, so their "
        "coefficients are not determined by the data. Drop one of them from the model."
    )
    # The features were centered. In the user's units, the intercept may be undetermined too.
    shifts = optimum.problem.to_params[0, rows] @ directions[:, sizes < 1e-10]
    return [CollinearityWarning(text, features=names + features[:1] * any(abs(shifts) > 1e-5))]


def check_separation(
    optimum: Optimum,
    features: list[str],
    spare: Collection[str] = (),
    classes: Sequence[Any] = (),
    spent: tuple[str, int] | None = None,
) -> list[RLRWarning]:
    """Look for separation: a direction in which the likelihood rises forever.

    Along such a direction, unpenalized Newton steps never shrink. Each moves the log-odds of the
    separated nodes by about 1. In any other direction the steps go to zero.

    The `spare` features mark the few nodes with a missing value. Separation along those alone
    affects no other node, and gets no warning.

    The text uses the names of the `classes`, with any reference class last. It advises a longer
    crawl if it is given the `spent` of one that can be extended.
    """
    problem = optimum.problem
    x = problem.likelihood.x

    def by_class(step: np.ndarray) -> np.ndarray:
        return step.reshape(-1, len(x))

    gradient, hessian = optimum.derivatives
    step = np.linalg.solve(hessian, gradient)
    if np.abs(by_class(step) @ x).max() < 1e-3:
        return []
    nothing = np.zeros_like(optimum.theta)
    # Start from zero, because at a separated optimum the curvature may already have underflowed.
    solution = newton(problem.likelihood, problem.weights[None], Penalty(nothing, nothing), nothing)
    step = by_class(solution.last_steps[0])
    if problem.likelihood.has_reference:
        step = np.vstack([step, np.zeros(len(x))])  # the reference class, which has the index -1
    if _move(problem.likelihood, problem.weights, solution.thetas[0], step) < 0.1:
        return []
    moving = (np.ptp(step, axis=0) * np.linalg.norm(x, axis=1))[1:]
    names = [f for f, size in zip(features[1:], moving, strict=True) if size > 0.05 * moving.max()]
    if names and set(names) <= set(spare):
        return []
    text = (
        f"The classes are separated along {names}, so some of those coefficients have no finite "
        f"estimate. {_example(problem, features, names, classes)} Merge a rare level or class with "
        f"another, or {crawl_further(spent) if spent else 'drop the feature'}."
    )
    return [SeparationWarning(text, features=names)]


def _example(
    problem: Problem, features: list[str], names: list[str], classes: Sequence[Any]
) -> str:
    """Say which nodes lack which class, if one of the `names` shows the separation by itself."""
    x, y = problem.likelihood.x, problem.likelihood.y
    nodes = getattr(problem.weighting, "owners", np.arange(len(y)))  # imputation repeats a node
    for name in names if classes else ():
        row = features.index(name)
        present = ~np.isclose(x[row], problem.to_params[0, row])  # where 0 is, once standardized
        if absent := set(range(len(classes))) - set(y[present] % len(classes)):
            return (
                f"No labeled node where {name!r} is nonzero ({len(set(nodes[present])):,} in all) "
                f"has the class {classes[min(absent)]!r}."
            )
    return "These features rule out a class for some nodes, without an exception in the data."


def _move(
    likelihood: Likelihood, weights: np.ndarray, theta: np.ndarray, step: np.ndarray
) -> float:
    """How far `step` moves the nodes' log-odds, in a way that an outlier cannot inflate.

    That is the larger of the mean move, weighted by each node's effect on the loss, and the
    largest move relative to a node's own features.
    """
    _, free, log_total = likelihood.predict(theta[None])
    probabilities = np.vstack([free[:, 0], np.exp(-log_total)][: 1 + likelihood.has_reference])
    scores = step @ likelihood.x
    moves = np.abs(scores - scores[likelihood.y, np.arange(len(weights))])
    effects = weights * probabilities * moves**2
    mean = np.vdot(effects, moves) / max(effects.sum(), 1e-300)
    return float(max(mean, (moves / np.abs(likelihood.x).max(axis=0)).max()))
