"""Nodes that have no neighbor with a value, so that a share or a mean is undefined.

**In a fit** such a node gets a placeholder: equal shares, or a mean of 0. Its features then depend
on nothing but its own neighborhood. An indicator, or *flag*, such as ``missing:share:topic`` keeps
the placeholder from being read as data. This is the missing-indicator method.

The flag is added if the placeholders could change a slope by more than about 2%, that is, if ``f
(z² + 0.1) > 0.02``. Here f is the weighted fraction of such nodes, and z is the placeholder's
distance from the other nodes' mean, in their standard deviations. A flag that is collinear with
earlier ones is left out. The flag of a mean acts as an intercept for its nodes, and is hardly
penalized. If a class never occurs among a flag's nodes, the flag's own coefficient and interval
mean nothing. The other coefficients do not depend on it, so there is no warning.

**In prediction** a placeholder never counts as data. The flags are used if the fit had an effective
number of 50 nodes that lacked the same terms, with every class among them. Otherwise the node gets
the average shares or mean of the fitted nodes. Its intercepts are shifted too, so that the fitted
nodes, given those same averages, would on average be predicted at their base rate. The Series
``fit.params`` carries these averages and shifts. For coefficients that do not carry them, they are
computed from the nodes being predicted.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypedDict

import numpy as np

from rlrlib.crawlers.weighting import effective_count
from rlrlib.terms.tallies import Tallies, Tally

HARMLESS = 0.02  # the largest relative change in a slope that needs no flag
ENOUGH_NODES = 50  # an effective number; a rate from so many has a standard error of 0.07 at most
SAMPLE = 4096  # the shifts are computed on a systematic sample of at most this many nodes
EVERYTHING = ""  # the key of the shift for a node whose shares and means are all undefined

Scorer = Callable[[Tallies], np.ndarray]  # gives each class's score, shape (classes, nodes)


class Fallback(TypedDict):
    """What prediction uses in place of an undefined share or mean, by the name of the term.

    It holds only lists and dicts, so that it can be stored in ``params.attrs``.
    """

    levels: dict[str, list[str]]
    means: dict[str, list[float]]
    shifts: dict[str, list[float]]  # what is added to each class's score
    flagged: list[list[str]]  # the result of predictable_patterns, for terms that have flags


def lacking(tallies: Tallies) -> dict[str, np.ndarray]:
    """For each share or mean, mark the nodes that have no neighbor with a value."""
    return {t.name: tally.lacking for t, tally in tallies.items() if t.kind == "neighbors"}


def needs_flag(x: np.ndarray, gap: np.ndarray, weights: np.ndarray) -> bool:
    """Say whether placeholders could change a slope by more than the fraction `HARMLESS`.

    `x` has a row for each feature made from the term, and `gap` marks the nodes with placeholders.
    """
    informed = weights * ~gap
    if not informed.any():
        return False
    x = x - (x @ informed / informed.sum())[:, None]
    usual, placed = x**2 @ informed / informed.sum(), x[:, gap] ** 2 @ weights[gap] / weights.sum()
    return bool((placed > (HARMLESS - 0.1 * weights[gap].sum() / weights.sum()) * usual).any())


def independent(flags: np.ndarray) -> list[int]:
    """List the rows that are linearly independent of a constant and of the rows before them."""
    if not len(flags):
        return []
    basis, kept = [np.full(flags.shape[1], flags.shape[1] ** -0.5)], []
    for i, row in enumerate(flags.astype(float)):
        rest = row - sum((known @ row) * known for known in basis)
        if (size := np.linalg.norm(rest)) > 1e-7 * np.linalg.norm(row):
            basis.append(rest / size)
            kept.append(i)
    return kept


def predictable_patterns(
    tallies: Tallies, weights: np.ndarray, classes: np.ndarray
) -> list[list[str]]:
    """List the sets of terms that were undefined together on enough nodes, and in every class.

    Only for these patterns are the flags' coefficients good enough to predict with.
    """
    gaps = lacking(tallies)
    if sum(map(np.count_nonzero, gaps.values())) < ENOUGH_NODES:
        return []
    table = np.array(list(gaps.values()))
    nodes = np.flatnonzero(table.any(axis=0))
    patterns, kinds = np.unique(table[:, nodes], axis=1, return_inverse=True)
    groups = (nodes[kinds.ravel() == i] for i in range(patterns.shape[1]))
    n_classes = len(np.unique(classes))
    return [
        [name for name, lacks in zip(gaps, pattern, strict=True) if lacks]
        for pattern, group in zip(patterns.T, groups, strict=True)
        if effective_count(weights[group]) > ENOUGH_NODES - 0.5
        and len(np.unique(classes[group])) == n_classes
    ]


def learn_fallback(
    tallies: Tallies,
    weights: np.ndarray,
    score: Scorer,
    rates: np.ndarray,
    flagged: list[list[str]],
) -> Fallback:
    """Find the average shares and means, and the shifts that make them predict the base `rates`.

    The averages alone would not do. The prediction at the average share is not the average
    prediction, and falls well below it for a rare class.
    """
    fallback = Fallback(levels={}, means={}, shifts={}, flagged=flagged)
    for term, tally in tallies.items():
        if term.kind == "neighbors" and (total := weights @ ~tally.lacking) > 0:
            fallback["levels"][term.name] = list(map(str, tally.levels or ()))
            fallback["means"][term.name] = (tally.means @ weights / total).tolist()
    names = list(fallback["means"])
    if not names:
        return fallback
    if len(weights) > SAMPLE:
        marks = (np.arange(SAMPLE) + 0.5) * weights.sum() / SAMPLE
        nodes, weights = np.unique(np.searchsorted(np.cumsum(weights), marks), return_counts=True)
        tallies = {term: tally.take(nodes) for term, tally in tallies.items()}
    weights = weights / weights.sum()
    rates = np.maximum(rates / rates.sum(), 1e-100)
    gaps, everyone = lacking(tallies), np.ones(len(weights), bool)
    filled = _filled(tallies, {name: gaps[name] for name in names}, fallback)
    averaged = _filled(tallies, dict.fromkeys(names, everyone), fallback)
    for key in names + [EVERYTHING] * (len(names) > 1):
        scores = score(filled | {t: averaged[t] for t in tallies if key in (t.name, EVERYTHING)})
        fallback["shifts"][key] = _shift(softmax(scores), weights, rates).tolist()
    return fallback


def fallback_from_nodes(tallies: Tallies, weights: np.ndarray, score: Scorer) -> Fallback:
    """Learn a fallback from the nodes being predicted, for coefficients that carry none."""
    for gap in lacking(tallies).values():
        weights = weights * ~gap if weights[~gap].any() else weights
    return learn_fallback(tallies, weights, score, softmax(score(tallies)) @ weights, [])


def scores_with(fallback: Fallback, tallies: Tallies, score: Scorer) -> np.ndarray:
    """Return each class's score for each node, with the fallback where flags cannot be used."""
    gaps = {name: gap for name, gap in lacking(tallies).items() if name in fallback["means"]}
    for pattern in fallback["flagged"]:
        same = np.all([gap == (name in pattern) for name, gap in gaps.items()], axis=0)
        gaps = {name: gap & ~same for name, gap in gaps.items()}
    if not any(gap.any() for gap in gaps.values()):
        return score(tallies)
    if len(gaps) > 1 and len(gaps) == len(fallback["means"]):
        nothing = np.all(list(gaps.values()), axis=0)
        shifted = {name: gap & ~nothing for name, gap in gaps.items()} | {EVERYTHING: nothing}
    else:
        shifted = gaps
    shifts = np.array([fallback["shifts"][key] for key in shifted])
    return score(_filled(tallies, gaps, fallback)) + shifts.T @ np.array(list(shifted.values()))


