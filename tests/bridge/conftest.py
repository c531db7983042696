import io
import sys
from contextlib import ExitStack
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from is31fl_bridge._cli import main
from tests.support.broker import Broker
from tests.support.live import BridgeProcess, Observer
from tests.support.rig import PANEL, Rig, write_config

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
    ours = ("IS31FL_MQTT_PASSWORD", "IS31FL_CONFIG", "IS31FL_BROKER")
    for name in (*ours, "STATE_DIRECTORY", "NOTIFY_SOCKET", "FORCE_COLOR", "NO_COLOR"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "xdg"))
    monkeypatch.setattr("is31fl_bridge._setup.probe.DEVICES", tmp_path)  # never this host's buses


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


@pytest.fixture
def cleanup():
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def launch(cleanup, tmp_path):
    """Starts the real bridge process."""

    def start(port, body=PANEL, mqtt="", folder=tmp_path, **options):
        folder.mkdir(exist_ok=True)
        return cleanup.enter_context(
            BridgeProcess(write_config(folder, body, port, mqtt), **options)
        )

    return start


@pytest.fixture
def client(broker):
    with Observer(broker.port) as observer:
        yield observer


@pytest.fixture
def bridge(launch, broker, client):
    process = launch(broker.port)
    client.wait("status", "online")
    client.wait("chip/panel/status", "online")  # the bus has its own thread, which may be later
    return process


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs the command line in this process, in the test's folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, typed=""):
        monkeypatch.setattr(sys, "argv", ["is31fl-bridge", *map(str, arguments)])
        monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
        with pytest.raises(SystemExit) as ended:
            main()
        return Outcome(ended.value.code, *capsys.readouterr())

    return run
