"""10,000 commands at once to a zone of 192 LEDs, against the same flood to the echo."""

import time
from statistics import median

from tests.support.broker import wait_until

from .contestants import bridge, echo
from .report import at_most

COUNT, ROUNDS, LAST = 10_000, 5, 77


def packet(topic, payload):
    """A PUBLISH of under 128 bytes. Made beforehand, so that the sender is not the limit."""
    body = len(topic).to_bytes(2) + f"{topic}{payload}".encode()
    return bytes([0x30, len(body)]) + body


def pour(driver, topic, last):
    """Gives the time of the first byte."""
    commands = (f'{{"state":"ON","brightness":{100 + n % 99}}}' for n in range(COUNT - 1))
    flood = b"".join(packet(topic, each) for each in commands) + last
    link = driver.client.socket()
    link.setblocking(True)
    began = time.monotonic()
    link.sendall(flood)
    link.setblocking(False)
    return began


def through_echo(driver, folder):
    with echo(driver, folder, "flood"):
        driver.subscribe("echo/ended")
        began = pour(driver, "echo/set", packet("echo/end", ""))
        driver.wait("echo/ended")
        return time.monotonic() - began


def through_bridge(driver, folder):
    """Until a 100 kHz wire has carried the last."""
    with bridge(driver, folder, "flood", ["sim:100k"]) as process:
        time.sleep(1)
        topic = "is31fl/flood/light/c0/set"
        began = pour(driver, topic, packet(topic, LAST))
        time.sleep(2)
        shown = wait_until(lambda: [w.ended for w in process.writes() if w.first_byte == LAST])
        return shown[0] - began


def measure(driver, folder):
    rounds = [(through_bridge(driver, folder), through_echo(driver, folder)) for _ in range(ROUNDS)]
    ours, floor = map(median, zip(*rounds, strict=True))
    yield at_most(
        "the last of 10,000 commands to a zone of 192",
        median(a / b for a, b in rounds),
        1.5,
        " x the echo",
        f" ({ours:.2f} against {floor:.2f} s)",
    )
