"""Runs the demo's bridge, and looks into its simulated chips."""

import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from .._client.boards_view import BoardsView, ChipView
from .._client.remote import BridgeAwayError, Remote
from .._client.session import PATIENCE, Session
from .._config import MqttConfig, load_config
from .._service.main_loop import MainLoop
from .broker import HOST, embedded_broker

_RATE_WINDOW = 2.0


class Show:
    """The bridge as its clients see it, and its chips as an eye would."""

    def __init__(self, remote: Remote, loop: MainLoop) -> None:
        self.remote = remote
        simulated = {name: loop.bridge.buses.simulated(name) for name in remote.info()["chips"]}
        self._chips = {name: chip for name, chip in simulated.items() if chip}
        entries = loop.bridge.config.chips
        self._shares = {name: entries[name].spec.settings.current_share for name in self._chips}
        self._counts: deque[tuple[float, dict[str, int]]] = deque()

    def bus_rates(self) -> dict[str, int]:
        """Each chip's bytes a second, of late. Call it often."""
        now = time.monotonic()
        counts = {name: chip.bytes_received for name, chip in self._chips.items()}
        self._counts.append((now, counts))
        while now - self._counts[0][0] > _RATE_WINDOW:
            self._counts.popleft()
        _, oldest = self._counts[0]
        return {name: round((counts[name] - oldest[name]) / _RATE_WINDOW) for name in counts}

    def picture(self) -> BoardsView:
        rates = self.bus_rates()
        views = {
            name: ChipView(
                self._light(name),
                self.remote.get(f"chip/{name}/health") or {},
                f"{rates[name]:4} B/s",
            )
            for name in self._chips
        }
        return BoardsView(self.remote.info(), views)

    def _light(self, chip: str) -> dict[str, float]:
        """Return each output's light, with 1 for the current that the chip is set up for."""
        share = self._shares[chip]
        return {name: min(1, level / share) for name, level in self._chips[chip].light().items()}


@contextmanager
def running_show(port: int, board: str | None = None) -> Iterator[Show]:
    """Of six chips, or of one shipped board."""
    with tempfile.TemporaryDirectory() as folder, embedded_broker(port):
        mqtt = MqttConfig(HOST, port)
        draft = board and f"id: demo\nname: Demo\nchips: {{panel: {{board: {board}, bus: sim}}}}"
        config = load_config(Path(__file__).with_name("demo.yaml"), draft)
        loop = MainLoop(replace(config, mqtt=mqtt, state_file=Path(folder, "demo.json")))
        thread = threading.Thread(target=loop.run, name="bridge", daemon=True)
        thread.start()
        try:
            with Session(mqtt) as session:
                status = f"{config.base}/status"
                session.subscribe(status)
                if not session.wait(PATIENCE, lambda: session.latest.get(status) == "online"):
                    raise BridgeAwayError("the demo's bridge did not come online")
                remote = Remote(session, config.id)
                remote.follow("chip/+/health")
                yield Show(remote, loop)
        finally:
            loop.stop()
            thread.join()
