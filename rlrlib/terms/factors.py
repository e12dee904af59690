"""The factors that a formula adds and multiplies: plain terms, and functions of terms."""

from __future__ import annotations

import pickle
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from rlrlib.errors import UnseenClassError
from rlrlib.terms.columns import LARGEST_NUMBER, as_categories, is_numeric, position
from rlrlib.terms.expressions import Code, State, named_columns
from rlrlib.terms.features import Block, blocks_from, flag_of
from rlrlib.terms.tallies import Tallies, Tally, Term


@dataclass(frozen=True)
class Plain:
    """A term with no function applied. A model written with lists has only these factors."""

    term: Term

    @property
    def terms(self) -> tuple[Term, ...]:
        """The terms that it is made of."""
        return (self.term,)

    def makes(self, name: str) -> bool:
        """Say whether this factor produces the column of that name. Flags are not counted."""
        return name == self.term.number or name.startswith(self.term.prefix)

    def recoded(self, recode: Callable[[Term], Term]) -> Plain:
        """Return the factor with its term replaced by ``recode(term)``."""
        return Plain(recode(self.term))

    def blocks(self, tallies: Tallies, wanted: Sequence[str] = (), rows: Any = None) -> list[Block]:
        """Return the block of its candidate columns, followed by that of its flag if it has one."""
        return blocks_from(self.term, tallies[self.term])


