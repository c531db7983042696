"""The top layers: alerts, by priority."""

import math
from collections.abc import Callable, Iterable
from collections.abc import Set as AbstractSet
from dataclasses import replace

from ..._util.errors import ErrorCode, InputError
from ..._util.rate_limit import RateLimit
from ..._validate.values import to_id
from ..model.breath import Breath
from ..model.layout import ALL, Layout, Led, Light, Zone, leds_of
from ..model.looks import CUSTOM, Effect, start_run
from ..pictures.picture import CLEAR
from .alert import Alert, AlertSettings

MAX_ALERTS = 256
_MAX_CAUSES = 512
_FLEETING_REST = 60.0
# A gauge may move every second for years, which no SD card should have to follow.
_UPDATE_GAP, _UPDATE_BURST = 30.0, 20


class Alerts:
    """The active alerts, oldest first, and which one each LED shows."""

    def __init__(
        self,
        layout: Layout,
        on_change: Callable[[Iterable[Led]], None],
        on_event: Callable[..., None],
    ) -> None:
        self.active: dict[str, Alert] = {}
        self.covered: set[Led] = set()
        # What its sender last acted on, by an alert's name. It outlives the alert.
        self.causes: dict[str, str] = {}
        # For the owner to take and clear.
        self.changed = False  # publish, and save soon
        self.must_save = False  # save at once: a crash must not undo it
        self.updated = False  # only a picture has changed: publish, and save seldom
        self._layout = layout
        self._saved_updates = RateLimit(_UPDATE_GAP, _UPDATE_BURST)
        self._fleeting_at, self._repeated = -math.inf, False
        self._on_change = on_change
        self._on_event = on_event

    def top(self, led: Led) -> Alert | None:
        if led not in self.covered:
            return None
        return next(alert for alert in self.active.values() if led in alert.shown)

    def find_name(self, name: object) -> str:
        """An id; or an active alert's name as it is, since a flash's may be too long for one."""
        return name if isinstance(name, str) and name in self.active else to_id(name)

    def require_room(self, names: Iterable[str]) -> None:
        if len(self.active.keys() | set(names)) > MAX_ALERTS:
            raise InputError(
                f"at most {MAX_ALERTS} alerts can be active: dismiss one first",
                ErrorCode.LIMIT_EXCEEDED,
            )

    def note_cause(self, name: str, cause: str) -> None:
        """An empty one is forgotten."""
        if self._set_cause(name, cause):
            self.changed = self.must_save = True

    def _set_cause(self, name: str, cause: str) -> bool:
        if self.causes.get(name, "") == cause:
            return False
        self.causes.pop(name, None)
        if cause:
            self.causes[name] = cause
        if len(self.causes) > _MAX_CAUSES:
            del self.causes[next(each for each in self.causes if each not in self.active)]
        return True

    def raise_(
        self,
        name: str,
        settings: AlertSettings,
        now: float,
        title: str | None = None,
        cause: str | None = None,
    ) -> Alert:
        old = self.active.get(name)
        if settings.transient:
            settings = self._ranked(settings, now)
        title = title if title and title != name else old.title if old else None
        if len(self.active) >= MAX_ALERTS and not old and not settings.transient:
            self._end_a_fleeting_one()
        self.require_room([name])
        if old and _only_the_picture_differs(old.settings, settings):
            old.raised, old.title = now, title
            self._update(old, settings, now, cause)
            return old
        if old and old.settings == settings:
            old.raised, old.title, self.changed = now, title, True
            self._redrawn(old, old.draw(now))
            self.must_save |= old.ends_at() < math.inf and not settings.transient
            alert = old
        else:
            alert = self._start(name, settings, now, title)
        if cause is not None:
            self.note_cause(name, cause)
        return alert

    def _update(self, alert: Alert, settings: AlertSettings, now: float, cause: str | None) -> None:
        self._redrawn(alert, alert.apply_settings(settings, now))
        if cause is not None:
            self._set_cause(alert.name, cause)
        self.updated = True
        if now >= self._saved_updates.next_at:
            self._saved_updates.take(now)
            self.must_save = True

    def _start(self, name: str, settings: AlertSettings, now: float, title: str | None) -> Alert:
        old = self.active.get(name)
        self.must_save |= not settings.transient
        leds, breath = leds_of(settings.lights), settings.effect.breath
        run = None
        if breath:
            # A new colour, brightness or priority is no reason for the same breath to stutter.
            same = old and old.run and old.run.breath == breath and old.leds == frozenset(leds)
            run = old.run if old and same and not breath.cycles else start_run(breath, leds, now)
        alert = Alert(name, settings, self._layout, run, now)
        if old:
            self._end(old, "replaced")
        alert.title = title
        self.add(alert)
        self._on_event("alert_started", **alert.event_fields())
        return alert

    def add(self, alert: Alert) -> None:
        self.active[alert.name] = alert
        self._restack(alert.covers)
        self.changed = True

    def backdate(self, alert: Alert, seconds: float) -> None:
        """Count time that the alert turns out to have run already."""
        alert.raised -= seconds
        if (run := alert.run) and run.breath.cycles:
            alert.run = start_run(run.breath, tuple(alert.leds), run.started - seconds)
            self._on_change(alert.leds)
        self.changed = True

    def dismiss(self, name: str | None, lights: tuple[Light, ...] | None, now: float) -> list[str]:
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
            left = replace(alert.settings, lights=tuple(dict.fromkeys(kept)))
            if alert.artwork:
                left = replace(left, drawn_on=tuple(alert.artwork.surface.cells))
            self._move(alert, left, now)
        return changed

    def follow_zone(self, name: str, old: Zone | None, new: Zone | None, now: float) -> None:
        """Let the alerts on a zone take its new LEDs, or keep its old ones if it is gone."""
        for alert in self.active.values():
            asked = alert.settings
            if old in asked.lights or (new and name in asked.missing_lights):
                instead = (new,) if new else old.leds if old else ()
                at = asked.lights.index(old) if old in asked.lights else len(asked.lights)
                lights = (*asked.lights[:at], *instead, *asked.lights[at + 1 :])
                missing = tuple(each for each in asked.missing_lights if each != name)
                moved = replace(asked, lights=tuple(dict.fromkeys(lights)), missing_lights=missing)
                if not alert.leds.issuperset(leds_of(lights)):
                    moved = replace(moved, drawn_on=())
                self._move(alert, moved, now)

    def _move(self, alert: Alert, settings: AlertSettings, now: float) -> None:
        self._redrawn(alert, alert.apply_settings(settings, now))
        self.changed = True
        self.must_save |= not settings.transient

    def follow_preset(self, name: str, breath: Breath | None, now: float) -> None:
        """Let the alerts that use a preset take its new times, or go on alone if it is gone."""
        for alert in self.active.values():
            used, old = alert.settings.effect
            if used != name or old is None:
                continue
            new = breath._replace(cycles=old.cycles, end="off") if breath else old
            alert.settings = replace(alert.settings, effect=Effect(name if breath else CUSTOM, new))
            if new != old:
                alert.run = start_run(new, tuple(alert.leds), now)
            self._on_change(alert.leds)
            self.changed = True

    def deadline(self) -> float:
        return min((min(a.ends_at(), _moves_at(a)) for a in self.active.values()), default=math.inf)

    def advance(self, now: float) -> None:
        """End those that have run their time, and scroll the others."""
        for alert in [each for each in self.active.values() if each.ends_at() <= now]:
            if alert.ends_at() == alert.expires_at():
                self._end(alert, "duration")
            elif alert.read_at() <= now or not self._go_on(alert, now):
                self._end(alert, "cycles")
        self.scroll(now)

    def scroll(self, now: float) -> None:
        for alert in self.active.values():
            if _moves_at(alert) <= now:
                self._redrawn(alert, alert.draw(now))

    def rewind_texts(self, now: float) -> None:
        for alert in self.active.values():
            alert.rewind(now)
            self._redrawn(alert, alert.draw(now))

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

    def _ranked(self, transient: AlertSettings, now: float) -> AlertSettings:
        """One that soon follows another lies below real alerts, so a stuck button hides none."""
        if now != self._fleeting_at:  # those of one command count as one
            self._repeated, self._fleeting_at = now < self._fleeting_at + _FLEETING_REST, now
        real = not all(alert.settings.transient for alert in self.active.values())
        return replace(transient, priority=0) if self._repeated and real else transient

    def _end_a_fleeting_one(self) -> None:
        if oldest := next((a for a in self.active.values() if a.settings.transient), None):
            self._end(oldest, "replaced")

    def _end(self, alert: Alert, reason: str) -> None:
        self.must_save |= not alert.settings.transient
        del self.active[alert.name]
        self.covered -= alert.shown
        self._on_change(alert.shown)
        self._restack(alert.shown)
        self.changed = True
        self._on_event("alert_ended", **alert.event_fields(), reason=reason)

    def _redrawn(self, alert: Alert, leds: AbstractSet[Led]) -> None:
        if leds:
            self._on_change(alert.shown & leds)
            self._restack(frozenset(leds))

    def _restack(self, leds: frozenset[Led]) -> None:
        """Give each of these LEDs to the top alert that covers it."""
        free = leds
        # The sort is stable, so among equals the newer comes last.
        for alert in reversed(sorted(self.active.values(), key=Alert.rank)):  # noqa: C413
            won = free & alert.covers
            if moved := (alert.shown & leds) ^ won:
                was_showing, alert.shown = bool(alert.shown), alert.shown ^ moved
                # With a clear background, the gap between two passes of a text is no news.
                self.changed |= was_showing != bool(alert.shown) and bool(alert.covers)
                self._on_change(moved)
            if won:
                free -= won
        self.covered |= leds
        self.covered -= free


def _moves_at(alert: Alert) -> float:
    """Nothing ticks for a text that others hide. It catches up when it is uncovered."""
    picture = alert.settings.picture
    return alert.moves_at if alert.shown or (picture and picture.background == CLEAR) else math.inf


def _only_the_picture_differs(old: AlertSettings, new: AlertSettings) -> bool:
    both = old.picture and new.picture
    return bool(both) and old.picture != new.picture and replace(old, picture=new.picture) == new