def softmax(scores: np.ndarray) -> np.ndarray:
    """Turn each column of scores into probabilities."""
    odds = np.exp(scores - scores.max(axis=0))
    odds /= odds.sum(axis=0)
    return odds


def _filled(tallies: Tallies, gaps: dict[str, np.ndarray], fallback: Fallback) -> Tallies:
    """Return the tallies with the fallback's averages on the nodes that `gaps` marks."""
    filled = dict(tallies)
    for term, tally in tallies.items():
        if term.kind == "neighbors" and term.name in gaps:
            gap, means = gaps[term.name], fallback["means"][term.name]
            tally = filled[term] = tally.over(fallback["levels"][term.name])
            if np.count_nonzero(gap):
                fill = np.array(means + [0.0] * (len(tally.totals) - len(means)))
                totals = np.where(gap, fill[:, None], tally.totals)
                filled[term] = Tally(totals, np.where(gap, 1, tally.count), tally.levels)
    return filled


def _shift(chances: np.ndarray, weights: np.ndarray, rates: np.ndarray) -> np.ndarray:
    """Find the shift of each class's score that makes the average of `chances` equal `rates`.

    The method is iterative proportional fitting.
    """
    chances, factors = np.maximum(chances, 1e-100), np.ones(len(rates))
    for _ in range(100):
        ratios = rates / (factors * (chances @ (weights / (factors @ chances))))
        factors *= ratios
        if np.abs(ratios - 1).max() < 1e-3:
            break
    return np.log(np.maximum(factors, 1e-300))
