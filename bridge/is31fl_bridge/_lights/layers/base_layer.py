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
    """Applies light commands. `on_change` hears of every LED that one touches."""

    def __init__(self, layout: Layout, on_change: Callable[[Iterable[Led]], None]) -> None:
        dark = {leds: Look(color=next(iter(leds)).profile.fit(WHITE)) for leds in layout.kinds}
        self.looks = LookGroups(dark)
        self._on_change = on_change
        self.counting: dict[Light, Run] = {}  # breaths that end, by the light that started them

    def resolve(self, light: Light, command: Command) -> Command:
        """Settle what depends on the present state. Raises before anything has changed."""
        if command.power == "toggle":
            lit = any(look.on for _, look in self.looks.among(light.members))
            command = replace(command, power=Power.OFF if lit else Power.ON)
        if command.effect == _LAST_CUSTOM:
            known = (self.looks[led].last_custom for led in light.leds)
            if not (breath := next(filter(None, known), None)):
                raise InputError(f"effect: {light.id} has had no custom breath; send the breath")
            command = replace(command, effect=Effect(CUSTOM, breath))
        return command

    def apply(self, light: Light, command: Command, now: float) -> None:
        on, effect = command.power == "on", command.effect
        run = self._run_for(light, effect.breath, now) if on and effect and effect.breath else None

        def change(old: Look, kind: Profile) -> Look:
            new = Look(on=on, brightness=command.brightness or old.brightness, color=old.color)
            new.last_custom = effect.breath if effect and effect.name == CUSTOM else old.last_custom
            if (command.color or command.hue_changes) and kind.color_mode != ColorMode.BRIGHTNESS:
                _recolor(new, kind, command)
            transition = command.transition
            if command.brightness_change and new.on:
                transition = _shift(old, new, kind, command, now)
            if new.on:
                new.effect, new.run = (effect.name, run) if effect else (old.effect, old.run)
            if new.run:
                return new
            if old.fade and not (command.brightness or command.brightness_change):
                new.fade = _continued(old, new, kind, now + transition)
            if transition and not new.fade:
                new.fade = Fade(now, transition, old.levels_at(kind, now))
            return new

        self.change(light.members, change)

    def change(self, leds: Iterable[Led], make: Callable[[Look, Profile], Look]) -> None:
        """Give LEDs new looks, each made from the one before and the LED's profile."""
        changed = frozenset(leds)
        self.looks.change(changed, make)
        self._on_change(changed)

    def follow_preset(self, name: str, breath: Breath | None, now: float) -> None:
        """Let the LEDs that use a preset take its new breath, or go on alone if it is gone."""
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
                self.count(led, started)

    def count(self, light: Light, run: Run) -> None:
        """See to it that a light's breath ends when its cycles are done."""
        if run.breath.cycles:
            self.counting[light] = run

    def counted(self) -> dict[Run, Light]:
        return {run: light for light, run in self.counting.items()}

    def deadline(self) -> float:
        return min(map(Run.ends_at, self.counting.values()), default=math.inf)

    def finish(self, now: float) -> Iterator[Light]:
        """End the breaths whose cycles are done, and name the lights that still had one."""
        for light, run in list(self.counting.items()):
            if run.ends_at() <= now:
                del self.counting[light]
                if leds := [led for led in light.leds if self.looks[led].run is run]:
                    self.change(leds, _ended)
                    yield light

    def _run_for(self, light: Light, breath: Breath, now: float) -> Run:
        runs = {look.run for _, look in self.looks.among(light.members)}
        if len(runs) == 1 and (run := runs.pop()) and run.breath == breath and not breath.cycles:
            return run  # the same endless breath again must not stutter
        run = start_run(breath, light.leds, now)
        self.count(light, run)
        return run


def _recolor(look: Look, kind: Profile, command: Command) -> None:
    """A light that says it is on gives light, so a colour that it cannot show turns it off."""
    color = command.color or look.color
    for turn in command.hue_changes:
        color = turn.apply(color)
    color = kind.fit(color, explicit_white=command.explicit_white)
    if kind.shows(color):
        look.color = color
    else:
        look.on = False


def _shift(old: Look, new: Look, kind: Profile, command: Command, now: float) -> float:
    """Change the brightness from what it was. Says how long the change takes."""
    if isinstance(command.brightness_change, Step):
        wanted = old.brightness * old.on + command.brightness_change.by
        new.on, new.brightness = wanted > 0, min(255, wanted) if wanted > 0 else old.brightness
        return command.transition
    rate = command.brightness_change.rate if command.brightness_change else 0
    fading = old.fade and now < old.fade.ends_at
    present = old.brightness_of(kind, old.levels_at(kind, now)) if fading else old.brightness
    present *= old.on
    new.on = old.on or rate > 0
    if new.on:
        new.brightness = 255 if rate > 0 else 1 if rate < 0 else max(1, present)
    return min(DAY, abs((new.brightness - present) / rate)) if rate and new.on else 0


def _continued(old: Look, new: Look, kind: Profile, until: float) -> Fade | None:
    """A fade of brightness that outlasts `until` goes on, in the new colour."""
    fade = old.fade
    if not (fade and old.on and new.on and until < fade.ends_at):
        return None
    if new.color == old.color:
        return fade
    start = old.brightness_of(kind, fade.levels)
    if abs(start - old.brightness_of(kind, old.peaks(kind))) <= 1:
        return None  # it only went from one colour to another
    return fade._replace(levels=levels(kind, new.color, start))


def _ended(old: Look, _: Profile) -> Look:
    lit = old.run is not None and old.run.breath.end == "on"
    return replace(old, on=lit, effect=NO_EFFECT, run=None)
