"""Finished fits, kept in SQLite so that a killed process loses none of them."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from ._plan import RunKey

STORE_NAME = "runs.sqlite"
Record = dict[str, Any]
_SCHEMA = """
CREATE TABLE IF NOT EXISTS origin (id INTEGER PRIMARY KEY, facts TEXT);
CREATE TABLE IF NOT EXISTS fits (
    study TEXT, setting TEXT, run INTEGER, method TEXT, record TEXT,
    PRIMARY KEY (study, setting, run, method)
);
"""


class Store:
    """A record for each run and method, all made with one seed and set of versions."""

    def __init__(
        self, folder: Path, settings: dict[str, Any], versions: dict[str, str]
    ) -> None:
        """Open or create the store. One that exists keeps its own ``versions``."""
        folder.mkdir(parents=True, exist_ok=True)
        self.path = folder / STORE_NAME
        with self._transaction() as db:
            db.executescript(_SCHEMA)
            origin = json.dumps(settings | versions)
            db.execute("INSERT OR IGNORE INTO origin VALUES (1, ?)", [origin])
            stored = json.loads(db.execute("SELECT facts FROM origin").fetchone()[0])
        stored_settings = {name: stored.pop(name, None) for name in settings}
        self.versions: dict[str, str] = stored
        if stored_settings != settings:
            raise ValueError(
                f"{folder} holds runs made with other settings "
                f"({differences(stored_settings, settings)}); choose another --out"
            )

    def add(self, key: RunKey, records: dict[str, Record]) -> None:
        rows = [(*key, method, json.dumps(found)) for method, found in records.items()]
        with self._transaction() as db:
            db.executemany("INSERT OR IGNORE INTO fits VALUES (?, ?, ?, ?, ?)", rows)

    def read(self) -> dict[tuple[str, str, int, str], Record]:
        with self._transaction() as db:
            rows = db.execute("SELECT * FROM fits").fetchall()
        return {row[:4]: json.loads(row[4]) for row in rows}

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(sqlite3.connect(self.path, timeout=60)) as db, db:
                yield db
        except sqlite3.Error as error:
            raise OSError(f"cannot use the runs in {self.path}: {error}") from error


def differences(there: dict[str, Any], here: dict[str, Any]) -> str:
    return "; ".join(
        f"{name}: {there.get(name)} there, {here.get(name)} here"
        for name in {**there, **here}
        if there.get(name) != here.get(name)
    )
