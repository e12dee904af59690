"""Features of a node: its own attributes and aggregates of its neighbors'.

====================  =======================================================================
Name                  Value
====================  =======================================================================
``age``               an own number; 0 if missing
``sex=m``             1 if the own category is that level
``missing:age``       1 if the own attribute is missing; present only where that happens
``share:topic=a``     the proportion of that level among the neighbors that have a value;
                      where none has, every level gets an equal share
``mean:age``          the mean over the neighbors that have a value; 0 where none has
``missing:mean:age``  1 if no neighbor has a value, and likewise ``missing:share:topic``;
                      present only where that matters
``count:topic=a``     the number of neighbors with that level
``count:age``         the number of neighbors that have a value
``degree``            the number of neighbors (in formulas, as are the next two)
``share[out]:y=a``    the same as above, over links of one direction or kind, or weighted
``age * sex=m``       the product of two features
====================  =======================================================================

A category's first level has no feature, since it would be collinear with the intercept. Levels are
sorted, unless they are an ordered pandas category, or ``reference=`` puts another first.

:mod:`rlrlib.terms.missing_neighbors` says how nodes are treated that have no neighbor with a value.

In prediction, an attribute is read as it was in the fit: as numbers or as categories. A value
that the fitted nodes never had, be it a level or a missing own value, has no coefficient and adds
nothing to the scores. Under reference coding it therefore counts as the first level (as 0 for a
number, and not at all in a count). An :class:`~rlrlib.UnseenClassWarning` names such values.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from rlrlib.access.neighborhoods import Neighborhoods
from rlrlib.errors import unknown_name
from rlrlib.terms.tallies import Tally, Term, tally_of

INTERCEPT = "intercept"


@dataclass
class Block:
    """A term's candidate features, one row of `values` for each name."""

    names: list[str]
    values: np.ndarray
    prefix: str | None = None  # shared by the names of a category's levels
    sums_to_one: bool = False  # if so, all its levels together are collinear with the intercept
    no_information: np.ndarray | None = None  # nodes whose shares are undefined
    optional: bool = False  # left out of a model where it is zero everywhere
    no_evidence: bool = False  # flags the nodes without a neighbor to average over


def blocks_of(term: Term, seen: Neighborhoods, fitted: Sequence[str] = ()) -> list[Block]:
    """Return a term's blocks for every visited node. `fitted` is as in ``tally_of``."""
    return blocks_from(term, tally_of(term, seen, fitted))


def blocks_from(term: Term, tally: Tally) -> list[Block]:
    """Return the block of a term's candidate features, followed by its flag if it has one."""
    names, prefix = [term.number], None
    if tally.levels is not None:
        names, prefix = [f"{term.prefix}{level}" for level in tally.levels], term.prefix
    if term.kind in ("counts", "degree"):
        return [Block(names, tally.totals, prefix)]
    flag, category = flag_of(term, tally), prefix is not None
    if term.kind == "own":
        return [Block(names, tally.totals, prefix, category), flag]
    return [Block(names, tally.means, prefix, category, flag.values[0] if category else None), flag]


def flag_of(term: Term, tally: Tally) -> Block:
    """Return the indicator of the nodes that lack an own attribute, a share or a mean."""
    name = term.number if tally.levels is None else term.prefix[:-1]
    lacking = tally.lacking[None]
    return Block([f"missing:{name}"], lacking, optional=True, no_evidence=term.kind != "own")


def choose_features(
    blocks: list[Block], rows: Any, drop_first: bool
) -> tuple[list[str], list[str]]:
    """Name the features of a model fitted to `rows`, and the levels that never occur there."""
    names: list[str] = []
    absent: list[str] = []
    for block in blocks:
        occurs = np.asarray(block.values[:, rows].any(axis=1))
        if block.prefix is None and not block.optional:
            occurs[:] = True
        present = [name for name, there in zip(block.names, occurs, strict=True) if there]
        names += present[1:] if drop_first and block.sums_to_one else present
        absent += [name for name in block.names if block.prefix and name not in present]
    if len(set(names)) < len(names):
        repeated = next(name for name in names if names.count(name) > 1)
        raise ValueError(f"Two features would be called {repeated!r}. Rename the attribute.")
    return names, absent


def uncovered(blocks: list[Block], known: Collection[str], rows: Any) -> list[str]:
    """Name the levels and missing values that occur in `rows` and are not among `known`."""
    return [
        name
        for block in blocks
        if not block.no_evidence
        for name, values in zip(block.names, block.values, strict=True)
        if (block.prefix or block.optional) and name not in known and values[rows].any()
    ]


def feature_matrix(blocks: list[Block], names: Sequence[str], drop_first: bool) -> np.ndarray:
    """Return the named features, with shape (features, nodes). A level that no node has is zero."""
    n_nodes = blocks[0].values.shape[1]
    matrix = np.zeros((len(names), n_nodes))
    position = {name: i for i, name in enumerate(names)}
    unexplained = set(names)
    for block in blocks:
        for i, name in enumerate(block.names):
            if name in position:
                matrix[position[name]] = block.values[i]
        unexplained.difference_update(block.names)
        if prefix := block.prefix:
            levels = [name for name in names if name.startswith(prefix)]
            unexplained.difference_update(levels)
            if block.no_information is not None and np.count_nonzero(block.no_information):
                for name in levels:
                    matrix[position[name], block.no_information] = 1 / (len(levels) + drop_first)
    if unexplained:
        known = [name for block in blocks for name in block.names]
        raise unknown_name("feature", min(unexplained), known)
    return matrix


def is_flag(feature: str) -> bool:
    """Whether a feature marks the nodes that have no neighbor to take a share or a mean over."""
    return "missing:share" in feature or "missing:mean" in feature


def intercept(seen: Neighborhoods | int) -> Block:
    """Return the constant feature, given the visited nodes or their number."""
    n_nodes = seen if isinstance(seen, int) else len(seen.rows)
    return Block([INTERCEPT], np.ones((1, n_nodes)))
