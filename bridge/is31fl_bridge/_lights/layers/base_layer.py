"""The bottom layer: each LED's own state."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from ..._util.errors import InputError
from ..._validate.times import DAY
from ..model.breath import Breath, Run
from ..model.color import WHITE, ColorMode, Profile, levels
from ..model.commands import Command, Power, Step
from ..model.layout import Layout, Led, Light
from ..model.looks import CUSTOM, NO_EFFECT, Effect, Fade, Look, start_run
from .look_groups import LookGroups

_LAST_CUSTOM = Effect(CUSTOM)


class BaseLayer:
    """Applies light commands to each LED's own look, and passes the touched LEDs to `on_change`."""

    def __init__(self, layout: Layout, on_change: Callable[[Iterable[Led]], None]) -> None:
        dark = {
            leds: Look(color=next(iter(leds)).profile.fit(WHITE)) for leds in layout.profile_sets
        }
        self.looks = LookGroups(dark)
        self._on_change = on_change
        self.counted_runs: dict[Light, Run] = {}  # breaths that end, by who started them

    def resolve(self, light: Light, command: Command) -> Command:
        """Return the command with what depends on the light's present state filled in.

        A toggle becomes on or off, and a `custom` effect with no breath gets the light's last
        custom breath. This may raise, so it is a step of its own that runs before anything has
        changed.
        """
        if command.power == Power.TOGGLE:
            lit = any(look.on for _, look in self.looks.among(light.members))
            command = replace(command, power=Power.OFF if lit else Power.ON)
        if command.effect == _LAST_CUSTOM:
            known = (self.looks[led].last_custom for led in light.leds)
            if not (breath := next(filter(None, known), None)):
                raise InputError(f"effect: {light.id} has had no custom breath; send the breath")
            command = replace(command, effect=Effect(CUSTOM, breath))
        return command

    def apply(self, light: Light, command: Command, now: float) -> None:
        """Apply a command that `resolve` has returned to every LED of a light."""
        on = command.power == Power.ON
        effect = command.effect
        run = self._run_for(light, effect.breath, now) if on and effect and effect.breath else None

        def change(old: Look, profile: Profile) -> Look:
            new = Look(on=on, brightness=command.brightness or old.brightness, color=old.color)
            new.last_custom = effect.breath if effect and effect.name == CUSTOM else old.last_custom
            if (
                command.color or command.hue_changes
            ) and profile.color_mode != ColorMode.BRIGHTNESS:
                _recolor(new, profile, command)
            transition = command.transition
            if command.brightness_change and new.on:
                transition = _change_brightness(old, new, profile, command, now)
            if new.on:
                new.effect, new.run = (effect.name, run) if effect else (old.effect, old.run)
            if new.run:
                return new
            if old.fade and not (command.brightness or command.brightness_change):
                new.fade = _continue_fade(old, new, profile, now + transition)
            if transition and not new.fade:
                new.fade = Fade(now, transition, old.levels_at(profile, now))
            return new

        self.change(light.members, change)

    def change(self, leds: Iterable[Led], update: Callable[[Look, Profile], Look]) -> None:
        """Replace the state of some LEDs by what `update` makes of it, and report the change."""
        changed = frozenset(leds)
        self.looks.change(changed, update)
        self._on_change(changed)

    def apply_preset(self, name: str, breath: Breath | None, now: float) -> None:
        """Give a preset's new breath to the LEDs that use it.

        If it was deleted, so that `breath` is None, they keep their breath as a `custom` effect.
        """
        users = [led for led, look in self.looks.items() if look.effect == name]
        if breath is None:
            self.change(
                users,
                lambda old, _: replace(
                    old, effect=CUSTOM, last_custom=old.run.breath if old.run else None
                ),
            )
            return
        stale = [led for led in users if (run := self.looks[led].run) and run.breath != breath]
        if stale:
            started = start_run(breath, stale, now)
            self.change(stale, lambda old, _: replace(old, run=started))
            for led in stale:
                self.track_cycles(led, started)

    def track_cycles(self, light: Light, run: Run) -> None:
        """Remember a light's running breath if it has a cycle count, so that `finish` ends it."""
        if run.breath.cycles:
            self.counted_runs[light] = run

    def deadline(self) -> float:
        """Return when the next breath with a cycle count ends."""
        return min(map(Run.ends_at, self.counted_runs.values()), default=math.inf)

    def finish(self, now: float) -> Iterator[Light]:
        """End the breaths whose cycles are done, and yield each light that was still breathing."""
        for light, run in list(self.counted_runs.items()):
            if run.ends_at() <= now:
                del self.counted_runs[light]
                if leds := [led for led in light.leds if self.looks[led].run is run]:
                    self.change(leds, _end_breath)
                    yield light

    def _run_for(self, light: Light, breath: Breath, now: float) -> Run:
        """Start a breath on a light, unless the same endless one is running there already."""
        runs = {look.run for _, look in self.looks.among(light.members)}
        if len(runs) == 1 and (run := runs.pop()) and run.breath == breath and not breath.cycles:
            return run  # The same endless breath, sent again, must not stutter.
        run = start_run(breath, light.leds, now)
        self.track_cycles(light, run)
        return run


def _recolor(look: Look, profile: Profile, command: Command) -> None:
    """Set the colour of `look` from a command, or turn it off if the LED lacks that colour.

    A light that says that it is on must give light.
    """
    color = command.color or look.color
    for hue_change in command.hue_changes:
        color = hue_change.apply(color)
    color = profile.fit(color, explicit_white=command.explicit_white)
    if profile.shows(color):
        look.color = color
    else:
        look.on = False


def _change_brightness(
    old: Look, new: Look, profile: Profile, command: Command, now: float
) -> float:
    """Apply a command's relative brightness change to `new`, and return its fade in seconds."""
    if isinstance(command.brightness_change, Step):
        wanted = old.brightness * old.on + command.brightness_change.by
        new.on = wanted > 0
        new.brightness = min(255, wanted) if wanted > 0 else old.brightness
        return command.transition
    rate = command.brightness_change.rate if command.brightness_change else 0
    present = old.brightness
    if old.fade and now < old.fade.ends_at:
        present = old.brightness_of(profile, old.levels_at(profile, now))
    present *= old.on
    new.on = old.on or rate > 0
    if rate > 0:
        new.brightness = 255
    elif new.on:
        new.brightness = 1 if rate < 0 else max(1, present)
    return min(DAY, abs((new.brightness - present) / rate)) if rate and new.on else 0


def _continue_fade(old: Look, new: Look, profile: Profile, until: float) -> Fade | None:
    """Return the brightness fade of `old`, adapted to the colour of `new`.

    Return None if there is no such fade, or if it is over by the time `until`.
    """
    fade = old.fade
    if not (fade and old.on and new.on and until < fade.ends_at):
        return None
    if new.color == old.color:
        return fade
    start = old.brightness_of(profile, fade.levels)
    if abs(start - old.brightness_of(profile, old.peaks(profile))) <= 1:
        return None  # It was only a fade from one colour to another.
    return fade._replace(levels=levels(profile, new.color, start))


def _end_breath(old: Look, _: Profile) -> Look:
    """Return an LED's state after its breath's last cycle: steadily on or off, as was asked."""
    lit = old.run is not None and old.run.breath.end == "on"
    return replace(old, on=lit, effect=NO_EFFECT, run=None)
