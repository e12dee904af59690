"""The weighted softmax likelihood and its derivatives, for many weightings at once.

This is the likelihood of multinomial logistic regression, in which each node has a weight. With the
weights of tours it is unbiased for the whole network's, by the paper's Theorem 1. The *loss* is
minus the log-likelihood. A *free* class is one that has coefficients, unlike the reference class.

References
----------
Yang, Ribeiro and Neville (2017), "Stochastic Gradient Descent for Relational Logistic Regression
via Partial Network Crawls".
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

CACHE_SIZE = 200_000  # numbers per work array; larger arrays fall out of the processor's cache
MAX_PRODUCTS = 20_000_000  # the largest table of feature products worth keeping
SAFE_SCORES: dict[type, int] = {np.float64: 500, np.float32: 60}  # exp cannot overflow below these


@dataclass(frozen=True)
class Likelihood:
    """Rows of features and labels.

    Coefficients are flat vectors: the p coefficients of the first free class, then the next.

    Attributes
    ----------
    x : ndarray, shape (p, n)
        Features, one column for each node.
    y : ndarray, shape (n,)
        Each node's class, numbered among the free classes; -1 is the reference class.
    n_free : int
        The number of classes that have coefficients.
    has_reference : bool
        Whether there is one more class, whose coefficients are fixed at zero.
    """

    x: np.ndarray
    y: np.ndarray
    n_free: int
    has_reference: bool = True

    @property
    def size(self) -> int:
        """The number of coefficients."""
        return self.n_free * len(self.x)

    @cached_property
    def reach(self) -> np.ndarray:
        """For each coefficient, the most that a change of 1 moves any node's score."""
        largest = np.maximum(self.x.max(axis=1, initial=0), -self.x.min(axis=1, initial=0))
        return np.tile(largest, self.n_free)

    @cached_property
    def rounded(self) -> Likelihood:
        """The same in single precision, which is faster to evaluate."""
        return replace(self, x=self.x.astype(np.float32))

    def take(self, rows: np.ndarray) -> Likelihood:
        """Return the likelihood of the nodes in `rows` alone."""
        return Likelihood(self.x.take(rows, axis=1), self.y[rows], self.n_free, self.has_reference)

    def merged(self) -> tuple[Likelihood, np.ndarray]:
        """Keep one of each set of identical nodes. Also return each node's new position."""
        table = np.ascontiguousarray(np.vstack([self.x, self.y]).T)
        whole_rows = table.view(np.dtype((np.void, table.shape[1] * table.itemsize))).ravel()
        _, first, target = np.unique(whole_rows, return_index=True, return_inverse=True)
        return self.take(first), target

    def predict(self, thetas: np.ndarray, rows: slice = slice(None)) -> tuple[np.ndarray, ...]:
        """Return the free classes' scores, their probabilities, and the softmax's log denominator.

        The first two have the shape (class, fit, node), and the last (fit, node).
        """
        scores, probabilities, total, shift = self._softmax(thetas, rows)
        return scores, probabilities, np.log(total) + (0.0 if shift is None else shift)

    def evaluate(
        self, thetas: np.ndarray, weights: np.ndarray, hessian: bool = True, loss: bool = True
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return minus the log-likelihood, its gradient and its Hessian, for each row of input.

        Parameters
        ----------
        thetas : ndarray, shape (fits, size)
        weights : ndarray, shape (fits, n)
        hessian, loss : bool
            If False, the Hessians or the losses are left at zero.
        """
        fits, (p, n), k = len(thetas), self.x.shape, self.n_free
        losses, gradient = np.zeros(fits), np.zeros((k, fits, p))
        # With many fits, a table of the nodes' feature products gives all Hessians at once.
        tabled = fits > 2 and self.x.size * p < MAX_PRODUCTS
        pairs = list(combinations_with_replacement(range(k), 2))
        blocks = np.zeros((fits, len(pairs), p * (p + 1) // 2 if tabled else p * p))
        width = max(256, CACHE_SIZE // max(fits, p // 2))
        for rows in (slice(start, start + width) for start in range(0, n, width)):
            x, w, observed = self.x[:, rows], weights[:, rows], self._indicators[:, None, rows]
            # The arithmetic is done in place, since making new arrays would take most of the time.
            scores, probabilities, work, shift = self._softmax(thetas, rows)
            if loss:
                np.log(work, out=work)
                if shift is not None:
                    work += shift
                for own_score in np.multiply(scores, observed, out=scores):
                    work -= own_score
                losses += np.vecdot(work, w)
            residuals = np.subtract(probabilities, observed, out=scores)
            residuals *= w
            gradient += residuals @ x.T
            expected = np.multiply(probabilities, w, out=scores)
            for i, (a, b) in enumerate(pairs if hessian else ()):
                other = np.subtract(1, probabilities[a], out=work) if a == b else probabilities[b]
                np.multiply(expected[a], other, out=work)
                block = work @ self._pair_products[rows] if tabled else _grams(x, work)
                blocks[:, i] += block if a == b else -block
        flat = gradient.transpose(1, 0, 2).reshape(fits, -1)
        if not hessian:
            return losses, flat, np.zeros((fits, self.size, self.size))
        return losses, flat, blocks.reshape(fits, -1).take(_places(k, p, tabled), axis=1)

    def node_gradients(self, theta: np.ndarray) -> np.ndarray:
        """The gradient of each node's loss, shape (n, size)."""
        residuals = self.predict(theta[None])[1][:, 0] - self._indicators
        return np.einsum("kn,pn->nkp", residuals, self.x, order="C").reshape(len(self.y), -1)

    def node_curvatures(self, theta: np.ndarray) -> np.ndarray:
        """Each node's ``diag(π) - ππᵀ``, shape (n, k, k); its Hessian is that ⊗ xxᵀ."""
        pi = self.predict(theta[None])[1][:, 0].T
        return pi[:, :, None] * (np.eye(self.n_free) - pi[:, None, :])

    def node_leverages(self, theta: np.ndarray, inverse: np.ndarray) -> np.ndarray:
        """The trace of `inverse` times each node's Hessian."""
        k, x = self.n_free, self.x
        blocks, curvature = inverse.reshape(k, len(x), k, len(x)), self.node_curvatures(theta)
        traces = np.zeros(x.shape[1])
        for a, b in combinations_with_replacement(range(k), 2):
            traces += (1 + (a != b)) * curvature[:, a, b] * ((blocks[a, :, b] @ x) * x).sum(axis=0)
        return traces

    def _softmax(self, thetas: np.ndarray, rows: slice) -> tuple[Any, ...]:
        """Return the scores, the probabilities, their denominator, and the shift, if there is one.

        Where ``exp`` could overflow, a node's scores are lowered by the shift before it is taken.
        """
        x = self.x[:, rows]
        by_class = thetas.reshape(len(thetas), self.n_free, -1).transpose(1, 0, 2)
        # Allocating one block of memory is much faster than allocating three large ones.
        space = np.empty((2 * self.n_free + 1, len(thetas), x.shape[1]), self._float)
        scores, odds, total = space[: self.n_free], space[self.n_free : -1], space[-1]
        flat = by_class.reshape(-1, len(x)).astype(self._float, copy=False)
        np.matmul(flat, x, out=scores.reshape(len(flat), x.shape[1]))
        if self.has_reference and scores.max(initial=0) < SAFE_SCORES[self._float]:
            np.exp(scores, out=odds)
            np.add(odds[0], 1.0, out=total)
            for others in odds[1:]:
                total += others
            return scores, np.divide(odds, total, out=odds), total, None
        shift = scores.max(axis=0, initial=0.0 if self.has_reference else -np.inf)
        odds = np.exp(scores - shift)
        total = odds.sum(axis=0) + (np.exp(-shift) if self.has_reference else 0.0)
        return scores, odds / total, total, shift

    @property
    def _float(self) -> type[np.floating]:
        return np.float32 if self.x.dtype == np.float32 else np.float64

    @cached_property
    def _indicators(self) -> np.ndarray:
        return (self.y == np.arange(self.n_free)[:, None]).astype(self._float)

    @cached_property
    def _pair_products(self) -> np.ndarray:
        """Each node's products of two features, in the order of an upper triangle."""
        i, j = np.triu_indices(len(self.x))
        return np.ascontiguousarray((self.x[i] * self.x[j]).T)


def _grams(x: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """``Σ weight · xxᵀ``, flattened, for each row of weights."""
    return np.array([((x * row) @ x.T).ravel() for row in weights])


@lru_cache(8)
def _places(k: int, p: int, tabled: bool) -> np.ndarray:
    """Where each entry of a Hessian is among its blocks, one block for each pair of classes."""
    within = _triangle(p) if tabled else np.arange(p * p).reshape(p, p)
    places = _triangle(k)[:, None, :, None] * (within.max() + 1) + within[:, None, :]
    return places.reshape(k * p, k * p)


def _triangle(size: int) -> np.ndarray:
    """Each entry's position in the upper triangle of a symmetric matrix."""
    i, j = np.triu_indices(size)
    places = np.zeros((size, size), int)
    places[i, j] = places[j, i] = np.arange(len(i))
    return places
