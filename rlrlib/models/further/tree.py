"""A relational probability tree, grown by scikit-learn from a crawl's weights.

The weighted class counts in a leaf are totals, which tours estimate without bias by the paper's
Theorem 1. The book's chapter on open problems measures how often a crawl finds the
whole network's splits.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from rlrlib.checks import Seed, check_count, check_fraction
from rlrlib.crawlers.crawl_result import Crawl
from rlrlib.errors import UnseenClassError
from rlrlib.inference.replicates import estimate
from rlrlib.models.further.splits import Branches, branches_of, compare, mix
from rlrlib.models.rlr import RLR
from rlrlib.networks.network import Network, id_index
from rlrlib.tables import Column, Table
from rlrlib.terms.columns import as_categories
from rlrlib.terms.features import blocks_from


@dataclass(frozen=True)
class RelationalTree:
    """A classification tree on a node's attributes and on aggregates of its neighbors'.

    Each split is the one that most raises the weighted log-likelihood, and a leaf predicts its
    weighted class shares. It needs scikit-learn: ``pip install "rlrlib[trees]"``. Features are
    taken as read, with no correction for subsampled neighbors.

    Parameters
    ----------
    label : str or RLR
        The attribute to predict. Or a model, such as one from a formula, whose label and
        variables are taken. Its transforms and interactions are not: a tree finds its own.
    own, neighbors, counts, categorical : list of str
        As in :class:`RLR`.
    max_depth : int
        The most splits between the root and a leaf.
    min_leaf : float
        The least share of the labeled nodes, by weight, that a leaf may hold.

    Examples
    --------
    >>> import rlrlib as rl
    >>> net = rl.datasets.load("pubmed")
    >>> fit = rl.RelationalTree("topic", neighbors=["topic"], max_depth=2).fit(net)
    >>> fit.splits.index.tolist()
    ['root', 'L', 'R']
    """

    label: Hashable | RLR
    own: Sequence[Hashable] = ()
    neighbors: Sequence[Hashable] = ()
    counts: Sequence[Hashable] = ()
    categorical: Sequence[Hashable] = ()
    max_depth: int = 3
    min_leaf: float = 0.02

    def __post_init__(self) -> None:
        check_count("max_depth", self.max_depth)
        if check_fraction("min_leaf", self.min_leaf) > 0.5:
            raise ValueError(f"min_leaf is a share of at most 0.5, not {self.min_leaf!r}.")
        if not self._model.terms:
            raise ValueError("A tree needs something to split on. Give own, neighbors or counts.")

    def fit(self, data: Crawl | Network) -> TreeFit:
        """Grow the tree from a crawl, or from a whole network for the global tree.

        Parameters
        ----------
        data : Crawl or Network
            A crawl, or a whole network.

        Returns
        -------
        TreeFit
            The splits and the leaves.
        """
        crawl = Crawl.of(data)
        weights = crawl.weighting.weights()
        codes, levels = as_categories(crawl.seen.column(self._model.label))
        codes = codes[crawl.seen.rows]
        met = np.unique(codes[(codes >= 0) & (weights > 0)])
        classes = [levels[code] for code in met]
        if len(classes) < 2:
            raise UnseenClassError(
                f"The labeled nodes have only the classes {classes} of {self._model.label!r}, and "
                "a model needs two. Crawl further, or start elsewhere."
            )
        y = np.where(np.isin(codes, met), np.searchsorted(met, codes), -1)
        x = self._features(crawl)
        return TreeFit(self, crawl, classes, self._grow(x, y, weights), x, y)

    @cached_property
    def _model(self) -> RLR:
        if not isinstance(self.label, RLR):
            options: Any = {"counts": self.counts, "categorical": self.categorical}
            return RLR(self.label, self.own, self.neighbors, **options)
        if self.own or self.neighbors or self.counts or self.categorical:
            raise ValueError("Give either a model or lists of attributes, not both.")
        return self.label

    def _features(self, crawl: Crawl, fitted: Sequence[str] = ()) -> dict[str, np.ndarray]:
        """The `fitted` features, or all that are worth a split; NaN where there is no value."""
        features: dict[str, np.ndarray] = {}
        for term, tally in self._model._raw_design(crawl).tallies(fitted).items():
            if fitted and tally.levels is not None:
                named = [name for name in fitted if name.startswith(term.prefix)]
                tally = tally.over([name.removeprefix(term.prefix) for name in named])
            block = blocks_from(term, tally)[0]
            values = block.values.astype(np.float32)  # as scikit-learn compares them
            if term.kind in ("own", "neighbors"):
                values[:, tally.lacking] = np.nan
            mirrored = block.sums_to_one and len(values) == 2 and not fitted
            features |= dict(list(zip(block.names, values, strict=True))[mirrored:])
        return features

    def _grow(self, x: dict[str, np.ndarray], y: np.ndarray, weights: np.ndarray) -> Branches:
        try:
            from sklearn import __version__ as version
            from sklearn.tree import DecisionTreeClassifier
        except ImportError:
            raise ImportError(
                "RelationalTree needs scikit-learn, which rlrlib does not install by itself. "
                "Run: pip install scikit-learn"
            ) from None
        if not x:
            raise ValueError("No visited node has a value to split on. Check the attributes.")
        is_old = [int(part) for part in re.findall(r"\d+", version)[:2]] < [1, 8]
        if is_old and any(np.isnan(values).any() for values in x.values()):
            raise ImportError(
                f"A tree with missing values needs scikit-learn 1.8 or later, not {version}. "
                'Run: pip install --upgrade "scikit-learn>=1.8"'
            )
        grower = DecisionTreeClassifier(
            criterion="log_loss",
            max_depth=self.max_depth,
            min_weight_fraction_leaf=self.min_leaf,
            random_state=0,  # it only breaks exact ties
        )
        table, rows = np.array(list(x.values())).T, y >= 0
        tree = grower.fit(table[rows], y[rows], sample_weight=weights[rows]).tree_
        return branches_of(tree, list(x), table[rows & (weights > 0)])


@dataclass(frozen=True, repr=False, eq=False)
class TreeFit:
    """A fitted :class:`RelationalTree`. Print it for its rules, or draw it with ``plots.tree``.

    A place in the tree is named by the turns that lead to it: ``"LR"`` is left, then right. A
    node goes left if its feature is at most the threshold. An infinite threshold sends left the
    nodes that have a value at all.
    """

    model: RelationalTree
    crawl: Crawl
    classes: list[Any]
    branches: Branches
    _x: dict[str, np.ndarray]
    _y: np.ndarray

    @property
    def splits(self) -> pd.DataFrame:
        """Each split's feature and threshold, and the share of the nodes that reach it."""
        rows = {path or "root": b[:3] for path, b in self.branches.items() if b.feature}
        return Table(list(rows.values()), list(rows), ["feature", "threshold", "share"])

    @property
    def leaves(self) -> pd.DataFrame:
        """Each leaf's class probabilities."""
        rows = {path or "root": b.chances for path, b in self.branches.items() if not b.feature}
        return Table(list(rows.values()), list(rows), id_index(self.classes))

    def predict_proba(self, data: Crawl | Network) -> pd.DataFrame:
        """Return class probabilities for every node of a network, or visited node of a crawl.

        A node that lacks a split's feature goes where such nodes went in the fit. If the fit met
        none at that split, the node goes down both sides, in proportion to their sizes.

        Parameters
        ----------
        data : Crawl or Network
            A crawl, or a whole network.

        Returns
        -------
        pandas.DataFrame
            A row for each node, by id, and a column for each class.
        """
        crawl = Crawl.of(data)
        chances = mix(self.branches, self.model._features(crawl, list(self._x)))
        return Table(chances, crawl.degrees.index, id_index(self.classes))

    def predict(self, data: Crawl | Network) -> pd.Series:
        """Return each node's likeliest class.

        Parameters
        ----------
        data : Crawl or Network
            Every node of a network is predicted, or every visited node of a crawl.

        Returns
        -------
        pandas.Series
            The class of each node, by id.
        """
        return Column(self.predict_proba(data).idxmax(axis=1), name=self.model._model.label)

    def agreement(self, other: TreeFit) -> pd.DataFrame:
        """Say for each of this tree's splits whether another tree makes it too.

        Parameters
        ----------
        other : TreeFit
            The tree to compare with, such as the whole network's.

        Returns
        -------
        pandas.DataFrame
            A row for each split. ``same_feature`` says that the other tree splits on the same
            features, from the root down to this place. ``same_split`` says that the thresholds also
            agree in effect: of this fit's nodes that either tree brings here, 90% by weight take
            the same turn in both.
        """
        if not isinstance(other, TreeFit):
            raise TypeError(f"other must be a fitted tree, not {other!r:.80}.")
        found = compare(self.branches, other.branches, self._x, self._weights)
        return Table(found[:, :2] > 0, self.splits.index, ["same_feature", "same_split"])

    def stability(self, n_resamples: int = 200, rng: Seed = None) -> pd.DataFrame:
        """Regrow the tree on resampled tours, and say how often each split comes back.

        A stable split is one that the crawl's randomness does not move. From a biased crawler, it
        may still be wrong.

        Parameters
        ----------
        n_resamples : int
            The number of trees to grow.
        rng : int or numpy.random.Generator, optional
            Chooses the resamples.

        Returns
        -------
        pandas.DataFrame
            :attr:`splits`, with four more columns. ``same_feature`` and ``same_split`` are the
            fractions of the resamples that agree, as in :meth:`agreement`. ``lower`` and ``upper``
            span the middle 95% of the thresholds among the resamples with the same feature.
        """
        own = self._weights

        def statistic(weights: pd.Series) -> np.ndarray:
            regrown = self.model._grow(self._x, self._y, weights.to_numpy())
            found = compare(self.branches, regrown, self._x, own)
            return np.minimum(found.ravel(), np.finfo(np.float32).max)

        result = estimate(self.crawl, statistic, "bootstrap", n_resamples, rng)
        for doubt in result.doubts:
            warnings.warn(doubt, stacklevel=2)
        draws = np.atleast_2d(result.params if result.draws is None else result.draws)
        feature, split, thresholds = (pd.DataFrame(draws[:, i::3]) for i in range(3))
        ends = thresholds.where(feature > 0).quantile([0.025, 0.975], interpolation="nearest")
        lower, upper = ends.replace(np.finfo(np.float32).max, np.inf).to_numpy()
        shares = {"same_feature": feature.mean().array, "same_split": split.mean().array}
        return self.splits.assign(**shares, lower=lower, upper=upper)

    @property
    def _weights(self) -> np.ndarray:
        return self.crawl.weighting.weights() * (self._y >= 0)

    def __repr__(self) -> str:
        lines = [f"Tree for {self.model._model.label!r}, from {self.crawl}"]
        for path in sorted(self.branches):
            branch = self.branches[path]
            rule = self.branches[path[:-1]].rule(path[-1]) if path else "all nodes"
            pairs = zip(self.classes, branch.chances, strict=True)
            chances = "" if branch.feature else ": " + ", ".join(f"{c} {p:.2f}" for c, p in pairs)
            lines.append(f"{'  ' * len(path)}{rule} ({branch.share:.0%}){chances}")
        return "\n".join(lines)
