import pytest
from hypothesis import HealthCheck, settings

from tests.support.broker import Broker
from tests.support.rig import PANEL, Rig

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_outside_settings(monkeypatch, tmp_path):
    for name in ("IS31FL_MQTT_PASSWORD", "IS31FL_CONFIG", "STATE_DIRECTORY", "NOTIFY_SOCKET"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "xdg"))


@pytest.fixture
def make_rig(tmp_path_factory):
    return lambda body=PANEL, prepare=None: Rig(tmp_path_factory.mktemp("rig"), body, prepare)


@pytest.fixture
def rig(make_rig):
    return make_rig()


@pytest.fixture
def broker(tmp_path):
    with Broker(tmp_path) as started:
        yield started
