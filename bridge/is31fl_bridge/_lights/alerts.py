"""The top layers: alerts, by priority."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from .._errors import InputError
from .._values import to_id
from .breath import Breath, Run
from .color import Profile
from .layout import ALL, Led, Light, leds_of
from .looks import CUSTOM, Effect, Look, start_run
from .parse import AlertSettings

MAX_ALERTS = 256
_MAX_CAUSES = 512
_FLEETING_REST = 60.0


@dataclass(eq=False)
class Alert:
    """An active alert."""

    name: str
    settings: AlertSettings
    leds: frozenset[Led]
    run: Run | None
    raised: float  # when its limits last started
    showing: int = 0  # on this many LEDs
    title: str | None = None  # for people, where the name is not
    _looks: dict[Profile, Look] = field(default_factory=dict)

    def look(self, kind: Profile) -> Look:
        look = self._looks.get(kind)
        if look is None or (look.run, look.effect) != (self.run, self.settings.effect.name):
            asked = self.settings
            # A white channel has no turn in a stagger, so there white stays a mix of the three.
            color = kind.fit(asked.color, explicit_white=bool(self.run and self.run.staggered))
            look = Look(True, asked.brightness, color, asked.effect.name, self.run)  # noqa: FBT003
            self._looks[kind] = look
        return look

    def looks(self) -> dict[Led, Look]:
        return {led: self.look(led.profile) for led in leds_of(self.settings.lights)}

    def named(self) -> dict[str, str]:
        """For its events."""
        return {"alert": self.name} | ({"title": self.title} if self.title else {})

    def rank(self) -> int:
        """What is fleeting and has no priority lies below every other alert."""
        return self.settings.priority or -self.settings.fleeting

    def expires_at(self) -> float:
        return self.raised + (self.settings.duration or math.inf)

    def ends_at(self) -> float:
        return min(self.expires_at(), self.run.ends_at() if self.run else math.inf)


class Alerts:
    """The active alerts, oldest first, and which one each LED shows."""

    def __init__(
        self,
        on_change: Callable[[Iterable[Led]], None],
        on_event: Callable[..., None],
    ) -> None:
        self.active: dict[str, Alert] = {}
        self.top: dict[Led, Alert] = {}
        # What its sender last acted on, by an alert's name. It outlives the alert.
        self.causes: dict[str, str] = {}
        # For the owner to take and clear. The second is a change that a crash must not undo.
        self.changed = self.must_save = False
        self._fleeting_at, self._repeated = -math.inf, False
        self._on_change = on_change
        self._on_event = on_event

    def find_name(self, name: object) -> str:
        """A flash's name holds its light's id, so it may be longer than an id can be."""
        return name if isinstance(name, str) and name in self.active else to_id(name)

    def require_room(self, names: Iterable[str]) -> None:
        if len(self.active.keys() | set(names)) > MAX_ALERTS:
            raise InputError(
                f"at most {MAX_ALERTS} alerts can be active: dismiss one first", "limit_exceeded"
            )

    def note_cause(self, name: str, cause: str) -> None:
        """An empty one is forgotten."""
        if self.causes.get(name, "") == cause:
            return
        self.causes.pop(name, None)
        if cause:
            self.causes[name] = cause
        if len(self.causes) > _MAX_CAUSES:
            del self.causes[next(each for each in self.causes if each not in self.active)]
        self.changed = self.must_save = True

    def raise_(
        self, name: str, settings: AlertSettings, now: float, title: str | None = None
    ) -> Alert:
        old = self.active.get(name)
        if settings.fleeting:
            settings = self._ranked(settings, now)
        title = title if title and title != name else old.title if old else None
        if len(self.active) >= MAX_ALERTS and not old and not settings.fleeting:
            self._end_a_fleeting_one()
        self.require_room([name])
        if old and old.settings == settings:
            old.raised, old.title, self.changed = now, title, True
            self.must_save |= old.ends_at() < math.inf and not settings.fleeting
            return old
        self.must_save |= not settings.fleeting
        leds, breath = leds_of(settings.lights), settings.effect.breath
        run = None
        if breath:
            # A new colour, brightness or priority is no reason for the same breath to stutter.
            same = old and old.run and old.run.breath == breath and old.leds == frozenset(leds)
            run = old.run if old and same and not breath.cycles else start_run(breath, leds, now)
        if old:
            self._end(old, "replaced")
        alert = Alert(name, settings, frozenset(leds), run, now, title=title)
        self.add(alert)
        self._on_event("alert_started", **alert.named())
        return alert

    def add(self, alert: Alert) -> None:
        self.active[alert.name] = alert
        self._restack(alert.leds)

    def backdate(self, alert: Alert, seconds: float) -> None:
        """Count time that the alert turns out to have run already."""
        alert.raised -= seconds
        if (run := alert.run) and run.breath.cycles:
            alert.run = start_run(run.breath, tuple(alert.leds), run.started - seconds)
            self._on_change(alert.leds)
        self.changed = True

    def dismiss(self, name: str | None, lights: tuple[Light, ...] | None) -> list[str]:
        """Dismiss one alert or all, from some lights or all. Name the alerts that changed."""
        if lights and any(light.id == ALL for light in lights):
            lights = None  # also those whose lights have left the config
        taken = frozenset(leds_of(lights) if lights else ())
        changed = []
        for alert in list(self.active.values()):
            if name not in (None, alert.name) or (lights and taken.isdisjoint(alert.leds)):
                continue
            changed.append(alert.name)
            if not lights or (alert.leds <= taken and not alert.settings.missing_lights):
                self._end(alert, "dismissed")
                continue
            kept = (
                part
                for light in alert.settings.lights
                for part in ([light] if taken.isdisjoint(light.leds) else light.leds)
                if part not in taken
            )
            alert.settings = alert.settings._replace(lights=tuple(dict.fromkeys(kept)))
            freed, alert.leds = alert.leds & taken, alert.leds - taken
            self.must_save |= not alert.settings.fleeting
            self._restack(freed)
        return changed

    def follow_preset(self, name: str, breath: Breath | None, now: float) -> None:
        """Let the alerts that use a preset take its new times, or go on alone if it is gone."""
        for alert in self.active.values():
            used, old = alert.settings.effect
            if used != name or old is None:
                continue
            new = breath._replace(cycles=old.cycles, end="off") if breath else old
            alert.settings = alert.settings._replace(effect=Effect(name if breath else CUSTOM, new))
            if new != old:
                alert.run = start_run(new, tuple(alert.leds), now)
            self._on_change(alert.leds)
            self.changed = True

    def deadline(self) -> float:
        return min(map(Alert.ends_at, self.active.values()), default=math.inf)

    def finish(self, now: float) -> None:
        for alert in [each for each in self.active.values() if each.ends_at() <= now]:
            if alert.ends_at() == alert.expires_at():
                self._end(alert, "duration")
            elif not self._go_on(alert, now):
                self._end(alert, "cycles")

    def _go_on(self, alert: Alert, now: float) -> bool:
        """Add the cycles owed to an alert that was raised again meanwhile.

        A chip's loop count cannot change while it runs, so they follow from the rest.
        """
        run, asked = alert.run, alert.settings.effect.breath
        if run is None or asked is None or alert.raised <= run.started:
            return False
        ended = run.ends_at()
        since_raised = run.breath.cycles * (ended - alert.raised) / max(ended - run.started, 1e-9)
        owed = asked.cycles - round(since_raised)
        if owed > 0:
            more = asked._replace(cycles=owed, start="rest")
            alert.run = start_run(more, tuple(alert.leds), now)
            self._on_change(alert.leds)
        return owed > 0

    def _ranked(self, fleeting: AlertSettings, now: float) -> AlertSettings:
        """One that soon follows another lies below real alerts, so a stuck button hides none."""
        if now != self._fleeting_at:  # those of one command count as one
            self._repeated, self._fleeting_at = now < self._fleeting_at + _FLEETING_REST, now
        real = not all(alert.settings.fleeting for alert in self.active.values())
        return fleeting._replace(priority=0) if self._repeated and real else fleeting

    def _end_a_fleeting_one(self) -> None:
        if oldest := next((a for a in self.active.values() if a.settings.fleeting), None):
            self._end(oldest, "replaced")

    def _end(self, alert: Alert, reason: str) -> None:
        self.must_save |= not alert.settings.fleeting
        del self.active[alert.name]
        self._restack(alert.leds)
        self._on_event("alert_ended", **alert.named(), reason=reason)

    def _restack(self, leds: frozenset[Led]) -> None:
        moved = []
        for led, alert in self._winners(leds):
            old = self.top.get(led)
            if old is alert:
                continue
            moved.append(led)
            if old:
                old.showing -= 1
                del self.top[led]
            if alert:
                alert.showing += 1
                self.top[led] = alert
        self._on_change(moved)
        self.changed = True

    def _winners(self, leds: frozenset[Led]) -> Iterator[tuple[Led, Alert | None]]:
        # The sort is stable, so among equals the newer comes last.
        for alert in reversed(sorted(self.active.values(), key=Alert.rank)):  # noqa: C413
            if won := leds & alert.leds:
                yield from ((led, alert) for led in won)
                leds -= won
        yield from ((led, None) for led in leds)
