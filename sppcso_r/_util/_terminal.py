"""Text for a terminal: aligned columns, progress, and users' words made harmless."""

import sys
import time
import unicodedata
from collections.abc import Iterable, Sequence
from datetime import timedelta

_LOG_SECONDS = 30


def printable(text: object) -> str:
    """Spell out the characters that would steer a terminal, such as escape."""
    return "".join(
        ascii(char)[1:-1] if unicodedata.category(char)[0] == "C" else char
        for char in str(text)
    )


def aligned(rows: Iterable[Sequence[str]], flush_right: Sequence[int] = ()) -> str:
    """Return rows of cells as columns, without a final line end."""
    columns = []
    for position, column in enumerate(zip(*rows)):
        cells = [printable(cell) for cell in column]
        width = max(map(len, cells))
        pad = str.rjust if position in flush_right else str.ljust
        columns.append([pad(cell, width) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns))


class Progress:
    """Counts what is done: as a bar on a terminal, and as rare plain lines in a log."""

    def __init__(
        self, label: str, unit: str, total: int | None, is_shown: bool, done: int = 0
    ) -> None:
        self.is_shown = is_shown and sys.stderr is not None
        self._label, self._unit, self._total, self._done = label, unit, total, done
        self._start = self._last_line = time.monotonic()
        self._bar = None
        if self.is_shown and sys.stderr.isatty():
            from tqdm import tqdm  # here, so that `doctor` works without it

            self._bar = tqdm(
                desc=label, total=total, initial=done, unit=f" {unit}", leave=False
            )

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def relabel(self, label: str) -> None:
        self._label = printable(label)
        if self._bar is not None:
            self._bar.set_description_str(self._label)

    def advance(self, count: int = 1) -> None:
        self._done, now = self._done + count, time.monotonic()
        if self._bar is not None:
            self._bar.update(count)
        elif self.is_shown and now - self._last_line >= _LOG_SECONDS:
            of = "" if self._total is None else f" of {self._total:,}"
            spent, self._last_line = timedelta(seconds=round(now - self._start)), now
            line = f"{self._label}: {self._done:,}{of} {self._unit} after {spent}"
            print(line, file=sys.stderr, flush=True)
