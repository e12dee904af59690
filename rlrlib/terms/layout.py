"""The names of a model's coefficients, and ways to choose among them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import pandas as pd

from rlrlib.checks import check_choice
from rlrlib.errors import unknown_name
from rlrlib.networks.network import id_index
from rlrlib.tables import Column
from rlrlib.terms.missing_neighbors import Fallback
from rlrlib.terms.products import TIMES


@dataclass(frozen=True)
class Layout:
    """The classes and features that a vector of coefficients refers to."""

    classes: list[Any]
    features: list[str]
    has_reference: bool
    first_levels: list[str] | None = None  # reference levels: in the data, but without a feature
    fallback: Fallback | None = None  # used for nodes with an undefined share or mean

    @property
    def free_classes(self) -> list[Any]:
        """The classes that have coefficients."""
        return self.classes[self.has_reference :]

    @cached_property
    def index(self) -> pd.MultiIndex:
        """The index of ``fit.params``."""
        k, p = len(self.free_classes), len(self.features)
        names = self.free_classes, self.features
        levels = [_level(tuple(level), repr(level)).copy(deep=True) for level in names]
        codes = [np.repeat(np.arange(k), p), np.tile(np.arange(p), k)]
        return pd.MultiIndex(levels, codes, names=["class", "feature"], verify_integrity=False)

    def params(self, values: np.ndarray) -> pd.Series:
        """Return the coefficients as a named Series, with what prediction needs in ``attrs``."""
        params = Column(values, index=self.index, name="coef")
        params.attrs["classes"] = list(self.classes)
        params.attrs["first_levels"] = self.first_levels
        params.attrs["fallback"] = self.fallback
        return params


@lru_cache(64)
def _level(names: tuple[Any, ...], text: str) -> pd.Index:
    """Index the names, which pandas is slow to do.

    `text` is only a part of the cache's key. Without it, the names 1 and True would count as equal.
    """
    return id_index(names)


def check_params(name: str, params: Any) -> None:
    """Raise unless `params` holds finite coefficients, each named once by class and feature."""
    if not isinstance(params, pd.Series) or params.index.nlevels != 2:
        raise TypeError(
            f"{name} must be a Series indexed by (class, feature), like fit.params. "
            "Wrap an array as pd.Series(values, index=fit.params.index)."
        )
    values = pd.to_numeric(params, errors="coerce").to_numpy(float)
    if params.empty or not params.index.is_unique or not np.isfinite(values).all():
        raise ValueError(f"{name} needs one finite value for every class and every feature.")


def select(pairs: list[tuple[Any, str]], features: Any) -> list[tuple[Any, str]]:
    """Choose (class, feature) pairs: by pair, by feature, by group, or by a list of these.

    A group is a name without its levels or column numbers, such as ``"share:y * sex"``.
    """
    classes, names = (list(dict.fromkeys(part)) for part in zip(*pairs, strict=True))
    several = isinstance(features, Iterable) and not isinstance(features, str)
    if isinstance(features, tuple) and len(features) == 2:
        several = features not in pairs and bool(_matches(pairs, features[0]))
    chosen = []
    for item in features if several else [features]:
        if not (hits := _matches(pairs, item)):
            if isinstance(item, tuple) and len(item) == 2:
                check_choice("class with coefficients", item[0], classes)
                item = item[1]
            raise unknown_name("feature", item, names)
        chosen += hits
    return list(dict.fromkeys(chosen))


def spellings(name: Any) -> list[Any]:
    """Return a name as given, and then the feature name that it would mean in a formula.

    Examples
    --------
    >>> spellings("share(y):log(degree)")[-1]
    'share:y * log(degree)'
    """
    if not isinstance(name, str):
        return [name]
    parts = (re.sub(r"^C\((\w+)\)$", r"\1", part) for part in name.split(":"))
    parts = (re.sub(r"^(share|mean|count)\((.+)\)$", r"\1:\2", part) for part in parts)
    return [name, TIMES.join(parts)]


def _matches(pairs: list[tuple[Any, str]], item: Any) -> list[tuple[Any, str]]:
    exact = [pair for pair in pairs if item in (pair, pair[1])]
    for name in spellings(item) if isinstance(item, str) and not exact else ():
        parts = (re.escape(part) + r"(=.*|\[.*\])?" for part in name.split(TIMES))
        group = re.compile(re.escape(TIMES).join(parts), re.DOTALL)
        if hits := [pair for pair in pairs if group.fullmatch(pair[1])]:
            return [pair for pair in hits if pair[1].count(TIMES) == name.count(TIMES)] or hits
    return exact
