import re
import subprocess
import sys

import pytest
from numpy.testing import assert_allclose
from r_helpers import link_r_packages, r_with_only

from sppcso_r import SPPCSOCV, datasets
from sppcso_r.cli._main import main

pytestmark = pytest.mark.process


def test_the_demo_tunes_on_the_eye_data_and_writes_its_page(
    tmp_path, capsys, monkeypatch
):
    X, y = datasets.load_eye()
    X = X.iloc[:, ::5]
    monkeypatch.setattr(datasets, "load_eye", lambda: (X, y))
    page = tmp_path / "new" / "folder" / "demo.html"
    assert main(["demo", "--report", str(page)]) == 0
    out = capsys.readouterr().out
    false = dict(re.findall(r"^(SPPCSO|Lasso) +15 of 15 +(\d+)", out, re.M))
    assert int(false["SPPCSO"]) < int(false["Lasso"])
    model = SPPCSOCV.auto().fit(X, y)
    panel = SPPCSOCV.auto(max_features=5).fit(X, y).summary().sort_values("q_value")
    assert re.findall(r"^probe_\d+", out, re.M)[-5:] == list(panel.index)
    assert re.search(r"Solver: +picasso \d", out)
    assert float(re.search(r"KKT violation (\S+)", out)[1]) <= 1e-8
    words = " ".join(out.split())
    rmse = float(re.search(r"\(RMSE\) is (\S+)", words)[1])
    assert ((model.predict(X) - y) ** 2).mean() < rmse**2 < y.var()
    mean = float(re.search(r"guessing the mean \((\S+)\)", words)[1])
    assert_allclose(mean, y.std(), rtol=0.05)
    assert all(f"{name} (0." in words for name in ("Lasso", "Ridge", "PLS"))
    assert out.endswith(f"Report: {page}\n")
    assert "sppcso demo --report" in page.read_text(encoding="utf-8")


def test_with_glmnet_alone_it_says_what_it_used(tmp_path):
    library = tmp_path / "library"
    library.mkdir()
    link_r_packages(library, but=["picasso", "ncvreg"])
    done = subprocess.run(
        [sys.executable, "-m", "sppcso_r", "demo"],
        env={**r_with_only(library), "HOME": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Example 2" in done.stdout and re.search(r"Solver: +glmnet \d", done.stdout)
    assert re.search(r"Lasso\s\(\d", done.stdout) and "could not" not in done.stdout
    assert done.stderr.count("sppcso setup") == 1
