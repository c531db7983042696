"""Feeds the parsers long, repetitive text, in a process that the kernel ends if it costs too much.

A parser that backtracks or takes quadratic time needs minutes for one of these inputs. Otherwise
all of them together take seconds.
"""

import json
import logging
import random
import resource
import sys
from contextlib import suppress
from pathlib import Path

from is31fl_bridge._config import load_config
from is31fl_bridge._util.errors import ConfigError

from .rig import PANEL, Rig

CPU_SECONDS = 120
MEMORY_BYTES = 768 * 2**20
PIECES = [
    *"01.,;:afkKe%#-_/'\"\\([{}]&*!$\t\r\n\xa0é\0",
    *(" ", "1 ", "1,", "1.", "1m", "0:", "\\'", '\\"', ", ", "a-", "a.", "${", "{{", "True "),
]
KEYS = (
    *("state", "brightness", "brightness_pct", "dimmer", "brightness_step", "color", "col"),
    *("hs_color", "rgb_color", "color_temp", "effect", "transition", "flash", "duration"),
    *("lights", "name", "chip", "rise", "id"),
)
SETTINGS = (
    *("id: {}", "name: {}", "self_test_interval: {}", "{}: 1", "# {}", "mqtt: {{host: {}}}"),
    *("mqtt:\n  base_topic: {}", "mqtt:\n  password: {}", "mqtt:\n  keepalive: {}"),
    *(
        f"chips:\n  c:\n    model: 3733\n    bus: 1\n    {key}: {{}}"
        for key in ("current", "address", "board", "pull_up")
    ),
    *("chips:\n  c:\n    model: {}", "chips:\n  c:\n    model: 3733\n    leds:\n      a: {}"),
)


def repetitive_texts(rng, length):
    """Yield long repetitions of each piece, with a start and an end that make a match fail late."""
    for piece in PIECES:
        start = rng.choice(["", "1", "rgb(", "#", "PT", "x:"])
        end = rng.choice("f!x")
        yield piece * (length // len(piece)) + end
        yield start + (piece + rng.choice(PIECES)) * (length // 6) + end


def fuzz_payloads(rng, folder):
    """Send each text to a bridge as payloads and topics. Yield once for each message."""
    rig = Rig(folder, PANEL)
    for text in repetitive_texts(rng, 100_000):
        attempts = [
            ("light/rgb/set", text),
            ("light/rgb/set", f"{{{text}"),
            ("light/a/set", f"{{'{text}"),
        ]
        for key in KEYS:
            topic = (
                rng.choice(["alert/x/set", "request/alert"])
                if key in KEYS[13:]
                else "light/rgb/set"
            )
            attempts.append((topic, json.dumps({key: text[-40_000:]})))
        attempts += [(f"light/{text[:60_000]}/set", "ON"), (f"light/a/set/{text[:60_000]}", "1")]
        for topic, payload in attempts:
            rig.deliver(topic, payload)
            yield
        rig.run()
    rig.request("dismiss", lights="all")
    rig.set("b", "7")
    assert rig.shows("b") == 7


def config_texts(rng):
    """Yield config files with repetitive values, thousands of LEDs, or nested YAML aliases."""
    for text in repetitive_texts(rng, 12_000):
        yield from (line.format(text) for line in rng.sample(SETTINGS, 4))
    for space in " \t\xa0\r":
        yield f"# {space * 300_000}x"
    yield from (line.format(f"1{gap * 60_000}f") for line in SETTINGS for gap in "0 ")
    chips = "".join(f"  c{n}: {{model: 3733, bus: {n}}}\n" for n in range(64))
    yield f"chips:\n{chips}zones:\n  z: [{', '.join(f'c1_sw{n}_sc1' for n in range(8000))}]"
    big = ", ".join(["x"] * 1000)
    yield f"a: &a [{big}]\nb: &b [{', '.join(['*a'] * 400)}]\n" + "c: &c [*b]\n" * 2000


def fuzz_config(rng, folder):
    """Load each config text. Yield once for each file."""
    path = folder / "fuzz.yaml"
    for text in config_texts(rng):
        path.write_text(f"{text}\n" if text.startswith("id:") else f"id: x\n{text}\n", newline="")
        with suppress(ConfigError):
            load_config(path)
        yield


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    logging.disable()
    part = {"payloads": fuzz_payloads, "config": fuzz_config}[sys.argv[1]]
    print(sum(1 for _ in part(random.Random(1), Path(sys.argv[2]))), "inputs")
