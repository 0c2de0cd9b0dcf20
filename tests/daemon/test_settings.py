from daemon.settings import load_settings
from tests.support.cli import tieback


def test_flags_beat_variables_which_beat_the_file(tmp_path, monkeypatch):
    path = tmp_path / "tieback.toml"
    path.write_text("seed = 1\nworkers = 1\nhorizon_days = 1\ntoday = 2027-03-10\n")
    monkeypatch.setenv("TIEBACK_SEED", "2")
    monkeypatch.setenv("TIEBACK_WORKERS", "2")

    settings = load_settings({"seed": 3}, path)

    assert (settings.seed, settings.workers, settings.horizon_days) == (3, 2, 1)
    path.write_text("wokers = 1")
    assert 'did you mean "workers"' in tieback("status", "--config", path).err
