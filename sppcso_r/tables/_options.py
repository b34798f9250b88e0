"""The choices that settle how an ambiguous file is read."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

_FLAG = re.compile(
    r"(?<= )--(id|encoding|sep|decimal|sheet|object|skip|transpose|no-header"
    r"|na-values|keep|drop)\b"
)


@dataclass(frozen=True)
class ReadOptions:
    """The arguments of `read_table`; None leaves a choice to the reader."""

    transpose: bool = False
    id_column: str | None = None
    encoding: str | None = None
    sep: str | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    r_object: str | None = None
    skip: int | None = None
    no_header: bool = False
    na_values: Sequence[str] = ()
    keep: Sequence[str] = ()
    drop: Sequence[str] = ()
    columns: Sequence[str] = ()
    # In a transposed file, the column with a second name for each predictor.
    labels: str | None = None
    # The samples of the response file are paired with these by their order.
    by_row: bool = False
    # Columns that the file must have. They mark the header and never name samples.
    wanted: tuple[str, ...] = ()
    # Columns that it may have, and that may be read as text: batch 01 is not batch 1.
    variables: tuple[str, ...] = ()
    # This file describes the samples of another, and has flags of its own.
    is_response: bool = False

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f"the decimal mark is '.' or ',', not {self.decimal!r}")
        if self.labels is not None and not self.transpose:
            raise ValueError(
                "--labels names a column beside the IDs, so it needs --transpose"
            )
        if self.skip is not None and self.skip < 0:
            raise ValueError(f"cannot skip {self.skip} lines")

    def with_own_flags(self, message: str) -> str:
        """Make a message recommend the flags that apply to this file."""
        prefix = "--response-" if self.is_response else "--"
        return respell_flags(message, lambda flag: prefix + flag)


def respell_flags(message: str, spelling: Callable[[str], str]) -> str:
    """Rename the flags that a message recommends, for a caller with other names."""
    return _FLAG.sub(lambda flag: spelling(flag[1]), message)
