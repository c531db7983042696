"""The whole model: every LED shows the look of the top layer that covers it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from ..model.breath import Breath, Run
from ..model.color import WHITE, ColorMode
from ..model.commands import Command
from ..model.layout import Layout, Led, Light, leds_of
from ..model.looks import Effect, Look, start_run
from ..model.presets import BUILT_IN, Presets
from ..render.canvas import Canvas
from ..render.placement import FLAG_TOLERANCE, IDLE, Engine
from ..render.plan import Controls, Plan, Planner
from .alert import Alert, AlertSettings
from .alerts import Alerts
from .base_layer import BaseLayer
from .saved_zones import SavedZone, SavedZones
from .streams import Streams
from .text_queue import Texts

_FLASH = "flash_"  # and the light's id, is the name of its alert


class Compositor:
    """Takes commands, hands each chip's new plan to `on_plan`, and notes what else has changed.

    Nothing is saved and restored: a layer that ends uncovers what lies below it by then.
    """

    def __init__(
        self,
        layout: Layout,
        presets: Mapping[str, Breath],
        planners: Mapping[str, Planner],
        on_plan: Callable[[str, Plan], None],
    ) -> None:
        self._on_plan = on_plan
        self.planners = planners
        self.layout = layout = Layout(layout.chips, dict(layout.lights))  # saved zones join these
        self.zones = SavedZones(layout)
        self.presets = Presets(presets)
        self.base_layer = BaseLayer(layout, self._own_changed)
        self._unpainted: set[Led] = set()
        self.alerts = Alerts(layout, self._unpainted.update, self._event)
        self.texts = Texts(layout, self.alerts)
        self.streams = Streams(layout, self._unpainted.update)
        self.controls = dict.fromkeys(layout.chips, Controls())
        self.plans: dict[str, Plan] = {}
        self.canvases = {name: Canvas(chip.size) for name, chip in layout.chips.items()}
        self.deadline = 0.0
        # For the owner to take and clear.
        self.changed: set[Led] = set()
        self.replanned: set[str] = set()
        self.unsaved = False
        self.events: list[dict[str, Any]] = []
        self._unplanned = dict.fromkeys(layout.chips)
        self._replan_at: dict[str, float] = {}

    def command(self, commands: Mapping[Light, Command], now: float) -> None:
        """Apply all of the commands, or raise and apply none."""
        settled, flashes = [], []
        for light, each in commands.items():
            settled.append((light, self.base_layer.resolve(light, each)))
            if each.flash:
                flashes.append(f"{_FLASH}{light.id}")
        if flashes:
            self.alerts.require_room(flashes)
        for light, each in settled:
            if each.power == "off" and not each.flash and self.alerts.active:
                self._end_flashes(light, now)
            if each.flash:
                self.alerts.raise_(f"{_FLASH}{light.id}", self._flash(light, each), now)
            if not each.flash or each.power == "off":
                self.base_layer.apply(light, each, now)

    def stream(self, light: Light, frame: bytes, now: float) -> None:
        for chip, mask, levels in self.streams.take(light, frame, now):
            self.canvases[chip].stream(mask, levels)
            self._unplanned[chip] = None

    def control(self, chip: str, controls: Controls) -> None:
        self.controls[chip], self.unsaved = controls, True
        self._unplanned[chip] = None

    def set_preset(self, name: str, breath: Breath | None, now: float) -> None:
        """Save a preset, or with None delete it."""
        if breath:
            self.presets.save(name, breath)
        else:
            self.presets.delete(name)
        self.base_layer.follow_preset(name, breath, now)
        self.alerts.follow_preset(name, breath, now)
        self.alerts.must_save = True  # an automation's alert may name it

    def set_zone(self, name: str, zone: SavedZone | None, now: float) -> None:
        """Save a zone, or with None delete it."""
        old = self.zones.light(name)
        if zone:
            self.zones.save(name, zone)
        else:
            self.zones.delete(name)
        if bool(old) != bool(zone):  # they waited for another zone of this name
            self.texts.waiting.pop(name, None)
        self.alerts.follow_zone(name, old, self.zones.light(name), now)
        self.alerts.must_save = True  # an automation's alert may name it

    def dismiss(self, name: str | None, lights: tuple[Light, ...] | None, now: float) -> list[str]:
        """As `Alerts.dismiss`. With no name, the texts that wait there go too."""
        if name is None:
            self.texts.drop(lights)
        return self.alerts.dismiss(name, lights, now)

    def slot_finished(self, chip: str, slot: int, now: float) -> None:
        """Take a chip's word that a breath is over, unless the flag is from an older one."""
        engine = self.plans[chip].engine
        if (due := engine.flag_times().get(slot)) is None:
            return
        for run, placement in engine.placements.items():
            if placement.slot == slot and now >= due - FLAG_TOLERANCE * (due - run.started):
                run.ends[chip] = self.deadline = min(now, run.ends[chip])

    def advance(self, now: float) -> None:
        """End whatever has run its time."""
        if now < self.deadline:
            return
        for light in self.base_layer.finish(now):
            self._event("breath_finished", light=light.id)
        self.alerts.advance(now)
        self.streams.finish(now)
        self._unplanned |= {chip: None for chip, due in self._replan_at.items() if due <= now}
        self._set_deadline()

    def replan(self, now: float) -> None:
        """Give a new plan to each chip that needs one."""
        alerts = self.alerts
        if not (self._unpainted or self._unplanned or alerts.changed or alerts.updated):
            return
        if alerts.changed:
            self.texts.take_turns(now)
            alerts.scroll(now)  # a text may have been uncovered
        for leds, look in self._top_looks(self._unpainted):
            chip = next(iter(leds)).chip
            self.canvases[chip].paint(leds, look, now)
            self._unplanned[chip] = None
        self._unpainted.clear()
        chips, self._unplanned = self._unplanned, {}
        for chip in chips:
            canvas, old = self.canvases[chip], self._engine(chip)
            fade_ends = canvas.settle(now) if canvas.fading else math.inf
            new = self.plans[chip] = self._plan(chip, canvas, now)
            self._replan_at.pop(chip, None)
            if (due := min(fade_ends, new.engine.replan_at())) < math.inf:
                self._replan_at[chip] = due
            if new.engine is not old:
                self._note_engines(chip, old, new.engine)
            self.replanned.add(chip)
            self._on_plan(chip, new)
        self._set_deadline()

    def top_look(self, led: Led) -> Look | None:
        """None where frames show."""
        if alert := self.alerts.top(led):
            return alert.look_of(led)
        return None if led in self.streams.covered else self.base_layer.looks[led]

    def _top_looks(self, leds: set[Led]) -> Iterator[tuple[frozenset[Led], Look | None]]:
        """The same for many LEDs, in sets that can each be painted at once."""
        if len(leds) <= 1:
            yield from ((frozenset(leds), self.top_look(led)) for led in leds)
            return
        by_kind = self.layout.by_kind
        for alert in self.alerts.active.values():
            for ink, inked in alert.drawing.items() if (shown := alert.shown & leds) else ():
                for alike in by_kind(shown & inked):
                    yield alike, alert.look(next(iter(alike)).profile, ink)
        below = leds - self.alerts.covered if self.alerts.covered else leds
        streamed = below.intersection(self.streams.covered)
        yield from ((alike, None) for alike in by_kind(streamed))
        yield from self.base_layer.looks.among(frozenset(below - streamed if streamed else below))

    def preview(self, looks: Mapping[Led, Look], now: float) -> dict[str, Plan]:
        """The plans that chips would get if these looks were on top. Changes nothing."""
        canvases = {chip: self.canvases[chip].copy() for chip in {led.chip: None for led in looks}}
        for led, look in looks.items():
            canvases[led.chip].paint(frozenset([led]), look, now)
        return {chip: self._plan(chip, canvas, now) for chip, canvas in canvases.items()}

    def trial_looks(self, asked: AlertSettings, now: float) -> dict[Led, Look]:
        leds = leds_of(asked.lights)
        run = asked.effect.breath and start_run(asked.effect.breath, leds, now)
        return Alert("", asked, self.layout, run, now).looks()

    def foresee(self, run: Run, looks: Mapping[Led, Look], now: float) -> None:
        """Note the engines that a run would get, for one that has been covered since it began."""
        for chip, each in self.preview(looks, now).items():
            if placement := each.engine.placements.get(run):
                run.engines[chip] = placement.engine

    def shutdown_plans(self, now: float) -> dict[str, Plan]:
        """The plans that can stand without the bridge: nothing that would have had to end."""
        self.texts.drop(None)
        for alert in list(self.alerts.active.values()):
            if alert.ends_at() < math.inf:
                self.alerts.dismiss(alert.name, None, now)
        self.alerts.rewind_texts(now)
        list(self.base_layer.finish(math.inf))
        self.streams.finish(math.inf)
        self.base_layer.change(self.layout.leds, lambda old, _: replace(old, fade=None))
        for chip, controls in self.controls.items():
            self.control(chip, controls._replace(unattended=True))
        self.replan(now)
        return {
            chip: replace(each, pwm=each.peaks, motion=None) for chip, each in self.plans.items()
        }

    def _plan(self, chip: str, canvas: Canvas, now: float) -> Plan:
        planner = self.planners[chip]
        return planner.plan(canvas, self.controls[chip], self._engine(chip), now)

    def _engine(self, chip: str) -> Engine:
        return self.plans[chip].engine if chip in self.plans else IDLE

    def _note_engines(self, chip: str, old: Engine, new: Engine) -> None:
        for run in old.placements.keys() - new.placements.keys():
            run.ends.pop(chip, None)
        switched: set[Run] = set()
        for run, placement in new.placements.items():
            moved = old.placements.get(run) != placement or new.epoch is not old.epoch
            if run.breath.cycles and moved:
                run.ends[chip] = new.ends_at(run)
            if run.engines.get(chip) != placement.engine:
                run.engines[chip] = placement.engine
                switched.add(run)
        if switched:
            for leds, look in self.base_layer.looks.among(self.layout.lights[chip].members):
                if look.run in switched:
                    self.changed |= leds
            self.alerts.changed |= any(each.run in switched for each in self.alerts.active.values())

    def _set_deadline(self) -> None:
        if not (
            self.alerts.active
            or self.streams.covered
            or self._replan_at
            or self.base_layer.counting
        ):
            self.deadline = math.inf
            return
        self.deadline = min(
            self.base_layer.deadline(),
            self.alerts.deadline(),
            self.streams.deadline(),
            *self._replan_at.values(),
        )

    def _flash(self, light: Light, command: Command) -> AlertSettings:
        colors = (
            self.base_layer.looks[led].color
            for led in light.leds
            if led.color_mode != ColorMode.BRIGHTNESS
        )
        return AlertSettings(
            lights=(light,),
            color=command.color or next(filter(any, colors), WHITE),
            brightness=command.brightness or 255,
            effect=Effect("blink", BUILT_IN["blink"]),
            duration=command.flash,
            transient=True,
        )

    def _end_flashes(self, light: Light, now: float) -> None:
        for name, alert in list(self.alerts.active.items()):
            if alert.settings.transient and name.startswith(_FLASH):
                self.alerts.dismiss(name, (light,), now)

    def _own_changed(self, leds: Iterable[Led]) -> None:
        self.unsaved = True
        self.changed.update(leds)
        self._unpainted.update(leds)

    def _event(self, event_type: str, **details: str) -> None:
        self.events.append({"event_type": event_type, **details})
