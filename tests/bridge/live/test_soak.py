from tests.support.soak import MISHAPS, soak


def test_a_short_soak(tmp_path):
    run, _ = soak(tmp_path, seed=1, rounds=15)
    assert run.counts.keys() == MISHAPS.keys()
    assert (tmp_path / "state/hall.json").exists()
