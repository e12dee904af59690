"""How a crawl's resampling units combine into one weight for each node."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np
from scipy import sparse


@dataclass(frozen=True)
class Weighting:
    """The weights of m units over n distinct nodes.

    Each unit makes its own estimate of any total: the exact sum over the nodes already known
    when it began, plus a weighted sum over its own visits. The crawl's estimate averages these.

    Attributes
    ----------
    visits : scipy.sparse.csr_array, shape (m, n)
        The weight that each unit's visits give each node.
    shares : ndarray, shape (m,)
        Each unit's part in the average. They sum to 1.
    known_from : ndarray, shape (n,)
        The first unit that knows the node exactly: 0 for a seed node, m for "never".
    by_node : Weighting or None
        Where the units are blocks of a walk: the same weights, with each distinct node as a unit.
    """

    visits: sparse.csr_array
    shares: np.ndarray
    known_from: np.ndarray
    by_node: Weighting | None = field(default=None, kw_only=True)
    has_extras: ClassVar[bool] = False

    @property
    def n_units(self) -> int:
        """The number of resampling units."""
        return len(self.shares)

    def known(self, shares: np.ndarray) -> np.ndarray:
        """The weight that each node has from being known, for one or many rows of shares."""
        later = np.zeros((*shares.shape[:-1], self.n_units + 1))
        later[..., :-1] = np.cumsum(shares[..., ::-1], axis=-1)[..., ::-1]
        later[..., 0] = 1.0
        return later[..., self.known_from]

    def weights(self, shares: np.ndarray | None = None) -> np.ndarray:
        """Each node's weight. A resample is the same crawl with other `shares`."""
        if shares is None:
            return self._own_weights.copy()
        return shares @ self.visits + self.known(shares)

    def node_weights(self) -> np.ndarray:
        """Each node's weight, also where :meth:`weights` splits a node into several rows."""
        return self.weights()

    def unit_totals(self, values: np.ndarray) -> np.ndarray:
        """Each unit's own estimate of the column totals of `values`, shape (m, columns)."""
        m = self.n_units
        rows = np.flatnonzero(self.known_from < m)
        joining = sparse.csr_array(
            (np.ones(len(rows)), (self.known_from[rows], rows)), shape=self.visits.shape
        )
        totals = self.visits @ values
        return totals + np.cumsum(joining @ values, axis=0) if len(rows) else totals

    def unit_extras(self, values: np.ndarray) -> np.ndarray:
        """The part of :meth:`unit_totals` that :meth:`weights` does not carry, if `has_extras`."""
        return np.zeros((self.n_units, values.shape[1]))

    def take(self, rows: np.ndarray) -> Weighting:
        """Keep only some nodes. Every unit stays, even one that is left empty."""
        if len(rows) == len(self.known_from) and (rows[1:] > rows[:-1]).all():
            return self
        by_node = self.by_node and self.by_node.take(rows)
        return Weighting(self.visits[:, rows], self.shares, self.known_from[rows], by_node=by_node)

    @cached_property
    def _own_weights(self) -> np.ndarray:
        return self.weights(self.shares)


def effective_count(contributions: np.ndarray) -> np.ndarray:
    """``(Σc)² / Σc²`` down each column: how many equal terms would be as concentrated."""
    total = contributions.sum(axis=0)
    squares = ((contributions / np.where(total > 0, total, 1.0)) ** 2).sum(axis=0)
    return 1 / np.where(squares > 0, squares, 1 / len(contributions))
