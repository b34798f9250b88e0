"""Progress is a bar on a terminal, and a rare plain line in a log."""

from oracles import correlated_data

from sppcso_r import SPPCSOCV
from sppcso_r._util import _terminal


def test_a_long_job_writes_plain_lines_to_a_log(capsys, monkeypatch):
    clock = iter([0, 10, 31, 40, 75])
    monkeypatch.setattr(_terminal.time, "monotonic", lambda: next(clock))
    with _terminal.Progress("Job", "fits", 4, True) as progress:
        for _ in range(4):
            progress.advance()
    monkeypatch.undo()
    lines = "Job: 2 of 4 fits after 0:00:31\nJob: 4 of 4 fits after 0:01:15\n"
    assert capsys.readouterr() == ("", lines)


def test_a_tuning_counts_its_fits_without_a_total(capsys, monkeypatch):
    monkeypatch.setattr(_terminal, "_LOG_SECONDS", 0)
    model = SPPCSOCV(progress=True).fit(*correlated_data())
    last = capsys.readouterr().err.splitlines()[-1]
    assert last.startswith(
        f"Tuning SPPCSOCV: {5 * len(model.cv_results_):,} fits after"
    )
