"""Exact numbers in NumPy arrays and pandas tables, as floats or as they are."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from exactmarket.algebra.numbers import Number, public
from exactmarket.runtime.extras import needing

if TYPE_CHECKING:
    from pandas import DataFrame, Series


def vector(numbers: Sequence[Number], exact: bool) -> NDArray[Any]:
    return matrix([dict(enumerate(numbers))], len(numbers), exact).ravel()


def matrix(rows: Sequence[Mapping[int, Number]], columns: int, exact: bool) -> NDArray[Any]:
    """From each row's entries that are not 0."""
    shape = len(rows), columns
    table = np.full(shape, public(0), dtype=object) if exact else np.zeros(shape)
    for i, row in enumerate(rows):
        for j, number in row.items():
            table[i, j] = number if exact else float(number)
    return table


def frame(table: NDArray[Any], agents: Sequence[str], items: Sequence[str]) -> DataFrame:
    with needing("pandas"):
        import pandas as pd
    return pd.DataFrame(table, pd.Index(agents, name="agent"), pd.Index(items, name="item"))


def series(numbers: NDArray[Any], name: str, labels: Sequence[str], kind: str) -> Series:
    with needing("pandas"):
        import pandas as pd
    return pd.Series(numbers, pd.Index(labels, name=kind), name=name)
