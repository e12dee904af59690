"""A model laid out on a crawl, ready for the solvers and the resamplers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rlrlib.crawlers.weighting import Weighting
from rlrlib.solvers.likelihood import Likelihood
from rlrlib.solvers.penalty import Penalty

# Outliers dominate a feature if its standard deviation is this many times its typical deviation.
HEAVY_TAIL = 1000
TRACE = 1e-4  # the fraction of the penalty on an exempt feature, to keep its coefficient finite


@dataclass(frozen=True)
class Problem:
    """The penalized, weighted likelihood, in terms of standardized features.

    The penalty is rescaled to match, so the optimum is that of the user's own features, and
    ``to_params @ theta`` gives it in their units.
    """

    likelihood: Likelihood
    weighting: Weighting
    penalty: Penalty
    to_params: np.ndarray
    exempt: tuple[int, ...] = ()  # the positions of the features that are hardly penalized

    @classmethod
    def standardized(
        cls, raw: Likelihood, weighting: Weighting, penalty: str | None, strength: float
    ) -> Problem:
        """Center and scale every feature but the first, which is the intercept."""
        center = raw.x.mean(axis=1)
        center[0] = 0.0
        x = raw.x - center[:, None]
        scale = np.sqrt(np.vecdot(x, x) / x.shape[1])
        constant = scale <= 1e-12 * np.abs(center)
        x[constant], scale[constant] = 0.0, 1.0
        for i, middle, spread in _dwarfed(raw.x, np.where(constant, 0.0, scale)):
            x[i], center[i], scale[i] = raw.x[i] - middle, middle, spread
        x /= scale[:, None]
        transform = np.diag(1 / scale)
        transform[0] -= center / scale
        to_params = np.zeros((raw.size, raw.size))
        for start in range(0, raw.size, len(x)):
            to_params[start : start + len(x), start : start + len(x)] = transform
        return cls(
            Likelihood(x, raw.y, raw.n_free, raw.has_reference),
            weighting,
            _rescaled(penalty, strength, to_params, len(x)),
            to_params,
        )

    def with_penalty(self, penalty: str | None, strength: float) -> Problem:
        """The same data under another penalty."""
        p = len(self.likelihood.x)
        rescaled = _rescaled(penalty, strength, self.to_params, p)
        for strengths in (rescaled.l1, rescaled.l2):
            strengths.reshape(-1, p)[:, list(self.exempt)] *= TRACE
        return replace(self, penalty=rescaled)

    @cached_property
    def weights(self) -> np.ndarray:
        """Each labeled node's weight."""
        return self.weighting.weights()

    def derivatives(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The gradient and Hessian of the loss, without the penalty."""
        _, gradient, hessian = self.likelihood.evaluate(theta[None], self.weights[None], loss=False)
        return gradient[0], hessian[0]


def _rescaled(penalty: str | None, strength: float, to_params: np.ndarray, p: int) -> Penalty:
    units = to_params.diagonal().copy()
    units[::p] = 0.0  # intercepts are not penalized
    return Penalty(strength * units * (penalty == "l1"), strength * units**2 * (penalty == "l2"))


def _dwarfed(x: np.ndarray, deviations: np.ndarray) -> Iterator[tuple[int, float, float]]:
    """Yield the row, median and typical deviation of each feature with extreme outliers.

    Divided by its standard deviation, such a feature would be all but constant on most nodes.
    """
    sample = np.sort(x[:, :: x.shape[1] // 256 + 1], axis=1)
    middles = sample[:, sample.shape[1] // 2, None]
    gaps = np.abs(sample - middles)
    real = gaps > 1e-9 * np.abs(middles)  # not ties, nor rounding error
    small = real & (gaps * HEAVY_TAIL < deviations[:, None])
    for i in np.flatnonzero(2 * small.sum(axis=1) > real.sum(axis=1)) if small.any() else ():
        yield int(i), middles[i, 0], max(np.median(gaps[i, real[i]]), 1e-12 * deviations[i])
