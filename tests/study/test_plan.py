import pytest

from sppcso_r.study.run._plan import make_plan


def test_at_most_cuts_only_the_larger_studies():
    plan = make_plan("all", 0, False, None, None, at_most=25)
    assert [plan.n_runs(study) for study in ("rat", "beyond", "figures")] == [25, 20, 1]
    with pytest.raises(ValueError, match="--at-most must be at least 1"):
        make_plan("all", 0, False, None, None, at_most=0)
