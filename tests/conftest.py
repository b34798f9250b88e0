import json
import shlex
import signal
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

from sppcso_r.cli._main import main

DATA = Path(__file__).parent / "data"

# A shell's background job ignores Ctrl-C, and so would the programs that tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def small_case():
    """X, y and the reference fits of an independent solver."""
    table = pd.read_csv(DATA / "small.csv")
    fits = json.loads((DATA / "small.expected.json").read_text())["fits"]
    return table.drop(columns="y"), table["y"], fits


@pytest.fixture
def run_command(capsys):
    """Run a line of `sppcso` arguments, check its status, and return its output."""

    def run(command, status=0):
        try:
            ended = main(shlex.split(command))
        except SystemExit as stop:
            ended = stop.code
        printed = capsys.readouterr()
        assert ended == status, printed.err
        return printed

    return run


def pytest_make_parametrize_id(val, argname):
    # Packed bytes hold the time, and parallel workers must agree on each test's name.
    return argname if isinstance(val, bytes) else None
