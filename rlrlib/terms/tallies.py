"""A model's terms, and their tallies: each node's own value, or its sums over its neighbors."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from rlrlib.access.neighborhoods import Neighborhoods
from rlrlib.terms.columns import as_categories, as_numbers, is_numeric
from rlrlib.terms.expressions import Code

NODES_AT_ONCE = 10_000  # more nodes would need large, slow work arrays to count neighbors


@dataclass(frozen=True)
class Term:
    """One attribute, used in one way.

    Attributes
    ----------
    attribute : hashable
        Its name, or the :class:`~rlrlib.terms.expressions.Code` that computes it from others.
    kind : str
        ``"own"`` for the node's value, ``"neighbors"`` for a share or a mean, ``"counts"`` for a
        count of neighbors, or ``"degree"``.
    categorical : bool
        Read it as a category, even if its values are numbers.
    numeric : bool
        Read it as a number, even if its values are booleans or it is the label.
    first : tuple
        The levels to put first. The very first is the reference level.
    direction, link_kind : optional
        Use only the links of this direction, or of these kinds.
    weighted : bool
        Weight each neighbor by the strength of its link.
    """

    attribute: Hashable
    kind: str
    categorical: bool  # even if its values are numbers
    numeric: bool = False  # even if its values are booleans or the label's
    first: tuple[Any, ...] = ()  # the levels that lead, the reference before all
    direction: str | None = None
    link_kind: Any = None
    weighted: bool = False

    @cached_property
    def prefix(self) -> str:
        """The start of its features' names if it is a category, such as ``"share:topic="``."""
        return self._named("share") + "="

    @cached_property
    def number(self) -> str:
        """The name of its feature if it is a number, such as ``"mean:age"``."""
        return self._named("mean")

    @property
    def name(self) -> str:
        """A name that is unique among a model's terms."""
        return self.prefix[:-1] if self.categorical else self.number

    @property
    def reads(self) -> tuple[Hashable, ...]:
        """The attributes of the network that it needs."""
        if isinstance(self.attribute, Code):
            return self.attribute.inputs
        return () if self.kind == "degree" else (self.attribute,)

    def column(self, seen: Neighborhoods) -> pd.Series:
        """The attribute's value in every row of ``seen.table``."""
        if isinstance(self.attribute, Code):
            return self.attribute.column([seen.column(name) for name in self.reads])
        return seen.column(self.attribute)

    def read(
        self, seen: Neighborhoods, fitted: Sequence[str] = ()
    ) -> tuple[np.ndarray, list[Any] | None]:
        """Read the attribute in every row of ``seen.table``.

        Returns the codes and levels of a category, or the values of a number and None.
        """
        column = self.column(seen)
        if not self.is_numeric(column, fitted):
            return as_categories(column, self.first)
        values, used = np.full(len(column), np.nan), np.append(seen.rows, seen.neighbors)
        values[used] = as_numbers(column, used)
        return values, None

    def links(self, seen: Neighborhoods) -> np.ndarray | None:
        """The weight of each of ``seen.neighbors``, or None if all count once."""
        options = self.direction, self.link_kind, self.weighted
        return None if options == (None, None, False) else seen.link_weights(*options)

    def is_numeric(self, column: pd.Series, fitted: Sequence[str] = ()) -> bool:
        """Whether to read `column` as numbers: as the `fitted` features did, else by its type."""
        if self.categorical:
            return False
        if self.numeric:
            return True
        had_levels = any(name.startswith(self.prefix) for name in fitted)
        if had_levels == (self.number in fitted):  # the fit used it in neither way, or in both
            return is_numeric(column)
        if not had_levels and not is_numeric(column) and column.notna().any():
            raise ValueError(
                f"The coefficients take {self.attribute!r} for a number, but here it has values "
                f"like {column.dropna().tolist()[0]!r:.40}. Convert it with astype(float)."
            )
        return not had_levels

    def _named(self, average: str) -> str:
        kinds = self.link_kind if isinstance(self.link_kind, tuple) else [self.link_kind]
        words = [self.direction, *kinds, "weighted" if self.weighted else None]
        links = ", ".join(str(word) for word in words if word is not None)
        verb = {"own": "", "neighbors": average, "counts": "count", "degree": "degree"}[self.kind]
        verb += f"[{links}]" if links else ""
        return verb if self.kind == "degree" else f"{verb}{':' * bool(verb)}{self.attribute}"


