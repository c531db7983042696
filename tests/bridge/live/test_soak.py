import pytest

from tests.support.soak import DISRUPTIONS, soak


@pytest.mark.timeout(1200)
def test_a_short_soak(tmp_path):
    run, _ = soak(tmp_path, seed=1, rounds=15)
    assert {label.partition(" (")[0] for label in run.counts} == DISRUPTIONS.keys()
    assert (tmp_path / "state/hall.json").exists()
