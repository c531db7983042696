"""The stage to and from the state file's format, version 1. docs/architecture.md describes it."""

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
from .._lights.model.looks import CUSTOM, NO_EFFECT, Effect, Look, start_run
from .._lights.model.presets import preset_id
from .._lights.pictures.picture import read_picture, read_text
from .._parsing.breath import read_breath
from .._util.errors import InputError
from .._util.json import Json
from .._validate.color import read_color
from .._validate.values import boolean, integer, number, text, to_id

VERSION = 1
SECTIONS = ("presets", "chips", "lights", "alerts")
_read_timestamp = number(-1e15, 1e15)


class Moment(NamedTuple):
    """Now, on the host's clocks."""

    monotonic: float
    boot_id: str
    utc: float | None  # None while the wall clock may be wrong


class UncountedDowntime(NamedTuple):
    """An alert from before a reboot, whose limits began again for want of the right time."""

    raised_utc: float
    began_again: float


class Remainder(NamedTuple):
    """What was read, and has no place on the stage."""

    strays: Json  # entries for LEDs and chips that the config lacks; they are kept
    unsure: dict[Alert, UncountedDowntime]
    unusable: list[str]


def dump(
    compositor: Compositor, chips: Mapping[str, ChipEntry], rest: Remainder, now: Moment
) -> Json:
    sections = {
        "presets": {name: breath.as_json() for name, breath in compositor.presets.saved.items()},
        "chips": {
            n: controls_json(chip.spec.controls, compositor.controls[n])
            for n, chip in chips.items()
        },
        "lights": _dump_lights(compositor),
        "alerts": {
            name: _dump_alert(alert) | _dump_age(alert, rest.unsure.get(alert), now)
            for name, alert in compositor.alerts.active.items()
        },
    }
    notes: Json = {
        "causes": dict(compositor.alerts.causes),
        "preset_titles": dict(compositor.presets.titles),
    }
    notes["zones"] = {name: zone._asdict() for name, zone in compositor.zones.saved.items()}
    notes["texts"] = {name: list(texts) for name, texts in compositor.texts.waiting.items()}
    return {"version": VERSION, "boot_id": now.boot_id, **notes} | {
        name: rest.strays.get(name, {}) | section for name, section in sections.items()
    }


