"""Show how far a long job is: as a bar on a terminal, and as rare lines in a log."""

import sys
import time

from tqdm import tqdm

from ._terminal import printable

_LOG_SECONDS = 30


class Progress:
    """Counts the `unit`s that are done, on standard error. `total` may be unknown."""

    def __init__(
        self, label: str, unit: str, total: int | None, is_shown: bool, done: int = 0
    ) -> None:
        self.is_shown = is_shown and sys.stderr is not None
        self._label, self._unit, self._total, self._done = label, unit, total, done
        self._start = self._last_line = time.monotonic()
        self._bar = None
        if self.is_shown and sys.stderr.isatty():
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
            spent, self._last_line = tqdm.format_interval(now - self._start), now
            line = f"{self._label}: {self._done:,}{of} {self._unit} after {spent}"
            print(line, file=sys.stderr, flush=True)
