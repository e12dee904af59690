"""Relational logistic regression: specify a model, then fit it to a crawl or a network.

References
----------
Kazemi, Buchman, Kersting, Natarajan and Poole (2014), "Relational Logistic Regression".

Yang, Ribeiro and Neville (2017), "Stochastic Gradient Descent for Relational Logistic Regression
via Partial Network Crawls".
"""

from __future__ import annotations

import sys
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from rlrlib.checks import Seed, check_choice, check_count, check_names, check_rng
from rlrlib.crawlers.crawl_result import Crawl
from rlrlib.errors import ConvergenceWarning, RLRWarning, unknown_name
from rlrlib.imputation.correct import correct_design
from rlrlib.inference.diagnostics import check_collinearity, check_separation
from rlrlib.inference.shrinkage import check_shrinkage
from rlrlib.models.fit import Fit
from rlrlib.models.online import OnlineFit, descend_online, trace_table
from rlrlib.networks.network import Network
from rlrlib.solvers.newton import MAX_ITER, newton
from rlrlib.solvers.optimum import Optimum
from rlrlib.solvers.problem import Problem
from rlrlib.solvers.sgd import SGD, sgd
from rlrlib.tables import Column, Table
from rlrlib.terms import data_warnings
from rlrlib.terms.design import Design, Layout, check_params
from rlrlib.terms.expressions import Code
from rlrlib.terms.formulas import parse
from rlrlib.terms.products import Formula
from rlrlib.terms.tallies import Term

STRENGTH = 1e-3


