"""scripts/develop: Home Assistant, a broker and a simulated bridge, until Ctrl-C."""

import argparse
import signal
import socket
from contextlib import suppress

from tests.support.broker import Broker, free_port

from .bridge import SimulatedBridge
from .live import PASSWORD, ROOT, USERNAME, LiveHomeAssistant
from .showcase import DASHBOARD, SHOWCASE, light_up, set_up_showcase

FOLDER = ROOT / ".develop"


def main():
    parser = argparse.ArgumentParser(prog="scripts/develop", description=__doc__)
    parser.add_argument("--port", type=int, default=8123, help="Home Assistant's port")
    port = parser.parse_args().port
    FOLDER.mkdir(exist_ok=True)
    broker_port = load_broker_port()
    for needed, fix in ((port, "choose another with --port"), (broker_port, "delete .develop/")):
        if not is_free(needed):
            parser.error(f"port {needed} is in use; stop what uses it, or {fix}")

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    print("Starting Home Assistant ...", flush=True)
    with (
        suppress(KeyboardInterrupt),
        Broker(FOLDER, port=broker_port),
        SimulatedBridge(FOLDER, broker_port, SHOWCASE) as bridge,
        LiveHomeAssistant(FOLDER / "home-assistant", port) as home,
    ):
        if not home.entries("is31fl"):
            set_up_showcase(home, broker_port)
            light_up(bridge)
        bridge.close()  # its listener would keep every message
        print(
            f"\n  Address   {home.url}/{DASHBOARD}"
            f"\n  Login     {USERNAME} / {PASSWORD}"
            f"\n  Broker    127.0.0.1:{broker_port}, with the bridge at {bridge.base}"
            f"\n  Log       {home.log.relative_to(ROOT)}"
            "\n\nCtrl-C stops everything.",
            flush=True,
        )
        signal.pause()


def load_broker_port():
    """Return the broker port of the first run, which Home Assistant's MQTT entry keeps."""
    file = FOLDER / "broker-port"
    if not file.exists():
        file.write_text(str(free_port()))
    return int(file.read_text())


def is_free(port):
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind(("127.0.0.1", port))
        except OSError:
            return False
    return True


if __name__ == "__main__":
    main()