def _dump_lights(compositor: Compositor) -> Json:
    counted, entries = compositor.base_layer.counted(), {}
    for leds, look in compositor.base_layer.looks.among(compositor.layout.lights[ALL].members):
        white = next(iter(leds)).profile.fit(WHITE)
        if look.on or look.brightness != 255 or look.last_custom or look.color != white:
            entry = {
                "on": look.on,
                "brightness": look.brightness,
                "color": list(look.color),
                "effect": look.effect,
                "run": _dump_run(look.run),
                "started_by": counted[look.run].id if look.run and look.run in counted else None,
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


def _dump_age(alert: Alert, unsure: UncountedDowntime | None, now: Moment) -> Json:
    if unsure and unsure.began_again == alert.raised:
        return {"raised_utc": unsure.raised_utc, "began_again": True}
    if now.utc is None or alert.ends_at() == math.inf:
        return {"raised_utc": None}
    return {"raised_utc": round(now.utc - (now.monotonic - alert.raised))}


def restore(
    compositor: Compositor, chips: Mapping[str, ChipEntry], saved: Json, now: Moment
) -> Remainder:
    """Fill a new stage."""
    rest = Remainder({"chips": {}, "lights": {}}, {}, [])
    same_boot = saved.get("boot_id") == now.boot_id
    restorer = _Restorer(compositor, chips, now.monotonic, rest.unsure, same_boot=same_boot)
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
                rest.strays[section][name] = entry
                continue
            try:
                step(name, entry)
            except (InputError, KeyError, TypeError, ValueError):
                rest.unusable.append(name)
    restorer.start_runs()
    compositor.base_layer.change(
        compositor.layout.leds, lambda look, _: look
    )  # which joins those that look alike
    for key, notes in (
        ("causes", compositor.alerts.causes),
        ("preset_titles", compositor.presets.titles),
    ):
        if isinstance(found := saved.get(key), dict):
            notes.update({name: each for name, each in found.items() if isinstance(each, str)})
    return rest


def _with_run(run: Run, look: Look, _: Profile) -> Look:
    return replace(look, run=run)


class _Restorer:
    def __init__(
        self,
        compositor: Compositor,
        chips: Mapping[str, ChipEntry],
        now: float,
        unsure: dict[Alert, UncountedDowntime],
        *,
        same_boot: bool,
    ) -> None:
        self._chips = chips
        self._compositor = compositor
        self._now = now
        self._unsure = unsure
        self._same_boot = same_boot
        self._runs: dict[tuple[Breath, float, str | None], list[Led]] = {}

    def zone(self, name: str, entry: Any) -> None:
        zone = SavedZone(text(entry["title"]), tuple(dict.fromkeys(map(text, entry["leds"]))))
        self._compositor.zones.restore(to_id(name), zone)

    def texts(self, name: str, entry: Any) -> None:
        if waiting := deque(map(read_text, entry)):
            self._compositor.texts.waiting[name] = waiting
            self._compositor.alerts.changed = True  # so that the first gets its turn

    def preset(self, name: str, entry: Any) -> None:
        self._compositor.presets.saved[preset_id(name)] = read_breath(entry)

    def chip(self, name: str, entry: Any) -> None:
        offered, old = self._chips[name].spec.controls, self._compositor.controls[name]
        fitting = {each.key: entry[each.key] for each in offered if each.key in entry}
        self._compositor.control(name, read_controls(offered, old, fitting))

    def light(self, name: str, entry: Any) -> None:
        (led,) = self._compositor.layout.lights[name].leds
        look = Look(
            on=boolean(entry["on"]),
            brightness=integer(1, 255)(entry["brightness"]),
            color=led.profile.fit(read_color(entry["color"]).color, explicit_white=True),
            last_custom=read_breath(entry["last_custom"]) if entry["last_custom"] else None,
        )
        if led.color_mode != ColorMode.BRIGHTNESS and not led.profile.shows(look.color):
            look.on, look.color = False, led.profile.fit(WHITE)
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
        for (breath, started, started_by), leds in self._runs.items():
            run = start_run(breath, leds, self._when(started))
            light = self._compositor.layout.lights.get(started_by or "")
            for each in [light] if light and set(leds) <= set(light.leds) else leds:
                self._compositor.base_layer.count(each, run)
            self._compositor.base_layer.change(leds, partial(_with_run, run))

    def alert(self, name: str, entry: Any) -> None:
        known = self._compositor.layout.lights
        lights = tuple(known[light] for light in entry["lights"] if light in known)
        duration = number(0, 1e9)(entry["duration"]) if entry["duration"] else None
        asked = read_breath(entry["breath"]) if entry["breath"] else None
        ends = duration or (asked and asked.cycles)
        if ends and not self._same_boot and ("raised_utc" not in entry or entry.get("fleeting")):
            return  # a timed alert that is fleeting, or lacks `raised_utc`, ends at a reboot
        effect, leds, run = Effect(NO_EFFECT), leds_of(lights), None
        if asked:
            used, preset = self._effect(entry["effect"], asked)
            effect = Effect(used, preset._replace(cycles=asked.cycles, end="off"))
            running = read_breath(entry["run"]["breath"])
            breath = preset._replace(cycles=running.cycles, start=running.start, end="off")
            run = start_run(breath, leds, self._when(entry["run"]["started"]))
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
        alert = Alert(name, settings, self._compositor.layout, run, self._when(entry["raised"]))
        alert.title = text(entry["title"]) if entry.get("title") else None
        if entry.get("raised_utc") and (entry.get("began_again") or not self._same_boot):
            self._unsure[alert] = UncountedDowntime(
                _read_timestamp(entry["raised_utc"]), alert.raised
            )
        self._compositor.alerts.add(alert)

    def _effect(self, name: Any, saved: Breath) -> tuple[str, Breath]:
        """A preset as it is now; or, if it is gone, the breath that it was."""
        preset = self._compositor.presets.all().get(text(name))
        return (name, preset) if preset else (CUSTOM, saved)

    def _when(self, moment: Any) -> float:
        return min(_read_timestamp(moment), self._now) if self._same_boot else self._now
