"""Convert the compositor to and from the state file, version 1; see docs/architecture.md."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from .._chips.shared.controls import controls_json, read_controls
from .._config import ChipEntry
from .._lights.layers.alert import Alert, AlertSettings
from .._lights.layers.compositor import Compositor
from .._lights.layers.saved_zones import SavedZone
from .._lights.model.breath import Breath, Run
from .._lights.model.color import WHITE, ColorMode, Profile
from .._lights.model.layout import ALL, Led, leds_of
from .._lights.model.looks import CUSTOM, STEADY, Effect, Look, start_run
from .._lights.model.presets import preset_id
from .._lights.pictures.kinds.text import read_text
from .._parsing.breath import read_breath
from .._parsing.pictures import read_picture
from .._util.errors import InputError
from .._util.json import Json
from .._validate.color import read_color
from .._validate.values import boolean, integer, number, text, to_id

VERSION = 1
SECTIONS = ("presets", "chips", "lights", "alerts")
_read_timestamp = number(-1e15, 1e15)


class Moment(NamedTuple):
    """The present, on the host's clocks."""

    monotonic: float
    boot_id: str
    utc: float | None  # None while the wall clock may be wrong


class UncountedDowntime(NamedTuple):
    """When an alert from before a reboot was raised, and when its duration began again.

    Its duration began again because the wall clock could not yet tell how much was left.
    """

    raised_utc: float
    began_again: float


class Remainder(NamedTuple):
    """What was read from the file and has no place in the compositor."""

    unknown_entries: Json  # entries for LEDs and chips that the config lacks; they are kept
    uncounted: dict[Alert, UncountedDowntime]
    unusable: list[str]


def dump(
    compositor: Compositor, chips: Mapping[str, ChipEntry], rest: Remainder, now: Moment
) -> Json:
    """Return the state file's content: the lights, alerts, presets, zones and chip settings.

    The entries in `rest`, for LEDs and chips that the config lacks, are written back unchanged.
    """
    sections = {
        "presets": {name: breath.as_json() for name, breath in compositor.presets.saved.items()},
        "chips": {
            n: controls_json(chip.spec.controls, compositor.controls[n])
            for n, chip in chips.items()
        },
        "lights": _dump_lights(compositor),
        "alerts": {
            name: _dump_alert(alert) | _dump_age(alert, rest.uncounted.get(alert), now)
            for name, alert in compositor.alerts.active.items()
        },
    }
    return {
        "version": VERSION,
        "boot_id": now.boot_id,
        "causes": dict(compositor.alerts.causes),
        "preset_titles": dict(compositor.presets.titles),
        "zones": {name: zone._asdict() for name, zone in compositor.zones.saved.items()},
        "texts": {name: list(texts) for name, texts in compositor.texts.waiting.items()},
        **{name: rest.unknown_entries.get(name, {}) | each for name, each in sections.items()},
    }


def _dump_lights(compositor: Compositor) -> Json:
    """Return the saved form of each LED's state below any alerts, unless that is the default."""
    started_by = {run: light.id for light, run in compositor.base_layer.counted_runs.items()}
    entries = {}
    for leds, look in compositor.base_layer.looks.among(compositor.layout.lights[ALL].members):
        white = next(iter(leds)).profile.fit(WHITE)
        if look.on or look.brightness != 255 or look.last_custom or look.color != white:
            entry = {
                "on": look.on,
                "brightness": look.brightness,
                "color": list(look.color),
                "effect": look.effect,
                "run": _dump_run(look.run),
                "started_by": look.run and started_by.get(look.run),
                "last_custom": look.last_custom and look.last_custom.as_json(),
            }
            entries.update(dict.fromkeys(leds, entry))
    return {led.id: entries[led] for led in compositor.layout.leds if led in entries}


def _dump_run(run: Run | None) -> Json | None:
    return {"breath": run.breath.as_json(), "started": run.started} if run else None


