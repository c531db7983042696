"""Random commands, alerts, dismissals and time, against a model of a few lines."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from tests.support.rig import FIVE_CHIPS, Rig

LEDS = [
    "door",
    "mail",
    "status",
    "duo",
    "key",
    "dot",
    "quad",
    "left",
    "lid",
    "brow",
    "first",
    "last",
]
lights = st.sampled_from([*LEDS, "front", "back", "panel", "eyes", "all"])
colors = st.sampled_from([[255, 0, 0], [255, 0, 255], [255, 120, 10], [40, 30, 200]])
levels = st.sampled_from([255, 255, 240, 128, 30, 1])
effects = st.sampled_from(
    ["off", "off", "breathe", "pulse", "beacon", "sleep", "blink"]
) | st.fixed_dictionaries(
    {
        "rise": st.sampled_from([0.21, 0.5, 0.9]),
        "hold": st.sampled_from([0, 0.42]),
        "rest": st.sampled_from([0, 0.5]),
    },
    optional={
        "cycles": st.integers(1, 3),
        "start": st.sampled_from(["hold", "fall", "rest"]),
        "end": st.just("on"),
        "stagger": st.just(0.52),
        "engine": st.just("software"),
    },
)
commands = st.sampled_from(["ON", "OFF", "TOGGLE"]) | st.fixed_dictionaries(
    {"state": st.just("ON")}, optional={"brightness": levels, "color": colors, "effect": effects}
)
names = st.sampled_from("xyz")


class Layers(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.rig = Rig(Path(self.folder.name), FIVE_CHIPS)
        self.info = self.rig.get("info")["lights"]
        self.alerts = {}  # oldest first

    def members(self, light):
        return set(self.info[light].get("leds", [light]))

    @rule(light=lights, command=commands)
    def command(self, light, command):
        self.rig.set(light, command)

    @rule(light=lights, brightness=levels)
    def fade(self, light, brightness):
        self.rig.set(light, brightness=brightness, transition=0.1)

    @rule(light=lights)
    def a_published_state_is_a_command(self, light):
        self.rig.set(light, self.rig.state(light))

    @rule(
        name=names,
        light=lights,
        color=colors,
        brightness=levels,
        effect=effects,
        priority=st.integers(1, 3),
        duration=st.sampled_from([None, 1, 4]),
    )
    def alert(self, name, light, **settings):
        before = len(self.rig.events("alert_started"))
        self.rig.alert(name, lights=light, **settings)
        if len(self.rig.events("alert_started")) > before:
            self.alerts.pop(name, None)
            self.alerts[name] = settings | {"leds": self.members(light)}
        self.alerts[name]["until"] = self.rig.now + (settings["duration"] or 1e9)

    @rule(name=names)
    def dismiss(self, name):
        self.rig.alert(name, "OFF")
        self.alerts.pop(name, None)

    @rule(light=lights)
    def dismiss_from(self, light):
        self.rig.request("dismiss", lights=light)
        for alert in self.alerts.values():
            alert["leds"] = alert["leds"] - self.members(light)

    @rule(seconds=st.sampled_from([0.3, 1.1, 3]))
    def wait(self, seconds):
        self.rig.run(seconds)

    @invariant()
    def every_led_shows_its_top_layer(self):
        rig = self.rig
        rig.run(0.23)
        snapshot = rig.request("snapshot")["leds"]
        for name, alert in list(self.alerts.items()):
            counted_out = "cycles" in alert["effect"] and name not in rig.get("alerts")
            if rig.now >= alert["until"] or not alert["leds"] or counted_out:
                del self.alerts[name]
        assert list(rig.get("alerts")) == list(self.alerts)
        for led in LEDS:
            over = [alert for alert in reversed(self.alerts.values()) if led in alert["leds"]]
            self.check(
                led, max(over, key=lambda alert: alert["priority"], default=None), snapshot[led]
            )

    def check(self, led, alert, snapshot):
        rig, outputs = self.rig, self.info[led]["outputs"]
        assert snapshot["layer"] == ("alert" if alert else "own")
        if not alert and rig.state(led)["effect"] != snapshot["effect"]:
            return  # a breath has just finished, and its state follows within a tenth of a second
        look = alert or rig.state(led)
        color = look.get("color", {})
        if alert:
            white = min(color) * ("white" in outputs and "stagger" not in alert["effect"])
            color = dict(zip("rgbw", [*(part - white for part in color), white], strict=True))
        scale = look["brightness"] / 255 * (look.get("state") != "OFF")
        peaks = [scale * (255 if channel == "single" else color[channel[0]]) for channel in outputs]

        shown = rig.shows(led)
        shown = [shown] if isinstance(shown, int) else list(shown)
        on_engine = set(outputs.values()) & set(rig.chip(self.info[led]["chip"]).breathing())
        assert bool(on_engine) == (snapshot["engine"] == "hardware")
        if look["effect"] == "off":
            assert shown == pytest.approx(peaks, abs=1.01)
            return
        assert all(level <= peak * 1.1 + 1.5 for level, peak in zip(shown, peaks, strict=True))
        if snapshot["breath"]["rise"] > 0.1 and not snapshot["breath"]["stagger"]:
            slack = 0.12 + 0.04 / snapshot["breath"]["rise"]  # the peak's tolerance, and a frame
            assert shown == pytest.approx(
                list(snapshot["levels"].values()), abs=slack * max(peaks) + 1.5
            )

    def teardown(self):
        rig = self.rig
        rig.request("dismiss", lights="all")
        rig.set("all", effect="off")
        rig.run(0.3)
        untouched = Rig(Path(tempfile.mkdtemp(dir=self.folder.name)), FIVE_CHIPS)
        untouched.request("set", lights={led: rig.state(led) for led in LEDS})
        for chip in ("panel", "keys", "grid", "eyes", "bar"):
            assert without_times(rig.chip(chip)) == without_times(untouched.chip(chip))

        rig.set("all", "OFF")
        for led, preset in [("door", "pulse"), ("mail", "sleep"), ("status", "beacon")]:
            rig.set(led, effect=preset, brightness=255, color="red")
        assert set(rig.chip("panel").registers()["breath"]) == {0, 1, 2, 3}
        self.folder.cleanup()


def without_times(chip):
    """Return a chip's registers less its breath times, which an idle engine leaves stale."""
    registers = chip.registers()
    if "function" in registers:
        registers["function"][2:14] = []
    elif chip.model == "IS31FL3196A":
        registers["main"][0x11:] = []
    return registers


TestLayers = Layers.TestCase
TestLayers.settings = settings(max_examples=60, stateful_step_count=25)
