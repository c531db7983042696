"""10,000 commands at once to a zone of 192 LEDs, against the same flood to the echo."""

import time
from statistics import median

from tests.support.broker import wait_until

from .processes import bridge, echo
from .report import at_most

COUNT = 10_000
ROUNDS = 5
LAST = 77


def packet(topic, payload):
    """Encode a PUBLISH of under 128 bytes. Encoding ahead keeps the sender from being the limit."""
    body = len(topic).to_bytes(2) + f"{topic}{payload}".encode()
    return bytes([0x30, len(body)]) + body


def send_flood(client, topic, last):
    """Send the commands in one block that ends with `last`, and return when the sending began."""
    commands = (f'{{"state":"ON","brightness":{100 + n % 99}}}' for n in range(COUNT - 1))
    flood = b"".join(packet(topic, each) for each in commands) + last
    connection = client.paho.socket()
    connection.setblocking(True)
    began = time.monotonic()
    connection.sendall(flood)
    connection.setblocking(False)
    return began


def through_echo(client, folder):
    """Return the seconds until the echo has reached the end of a flood."""
    with echo(client, folder, "flood"):
        client.subscribe("echo/ended")
        began = send_flood(client, "echo/set", packet("echo/end", ""))
        client.wait("echo/ended")
        return time.monotonic() - began


def through_bridge(client, folder):
    """Return the seconds until a flood's last command has been written to a 100 kHz bus."""
    with bridge(client, folder, "flood", ["sim:100k"]) as process:
        time.sleep(1)
        topic = "is31fl/flood/light/c0/set"
        began = send_flood(client, topic, packet(topic, LAST))
        time.sleep(2)
        shown = wait_until(lambda: [w.ended for w in process.writes() if w.first_byte == LAST])
        return shown[0] - began


def measure(client, folder):
    rounds = [(through_bridge(client, folder), through_echo(client, folder)) for _ in range(ROUNDS)]
    ours, baseline = map(median, zip(*rounds, strict=True))
    yield at_most(
        "the last of 10,000 commands to a zone of 192",
        median(a / b for a, b in rounds),
        1.5,
        " x the echo",
        f" ({ours:.2f} against {baseline:.2f} s)",
    )
