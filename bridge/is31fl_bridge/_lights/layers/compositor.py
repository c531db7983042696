"""All layers together: every LED shows the look of the top layer that covers it."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from ..model.breath import Breath, Run
from ..model.color import WHITE, ColorMode
from ..model.commands import Command, Power
from ..model.events import EventType
from ..model.layout import Layout, Led, Light, leds_of
from ..model.looks import Effect, Look, start_run
from ..model.presets import BUILT_IN, Presets
from ..render.canvas import Canvas
from ..render.placement import FLAG_TOLERANCE, IDLE, Engine
from ..render.plan import Controls, Plan, Planner
from .alert import Alert, AlertSettings
from .alerts import Alerts
from .base_layer import BaseLayer
from .changes import Changes
from .saved_zones import SavedZone, SavedZones
from .streams import Streams
from .text_queue import TextQueue

_FLASH = "flash_"  # A flash's alert is named by this and its light's id.
_FEW_INKS = 4  # Up to this many, a mask for each ink is cheaper than a level for each output.


class Compositor:
    """Stacks alerts over streamed frames over each LED's own state, and plans what chips show.

    Each chip's new plan goes to `on_plan`, and all else that changes is recorded in `changes`. No
    layer saves or restores another: one that ends uncovers whatever lies below it by then.
    """

    def __init__(
        self,
        layout: Layout,
        presets: Mapping[str, Breath],
        planners: Mapping[str, Planner],
        on_plan: Callable[[str, Plan], None],
    ) -> None:
        layout = Layout(layout.chips, dict(layout.lights))  # Saved zones are added to this copy.
        self._unpainted: set[Led] = set()
        self._unplanned = dict.fromkeys(layout.chips)
        self._replan_at: dict[str, float] = {}
        self._on_plan = on_plan
        self.layout = layout
        self.planners = planners
        self.changes = Changes()
        self.zones = SavedZones(layout)
        self.presets = Presets(presets)
        self.base_layer = BaseLayer(layout, self._on_base_change)
        self.streams = Streams(layout, self._unpainted.update)
        self.alerts = Alerts(layout, self.changes, self._unpainted.update)
        self.texts = TextQueue(layout, self.alerts, self.changes)
        self.controls = dict.fromkeys(layout.chips, Controls())
        self.canvases = {name: Canvas(chip.size) for name, chip in layout.chips.items()}
        self.plans: dict[str, Plan] = {}
        self.deadline = 0.0

    def set_wall_time(self, wall: float, now: float) -> None:
        """Tell the pictures what the wall clock reads at the monotonic time `now`."""
        self.alerts.wall_offset = wall - now

    def command(self, commands: Mapping[Light, Command], now: float) -> None:
        """Apply all of the light commands, or raise and apply none."""
        resolved = []
        flashes = []
        for light, command in commands.items():
            resolved.append((light, self.base_layer.resolve(light, command)))
            if command.flash:
                flashes.append(f"{_FLASH}{light.id}")
        if flashes:
            self.alerts.require_room(flashes)
        for light, command in resolved:
            if command.flash:
                self.alerts.raise_(f"{_FLASH}{light.id}", self._flash(light, command), now)
            elif self.alerts.active and command.power == Power.OFF:
                self._end_flashes(light, now)
            if not command.flash or command.power == Power.OFF:
                self.base_layer.apply(light, command, now)

    def stream(self, light: Light, frame: bytes, now: float) -> None:
        """Show a frame of raw bytes, one for each output, on a light for a few seconds."""
        for chip, mask, levels in self.streams.take(light, frame, now):
            self.canvases[chip].stream(mask, levels)
            self._unplanned[chip] = None

    def set_controls(self, chip: str, controls: Controls) -> None:
        """Replace a chip's run-time settings, such as its dimmer."""
        self.controls[chip] = controls
        self.changes.settings = True
        self._unplanned[chip] = None

    def set_preset(self, name: str, breath: Breath | None, now: float) -> None:
        """Save a preset, or with None delete it, and update the lights and alerts that use it."""
        if breath:
            self.presets.save(name, breath)
        else:
            self.presets.delete(name)
        self.base_layer.apply_preset(name, breath, now)
        self.alerts.apply_preset(name, breath, now)
        self.changes.must_save = True  # An automation's alert may name it.

    def set_zone(self, name: str, zone: SavedZone | None, now: float) -> None:
        """Save a zone, or with None delete it, and update the alerts that show on it."""
        old = self.zones.light(name)
        if zone:
            self.zones.save(name, zone)
        else:
            self.zones.delete(name)
        if bool(old) != bool(zone):  # Any waiting texts were for another zone of this name.
            self.texts.waiting.pop(name, None)
        self.alerts.apply_zone(name, old, self.zones.light(name), now)
        self.changes.must_save = True  # An automation's alert may name it.

    def dismiss(self, name: str | None, lights: tuple[Light, ...] | None, now: float) -> list[str]:
        """Dismiss alerts and return their names. With no name, also drop the waiting texts."""
        if name is None:
            self.texts.drop(lights)
        return self.alerts.dismiss(name, lights, now)

    def finish_slot(self, chip: str, slot: int, now: float) -> None:
        """End the breath in one slot of a chip's breathing engine, which the chip reports done.

        A report that comes much too early is about an older breath, and is ignored.
        """
        engine = self.plans[chip].engine
        if (due := engine.flag_times().get(slot)) is None:
            return
        for run, placement in engine.placements.items():
            if placement.slot == slot and now >= due - FLAG_TOLERANCE * (due - run.started):
                run.ends[chip] = min(now, run.ends[chip])
                self.deadline = run.ends[chip]

    def advance(self, now: float) -> None:
        """End the breaths, alerts and streams whose time is up, and redraw moving pictures."""
        if now < self.deadline:
            return
        for light in self.base_layer.finish(now):
            self.changes.add_event(EventType.BREATH_FINISHED, light=light.id)
        self.alerts.advance(now)
        self.streams.finish(now)
        self._unplanned |= {chip: None for chip, due in self._replan_at.items() if due <= now}
        self._set_deadline()

    def replan(self, now: float) -> None:
        """Work out anew what each changed chip should show, and pass that to `on_plan`."""
        changes = self.changes
        if not (self._unpainted or self._unplanned or changes.alerts or changes.pictures):
            return
        if changes.alerts:
            self.texts.show_next(now)
            self.alerts.animate(now)  # A moving picture may have been uncovered.
        self._paint(self._unpainted, now)
        self._unpainted.clear()
        chips = self._unplanned
        self._unplanned = {}
        for chip in chips:
            self._replan_chip(chip, now)
        if self.alerts.active or self.streams.covered:
            self._predict_hidden_engines(now)
        self._set_deadline()

    def top_look(self, led: Led) -> Look | None:
        """Return the colour, brightness and breath that an LED shows, or None if it is streamed."""
        if alert := self.alerts.top(led):
            return alert.look_of(led)
        return None if led in self.streams.covered else self.base_layer.looks[led]

    def preview(self, looks: Mapping[Led, Look], now: float) -> dict[str, Plan]:
        """Return what each affected chip would show if these LEDs were set so. Nothing changes."""
        canvases = {chip: self.canvases[chip].copy() for chip in {led.chip: None for led in looks}}
        for led, look in looks.items():
            canvases[led.chip].paint(frozenset([led]), look, now)
        return {chip: self._plan(chip, canvas, now) for chip, canvas in canvases.items()}

    def preview_alert(self, settings: AlertSettings, now: float) -> dict[Led, Look]:
        """Return the colour, brightness and breath that an alert would give each of its LEDs."""
        breath = settings.effect.breath
        run = breath and start_run(breath, leds_of(settings.lights), now)
        alert = Alert("", settings, self.layout, run, now)
        alert.draw(now, now + self.alerts.wall_offset)
        return alert.looks()

    def shut_down(self, now: float) -> dict[str, Plan]:
        """Stop all that needs a running bridge, and return what each chip should be left showing.

        Timed alerts, streams, fades and breaths with a cycle count end. Scrolling pictures stand
        still, and breaths that software runs stay at their peak.
        """
        self.texts.drop(None)
        for alert in list(self.alerts.active.values()):
            if alert.ends_at() < math.inf:
                self.alerts.dismiss(alert.name, None, now)
        self.alerts.rewind_pictures(now)
        list(self.base_layer.finish(math.inf))
        self.streams.finish(math.inf)
        self.base_layer.change(self.layout.leds, lambda old, _: replace(old, fade=None))
        for chip, controls in self.controls.items():
            self.set_controls(chip, controls._replace(unattended=True))
        self.replan(now)
        return {
            chip: replace(plan, pwm=plan.peaks, motion=None) for chip, plan in self.plans.items()
        }

    def _paint(self, leds: set[Led], now: float) -> None:
        """Write what the topmost layer shows on each of these LEDs to its chip's canvas."""
        if len(leds) <= 1:
            for led in leds:
                self._paint_group(frozenset(leds), self.top_look(led), now)
            return
        for alert in self.alerts.active.values():
            if shown := alert.shown & leds:
                self._paint_alert(alert, shown, now)
        below = leds - self.alerts.covered if self.alerts.covered else leds
        streamed = below.intersection(self.streams.covered)
        for group in self.layout.split_by_profile(streamed):
            self._paint_group(group, None, now)
        uncovered = frozenset(below - streamed if streamed else below)
        for group, look in self.base_layer.looks.among(uncovered):
            self._paint_group(group, look, now)

    def _paint_alert(self, alert: Alert, leds: frozenset[Led], now: float) -> None:
        """Write an alert's LEDs to their chips' canvases.

        An alert that breathes or has few colours is written one colour at a time, which a chip's
        engine can breathe. Any other is written as one level for each output.
        """
        if alert.run or len(alert.drawing) <= _FEW_INKS:
            for ink, inked in alert.drawing.items():
                for group in self.layout.split_by_profile(leds & inked):
                    self._paint_group(group, alert.look(next(iter(group)).profile, ink), now)
            return
        for chip, levels in alert.levels(leds).items():
            self.canvases[chip].paint_levels(levels, urgent=alert.settings.urgent)
            self._unplanned[chip] = None

    def _paint_group(self, leds: frozenset[Led], look: Look | None, now: float) -> None:
        """Write one state to the canvas for LEDs of one chip and type. None shows their stream."""
        chip = next(iter(leds)).chip
        self.canvases[chip].paint(leds, look, now)
        self._unplanned[chip] = None

    def _replan_chip(self, chip: str, now: float) -> None:
        canvas = self.canvases[chip]
        old_engine = self._engine(chip)
        fade_ends = canvas.finish_fades(now) if canvas.fading else math.inf
        plan = self._plan(chip, canvas, now)
        self.plans[chip] = plan
        self._replan_at.pop(chip, None)
        if (due := min(fade_ends, plan.engine.replan_at())) < math.inf:
            self._replan_at[chip] = due
        if plan.engine is not old_engine:
            self._record_engines(chip, old_engine, plan.engine)
        self.changes.plans.add(chip)
        self._on_plan(chip, plan)

    def _plan(self, chip: str, canvas: Canvas, now: float) -> Plan:
        return self.planners[chip].plan(canvas, self.controls[chip], self._engine(chip), now)

    def _engine(self, chip: str) -> Engine:
        return self.plans[chip].engine if chip in self.plans else IDLE

    def _record_engines(self, chip: str, old: Engine, new: Engine) -> None:
        """Note in each running breath whether this chip or software runs it, and when it ends.

        The LEDs and alerts whose breath has switched between the two are marked for publishing.
        """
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
                    self.changes.leds |= leds
            self.changes.alerts |= any(each.run in switched for each in self.alerts.active.values())

    def _predict_hidden_engines(self, now: float) -> None:
        """Decide whether the chip or software would run each new breath that is hidden for now.

        A light's published state names its engine even while an alert or a stream covers the light.
        """
        hidden: dict[Run, dict[Led, Look]] = {}
        if self.changes.leds:
            for leds, look in self.base_layer.looks.among(frozenset(self.changes.leds)):
                if look.run and next(iter(leds)).chip not in look.run.engines:
                    hidden.setdefault(look.run, {}).update(dict.fromkeys(leds, look))
        if self.changes.alerts or self.changes.pictures:
            for alert in self.alerts.active.values():
                if alert.run and not alert.run.engines:
                    hidden[alert.run] = alert.looks()
        for run, looks in hidden.items():
            for chip, plan in self.preview(looks, now).items():
                if placement := plan.engine.placements.get(run):
                    run.engines[chip] = placement.engine

    def _set_deadline(self) -> None:
        """Work out when `advance` next has something to do."""
        counted = self.base_layer.counted_runs
        if not (self.alerts.active or self.streams.covered or self._replan_at or counted):
            self.deadline = math.inf
            return
        self.deadline = min(
            self.base_layer.deadline(),
            self.alerts.deadline(),
            self.streams.deadline(),
            *self._replan_at.values(),
        )

    def _flash(self, light: Light, command: Command) -> AlertSettings:
        """Build the blinking alert that a command's `flash` key asks for.

        Unless the command gives a colour, it has the light's own.
        """
        looks = self.base_layer.looks
        colors = (looks[led].color for led in light.leds if led.color_mode != ColorMode.BRIGHTNESS)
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

    def _on_base_change(self, leds: Iterable[Led]) -> None:
        self.changes.settings = True
        self.changes.leds.update(leds)
        self._unpainted.update(leds)
