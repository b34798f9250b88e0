"""Time read_table against pandas.read_csv on 120 samples of 20,000 columns."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from sppcso_r import read_table


def seconds(function):
    """The least processor time of three calls."""
    times = []
    for _ in range(3):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def main():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        rng.normal(8, 2, (120, 20_000)),
        index=[f"rat{row}" for row in range(120)],
        columns=[f"{column}_at" for column in range(20_000)],
    )
    short = table.round(4)
    # A name, the table, how pandas writes and reads it, and whether it is transposed.
    cases = [
        ("17 digits", table, {}, False),
        ("4 decimals", short, {}, False),
        ("1% missing", short.mask(rng.random(table.shape) < 0.01), {}, False),
        ("decimal commas", short, {"sep": ";", "decimal": ","}, False),
        ("genes in rows", short.T, {"sep": "\t"}, True),
    ]
    print("120 x 20,000     read_table  read_csv  ratio (target: at most 2)")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        for name, frame, dialect, transpose in cases:
            frame.to_csv(path, **dialect)
            ours = seconds(partial(read_table, path, transpose=transpose))
            theirs = seconds(partial(pd.read_csv, path, index_col=0, **dialect))
            print(f"{name:<16} {ours:8.2f} s {theirs:7.2f} s {ours / theirs:6.2f}")


if __name__ == "__main__":
    main()