@dataclass(frozen=True)
class Expression:
    """A function of terms. It is 0 for a node that lacks one of them, and has that term's flag.

    An own attribute whose missing values the function fills has no flag.

    A function of all the shares or counts of a category is applied to each level's in turn.
    """

    code: Code
    terms: tuple[Term, ...]
    picks: tuple[Any, ...]  # for each term, the one level that is used, or None
    categorical: bool = False
    first: tuple[Any, ...] = ()
    contrast: Any = field(default=None, compare=False)  # formulaic's coding, if not Treatment
    state: bytes | None = field(default=None, repr=False)  # pickled, so that it cannot change

    @property
    def may_learn(self) -> bool:
        """Whether it may need to learn a state from the data, and has not done so yet."""
        return not self.state and not (self.code.elementwise and self.contrast is None)

    def makes(self, name: str) -> bool:
        """Say whether this factor produces the column of that name. Flags are not counted."""
        text = self.code.text
        if self.code.source == "_0" and not self.categorical:  # one level of a share or a count
            return name == text
        return name == text or name.startswith((f"{text}=", f"{text}["))

    def recoded(self, recode: Callable[[Term], Term]) -> Expression:
        """Return the factor with each term replaced by ``recode(term)``."""
        return replace(self, terms=tuple(map(recode, self.terms)))

    def blocks(self, tallies: Tallies, wanted: Sequence[str] = (), rows: Any = None) -> list[Block]:
        """Return the block of its columns, followed by the flags of its terms.

        In a fit, the columns are those of the levels that occur in `rows`. In prediction, `rows` is
        None, and they are the columns named in `wanted`.
        """
        flags = [flag_of(term, tallies[term]) for term in self._needed]
        states = pickle.loads(self.state) if self.state else {}
        return [self._block(tallies, wanted, rows, states), *flags]

    def learned(self, tallies: Tallies) -> bytes | None:
        """Return the pickled state that it learns from these nodes, or None if it needs none."""
        try:
            return self._learned(tallies)
        except ValueError:  # One node without neighbors leaves log(degree) without a mean.
            linked = [tallies[term].count > 0 for term in self.terms if term.kind == "degree"]
            if not linked or linked[0].all() or not linked[0].any():
                raise
        return self._learned({term: tallies[term].take(linked[0]) for term in self.terms})

    def _learned(self, tallies: Tallies) -> bytes | None:
        known, rows = self._known(tallies), slice(None)
        inputs = (self._inputs(tallies, level, known) for level in self._levels(tallies, (), rows))
        if not any(map(self.code.learns, inputs)) and (self.contrast is None or self.first):
            return None
        states: State = {}
        self._block(tallies, (), rows, states)
        return pickle.dumps(states)

    def _block(self, tallies: Tallies, wanted: Sequence[str], rows: Any, states: State) -> Block:
        text, known = self.code.text, self._known(tallies)
        wanted = [name for name in wanted if self.makes(name)]
        if not known.any():
            return Block(wanted, np.zeros((len(wanted), len(known))))
        columns = {}
        for level in self._levels(tallies, wanted, rows):
            if self.state and level not in states:
                raise ValueError(f"{text} was frozen on nodes without {level!r}. Freeze it anew.")
            result = self.code.run(
                self._inputs(tallies, level, known), states.setdefault(level, {})
            )
            for suffix, column in named_columns(result).items():
                if np.shape(column) != (known.sum(),):
                    raise ValueError(f"{text} must give one value for each node.")
                columns[text + ("" if level is None else f"[{level}]") + suffix] = column
        had_levels = any(name.startswith(f"{text}=") for name in wanted)
        if list(columns) == [text] and (
            self.categorical or had_levels or not _are_numbers(columns[text])
        ):
            return self._categories(columns[text], known, states, tallies)
        values = np.zeros((len(columns), len(known)))
        for row, column in zip(values, columns.values(), strict=True):
            row[known] = np.asarray(column, float)
        if (bad := ~(np.abs(values) <= LARGEST_NUMBER)).any():
            alone = [tallies[term].lacking for term in self.terms if term.kind == "degree"]
            self._refuse(bad.any(axis=0) & ~alone[0] if alone else bad.any(axis=0), tallies)
            values[bad] = 0.0
        return Block(list(columns), values)

    def _categories(self, result: Any, known: np.ndarray, states: State, tallies: Tallies) -> Block:
        text = self.code.text
        codes, levels = as_categories(pd.Series(result, name=text), self.first)
        self._refuse(np.isin(np.arange(len(known)), np.flatnonzero(known)[codes < 0]), tallies)
        indicators = np.zeros((len(levels), len(known)))
        indicators[codes, np.flatnonzero(known)] = 1.0
        if self.contrast is None:
            return Block([f"{text}={level}" for level in levels], indicators, f"{text}=", True)
        met = [level for level, row in zip(levels, indicators, strict=True) if row.any()]
        coded = states.setdefault(("levels",), list(self.first) or met)
        tally = Tally(indicators, known, levels).over(coded)
        if tally.totals[len(coded) :].any():
            raise UnseenClassError(
                f"{text} codes the levels {coded}, but these nodes have {met}. List all in levels=."
            )
        coding = self.contrast.get_coding_matrix(coded)
        # Where no other term spans it, as in C(town, Sum):x, the mean of the levels is needed too.
        if has_mean := self.contrast.get_spans_intercept(coded, reduced_rank=False):
            coding = pd.concat([pd.Series(1.0, coding.index, name="mean"), coding], axis=1)
        values = coding.to_numpy(float).T @ tally.totals[: len(coded)]
        return Block([f"{text}[{name}]" for name in coding.columns], values, None, has_mean)

    def _refuse(self, nodes: Any, tallies: Tallies) -> None:
        if not nodes.any():
            return
        term, example = self.terms[0], ""
        is_one_column = term.kind == "own" or tallies[term].levels is None
        if len(self.terms) == 1 and is_one_column and (self._known(tallies) & ~nodes).any():
            value = pd.Series(self._inputs(tallies, None, nodes)[0]).tolist()[0]
            example = f", such as one where {term.name} is {value!r}"
        raise ValueError(
            f"{self.code.text} is undefined or infinite for {nodes.sum():,} nodes{example}. Use a "
            "function that covers every value, such as log1p for a count that can be 0, or bins "
            "that start below the least value."
        )

    def _known(self, tallies: Tallies) -> np.ndarray:
        """Mark the nodes that have a value for every term of the expression."""
        known = np.ones(len(tallies[self.terms[0]].count), bool)
        for term in self._needed:
            known &= tallies[term].count > 0
        return known

    @property
    def _needed(self) -> list[Term]:
        """The terms that a node must have a value of, or else be flagged."""
        return [
            term
            for i, term in enumerate(self.terms)
            if term.kind == "neighbors" or (term.kind == "own" and i not in self.code.fills)
        ]

    def _levels(self, tallies: Tallies, wanted: Sequence[str], rows: Any) -> list[str | None]:
        """Return the levels to apply the function to, or ``[None]`` if each input is one column."""
        spread = [
            term
            for term, pick in zip(self.terms, self.picks, strict=True)
            if pick is None and term.kind != "own" and tallies[term].levels is not None
        ]
        if not spread:
            return [None]
        if len({term.attribute for term in spread}) > 1:
            raise ValueError(
                f"{self.code.text} mixes the levels of two attributes. Name one level of each, "
                "as in share(y, 'yes')."
            )
        if rows is None:
            suffixes = (name.removeprefix(self.code.text)[1:-1] for name in wanted)
            return list(dict.fromkeys(re.sub(r"\]\[\d+$", "", suffix) for suffix in suffixes))
        occurs = np.any([tallies[term].totals[:, rows].any(axis=1) for term in spread], axis=0)
        levels = tallies[spread[0]].levels or []
        met = [str(level) for level, there in zip(levels, occurs, strict=True) if there]
        return [*met[any(term.kind == "neighbors" for term in spread) :]]

    def _inputs(self, tallies: Tallies, level: str | None, known: np.ndarray) -> list[Any]:
        inputs = []
        for term, pick in zip(self.terms, self.picks, strict=True):
            tally = tallies[term]
            values = (tally.means if term.kind == "neighbors" else tally.totals)[:, known]
            if tally.levels is None:
                blank = term.kind == "own" and tally.count[known] == 0  # only if it is filled
                inputs.append(np.where(blank, np.nan, values[0]))
            elif term.kind == "own":
                inputs.append(self._own_category(term, tally.take(known)))
            else:
                row = position(tally.levels, level if pick is None else pick)
                inputs.append(np.zeros(known.sum()) if row is None else values[row].astype(float))
        return inputs

    def _own_category(self, term: Term, tally: Tally) -> Any:
        """Turn the indicators of an own category back into the attribute's values."""
        levels = pd.Index(tally.levels, tupleize_cols=False)
        codes = np.where(tally.count > 0, tally.totals.argmax(axis=0) if len(levels) else -1, -1)
        column = pd.Series(pd.Categorical.from_codes(codes, levels))
        if getattr(tally.dtype, "ordered", False):
            column = column.cat.set_categories(tally.dtype.categories, ordered=True)
        elif levels.dtype.kind in "biuf" and (codes >= 0).all():
            return levels.to_numpy()[codes]
        return self.code.as_input(column, term.first)


Factor = Plain | Expression


def _are_numbers(values: Any) -> bool:
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return True
    return is_numeric(pd.Series(values))
