from contextlib import ExitStack

import pytest

from tests.support.live import BridgeProcess, Observer
from tests.support.rig import PANEL, write_config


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
    return process
