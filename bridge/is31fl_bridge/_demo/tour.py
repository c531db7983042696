"""The demo's tour. Its scenes use only alerts, so they never undo a user's own commands."""

import colorsys
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

from .._client.remote import RemoteBridge
from .._util.errors import InputError


class Scene(NamedTuple):
    """One step of the tour: a caption, and how long it is shown."""

    caption: str
    seconds: float
    chip: str | None = None  # The scene ends by reporting this chip's bus traffic.


def set_initial_colors(remote: RemoteBridge) -> None:
    """Light the demo's LEDs in gradients, as a background for the alerts that follow."""
    lights: dict[str, dict[str, object]] = {}
    for name, light in remote.info()["lights"].items():
        if light["kind"] == "led" and light["chip"] not in ("eyes", "wall"):
            column, row = light["position"]
            hue = (column + row) / 19 if light["chip"] == "panel" else 0.5 + (column - row) / 60
            color = [round(255 * part) for part in colorsys.hsv_to_rgb(hue % 1, 1, 1)]
            single = light["color_mode"] == "brightness"
            brightness = min(255, 60 + round(195 * column / 13)) if single else 230
            lights[name] = {"color": color, "brightness": brightness, "transition": 1}
    if "eyes" in remote.info()["chips"]:
        lights["eyes"] = {"effect": "color_cycle"}
    remote.request("set", lights=lights)


def board_scenes(remote: RemoteBridge) -> Iterator[Scene]:
    """Demonstrate alerts on one board: send each step's requests, and then yield its caption."""
    info = remote.info()
    yield Scene(f"A simulated {info['chips']['panel']['model']}, drawn from its registers.", 2.5)

    alert = remote.request("alert", name="visitor", color="blue", duration=4.5)
    yield Scene(
        f"The alert visitor covers the board, and breathes in {alert['engine']}.", 4, "panel"
    )
    yield Scene("It ends by itself, and the lights below are back.", 2)

    yield from _picture_scenes(remote, "panel")

    for name, light in info["lights"].items():
        if light["kind"] == "zone" and name not in ("all", "panel"):
            remote.request("alert", name="zone", lights=name, effect="blink", duration=2)
            yield Scene(f"The zone {name} can be controlled as one light.", 2)


def six_chip_scenes(remote: RemoteBridge) -> Iterator[Scene]:
    """Demonstrate the six simulated chips: send each step's requests, then yield its caption."""
    yield Scene("Six simulated chips, drawn from their registers and driven over MQTT.", 2)

    yield from _picture_scenes(remote, "wall")

    alert = remote.request("alert", name="washer", lights="keys", color="cyan", duration=4.5)
    yield Scene(f"The chip keys breathes in {alert['engine']}, so the bus is idle.", 4, "keys")

    alert = remote.request("alert", name="post", lights="bar", duration=4.5)
    yield Scene(
        f"The chip bar has no breathing engine, so it breathes in {alert['engine']}.", 4, "bar"
    )

    remote.request("alert", name="visitor", lights="panel", color="blue", priority=30, duration=7.5)
    yield Scene("The alert visitor, at priority 30, covers the panel in blue.", 2.5)
    remote.request(
        "alert", name="leak", lights="panel", color="red", effect="blink", priority=90, duration=2.5
    )
    yield Scene("The alert leak, at priority 90, outranks it in red.", 2.5)
    yield Scene("The alert leak ends and uncovers visitor; then the rainbow is back.", 3)

    remote.request("simulate", chip="keys", open=["SW4/CS7"])
    (fault,) = remote.request("self_test", chip="keys")["chips"]["keys"]["open"]
    yield Scene(f"An LED breaks. The self-test names it: {fault['led']}, {fault['output']}.", 2.5)
    remote.request("simulate", chip="keys", open=[])
    remote.request("self_test", chip="keys")


def _picture_scenes(remote: RemoteBridge, zone: str) -> Iterator[Scene]:
    """Show a progress bar on a zone, then an icon and a text if it has enough rows for them.

    Yield a caption for each step.
    """
    show = partial(remote.request, "alert", name="picture", lights=zone)
    for percent in range(10, 91, 5):
        show(bar=percent, color="lime", duration=1)
        yield Scene("A bar: the battery charges. Only the LEDs that change are written.", 0.12)
    try:
        show(icon="bell", color="yellow", effect="pulse", duration=3)
    except InputError:
        return  # The board has too few rows.
    yield Scene("An icon, which can breathe.", 3)
    show(text="Washer done", color="cyan", speed=18, repeat=1)
    yield Scene("A text. It ends by itself after one pass.", 4)
