"""Loads a whole config file."""

import os
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from pathlib import Path

from .._lights.model.breath import Breath
from .._lights.model.layout import ALL, ChipLayout, Layout, Light, Point, Zone
from .._lights.model.presets import preset_id
from .._lights.render.plan import Planner
from .._parsing.breath import BREATH_READERS, make_breath
from .._topics import Topics
from .._validate.times import DAY, seconds
from .._validate.values import as_boolean, choice, text, to_id
from .chips import ChipEntry, read_chip, read_gamma
from .document import Document
from .mqtt import MqttConfig, read_mqtt
from .placing import find_next_origin
from .section import Ids, Section
from .wiring import Wiring
from .zones import read_zones

MAX_CHIPS = 64


class OnStart(StrEnum):
    """What the lights do when the bridge starts."""

    RESTORE = "restore"
    OFF = "off"
    ON = "on"


@dataclass(frozen=True, eq=False, kw_only=True)
class Config:
    """The validated contents of a config file."""

    id: str
    name: str
    mqtt: MqttConfig
    layout: Layout
    chips: dict[str, ChipEntry]
    presets: dict[str, Breath]
    preset_titles: dict[str, str]
    state_file: Path
    on_start: OnStart
    self_test_interval: float
    # Warnings are about lines that may not mean what their writer thinks. The file still loads.
    warnings: tuple[str, ...] = ()
    lost_password: bool = False  # YAML read the whole password as a comment or an anchor.

    @property
    def base(self) -> str:
        """Return the prefix of this bridge's MQTT topics, such as `is31fl/hall`."""
        return f"{self.mqtt.base_topic}/{self.id}"

    @cached_property
    def topics(self) -> Topics:
        """Return the MQTT topics of this bridge."""
        return Topics(self.base, self.mqtt.discovery_prefix)

    def planners(self) -> dict[str, Planner]:
        """Build, for each chip id, the object that turns LED states into the values to write."""
        return {name: entry.planner() for name, entry in self.chips.items()}


def load_config(path: Path, draft: str | None = None) -> Config:
    """Load and validate a config file, or raise `ConfigError` with every problem in it.

    If `draft` is given, that text is read as if it were the file's content.
    """
    document = Document(path)
    root = Section(document, document.read(draft), "")
    bridge_id = root.require("id", to_id, "hall") or ""
    name = root.get("name", text, str(root.node("id").value))
    layout, chips = _read_layout(root)
    mqtt = read_mqtt(root.section("mqtt"))
    presets, preset_titles = _read_presets(root.section("presets"))
    state_dir = root.get("state_dir", root.path, None) or _default_state_dir()
    on_start = OnStart(root.get("on_start", choice(*OnStart), OnStart.RESTORE))
    self_test_interval = root.get("self_test_interval", _read_interval, DAY)
    root.finish()
    if document.problems:
        raise document.error()
    return Config(
        id=bridge_id,
        name=name,
        mqtt=mqtt,
        layout=layout,
        chips=chips,
        presets=presets,
        preset_titles=preset_titles,
        state_file=state_dir / f"{bridge_id}.json",
        on_start=on_start,
        self_test_interval=self_test_interval,
        warnings=document.format_warnings(),
        lost_password=document.lost_password,
    )


def _read_interval(value: object) -> float:
    """Read the seconds between self-tests, where `off` and `never` give 0."""
    never = as_boolean(value) is False or str(value).lower() == "never"
    return 0 if never else seconds(1, 366 * DAY)(value)


def _default_state_dir() -> Path:
    """Return the state folder that systemd provides, or else the user's own."""
    if from_systemd := os.environ.get("STATE_DIRECTORY"):
        return Path(from_systemd.partition(":")[0])
    from platformdirs import user_state_path

    return user_state_path("is31fl-bridge")


def _read_presets(section: Section) -> tuple[dict[str, Breath], dict[str, str]]:
    """Read the named breathing effects under `presets`.

    Return two dicts by preset id: the effects, and their names as the user wrote them.
    """
    presets = {}
    titles = {}
    for entry_id, key, node in section.entries(Ids(), preset_id):
        entry = Section(section.document, node, f"preset {entry_id}")
        values = entry.read_all(BREATH_READERS)
        entry.finish()
        if breath := entry.attempt(make_breath, values):
            presets[entry_id] = breath
            titles[entry_id] = key
    return presets, titles


def _read_layout(root: Section) -> tuple[Layout, dict[str, ChipEntry]]:
    """Read `chips` and `zones`. Return all the LEDs and zones, and each chip's configuration."""
    gamma = root.get("gamma", read_gamma, 2.2)
    ids = Ids({ALL: "the zone of all LEDs"})
    section = root.section("chips")
    if not root.node("chips").value:
        root.report("chips is missing: list at least one, with its model and bus", "chips")
    if len(section.nodes) > MAX_CHIPS:
        section.report(f"at most {MAX_CHIPS} chips are allowed")
        raise root.document.error()

    chips: dict[str, ChipLayout] = {}
    entries: dict[str, ChipEntry] = {}
    origin: Point = (0, 0)
    for chip_id, key, node in list(section.entries(ids)):
        chip_section = Section(root.document, node, f"chip {chip_id}")
        if found := read_chip(chip_section, chip_id, key, gamma, origin, ids):
            chip, entry = found
            earlier = {name: each.wiring for name, each in entries.items()}
            _report_clashes(chip_section, entry.wiring, earlier)
            chips[chip_id] = chip
            entries[chip_id] = entry
            origin = find_next_origin(chip.origin, chip.leds)

    leds = tuple(led for chip in chips.values() for led in chip.leds)
    lights: dict[str, Light] = {led.id: led for led in leds}
    lights |= {chip.id: Zone(id=chip.id, name=chip.name, leds=chip.leds) for chip in chips.values()}
    lights |= {zone.id: zone for chip in chips.values() for zone in chip.zones}
    lights[ALL] = Zone(id=ALL, name="All LEDs", leds=leds)
    all_chips_read = len(chips) == len(section.nodes) > 0
    lights |= read_zones(
        root.section("zones"), Layout(chips, lights), ids, all_chips_read=all_chips_read
    )
    return Layout(chips, lights), entries


def _report_clashes(entry: Section, new: Wiring, earlier: dict[str, Wiring]) -> None:
    """Report a chip's address, bus speed or GPIO line that conflicts with another use."""
    for chip, old in earlier.items():
        if new.bus.name and new.bus.name == old.bus.name:
            if new.address and new.address == old.address:
                entry.report(
                    f"the chip {chip} already has 0x{old.address:02X} on this bus", "address"
                )
            if new.bus != old.bus:
                entry.report(f"the chip {chip} gives this bus another speed", "bus")
    for pin, line in new.lines.items():
        for chip, other in {**earlier, "itself": new}.items():
            for other_pin, other_line in other.lines.items():
                if pin != other_pin and line == other_line:
                    entry.report(f"{pin}: this line is already the {other_pin} of {chip}", pin)
