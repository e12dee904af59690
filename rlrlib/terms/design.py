"""The design matrix of a model on a crawl, and the link between arrays and named coefficients."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import compress
from math import prod
from typing import Any

import numpy as np
import pandas as pd

from rlrlib.crawlers.crawl_result import Crawl
from rlrlib.crawlers.weighting import Weighting
from rlrlib.errors import (
    DataWarning,
    RLRWarning,
    UnseenClassError,
    UnseenClassWarning,
    unknown_name,
)
from rlrlib.networks.network import id_index
from rlrlib.solvers.likelihood import Likelihood
from rlrlib.tables import Table
from rlrlib.terms import data_warnings, missing_neighbors
from rlrlib.terms.columns import as_categories, position
from rlrlib.terms.expressions import CONSTANTS
from rlrlib.terms.factors import Expression, Factor
from rlrlib.terms.features import (
    INTERCEPT,
    Block,
    blocks_from,
    choose_features,
    feature_matrix,
    flag_of,
    intercept,
    uncovered,
)
from rlrlib.terms.layout import Layout, check_params, select
from rlrlib.terms.products import TIMES, Formula
from rlrlib.terms.tallies import Tallies, Tally, Term, tally_of

__all__ = ["Design", "Layout", "check_params", "select"]

MAX_PARAMETERS = 1000


class Design:
    """The labels and candidate features of a crawl's distinct nodes.

    Features are made in two steps. The crawl gives each term's :class:`Tally`, and the formula
    turns tallies into features. Imputation, marginal effects and collective inference repeat the
    second step on tallies of their own.

    Parameters
    ----------
    crawl : Crawl
        The nodes, their neighbors and their weights.
    label : hashable
        The attribute to predict.
    terms : list of Term
        The terms that the model reads.
    reference : bool
        Whether the first class and each category's first level are references, without
        coefficients.
    formula : Formula, optional
        How the terms are combined. By default they are added up.
    first : tuple
        The classes to put first, in this order.
    """

    def __init__(
        self,
        crawl: Crawl,
        label: Hashable,
        terms: list[Term],
        reference: bool,
        formula: Formula | None = None,
        first: tuple[Any, ...] = (),
    ) -> None:
        self.crawl, self.label, self.terms, self.reference = crawl, label, terms, reference
        self.formula, self.first = formula or Formula.sum_of(terms), first
        self.rows = crawl.seen.rows
        self._given: Tallies = {}
        self._tallied: dict[tuple[str, ...], Tallies] = {}

    @property
    def ids(self) -> pd.Index:
        """The nodes' ids."""
        return self.crawl.seen.table.index[self.rows]

    @cached_property
    def weighting(self) -> Weighting:
        """The weighting of the labeled nodes."""
        return self.crawl.weighting.take(np.flatnonzero(self._labels[0] >= 0))

    def tallies(self, features: Sequence[str] = (), labeled: bool = False) -> Tallies:
        """Return each term's tally, for all nodes or only the `labeled` ones.

        Given the `features` of an earlier fit, each attribute is read as it was in that fit: as
        numbers or as categories.
        """
        key, seen = tuple(features), self.crawl.seen
        if not self._given and key not in self._tallied:
            columns, found = self.formula.columns(features), {}
            for term in self.terms:
                tally = self._tallied.get((), {}).get(term)
                if tally is None or (
                    term.kind != "degree"
                    and term.is_numeric(term.column(seen), columns) != (tally.levels is None)
                ):
                    tally = tally_of(term, seen, columns)
                found[term] = tally
            self._tallied[key] = found
        tallies = self._given or self._tallied[key]
        if labeled and not isinstance(self._labeled, slice):
            return {term: tally.take(self._labeled) for term, tally in tallies.items()}
        return dict(tallies)

    def over(self, nodes: np.ndarray, tallies: Tallies, weighting: Weighting) -> Design:
        """Return a design whose rows are the given `nodes`, which may repeat.

        `tallies` replaces the tallies of some terms, and `weighting` weights the labeled rows.
        """
        other = Design(self.crawl, self.label, self.terms, self.reference, self.formula, self.first)
        other.rows, other.weighting = self.rows[nodes], weighting
        other._given = {term: tally.take(nodes) for term, tally in self.tallies().items()} | tallies
        return other

    def matrix(self, features: Sequence[str], tallies: Tallies | None = None) -> np.ndarray:
        """Return the design matrix, with shape (features, nodes), of this crawl or of `tallies`."""
        tallies, columns = tallies or self.tallies(features), self.formula.columns(features)
        blocks = [intercept(next((len(t.count) for t in tallies.values()), len(self.rows)))]
        for factor in self.formula.factors:
            blocks += factor.blocks(tallies, columns)
        x = feature_matrix(blocks, columns, self.reference)
        if columns == list(features):
            return x
        rows = dict(zip(columns, x, strict=True))
        return np.array([prod(map(rows.__getitem__, self.formula.parts(f))) for f in features])

    def frozen(self) -> Formula:
        """Return the formula with each transform's state, such as a mean, fixed on these nodes."""
        factors = list(self.formula.factors)
        for i, factor in enumerate(factors):
            if isinstance(factor, Expression) and factor.may_learn:
                factors[i] = replace(factor, state=factor.learned(self.tallies()))
        return replace(self.formula, factors=tuple(factors))

    def settle(self, learn: bool) -> None:
        """Fix the state of transforms such as ``center(age)`` if `learn`, and else refuse them."""
        frozen = self.frozen()
        changed = set(frozen.factors) - set(self.formula.factors)
        if changed and not learn:
            names = sorted(factor.code.text for factor in changed if isinstance(factor, Expression))
            raise ValueError(
                f"{', '.join(names)} would learn its state from these nodes, so its coefficients "
                "would not be comparable with those of other nodes. Fix the state once, with "
                "model = model.freeze(crawl), and use that model throughout; after a fit to a "
                f"whole network, use fit.model. Or: {CONSTANTS}, or C(x, Sum, levels=[...])."
            )
        self.formula = frozen if changed else self.formula

    def choose_features(self) -> tuple[list[str], list[str]]:
        """Return the features of a model fitted to these nodes, and the levels that never occur."""
        chosen = self.formula.choose(self._candidates, self._labeled, self.reference)
        missed = [choose_features([b], self._labeled, False)[1] for b in self._categories]
        return self._with_needed_flags(chosen), [name for names in missed for name in names]

    def choose_layout(self) -> tuple[Layout, list[RLRWarning]]:
        """Choose the classes and features that occur among the labeled nodes.

        Returns their layout, and warnings about those that had to be left out.
        """
        self.crawl.weighting  # noqa: B018 - raises for a crawl without tours, before other errors
        classes, seen = list(self._classes), self.crawl.seen
        if len(classes) < 2:
            raise UnseenClassError(
                f"The labeled nodes have only the classes {classes} of {self.label!r}, and a "
                "model needs two. Crawl further, or start elsewhere."
            )
        hidden = data_warnings.never_shown(self.tallies(), seen)
        self._check_named_levels(classes, hidden)
        features, missed = self.choose_features()
        columns = self.formula.columns(features)
        self._tallied[tuple(features)] = self.tallies()
        spare = dict.fromkeys(uncovered(self._categories, columns, self._labeled))
        layout = Layout(classes, features, self.reference, list(spare))
        size = len(layout.free_classes) * len(features)
        if size > MAX_PARAMETERS:
            raise ValueError(
                f"{len(classes)} classes and {len(features)} features make {size:,} coefficients, "
                f"and the limit is {MAX_PARAMETERS:,}. Merge rare levels, or use fewer attributes."
            )
        shown = [term for term in self.terms if term not in hidden]
        used = {term for factor in self._used(columns) for term in factor.terms}
        missed += [f"{self.label}={name}" for name in self._labels[1] if name not in classes]
        problems = data_warnings.hidden_fields(hidden, seen)
        problems += data_warnings.unseen(self.crawl, [self._label_term, *shown], missed)
        problems += data_warnings.mistyped_levels(self.formula, self._label_term, seen)
        for factor, blocks in zip(self.formula.factors, self._candidates, strict=True):
            if isinstance(factor, Expression):
                problems += data_warnings.idle_expression(factor, blocks, self._labeled)
        idle = [t for t in shown if t not in used and self.tallies()[t].levels is not None]
        return layout, problems + data_warnings.constant(idle, seen)

    def numbers_as_text(self) -> list[DataWarning]:
        """Warn of attributes whose many levels are all numbers written as text."""
        return data_warnings.numbers_as_text(self.tallies(), self.crawl.seen)

    def spare_features(self, layout: Layout) -> set[str]:
        """Return the features that are known to be redundant, and so need no collinearity warning.

        These are the levels that per-class coding keeps although they are collinear with the
        intercept, and the features of attributes that no neighbor list shows.
        """
        hidden = data_warnings.never_shown(self.tallies(), self.crawl.seen)
        spare = {name for term in hidden for name in self._made_of(term, layout.features)}
        if self.reference:
            return spare
        needed = map(TIMES.join, self.formula.choose(self._candidates, self._labeled, True))
        return spare | (set(layout.features) - set(needed))

    def flags(self, features: Sequence[str]) -> set[str]:
        """Return the features that are 0 except on nodes with an undefined share or mean."""
        if not any("missing:" in name for name in features):
            return set()
        names = {flag.names[0] for flag in self._evidence_flags(features).values()}
        return {name for name in features if names.intersection(self.formula.parts(name))}

    def unflagged(self, features: Sequence[str]) -> np.ndarray:
        """Mark the labeled nodes with an undefined share or mean that has no flag in `features`."""
        gaps = missing_neighbors.lacking(self.tallies(features, labeled=True))
        bare = [gaps[name] for name in gaps.keys() - self._flagged(features)]
        return np.any([np.zeros(len(self.rows), bool)[self._labeled], *bare], axis=0)

    def class_sizes(self, layout: Layout) -> np.ndarray:
        """The total weight of each class."""
        codes, levels = self._labels
        sizes = np.bincount(codes[self._labeled], self.weighting.weights(), len(levels))
        return np.array([sizes[levels.index(c)] if c in levels else 0.0 for c in layout.classes])

    def fitted(self, layout: Layout, theta: np.ndarray, others: Sequence[Design] = ()) -> pd.Series:
        """Return the coefficients `theta` as a named Series, with their fallback for prediction.

        The fallback stands in for undefined shares and means. It is learned from the labeled nodes
        of this design and of any `others`.
        """
        tallies, weights = self.tallies(layout.features, labeled=True), self.weighting.weights()
        met = missing_neighbors.predictable_patterns(
            tallies, weights, self._labels[0][self._labeled]
        )
        flagged = [names for names in met if set(names) <= self._flagged(layout.features)]
        if others:
            parts = [tallies, *(other.tallies(layout.features, labeled=True) for other in others)]
            tallies = {term: Tally.join([part[term] for part in parts]) for term in tallies}
            weights = np.concatenate([weights, *(other.weighting.weights() for other in others)])
        sizes = sum((other.class_sizes(layout) for other in others), self.class_sizes(layout))
        score = partial(self._scores, layout, theta)
        fallback = missing_neighbors.learn_fallback(tallies, weights, score, sizes, flagged)
        params = layout.params(theta)
        params.attrs["fallback"] = fallback
        return params

    def read_params(
        self, params: pd.Series, classes: Sequence[Any] | None = None
    ) -> tuple[Layout, np.ndarray]:
        """Return the layout that `params` implies, and its values in that order."""
        check_params("params", params)
        free, features = (params.index.unique(level).tolist() for level in (0, 1))
        features.sort(key=lambda name: name != INTERCEPT)
        if classes is None:
            known = params.attrs.get("classes", [])
            if not set(free) <= set(known):
                # The reference is the first known class without coefficients, or else None.
                known = [*data_warnings.existing(self._label_term, self.crawl.seen), None]
            classes = [*[name for name in known if name not in free][: self.reference], *free]
        first_levels = params.attrs.get("first_levels")
        layout = Layout(list(classes), features, self.reference, first_levels)
        if set(layout.free_classes) != set(free):
            raise ValueError(
                f"params has coefficients for the classes {free}, but the model needs them for "
                f"{layout.free_classes}. Use the coding and the classes that they were fitted with."
            )
        if params.attrs.get("classes") == layout.classes:
            layout = replace(layout, fallback=params.attrs.get("fallback"))
        theta = params.reindex(layout.index).to_numpy(float)
        if not np.isfinite(theta).all():
            raise ValueError("params needs one finite value for every class and every feature.")
        return layout, theta

    def check_covered(self, params: pd.Series, labeled_only: bool) -> list[RLRWarning]:
        """Warn of values that these nodes have, but that the nodes behind `params` never had."""
        features = params.index.unique(1).tolist()
        columns, tallies = self.formula.columns(features), self.tallies(features)
        rows = self._labeled if labeled_only else slice(None)
        first = params.attrs.get("first_levels")  # None for coefficients made by hand
        known = {*columns, *(first or ())}
        # Coefficients of a smaller model leave whole terms out, and rightly ignore their values.
        used = self._used(list(known))
        terms = list(dict.fromkeys(term for factor in used for term in factor.terms))
        blocks = [block for factor in used for block in factor.blocks(tallies, columns)]
        if first is not None:
            blocks += [blocks_from(term, tallies[term])[0] for term in terms]
        else:
            for block in blocks:
                known.update(uncovered([block], columns, rows)[: block.sums_to_one])
        new = list(dict.fromkeys(uncovered(blocks, known, rows)))
        effect = "they count as the first level, or as 0" if self.reference else "they add nothing"
        text = (
            f"The fitted nodes never had {new[:10]}{' and more' * (len(new) > 10)}, so these have "
            f"no coefficients and {effect}. Recode them, or fit to nodes that have them."
        )
        problems: list[RLRWarning] = [UnseenClassWarning(text)] if new else []
        empty = [t.attribute for t in terms if t.kind == "neighbors" and not tallies[t].count.any()]
        if empty and not labeled_only and params.attrs.get("fallback") is None:
            text = (
                f"No neighbor has a value of {empty}, and these coefficients do not carry the base "
                "rate to fall back on, so the predictions mean little. Use fit.params unchanged."
            )
            problems.append(DataWarning(text))
        return problems

    def likelihood(self, layout: Layout) -> Likelihood:
        """Return the likelihood of the labeled nodes, with features that are not standardized."""
        codes, levels = self._labels
        for name in self._classes:
            if name not in layout.classes:
                raise UnseenClassError(
                    f"Some nodes have the class {name!r}, which these coefficients do not cover. "
                    "Use coefficients from data that had every class."
                )
        free = layout.free_classes
        numbers = np.array([free.index(name) if name in free else -1 for name in levels], int)
        x = self.matrix(layout.features)[:, self._labeled]
        y = numbers[codes[self._labeled]]
        return Likelihood(np.ascontiguousarray(x), y, len(free), self.reference)

    def probabilities(self, layout: Layout, theta: np.ndarray) -> pd.DataFrame:
        """Every node's class probabilities."""
        rows = self.chances(layout, theta)
        return Table(rows.T, index=self.ids, columns=id_index(layout.classes))

    def chances(
        self, layout: Layout, theta: np.ndarray, tallies: Tallies | None = None
    ) -> np.ndarray:
        """Return class probabilities, with shape (classes, nodes), for this crawl or `tallies`."""
        tallies = self.tallies(layout.features) if tallies is None else tallies
        score = partial(self._scores, layout, theta)
        if not any(gap.any() for gap in missing_neighbors.lacking(tallies).values()):
            return missing_neighbors.softmax(score(tallies))
        fallback = layout.fallback or missing_neighbors.fallback_from_nodes(
            self.tallies(layout.features), self.crawl.weighting.weights(), score
        )
        return missing_neighbors.softmax(missing_neighbors.scores_with(fallback, tallies, score))

    def _scores(self, layout: Layout, theta: np.ndarray, tallies: Tallies) -> np.ndarray:
        x = self.matrix(layout.features, tallies)
        scores = np.zeros((len(layout.classes), x.shape[1]))
        scores[layout.has_reference :] = theta.reshape(-1, len(x)) @ x
        return scores

    @property
    def _label_term(self) -> Term:
        return Term(self.label, "own", True, first=self.first)

    @cached_property
    def _labels(self) -> tuple[np.ndarray, list[Any]]:
        codes, levels = as_categories(self.crawl.seen.column(self.label), self.first)
        return codes[self.rows], levels

    @cached_property
    def _classes(self) -> list[Any]:
        return data_warnings.occurring(*self._labels)

    @cached_property
    def _labeled(self) -> Any:
        labeled = self._labels[0] >= 0
        return slice(None) if labeled.all() else labeled

    @cached_property
    def _candidates(self) -> list[list[Block]]:
        """For each factor, the blocks of columns that a fit to these nodes can choose from."""
        return [factor.blocks(self.tallies(), (), self._labeled) for factor in self.formula.factors]

    @cached_property
    def _categories(self) -> list[Block]:
        """The blocks of categorical terms, including terms that occur only inside an expression."""
        blocks = [own[0] for own in self._candidates]
        inner = [t for f in self.formula.factors if isinstance(f, Expression) for t in f.terms]
        blocks += [blocks_from(term, self.tallies()[term])[0] for term in inner]
        return [block for block in blocks if block.prefix]

    def _used(self, columns: Sequence[str]) -> list[Factor]:
        return [factor for factor in self.formula.factors if any(map(factor.makes, columns))]

    def _made_of(self, term: Term, features: Sequence[str]) -> list[str]:
        """Return the features that are computed from a term."""
        factors = [factor for factor in self.formula.factors if term in factor.terms]
        parts = self.formula.parts
        return [name for name in features if any(f.makes(p) for f in factors for p in parts(name))]

    def _evidence_flags(self, features: Sequence[str] = ()) -> dict[Term, Block]:
        tallies = self.tallies(features)
        return {t: flag_of(t, tally) for t, tally in tallies.items() if t.kind == "neighbors"}

    def _flagged(self, features: Sequence[str]) -> set[str]:
        """Name the shares and means whose placeholders are harmless, being flagged or unused."""
        flags, columns = self._evidence_flags(features), self.formula.columns(features)
        gaps = {term: flag.values[0, self._labeled] for term, flag in flags.items()}
        marks = [gaps[term] for term, flag in flags.items() if flag.names[0] in columns]
        return {
            term.name
            for term, gap in gaps.items()
            if not self._made_of(term, features) or any(np.array_equal(gap, m) for m in marks)
        }

    def _with_needed_flags(self, chosen: list[tuple[str, ...]]) -> list[str]:
        """Name the chosen features, leaving out flags that are not needed or are collinear."""
        names = list(map(TIMES.join, chosen))
        flags = {b.names[0]: b for own in self._candidates for b in own[1:]}
        optional = {
            name: parts
            for name, parts in zip(names, chosen, strict=True)
            if any(p in flags and (flags[p].no_evidence or len(parts) > 1) for p in parts)
        }
        if not optional:
            return names
        x = dict(zip(names, self.matrix(names)[:, self._labeled], strict=True))
        usable = self.crawl.complete or self.crawl.n_units
        weights, harmless = self.weighting.weights() if usable else x[INTERCEPT], set()
        for term, flag in self._evidence_flags().items():
            columns = [x[name] for name in self._made_of(term, names) if name not in optional]
            if not columns or not missing_neighbors.needs_flag(
                np.array(columns), flag.values[0, self._labeled], weights
            ):
                harmless.add(flag.names[0])
        needed = [name for name, parts in optional.items() if harmless.isdisjoint(parts)]
        rows = np.array([x[name] for name in needed])
        kept = [needed[i] for i in missing_neighbors.independent(rows)]
        return [name for name in names if name not in optional or name in kept]

    def _check_named_levels(self, classes: list[Any], hidden: list[Term]) -> None:
        """Refuse a level that the model names but no node has, so that no other takes its place."""
        named = [(self._label_term, level) for level in self.first[:1]]
        named += [(term, level) for term in self.terms for level in term.first[:1]]
        for factor in self.formula.factors:
            if isinstance(factor, Expression):
                picks = zip(factor.terms, factor.picks, strict=True)
                named += [(term, level) for term, level in picks if level is not None]
        for term, level in named:
            met = classes
            if term != self._label_term:
                tally = self.tallies(labeled=True)[term]
                met = list(compress(tally.levels or (), map(np.any, tally.totals)))
            if term not in hidden and position(met, level) is None:
                error = unknown_name(
                    f"level of {term.prefix[:-1]!r} among the fitted nodes:", level, met
                )
                more = "" if self.crawl.complete else " If it is rare, crawl further."
                raise UnseenClassError(f"{error}{more}")