@dataclass(frozen=True)
class Tally:
    """The sums from which a term's features are computed, with a column for each node.

    Attributes
    ----------
    totals : ndarray, shape (levels, n), or (1, n) for a number
        For ``"own"``, the indicators or the value, 0 where missing. For ``"neighbors"``, the
        count of each level or the sum of the values, over the neighbors that were read. For
        ``"counts"``, the counts, scaled up to all neighbors. For ``"degree"``, the degree.
    count : ndarray, shape (n,)
        The number of values behind `totals`, or their links' strength. For ``"degree"``, the
        number of neighbors by links of any kind.
    levels : list or None
        None for a number.
    dtype : optional
        For an own category, the column's type. An ordered one keeps its order here, whichever
        level is put first in `levels`.
    """

    totals: np.ndarray
    count: np.ndarray
    levels: list[Any] | None = None
    dtype: Any = None

    @cached_property
    def lacking(self) -> np.ndarray:
        """Whether each node has no value."""
        return self.count == 0

    @cached_property
    def means(self) -> np.ndarray:
        """The shares or the mean; 0 where there is no value."""
        return self.totals / (self.count + self.lacking)

    def take(self, nodes: Any) -> Tally:
        """Return the tally of the given nodes, which may repeat."""
        return Tally(self.totals[:, nodes], self.count[nodes], self.levels, self.dtype)

    def over(self, levels: Sequence[Any]) -> Tally:
        """Return the tally with these levels first, and then any others. Levels match by text."""
        if self.levels is None:
            return self
        wanted, present = list(map(str, levels)), list(map(str, self.levels))
        if wanted == present:
            return self
        others = [level for level in self.levels if str(level) not in wanted]
        names = wanted + list(map(str, others))
        totals = np.zeros((len(names), len(self.count)))
        totals[[names.index(name) for name in present]] = self.totals
        return Tally(totals, self.count, [*levels, *others], self.dtype)

    @staticmethod
    def join(parts: Sequence[Tally]) -> Tally:
        """Put the nodes of several tallies side by side."""
        levels = list(dict.fromkeys(level for part in parts for level in part.levels or ()))
        parts = [part.over(levels) for part in parts]
        totals = np.hstack([part.totals for part in parts])
        return replace(parts[0], totals=totals, count=np.concatenate([p.count for p in parts]))


Tallies = dict[Term, Tally]


def tally_of(term: Term, seen: Neighborhoods, fitted: Sequence[str] = ()) -> Tally:
    """Compute a term's tally for every visited node.

    Given the features of an earlier fit as `fitted`, the attribute is read as it was in that fit:
    as numbers or as categories.
    """
    links = term.links(seen)
    if term.kind == "degree":
        options = term.direction, term.link_kind, term.weighted
        degrees = seen.degrees if links is None else seen.link_degrees(*options)
        return Tally(degrees[None].astype(float), seen.degrees)
    column = term.column(seen)
    if term.is_numeric(column, fitted):
        _check_numbers(term, column)
        if term.kind == "own":
            values = as_numbers(column, seen.rows)
            return Tally(np.nan_to_num(values)[None], ~np.isnan(values))
        values, weights = as_numbers(column, seen.neighbors), 1.0 if links is None else links
        count = _sum_by_node(seen, ~np.isnan(values) * weights)
        if term.kind == "counts":
            return Tally((count * _inflation(seen))[None], count)
        return Tally(_sum_by_node(seen, np.nan_to_num(values) * weights)[None], count)

    codes, levels = as_categories(column, term.first)
    if term.kind == "own":
        own = codes[seen.rows]
        return Tally(own == np.arange(len(levels))[:, None], own >= 0, levels, column.dtype)
    if isinstance(term.attribute, Code):  # not cached, since two functions may share a name
        counts = _count_levels(seen, codes, len(levels), links)
    else:
        key = term.attribute, tuple(levels), term.direction, term.link_kind, term.weighted
        if key not in seen.tallies:
            seen.tallies[key] = _count_levels(seen, codes, len(levels), links)
        counts = seen.tallies[key]
    totals = counts * _inflation(seen) if term.kind == "counts" else counts
    return Tally(totals, counts.sum(axis=0), levels)


def _check_numbers(term: Term, column: pd.Series) -> None:
    if term.first and column.notna().any():
        raise ValueError(
            f"{term.attribute!r} holds numbers, so it has no reference level. If they are codes, "
            "list it in categorical=."
        )
    if term.numeric and not is_numeric(column):
        values = pd.Series(column.dropna().unique().tolist(), dtype=object)
        if len(values) and not is_numeric(values) and values.infer_objects().dtype != bool:
            raise ValueError(
                f"A mean needs numbers, but {term.attribute!r} has values like {values[0]!r:.40}. "
                "For categories use share(), or else convert it with astype(float)."
            )


def _inflation(seen: Neighborhoods) -> np.ndarray:
    """Return the factor that scales a count over the read neighbors up to all neighbors."""
    return seen.degrees / np.maximum(np.diff(seen.starts), 1)


def _by_node(starts: np.ndarray, values: np.ndarray, columns: np.ndarray, width: int) -> Any:
    shape = (len(starts) - 1, width)
    return sparse.csr_array((values, columns, starts), shape=shape).toarray()


def _sum_by_node(seen: Neighborhoods, values: np.ndarray) -> np.ndarray:
    return _by_node(seen.starts, values.astype(float), np.zeros_like(seen.neighbors), 1)[:, 0]


def _count_levels(
    seen: Neighborhoods, codes: np.ndarray, n_levels: int, links: np.ndarray | None
) -> np.ndarray:
    """Count each node's neighbors by level, shape (levels, nodes)."""
    counts = np.empty((n_levels, len(seen.rows)), np.int32 if links is None else links.dtype)
    for first in range(0, len(seen.rows), NODES_AT_ONCE):
        starts = seen.starts[first : first + NODES_AT_ONCE + 1]
        slots = slice(starts[0], starts[-1])
        columns = np.add(codes.take(seen.neighbors[slots]), 1, dtype=starts.dtype)  # 0: no value
        values = np.ones(len(columns), np.int32) if links is None else links[slots]
        table = _by_node(starts - starts[0], values, columns, n_levels + 1)
        counts[:, first : first + NODES_AT_ONCE] = table[:, 1:].T
    return counts