def _dump_alert(alert: Alert) -> Json:
    asked = alert.settings
    return {
        "lights": [*(light.id for light in asked.lights), *asked.missing_lights],
        "color": list(asked.color),
        "brightness": asked.brightness,
        "effect": asked.effect.name,
        "breath": asked.effect.breath and asked.effect.breath.as_json(),
        "priority": asked.priority,
        "duration": asked.duration,
        "raised": alert.raised,
        "run": _dump_run(alert.run),
        "fleeting": asked.transient,
        "title": alert.title,
        "picture": asked.picture and asked.picture.as_json(),
        "urgent": asked.urgent,
        "drawn_on": [led.id for led in asked.drawn_on],
    }


def _dump_age(alert: Alert, uncounted: UncountedDowntime | None, now: Moment) -> Json:
    """Return the keys that give an alert's start in UTC, from which a reboot can tell its age."""
    if uncounted and uncounted.began_again == alert.raised:
        return {"raised_utc": uncounted.raised_utc, "began_again": True}
    if now.utc is None or alert.ends_at() == math.inf:
        return {"raised_utc": None}
    return {"raised_utc": round(now.utc - (now.monotonic - alert.raised))}


def restore(
    compositor: Compositor, chips: Mapping[str, ChipEntry], saved: Json, now: Moment
) -> Remainder:
    """Load a state file's content into a compositor, and return what could not be loaded."""
    rest = Remainder({"chips": {}, "lights": {}}, {}, [])
    same_boot = saved.get("boot_id") == now.boot_id
    restorer = _Restorer(compositor, chips, now.monotonic, rest.uncounted, same_boot=same_boot)
    steps: dict[str, Callable[[str, Any], None]] = {
        "zones": restorer.zone,
        "presets": restorer.preset,
        "chips": restorer.chip,
        "lights": restorer.light,
        "alerts": restorer.alert,
        "texts": restorer.texts,
    }
    present = {
        "lights": {led.id for led in compositor.layout.leds},
        "chips": set(compositor.controls),
    }
    for section, step in steps.items():
        if not isinstance(entries := saved.get(section, {}), dict):
            rest.unusable.append(section)
            continue
        for name, entry in entries.items():
            if section in present and name not in present[section]:
                rest.unknown_entries[section][name] = entry
                continue
            try:
                step(name, entry)
            except (InputError, KeyError, TypeError, ValueError):
                rest.unusable.append(name)
    restorer.start_runs()
    # A change that changes nothing still joins the groups that look alike.
    compositor.base_layer.change(compositor.layout.leds, lambda look, _: look)
    for key, target in (
        ("causes", compositor.alerts.causes),
        ("preset_titles", compositor.presets.titles),
    ):
        if isinstance(found := saved.get(key), dict):
            target.update({name: each for name, each in found.items() if isinstance(each, str)})
    return rest


def _with_run(run: Run, look: Look, _: Profile) -> Look:
    return replace(look, run=run)


