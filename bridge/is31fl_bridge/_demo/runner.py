"""Runs the demo's broker and bridge, and reads the state of its simulated chips."""

import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from .._client.blocking_client import TIMEOUT, BlockingClient
from .._client.boards_view import BoardsView, ChipView
from .._client.remote import BridgeUnavailableError, RemoteBridge
from .._config import MqttConfig, load_config
from .._service.main_loop import MainLoop
from .._topics import ANY
from .broker import HOST, embedded_broker

_RATE_WINDOW = 2.0


class Demo:
    """A running demo: a client of its bridge, and direct access to its simulated chips."""

    def __init__(self, remote: RemoteBridge, loop: MainLoop) -> None:
        self.remote = remote
        simulated = {name: loop.bridge.buses.simulated(name) for name in remote.info()["chips"]}
        self._chips = {name: chip for name, chip in simulated.items() if chip}
        self._entries = loop.bridge.config.chips
        self._byte_counts: deque[tuple[float, dict[str, int]]] = deque()

    def bus_rates(self) -> dict[str, int]:
        """Return each chip's recent I2C traffic, in bytes a second.

        Each call takes a sample, so the result is right only if this is called often.
        """
        now = time.monotonic()
        counts = {name: chip.bytes_received for name, chip in self._chips.items()}
        self._byte_counts.append((now, counts))
        while now - self._byte_counts[0][0] > _RATE_WINDOW:
            self._byte_counts.popleft()
        _, oldest = self._byte_counts[0]
        return {name: round((counts[name] - oldest[name]) / _RATE_WINDOW) for name in counts}

    def draw(self) -> BoardsView:
        """Return a view of what the simulated chips show now."""
        rates = self.bus_rates()
        views = {
            name: ChipView(
                self._light(name),
                self.remote.get(self.remote.topics.chip_health(name)) or {},
                f"{rates[name]:4} B/s",
            )
            for name in self._chips
        }
        return BoardsView(self.remote.info(), views)

    def _light(self, chip: str) -> dict[str, float]:
        """Return how bright each output of a simulated chip is, from 0 to 1 at its set current."""
        share = self._entries[chip].spec.settings.current_share
        return {name: min(1, level / share) for name, level in self._chips[chip].light().items()}


@contextmanager
def run_demo(port: int, board: str | None = None) -> Iterator[Demo]:
    """Run a broker and a bridge for the length of a `with` block, and yield the `Demo`.

    The bridge has six simulated chips, or only the built-in board that `board` names.
    """
    with tempfile.TemporaryDirectory() as folder, embedded_broker(port):
        mqtt = MqttConfig(host=HOST, port=port)
        board_config = (
            board and f"id: demo\nname: Demo\nchips: {{panel: {{board: {board}, bus: sim}}}}"
        )
        config = load_config(Path(__file__).with_name("demo.yaml"), board_config)
        loop = MainLoop(replace(config, mqtt=mqtt, state_file=Path(folder, "demo.json")))
        thread = threading.Thread(target=loop.run, name="bridge", daemon=True)
        thread.start()
        try:
            with BlockingClient(mqtt) as client:
                status = config.topics.status
                client.subscribe(status)
                if not client.wait(TIMEOUT, lambda: client.latest.get(status) == "online"):
                    raise BridgeUnavailableError("the demo's bridge did not come online")
                remote = RemoteBridge(client, config.id)
                client.subscribe(remote.topics.chip_health(ANY))
                yield Demo(remote, loop)
        finally:
            loop.stop()
            thread.join()
