"""Read an attribute as numbers or as categories, and refuse what is neither."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rlrlib.sources.profile import in_order

MAX_LEVELS = 100
LARGEST_NUMBER = 1e100  # sums of squares must not overflow


def is_numeric(column: pd.Series) -> bool:
    """Whether a column holds numbers. Booleans, text and pandas categories are categories."""
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return False
    if dtype == "object":
        kinds = ("integer", "floating", "mixed-integer-float", "decimal")
        return pd.api.types.infer_dtype(column, skipna=True) in kinds
    return pd.api.types.is_numeric_dtype(dtype) and not pd.api.types.is_bool_dtype(dtype)


def as_numbers(column: pd.Series, rows: np.ndarray) -> np.ndarray:
    """Return some rows of a numeric column as floats, NaN where missing."""
    if not pd.api.types.is_numeric_dtype(column) and column.isna().all():
        return np.full(len(rows), np.nan)
    values = column.array.take(rows).to_numpy(dtype=float, na_value=np.nan)
    if (np.abs(values) > LARGEST_NUMBER).any():
        raise ValueError(
            f"The attribute {column.name!r} has values that are infinite or beyond "
            f"{LARGEST_NUMBER:g}. Replace them, or make them NaN."
        )
    return values


def as_categories(column: pd.Series, first: Sequence[Any] = ()) -> tuple[np.ndarray, list[Any]]:
    """Return each row's level number (-1 where missing), and the levels.

    The levels in `first` come first. The others are sorted, unless the column is an ordered pandas
    category, which keeps its order.
    """
    dtype = column.dtype
    if isinstance(dtype, pd.CategoricalDtype) and len(dtype.categories) <= MAX_LEVELS:
        codes, found = column.array.codes, dtype.categories
    else:
        try:
            codes, found = pd.factorize(column)
        except TypeError:
            raise ValueError(
                f"The attribute {column.name!r} holds lists or other containers. "
                "Give each node one number or one category."
            ) from None
    if len(found) > MAX_LEVELS or (len(found) > 10 and len(found) == (codes >= 0).sum()):
        raise ValueError(
            f"The attribute {column.name!r} has {len(found):,} different values, so it looks like "
            f"an id or a measurement. A label or category may have at most {MAX_LEVELS} levels, "
            "and they must repeat. Group the values, or choose another attribute."
        )
    levels = [_plain(level) for level in found.tolist()]
    if len(set(map(str, levels))) < len(levels):
        raise ValueError(
            f"The attribute {column.name!r} has levels that read the same but differ in type, "
            "such as 1 and '1'. Convert it to one type."
        )
    ordered = levels
    if not isinstance(dtype, pd.CategoricalDtype) or not dtype.ordered:
        ordered = in_order(levels)
    elif len(dtype.categories) > MAX_LEVELS:
        ordered = [levels[i] for i in np.argsort(found.codes)]
    leading = [levels[i] for name in first if (i := position(levels, name)) is not None]
    ordered = list(dict.fromkeys([*leading, *ordered]))
    if ordered != levels:
        codes = np.array([*map(ordered.index, levels), -1], np.int8)[codes]
    return codes, ordered


def position(levels: Sequence[Any], name: Any) -> int | None:
    """Find a level by its value or else by its text, so that "1" finds 1."""
    if name in levels:
        return levels.index(name)
    texts, text = list(map(str, levels)), str(_plain(name))
    return texts.index(text) if text in texts else None


def _plain(level: Hashable) -> Hashable:
    """Convert a numpy scalar to Python's, and 1.0 to 1.

    pandas stores integers as floats when one is missing, and that must not rename the levels.
    """
    if isinstance(level, np.number | np.str_ | np.bool):
        level = level.item()
    return int(level) if isinstance(level, float) and level.is_integer() else level
