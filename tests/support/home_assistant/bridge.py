"""The real bridge on simulated chips, run from its own environment."""

import json
import os
import subprocess
import uuid

from tests.support.broker import wait_until
from tests.support.live import Observer


class SimulatedBridge(Observer):
    """A bridge process. Change `config` and restart it to simulate an edit of its file."""

    def __init__(self, folder, port, config):
        super().__init__(port, topic=f"+/{config['id']}/#")
        self.config = config
        self.folder = folder / config["id"]
        self.folder.mkdir(parents=True, exist_ok=True)
        self._port = port
        self._process = None

    def start(self):
        mqtt = {"base_topic": "is31fl", **self.config.get("mqtt", {})}
        mqtt |= {"host": "127.0.0.1", "port": self._port}
        self.base = f"{mqtt['base_topic']}/{self.config['id']}"
        file = self.folder / "bridge.yaml"
        log = self.folder / "bridge.log"
        settings = self.config | {"mqtt": mqtt, "state_dir": str(self.folder / "state")}
        file.write_text(json.dumps(settings, indent=2))
        with log.open("a") as output:
            command = [os.environ["IS31FL_BRIDGE"], "run", "-c", file]
            self._process = subprocess.Popen(command, stdout=output, stderr=output)
        wait_until(lambda: self._process.poll() is not None or self.get("status") == "online")
        if self._process.poll() is not None:
            raise RuntimeError(f"the bridge did not start:\n{log.read_text()}")

    def stop(self):
        self._process.terminate()
        self._process.wait()
        self.wait("status", "offline")

    def restart(self):
        self.stop()
        self.start()

    def signal(self, number):
        self._process.send_signal(number)

    def last(self, topic):
        """Return a topic's latest payload, after catching up with what Home Assistant has seen."""
        self.request("plan")
        return self.wait(topic, lambda _: True)

    def request(self, op, **fields):
        """Send a request and return its data, ignoring responses to Home Assistant's requests."""
        key = uuid.uuid4().hex
        self.send(f"request/{op}", {"id": key, **fields})
        [answer] = wait_until(lambda: [a for a in self.heard(f"response/{op}") if a["id"] == key])
        assert answer["ok"], answer
        return answer["data"]

    def shown(self, led):
        return self.request("snapshot", lights=[led])["leds"][led]

    def alerts(self):
        return self.last("alerts")

    def break_leds(self, chip, **faults):
        """Replace a chip's faults, and let the self-test find them."""
        self.request("simulate", chip=chip, **{"open": [], "short": [], **faults})
        self.request("self_test", chip=chip)

    def __enter__(self):
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        if self._process:
            self._process.kill()
            self._process.wait()
        self.close()