class _Restorer:
    """Restores the entries of a state file, with a method for each section."""

    def __init__(
        self,
        compositor: Compositor,
        chips: Mapping[str, ChipEntry],
        now: float,
        uncounted: dict[Alert, UncountedDowntime],
        *,
        same_boot: bool,
    ) -> None:
        self._chips = chips
        self._compositor = compositor
        self._now = now
        self._uncounted = uncounted
        self._same_boot = same_boot
        self._runs: dict[tuple[Breath, float, str | None], list[Led]] = {}

    def zone(self, name: str, entry: Any) -> None:
        """Restore a saved zone."""
        zone = SavedZone(text(entry["title"]), tuple(dict.fromkeys(map(text, entry["leds"]))))
        self._compositor.zones.restore(to_id(name), zone)

    def texts(self, name: str, entry: Any) -> None:
        """Restore the texts that wait for a zone."""
        if waiting := deque(map(read_text, entry)):
            self._compositor.texts.waiting[name] = waiting
            self._compositor.changes.alerts = True  # This gives the first text its turn.

    def preset(self, name: str, entry: Any) -> None:
        """Restore a saved preset."""
        self._compositor.presets.saved[preset_id(name)] = read_breath(entry)

    def chip(self, name: str, entry: Any) -> None:
        """Restore a chip's run-time settings, such as its dimmer, but for those its model lacks."""
        offered = self._chips[name].spec.controls
        old = self._compositor.controls[name]
        fitting = {each.key: entry[each.key] for each in offered if each.key in entry}
        self._compositor.set_controls(name, read_controls(offered, old, fitting))

    def light(self, name: str, entry: Any) -> None:
        """Restore an LED's power, colour and brightness, and note its breath for `start_runs`."""
        (led,) = self._compositor.layout.lights[name].leds
        look = Look(
            on=boolean(entry["on"]),
            brightness=integer(1, 255)(entry["brightness"]),
            color=led.profile.fit(read_color(entry["color"]).color, explicit_white=True),
            last_custom=read_breath(entry["last_custom"]) if entry["last_custom"] else None,
        )
        if led.color_mode != ColorMode.BRIGHTNESS and not led.profile.shows(look.color):
            look.on = False
            look.color = led.profile.fit(WHITE)
        if look.on and entry["run"]:
            effect, breath = self._effect(entry["effect"], read_breath(entry["run"]["breath"]))
            if breath.cycles and not self._same_boot:
                look.on = breath.end == "on"
            else:
                look.effect = effect
                look.last_custom = breath if effect == CUSTOM else look.last_custom
                key = (breath, _read_timestamp(entry["run"]["started"]), entry["started_by"])
                self._runs.setdefault(key, []).append(led)
        self._compositor.base_layer.change([led], lambda *_: look)

    def start_runs(self) -> None:
        """Start the breaths that `light` has noted, keeping in step the LEDs that were."""
        for (breath, started, started_by), leds in self._runs.items():
            run = start_run(breath, leds, self._restore_time(started))
            light = self._compositor.layout.lights.get(started_by or "")
            for each in [light] if light and set(leds) <= set(light.leds) else leds:
                self._compositor.base_layer.track_cycles(each, run)
            self._compositor.base_layer.change(leds, partial(_with_run, run))

    def alert(self, name: str, entry: Any) -> None:
        """Restore an alert.

        After a reboot, one with a duration or a cycle count is skipped if it is transient, or if
        its entry lacks `raised_utc`.
        """
        known = self._compositor.layout.lights
        lights = tuple(known[light] for light in entry["lights"] if light in known)
        duration = number(0, 1e9)(entry["duration"]) if entry["duration"] else None
        asked = read_breath(entry["breath"]) if entry["breath"] else None
        ends = duration or (asked and asked.cycles)
        if ends and not self._same_boot and ("raised_utc" not in entry or entry.get("fleeting")):
            return
        effect = STEADY
        leds = leds_of(lights)
        run = None
        if asked:
            used, preset = self._effect(entry["effect"], asked)
            effect = Effect(used, preset._replace(cycles=asked.cycles, end="off"))
            running = read_breath(entry["run"]["breath"])
            breath = preset._replace(cycles=running.cycles, start=running.start, end="off")
            run = start_run(breath, leds, self._restore_time(entry["run"]["started"]))
        settings = AlertSettings(
            lights=lights,
            color=read_color(entry["color"]).color,
            brightness=integer(0, 255)(entry["brightness"]),
            effect=effect,
            priority=integer(0, 100)(entry["priority"]),
            duration=duration,
            missing_lights=tuple(text(light) for light in entry["lights"] if light not in known),
            transient=boolean(entry.get("fleeting", False)),
            picture=read_picture(entry.get("picture") or {}),
            urgent=boolean(entry.get("urgent", False)),
            drawn_on=leds_of(
                tuple(known[led] for led in entry.get("drawn_on", ()) if led in known)
            ),
        )
        alert = Alert(
            name, settings, self._compositor.layout, run, self._restore_time(entry["raised"])
        )
        alert.title = text(entry["title"]) if entry.get("title") else None
        if entry.get("raised_utc") and (entry.get("began_again") or not self._same_boot):
            self._uncounted[alert] = UncountedDowntime(
                _read_timestamp(entry["raised_utc"]), alert.raised
            )
        self._compositor.alerts.add(alert)

    def _effect(self, name: Any, saved: Breath) -> tuple[str, Breath]:
        """Return a preset's name and breath, or `custom` and `saved` if there is no such preset."""
        preset = self._compositor.presets.all().get(text(name))
        return (name, preset) if preset else (CUSTOM, saved)

    def _restore_time(self, moment: Any) -> float:
        """Return a saved monotonic time if it is from this boot, else the present."""
        return min(_read_timestamp(moment), self._now) if self._same_boot else self._now