@dataclass(frozen=True, repr=False)
class RLR:
    """A softmax model of a node's label, given its attributes and its neighbors'.

    It minimizes ``-Σ g(v) + strength · R(w)``, where g is a labeled node's log-likelihood and the
    sum over the network is estimated from the crawl. R leaves out the intercepts. Unlabeled nodes
    add nothing. :mod:`rlrlib.terms.features` names the features and says how missing values are
    treated. A label or category may have up to 100 levels, and a model up to 1,000 coefficients.
    For interactions, transforms and links with meaning, use :meth:`from_formula`.

    Parameters
    ----------
    label : str
        The attribute to predict.
    own : list of str
        The node's own attributes.
    neighbors : list of str
        Attributes to average over the neighbors: proportions of a category, or a number's mean.
    penalty : {"l2", "l1", None}
        R is ``‖w‖²/2``, ``‖w‖₁`` or zero.
    strength : float
        The default is meant only to keep a separated fit finite. Where it moves a coefficient
        materially, as it does that of a feature in very small units, the fit warns.
    counts : list of str
        Attributes to count over the neighbors.
    categorical : list of str
        Attributes whose numbers are codes. The label, text, booleans and pandas categories are
        always categories.
    coding : {"reference", "per_class"}
        ``"reference"`` fixes the first class's coefficients at zero and drops each category's
        first level. ``"per_class"`` keeps them all, as the paper writes the model; the data then
        determine only differences between coefficients.
    reference : dict, optional
        The first level of the label or of any category, as in ``{"y": "no"}``; or a list of its
        levels in order. Otherwise levels are sorted, but an ordered pandas category keeps its
        order. A live source's values have no such order, so give the list.
    formula : optional
        Set by :meth:`from_formula`, in place of `own`, `neighbors` and `counts`.

    Examples
    --------
    >>> import rlrlib as rl
    >>> net = rl.datasets.load("pubmed")
    >>> truth = rl.RLR("topic", neighbors=["topic"]).fit(net)
    >>> truth.params.index.names
    FrozenList(['class', 'feature'])
    """

    label: Hashable
    own: Sequence[Hashable] = ()
    neighbors: Sequence[Hashable] = ()
    penalty: str | None = "l2"
    strength: float = STRENGTH
    counts: Sequence[Hashable] = ()
    categorical: Sequence[Hashable] = ()
    coding: str = "reference"
    reference: Mapping[Any, Any] | None = field(default=None, hash=False)
    formula: Formula | None = None

    def __post_init__(self) -> None:
        for argument in ("own", "neighbors", "counts", "categorical"):
            object.__setattr__(self, argument, check_names(argument, getattr(self, argument)))
        if not isinstance(self.label, Hashable):
            raise TypeError(f"label must be the name of one attribute, not {self.label!r}.")
        check_choice("penalty", self.penalty, ("l2", "l1", None))
        check_choice("coding", self.coding, ("reference", "per_class"))
        if not isinstance(self.strength, Real) or not 0 <= self.strength < np.inf:
            raise ValueError(f"strength must be a number of at least 0, not {self.strength!r}.")
        if self.formula is not None and (
            not isinstance(self.formula, Formula) or self.own or self.neighbors or self.counts
        ):
            raise TypeError("Give either lists of attributes, or rl.RLR.from_formula(...).")
        if self.reference is not None:
            if not isinstance(self.reference, Mapping):
                raise TypeError(
                    f"reference must be a dict like {{{self.label!r}: level}}, "
                    f"not {self.reference!r:.80}."
                )
            object.__setattr__(self, "reference", dict(self.reference))
            for name in self.reference.keys() - set(self.attributes):
                raise unknown_name("attribute of the model in reference=", name, self.attributes)
        if any(term.kind == "own" and self.label in term.reads for term in self.terms):
            raise ValueError(
                f"{self.label!r} is the label, so it cannot be one of a node's own features. "
                "To use the neighbors' labels, put it in neighbors, or in a formula's share()."
            )

    @classmethod
    def from_formula(
        cls, formula: str, *, context: Mapping[str, Any] | None = None, **settings: Any
    ) -> RLR:
        """Specify a model by a formula, in the language of :mod:`rlrlib.terms.formulas`.

        A formula is Python code, so **never take one from an untrusted source**.

        Parameters
        ----------
        formula : str
        context : dict, optional
            Constants and functions for the formula to use, by name.
        **settings
            `penalty`, `strength`, `reference`, `categorical` and `coding`, as for the class.

        Returns
        -------
        RLR
            The model, not yet fitted.

        Examples
        --------
        >>> import rlrlib as rl
        >>> model = rl.RLR.from_formula("topic ~ share(topic, 'B') * log(degree)")
        >>> list(model.features(rl.datasets.load("pubmed")))
        ['intercept', 'share:topic=B', 'log(degree)', 'share:topic=B * log(degree)']
        """
        frame = sys._getframe(1)
        label, right = parse(formula, context or {}, {**frame.f_globals, **frame.f_locals})
        model = cls(label.attribute, formula=right, **settings)
        if label.categorical:
            model = replace(model, categorical=(*model.categorical, label.attribute))
        if label.first:
            order = {label.attribute: list(label.first)}
            model = replace(model, reference={**(model.reference or {}), **order})
        return model

    @property
    def terms(self) -> list[Term]:
        """The own attributes, shares, means, counts and degrees that the features are made of."""
        return self._coded.terms

    @property
    def attributes(self) -> list[Hashable]:
        """The attributes that the model names, the label first."""
        read = (name for term in self.terms for name in term.reads)
        return list(dict.fromkeys([self.label, *read, *self.categorical]))

    def freeze(self, data: Crawl | Network) -> RLR:
        """Fix what the formula's transforms learn from data, such as a mean or a spline's knots.

        Every fit of the result has the same features, so their coefficients are comparable.

        Parameters
        ----------
        data : Crawl or Network
            The nodes to learn from. Any will do, such as a pilot crawl's. Each counts once,
            whatever its weight.

        Returns
        -------
        RLR
            The model with its transforms fixed. This one is not changed.
        """
        return self._with_state(self._raw_design(data).frozen())

    def fit(
        self,
        data: Crawl | Network,
        solver: str | SGD = "newton",
        *,
        start: pd.Series | None = None,
        max_iter: int | None = None,
        rng: Seed = None,
        correct_neighbors: bool = True,
    ) -> Fit:
        """Fit the model to a crawl, or to a whole network for the whole-network fit.

        Parameters
        ----------
        data : Crawl or Network
        solver : {"newton", "sgd"} or SGD
        start : pandas.Series, optional
            Coefficients to start from, indexed like ``fit.params``. The default is zero.
        max_iter : int, optional
            The most Newton steps, or epochs of ``"sgd"``.
        rng : int or numpy.random.Generator, optional
            For the order of SGD's minibatches.
        correct_neighbors : bool
            Where `max_neighbors` left neighbors unread, average the likelihood over what they may
            be (:mod:`rlrlib.imputation.imputer`), and widen the intervals to match. With False,
            the neighbors that were read are treated as the whole list, as in the paper. That
            shrinks their coefficients.

        Returns
        -------
        Fit
            The coefficients, with methods for intervals, tests and predictions.

        Warns
        -----
        ConvergenceWarning, SeparationWarning, CollinearityWarning, UnseenClassWarning
        NeighborWarning, PenaltyWarning, DataWarning
        """
        if not isinstance(solver, SGD):
            check_choice("solver", solver, ("newton", "sgd"))
        if max_iter is not None:
            check_count("max_iter", max_iter)
        if start is not None:
            check_params("start", start)
        check_choice("correct_neighbors", correct_neighbors, (True, False))
        as_read = self._design(data, learn=True)
        model = self._with_state(as_read.formula)
        design, doubts = correct_design(as_read) if correct_neighbors else (as_read, [])
        layout, problems = design.choose_layout()
        problems += doubts
        problem = self._problem(design, layout)
        index = layout.index
        theta = np.zeros(len(index))
        if start is not None:
            theta = np.linalg.solve(problem.to_params, start.reindex(index).fillna(0.0))

        trace = None
        if solver == "newton":
            weights = problem.weights[None]
            found = newton(
                problem.likelihood, weights, problem.penalty, theta, max_iter or MAX_ITER
            )
            theta, converged = found.thetas[0], bool(found.converged[0])
        else:
            settings = solver if isinstance(solver, SGD) else SGD()
            settings = replace(settings, max_epochs=max_iter or settings.max_epochs)
            theta, converged, descent = sgd(problem, settings, theta, check_rng(rng))
            trace = trace_table(descent, problem.to_params, index)

        optimum = Optimum(problem, theta)
        if not converged:
            limit = (max_iter or MAX_ITER) if solver == "newton" else settings.max_epochs
            text = (
                "The solver stopped before it converged, so every coefficient may be off. Fit "
                f"again with max_iter={max(5 * limit, MAX_ITER)}."
            )
            problems.append(ConvergenceWarning(text))
        problems += self._diagnose(design, layout, optimum)
        for warning in (*self._advice(design), *problems):
            warnings.warn(warning, stacklevel=2)
        params = design.fitted(layout, problem.to_params @ theta)
        # If the correction for unread neighbors failed, it returned the same design and a warning.
        plug_in = design is as_read and (bool(doubts) or not correct_neighbors)
        crawl, classes = design.crawl, layout.classes
        return Fit(model, crawl, params, classes, optimum, converged, problems, trace, plug_in)

    def fit_online(
        self, batches: Iterable[Crawl], solver: SGD | None = None, *, start: pd.Series | None = None
    ) -> OnlineFit:
        """Take one SGD step for each batch of fresh tours, and keep none of them.

        The result is an average of the steps, so an ℓ1 penalty brings coefficients near zero but
        not exactly to it.

        Parameters
        ----------
        batches : iterable of Crawl
            The tours, as :func:`stream_tours` yields them.
        solver : SGD, optional
            The step sizes and the preconditioning.
        start : pandas.Series, optional
            Coefficients to start from, indexed like ``fit.params``. They decide the classes and the
            features. By default the first batch decides them, and the coefficients start at zero.

        Returns
        -------
        OnlineFit
            The coefficients and their path, without intervals.

        Examples
        --------
        >>> import rlrlib as rl
        >>> batches = rl.stream_tours(rl.datasets.load("pubmed"), 10, budget=3000, rng=0)
        >>> rl.RLR("topic", neighbors=["topic"]).fit_online(batches).params.size
        6
        """
        if not isinstance(batches, Iterable):
            raise TypeError(
                "fit_online takes the batches of rl.stream_tours. For one crawl or network, use "
                "fit(data, solver='sgd')."
            )
        if not isinstance(solver, SGD | None):
            raise TypeError(f"solver must be settings such as rl.SGD(), not {solver!r}.")
        designs = map(self._design, batches)
        settings, default = solver or SGD(), self.strength == STRENGTH
        return descend_online(designs, self._problem, settings, start, self._advice, default)

    def loglik(self, data: Crawl | Network, params: pd.Series) -> float:
        """Estimate the whole network's log-likelihood at `params`, without the penalty.

        From tours the estimate is unbiased, by the paper's Theorem 1. From a network it is exact.

        Parameters
        ----------
        data : Crawl or Network
            A crawl, or a whole network.
        params : pandas.Series
            Coefficients, indexed like ``fit.params``.

        Returns
        -------
        float
            The weighted sum of the labeled nodes' log-likelihoods.
        """
        return -float(self._evaluate(data, params)[0])

    def gradient(self, data: Crawl | Network, params: pd.Series) -> pd.Series:
        """Estimate the gradient of :meth:`loglik`.

        Parameters
        ----------
        data : Crawl or Network
            A crawl, or a whole network.
        params : pandas.Series
            Coefficients, indexed like ``fit.params``.

        Returns
        -------
        pandas.Series
            The derivative in each coefficient, indexed like `params`.
        """
        _, gradient, layout = self._evaluate(data, params)
        return Column(-gradient, index=layout.index, name="gradient").reindex(params.index)

    def features(self, data: Crawl | Network) -> pd.DataFrame:
        """Return the features of every node of a network, or visited node of a crawl.

        Parameters
        ----------
        data : Crawl or Network
            A crawl, or a whole network.

        Returns
        -------
        pandas.DataFrame
            The design matrix: a row for each node, by id, and a column for each feature.
        """
        design = self._design(data, learn=True)
        names = design.choose_features()[0]
        return Table(design.matrix(names).T, index=design.ids, columns=names)

    def predict_proba(
        self, data: Crawl | Network, params: pd.Series, classes: Sequence[Any] | None = None
    ) -> pd.DataFrame:
        """Return each node's class probabilities under any coefficients.

        Parameters
        ----------
        data : Crawl or Network
            Every node of a network is predicted, or every visited node of a crawl.
        params : pandas.Series
            Coefficients, indexed like ``fit.params``.
        classes : list, optional
            All the classes, the reference first. By default they are read from `data`.

        Returns
        -------
        pandas.DataFrame
            A row for each node, by id, and a column for each class.
        """
        return self._predict(data, params, classes)

    def _predict(
        self, data: Crawl | Network, params: pd.Series, classes: Sequence[Any] | None
    ) -> pd.DataFrame:
        design = self._design(data)
        probabilities = design.probabilities(*design.read_params(params, classes))
        for warning in design.check_covered(params, labeled_only=False):
            warnings.warn(warning, stacklevel=3)
        return probabilities

    @cached_property
    def _coded(self) -> Formula:
        """The model as a formula whose terms know of `categorical` and `reference`."""

        def recode(term: Term) -> Term:
            if isinstance(code := term.attribute, Code) and self.reference:
                orders = tuple(map(self._first, code.inputs))
                term = replace(term, attribute=replace(code, orders=orders))
            if term.numeric or term.kind == "degree":
                return term
            coded = term.categorical or term.attribute in {self.label, *self.categorical}
            first = term.first or self._first(term.attribute)
            return replace(term, categorical=coded, first=first) if coded or first else term

        kinds = ("own", "neighbors", "counts")
        listed = [Term(name, kind, False) for kind in kinds for name in getattr(self, kind)]
        return (self.formula or Formula.sum_of(listed)).recoded(recode)

    def _first(self, attribute: Hashable) -> tuple[Any, ...]:
        levels = (self.reference or {}).get(attribute, [])
        return tuple(levels) if isinstance(levels, list) else (levels,)

    def _with_state(self, learned: Formula) -> RLR:
        if self.formula is None or learned == self._coded:
            return self
        return replace(self, formula=self.formula.with_state_of(learned))

    def _raw_design(self, data: Crawl | Network) -> Design:
        crawl, drop_first = Crawl.of(data), self.coding == "reference"
        for name in self.categorical:
            crawl.seen.column(name)
        first = self._first(self.label)
        return Design(crawl, self.label, self.terms, drop_first, self._coded, first)

    def _design(self, data: Crawl | Network, learn: bool = False) -> Design:
        design = self._raw_design(data)
        design.settle(learn and design.crawl.complete)
        return design

    def _advice(self, design: Design) -> list[RLRWarning]:
        """Return warnings about how the attributes were read. They do not concern the intervals."""
        seen = design.crawl.seen
        found: list[RLRWarning] = [*design.numbers_as_text()]
        if self.label not in self.categorical and data_warnings.all_numbers(design._labels[1]):
            found += data_warnings.label_as_number(self.label, seen)
        if any(term.name == "degree" and term.kind == "degree" for term in self.terms):
            found += data_warnings.shadowed_degree(seen)
        return found

    def _diagnose(self, design: Design, layout: Layout, optimum: Optimum) -> list[RLRWarning]:
        features, spare = layout.features, design.spare_features(layout)
        flags = design.flags(features)
        found = check_collinearity(optimum, features, spare)
        classes = layout.free_classes + layout.classes[: layout.has_reference]
        spent = None if design.crawl.complete else design.crawl.spent
        found += check_separation(optimum, features, flags, classes, spent)
        if self.penalty and self.strength == STRENGTH:
            determined = not found and not spare and layout.has_reference
            found += check_shrinkage(optimum, features, flags | spare, determined)
        return found

    def _problem(self, design: Design, layout: Layout) -> Problem:
        raw = design.likelihood(layout)
        problem = Problem.standardized(raw, design.weighting, self.penalty, self.strength)
        # A missing mean is filled with 0, and its indicator's coefficient makes up for that. It may
        # need to be large if the real values are far from 0, so it is hardly penalized.
        exempt = tuple(i for i, name in enumerate(layout.features) if "missing:mean" in name)
        if not exempt:
            return problem
        return replace(problem, exempt=exempt).with_penalty(self.penalty, self.strength)

    def _evaluate(self, data: Crawl | Network, params: pd.Series) -> tuple[Any, Any, Layout]:
        design = self._design(data)
        layout, theta = design.read_params(params)
        weights = design.weighting.weights()[None]
        loss, gradient, _ = design.likelihood(layout).evaluate(theta[None], weights, hessian=False)
        for warning in design.check_covered(params, labeled_only=True):
            warnings.warn(warning, stacklevel=3)
        return loss[0], gradient[0], layout

    def __repr__(self) -> str:
        shown = {item.name: getattr(self, item.name) for item in fields(self)}
        if shown["reference"] is None:
            del shown["reference"]
        del shown["formula"]
        if self.formula is None:
            return f"RLR({', '.join(f'{name}={value!r}' for name, value in shown.items())})"
        settings = "".join(f", {k}={v!r}" for k, v in shown.items() if k != "label" and v != ())
        return f"RLR.from_formula({self.formula.text!r}{settings})"
