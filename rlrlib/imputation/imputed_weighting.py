"""Weights for rows that are draws of a node's unread neighbors.

A node's weight is divided among its draws. The division depends on a working model that was fitted
with the crawl's own weights, so resampling the crawl would change the division too. Each tour's
totals include that effect to first order (the delta method). In this way the working model's error
enters every jackknife and bootstrap interval, without the model being refitted.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from rlrlib.crawlers.weighting import Weighting

CENSUS_UNITS = 200  # a whole network has no tours, so this many empty units carry its noise


@dataclass(frozen=True)
class Response:
    """The derivative of the draws' probabilities with respect to the weights of n nodes.

    A node's weight moves the coefficients of a working model, and those move the probabilities. The
    two steps are stored separately, and :meth:`effects` applies the chain rule.

    Attributes
    ----------
    slopes : ndarray, shape (n, draws, predictors)
        The derivative of each draw's log-probability with respect to its node's linear predictors.
    blocks : list of ndarray, or None
        The covariates of each linear predictor, with one row for each node. None if the predictors
        are the coefficients themselves.
    influence : ndarray, shape (n, coefficients)
        The derivative of the coefficients with respect to each node's weight.
    """

    slopes: np.ndarray
    blocks: list[np.ndarray] | None
    influence: np.ndarray

    def effects(self, spread: np.ndarray) -> np.ndarray:
        """Return the derivative of some weighted totals with respect to each node's weight.

        `spread` has shape (n, draws, columns). It holds each draw's deviation from its node's mean,
        times the draw's weight. The result has shape (n, columns).
        """
        if self.blocks is None:
            return self.influence @ np.tensordot(self.slopes, spread, ((0, 1), (0, 1)))
        by_node = self.slopes.transpose(0, 2, 1) @ spread
        return self.influence @ np.vstack([b.T @ by_node[:, i] for i, b in enumerate(self.blocks)])


@dataclass(frozen=True)
class Draws:
    """What is needed to weight the draws of the n partly read nodes.

    Attributes
    ----------
    chances : ndarray, shape (n, draws)
        The fraction of its node's weight that each draw gets.
    responses : list of Response
        One for each working model, and one for the moment matching.
    luck : ndarray, shape (3, n)
        Uniform random numbers. They choose the resampling unit, the draw and the sign of each
        node's noise in :class:`ImputedWeighting`.
    """

    chances: np.ndarray
    responses: list[Response]
    luck: np.ndarray


@dataclass(frozen=True)
class ImputedWeighting(Weighting):
    """The weights of rows: first the fully read nodes, and then each other node's draws in turn.

    A node's neighbors are sampled once, so every tour that visits it sees the same sample. That
    sampling adds a variance of ``Σ weight · (variance within a node)``, which resampling the tours
    cannot reveal. When every node was visited, it is the only error. To include it, each node adds
    random noise with that variance to the totals of one randomly chosen resampling unit.

    Attributes
    ----------
    nodes : Weighting
        The weights of the nodes, before they are divided among the rows.
    draws : Draws
        How they are divided.
    dealt : bool
        Whether the noise is added. It is for tours and for a whole network.
    """

    nodes: Weighting
    draws: Draws
    dealt: bool
    has_extras = True

    @classmethod
    def of(cls, nodes: Weighting, draws: Draws, dealt: bool) -> ImputedWeighting:
        """Divide the weights of `nodes` among the rows. The partly read nodes must come last."""
        if nodes.n_units == 0:
            empty = sparse.csr_array((CENSUS_UNITS, len(nodes.known_from)))
            nodes = Weighting(empty, np.full(CENSUS_UNITS, 1 / CENSUS_UNITS), nodes.known_from)
        owners, parts = _rows(len(nodes.known_from), draws.chances)
        visits = nodes.visits @ sparse.csr_array((parts, (owners, np.arange(len(owners)))))
        by_node = nodes.by_node and cls.of(nodes.by_node, draws, dealt)
        known_from = nodes.known_from[owners]
        return cls(visits, nodes.shares, known_from, nodes, draws, dealt, by_node=by_node)

    @property
    def owners(self) -> np.ndarray:
        """The node of each row."""
        return self._rows[0]

    def known(self, shares: np.ndarray) -> np.ndarray:
        """Return each row's part of the weight that its node has with certainty, as a seed does."""
        return super().known(shares) * self._rows[1]

    def node_weights(self) -> np.ndarray:
        """Each node's weight."""
        return self.nodes.weights()

    def unit_totals(self, values: np.ndarray) -> np.ndarray:
        """Return each unit's estimate of the totals of `values`, including :meth:`unit_extras`."""
        # A known node counts once, so each of its rows counts by its chance. `visits` already
        # holds the chances, so the visited nodes get the rest of their values back.
        parts = values * self._rows[1][:, None]
        totals = super().unit_totals(parts) + self.visits @ (values - parts)
        return totals + self.unit_extras(values)

    def unit_extras(self, values: np.ndarray) -> np.ndarray:
        """Return what imputation adds to each unit's totals, centered to have a mean of zero.

        That is the unit's effect on the working models, and the noise of the nodes assigned to it.
        """
        chances, (unit, draw, sign) = self.draws.chances, self.draws.luck
        (n, m), (gaps, effects) = chances.shape, self.split(values)
        extras = self.nodes.unit_totals(np.pad(effects, ((len(values) - n * m, 0), (0, 0))))
        if self.dealt:
            units = np.searchsorted(np.cumsum(self.shares)[:-1], unit)
            picks = (chances.cumsum(axis=1)[:, :-1] < draw[:, None]).sum(axis=1)
            # The variance among m draws is too small by the factor (m - 1) / m, and using only
            # m draws raises the true variance by the factor (m + 1) / m.
            noise = gaps[np.arange(n), picks] * np.sqrt((m + 1) / (m - 1))
            noise += np.sign(sign - 0.5)[:, None] * effects
            sizes = np.sqrt(self.node_weights()[-n:]) / self.shares[units]
            np.add.at(extras, units, sizes[:, None] * noise)
        return extras - self.shares @ extras

    def split(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the two ways in which imputation affects the totals of `values`.

        The first is each draw's deviation from its node's mean, with shape (n, draws, columns). The
        second is the derivative of the totals with respect to each partly read node's weight, by
        way of the working models, with shape (n, columns).
        """
        chances = self.draws.chances
        drawn = values[-chances.size :].reshape(*chances.shape, -1)
        means = (chances[:, None] @ drawn)[:, 0]
        gaps = drawn - means[:, None]
        spread = gaps * (chances * self.node_weights()[-len(chances) :, None])[:, :, None]
        effects = np.zeros_like(means)
        for part in self.draws.responses:
            effects += part.effects(spread)
        return gaps, effects

    @cached_property
    def _rows(self) -> tuple[np.ndarray, np.ndarray]:
        return _rows(len(self.nodes.known_from), self.draws.chances)


def _rows(n_nodes: int, chances: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's node, and its part of that node's weight."""
    whole = n_nodes - len(chances)
    owners = np.repeat(np.arange(n_nodes), [1] * whole + [chances.shape[1]] * len(chances))
    return owners, np.concatenate([np.ones(whole), chances.ravel()])
