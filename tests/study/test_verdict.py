import numpy as np
import pytest
from scipy import stats

from sppcso_r.study.pages._results import published_cells
from sppcso_r.study.pages._verdict import Published, estimate, judge, judge_pairs

DRAWS = {
    "estimation_error": lambda rng, n: rng.gamma(20, 0.05, n),
    "estimation_error_sd": lambda rng, n: rng.gamma(20, 0.05, n),
    "test_mae": lambda rng, n: rng.normal(1, 0.2, n),
    "tpr": lambda rng, n: rng.binomial(15, 0.998, n) / 15,
    "tmr": lambda rng, n: rng.binomial(1, 0.3, n).astype(float),
}


def printed(metric, values):
    value = values.std(ddof=1) if metric.endswith("_sd") else values.mean()
    sd = values.std(ddof=1) if metric == "estimation_error" else None
    return Published(round(value, 3), 0.0005, len(values), sd)


@pytest.mark.parametrize("metric", DRAWS)
@pytest.mark.parametrize("runs", [5, 100])
def test_samples_of_one_distribution_rarely_disagree(metric, runs):
    rng, draw = np.random.default_rng(0), DRAWS[metric]
    verdicts = [
        judge(metric, draw(rng, runs), printed(metric, draw(rng, 80)))
        for _ in range(400)
    ]
    assert verdicts.count("agrees") >= 0.97 * 400


@pytest.mark.parametrize(
    "metric, value, verdict",
    [
        ("estimation_error", 1.2, "better"),
        ("estimation_error", 0.8, "worse"),
        ("estimation_error_sd", 0.5, "better"),
        ("estimation_error_sd", 0.1, "worse"),
        ("tpr", 0.95, "better"),
        ("tmr", 0.05, "better"),
        ("tmr", 0.7, "worse"),
    ],
)
def test_real_differences_are_found_with_their_direction(metric, value, verdict):
    values = DRAWS[metric](np.random.default_rng(0), 100)
    assert judge(metric, values, Published(value, 0.0005, 80)) == verdict


def test_means_are_compared_by_welchs_test():
    ours = np.random.default_rng(0).normal(0, 1, 12)
    for mean in np.linspace(-3, 3, 61):
        test = stats.ttest_ind_from_stats(
            ours.mean(), ours.std(ddof=1), 12, mean, 2, 80, equal_var=False
        )
        verdict = judge("estimation_error", ours, Published(mean, 0, 80, sd=2))
        assert (verdict == "agrees") == (test.pvalue >= 0.01)


def test_rounding_is_no_difference():
    ours = np.array([0.10004, 0.100041] * 50)
    assert judge("test_mae", ours, Published(0.1, 0.00005, 100)) == "agrees"
    assert judge("test_mae", ours, Published(0.1, 0.000005, 100)) == "worse"


def test_perfect_runs_agree_with_a_rate_that_had_one_miss():
    assert judge("tmr", np.ones(100), Published(0.988, 0.0005, 80)) == "agrees"
    assert judge("tpr", np.ones(100), Published(0.999, 0.0005, 80)) == "agrees"


def test_one_run_is_not_judged():
    assert judge("tmr", np.ones(1), Published(1, 0.0005, 80)) == "untested"


def test_the_standard_error_of_an_sd_follows_the_tails():
    samples = np.random.default_rng(0).laplace(size=(500, 400))
    sds, errors = np.transpose([estimate("error_sd", sample) for sample in samples])
    assert errors.mean() == pytest.approx(sds.std(), rel=0.1)


def test_pairs_are_compared_run_by_run():
    rng = np.random.default_rng(0)
    shared, noise = rng.normal(0, 10, 30), rng.normal(0, 0.01, 30)
    outcomes = [judge_pairs(shared + gap, shared + noise) for gap in (-0.1, 0, 0.1)]
    assert outcomes == ["wins", "ties", "loses"]


def test_the_published_cells_carry_their_sd_rounding_and_runs():
    cells = published_cells()
    assert len(cells) == 360
    lasso = cells["example1", "sigma=0.5", "Lasso", "estimation_error"]
    assert lasso == Published(0.9571, pytest.approx(5e-5), 80, 0.2083)
    size = cells["rat", "", "Lasso", "nonzeros"]
    assert size == Published(32.6, pytest.approx(5e-3), 100)
