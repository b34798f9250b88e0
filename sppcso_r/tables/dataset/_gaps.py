"""What becomes of the missing values in a file."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._util._types import Mask
from .._names import counted, listed
from .._table import Table
from ._variables import Variable


class Gaps:
    """Refuses missing values, or collects the rows to drop for them."""

    def __init__(self, missing: str, samples: int) -> None:
        self.missing = missing
        self.dropped = np.zeros(samples, dtype=bool)
        self.filled = np.zeros(samples, dtype=int)

    def checked(
        self, variable: Variable, values: NDArray[Any], may_fill: bool = False
    ) -> NDArray[Any]:
        self.add(variable.table, [variable.column], pd.isna(values)[:, None], may_fill)
        return values

    def add(
        self, table: Table, columns: list[int], holes: Mask, may_fill: bool
    ) -> None:
        if self.missing == "error" and holes.any():
            row, at = divmod(int(holes.argmax()), len(columns))
            others = np.count_nonzero(holes) - 1
            cures = ", --missing mean to fill them in, or --drop to leave out a column"
            raise ValueError(
                f"{table.source}: missing value in {table.where(row, columns[at])}"
                + f", and {others:,} more" * bool(others)
                + ". Use --missing drop to leave out such samples"
                + cures * may_fill
                + table.options.with_own_flags(f". {table.missing_codes}").rstrip()
            )
        if may_fill and self.missing == "mean":
            self.filled += holes.sum(axis=1)
        else:
            self.dropped |= holes.any(axis=1)

    def complete_rows(self, table: Table) -> Mask:
        if self.dropped.all():
            raise table.fault(
                "every sample has a missing value. Use --missing mean to fill in "
                "predictors, or --drop to leave out a column"
            )
        if names := list(map(table.sample, np.flatnonzero(self.dropped).tolist())):
            table.note(
                f"Left out {counted(len(names), 'sample')} with missing values: "
                f"{listed(names, 20)}."
            )
        if filled := int(self.filled[~self.dropped].sum()):
            table.note(
                f"Filling {counted(filled, 'missing value')} with column means, learnt "
                "from the training rows."
            )
        return ~self.dropped
